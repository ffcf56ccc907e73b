"""The command line's contract: its keys, its exit statuses, and the commands in the manual."""

import json
import re
import shlex

import pytest
from support import EXPECTED, ROOT, SOLVERS, scplan

import scplan_core
from scplan_core.cli import run
from scplan_core.models import BUILT_IN

KEYS = """format model instance goal method reading solver seed seconds warnings status objectives
value bound gap ideal anti_ideal plan"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_paper_mill(solver):
    assert run(["example", "paper-mill", "--output", "mill.json"]) == 0
    done = scplan("solve", "mill.json", "--solver", solver, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    result = json.loads(done.stdout)
    assert set(KEYS.split()) <= set(result)
    assert (result["status"], round(result["value"], 7)) == ("optimal", 0.5406349)
    for key in ("ideal", "anti_ideal"):
        assert result[key] == pytest.approx(EXPECTED["closed-loop-paper-mill"]["paper"][key])
    assert "discard" in result["warnings"][0]


@pytest.mark.parametrize("model", BUILT_IN)
def test_generate_solve_and_check(model, capsys):
    assert run(["generate", model, "--size", "1", "--seed", "3", "--output", "in.json"]) == 0
    capsys.readouterr()
    assert run(["solve", "in.json", "--gap", "0.05", "--json", "--output", "out.json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["model"] == model
    assert ("front" in result) == (result["goal"] == "front")
    assert run(["check", "in.json", "out.json"]) == 0


def test_no_plan_is_status_1(capsys):
    scplan_core.save(scplan_core.example("paper-mill").replace(plant_capacity=10), "in.json")
    assert run(["solve", "in.json", "--json"]) == 1
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["plan"], result["value"]) == ("infeasible", None, None)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve absent.json", "absent.json"),
        ("example paper-mil", "did you mean 'paper-mill'"),
        ("generate closed_loop --size 99", "sizes 1 to 9"),
        ("generate nonesuch", "unknown model"),
        ("solve mill.json --solver nonesuch", "not installed"),
        ("solve mill.json --time-limit -1", "time limit"),
        ("solve mill.json --method ga --set population=few", "setting population"),
    ],
)
def test_bad_input_is_status_2(command, cause, capsys):
    scplan_core.save(scplan_core.example("paper-mill"), "mill.json")
    assert run(command.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, cause in printed.err) == ("", True)


@pytest.mark.parametrize("page", ["README.md", "book/getting_started.md", "book/command_line.md"])
def test_the_manual_s_examples_run(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    commands = re.findall(r"^scplan (.*)$", "".join(re.findall(r"(?s)```bash(.*?)```", text)), re.M)
    assert commands
    for command in commands:
        assert run(shlex.split(command, comments=True)) == 0, command
    for program in re.findall(r"(?s)```python(.*?)```", text):
        exec(program, {})
