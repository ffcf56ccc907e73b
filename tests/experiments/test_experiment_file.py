import shutil

import pandas as pd
import pytest
from support import CASES, ROOT, scplan

from scplan_core.cli import run
from scplan_core.experiments import read_experiment

GOOD = 'instances = ["mill.json"]\nmethods = ["auto"]\nseeds = [1, 2]\n'


@pytest.fixture
def experiment(tmp_path, capsys):
    """Run the command on this text, in this process; gives the status, output and errors."""
    shutil.copy(CASES / "closed-loop-paper-mill.json", tmp_path / "mill.json")

    def go(text, *options):
        path = tmp_path / "study.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        status = run(["experiment", str(path), "--output", str(tmp_path / "out"), *options])
        return status, *capsys.readouterr()

    return go


def test_the_example_runs_from_the_command_line(tmp_path):
    done = scplan("experiment", ROOT / "data/experiments/example.toml", "--output", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "ga population=100" in done.stdout
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert {"instance", "method", "seed", "status", "value", "seconds"} <= set(runs)
    assert runs.groupby("method").size().to_dict() == {"ga": 30, "random": 15}
    assert set(runs.status) == {"feasible"}


def test_an_edited_instance_is_another_study_but_a_comment_is_not(experiment, tmp_path):
    assert experiment(GOOD)[0] == 0
    saved = (tmp_path / "out" / "runs.csv").read_text()
    assert experiment("\ufeff# again, from Notepad\n" + GOOD)[0] == 0
    mill = tmp_path / "mill.json"
    mill.write_text(mill.read_text().replace("2500", "2600"))
    status, _, errors = experiment(GOOD)
    assert status == 2 and "holds a different study: the data of" in errors
    assert (tmp_path / "out" / "runs.csv").read_text() == saved


def test_a_method_of_another_model_fails_in_its_own_rows(experiment, tmp_path):
    status, _, errors = experiment(GOOD.replace('"auto"', '"auto", "moica"'))
    assert status == 0 and "2 failed: closed_loop has no method 'moica'" in errors
    runs = pd.read_csv(tmp_path / "out" / "runs.csv")
    assert runs.status.tolist() == ["optimal", "optimal", "error", "error"]


def test_a_study_without_any_plan_ends_with_status_1(experiment):
    assert experiment(GOOD.replace("auto", "moica"))[0] == 1


def test_two_files_with_one_name_are_told_apart_by_their_paths(tmp_path):
    for name in "ab":
        shutil.copy(CASES / "closed-loop-paper-mill.json", tmp_path / f"{name}.json")
    (tmp_path / "study.toml").write_text(GOOD.replace('"mill.json"', '"a.json", "b.json"'))
    assert {run.instance.name for run in read_experiment(tmp_path / "study.toml")} == {
        "a.json",
        "b.json",
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seeds = [1,", "is not valid TOML"),
        (b"\x00\x81\xff\xfe", "study.toml"),
        ("", "methods is missing"),
        (GOOD.replace("seeds", "seed"), "did you mean 'seeds'"),
        (GOOD.replace("[1, 2]", "3"), "seeds must be a list"),
        (GOOD.replace("[1, 2]", "[1, true]"), "each entry a whole number"),
        (GOOD.replace("[1, 2]", "[1, 1]"), "seeds lists 1 more than once"),
        (GOOD.replace("[1, 2]", "[1, -1]"), "seed must be a whole number of 0 or more"),
        (GOOD.replace('"mill.json"', ""), "there are no instances"),
        (GOOD.replace("mill.json", "lost.json"), "lost.json"),
        (GOOD.replace("auto", "atuo"), "did you mean 'auto'"),
        (GOOD + 'goals = ["cots"]', "unknown goal 'cots'"),
        (GOOD + "time_limit = -1", "time limit must be"),
        (GOOD + 'solver = "none-such"', "none-such"),
        (GOOD + "[settings]\npoints = 3", "settings belong to a method"),
        (GOOD + "[settings.ga]\npopulation = 3", "unknown method in settings 'ga'"),
        (GOOD + "[settings.auto]\npoints = [5, 1]", "auto: setting points must be"),
        (GOOD + "[settings.auto]\npoints = []", "no values to try"),
        (GOOD + '[[generate]]\nmodel = "closed_loop"', "[[generate]]: sizes is missing"),
        (GOOD + '[[generate]]\nmodel = "closed_loop"\nsizes = [99]', "has sizes 1 to"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_written(experiment, tmp_path, text, cause):
    status, output, errors = experiment(text)
    assert (status, output) == (2, "")
    assert cause in errors and "study.toml" in errors
    assert not (tmp_path / "out").exists()


def test_bad_jobs_and_a_bad_output_are_refused(experiment, tmp_path):
    assert "jobs must be 1 or more" in experiment(GOOD, "--jobs", "0")[2]
    (tmp_path / "out").write_text("a file")
    assert "cannot be used as a folder" in experiment(GOOD)[2]
