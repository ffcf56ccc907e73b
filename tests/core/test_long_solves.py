"""A solve that takes long: its progress, an interrupt, and what it says of unproven ideals."""

import io
import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import numpy as np
import psutil
import pyomo.environ as pyo
import pytest
from magnitudes import SMALL

import scplan_core as sc
from scplan_core.cli import run
from scplan_core.core import progress
from scplan_core.core.budget import Budget
from scplan_core.goals.oracles import FormulationOracle
from scplan_core.goals.task import Answer

JUICE = SMALL["three_echelon"]
IN_A_THREAD = "scplan_core.solvers.highs.MOST_ENTRIES_IN_A_THREAD"


def endless(instance):
    """With a market split added, which branch and bound cannot close in days."""
    m, shares = sc.formulate(instance), np.random.default_rng(0).integers(0, 100, (8, 70))
    m.takes = pyo.Var(range(70), domain=pyo.Binary)
    m.off = pyo.Var(range(8), [-1, 1], bounds=(0, None))

    @m.Constraint(range(8))
    def split(m, i):
        share = sum(int(shares[i, j]) * m.takes[j] for j in m.takes)
        return share + m.off[i, 1] - m.off[i, -1] == int(shares[i].sum() // 2)

    m.total_cost.expr += 1000 * sum(m.off.values())
    return m


@pytest.fixture(autouse=True)
def interruptible():
    """A job started in the background ignores Ctrl-C, and an endless solve would then hang."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def ctrl_c(monkeypatch):
    """Ctrl-C is pressed as soon as a plan is reported. Afterwards no thread of ours may be left."""
    report, once = Budget.report, threading.Lock()

    def pressing(self, value=None, bound=None):
        report(self, value, bound)
        if self.standing.value < np.inf and once.acquire(blocking=False):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Budget, "report", pressing)
    yield
    for thread in threading.enumerate():
        if thread.name.startswith("scplan"):
            thread.join(120)
            assert not thread.is_alive()


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("goal", ["total_cost", "lp-inf", "front"])
def test_an_interrupt_ends_an_endless_solve_and_keeps_the_plan(ctrl_c, monkeypatch, goal, is_large):
    if is_large:
        monkeypatch.setattr(IN_A_THREAD, 0)
    m = endless(JUICE)
    with pytest.raises(KeyboardInterrupt) as stop:
        sc.solve(JUICE, goal, formulation=m, time_limit=None, gap=0)
    result = stop.value.result
    assert (result.status, "interrupted" in result.warnings[0]) == ("feasible", True)
    assert sc.check(JUICE, result, formulation=m).feasible


def test_a_process_of_its_own_gives_the_same_answers(monkeypatch):
    usual = sc.solve(JUICE, "total_cost", gap=0, time_limit=None)
    monkeypatch.setattr(IN_A_THREAD, 0)
    apart = sc.solve(JUICE, "total_cost", gap=0, time_limit=None)
    assert (apart.status, apart.objectives) == ("optimal", pytest.approx(usual.objectives))
    assert sc.solve(JUICE.replace(production_capacity=1), "total_cost").status == "infeasible"


def test_an_interrupt_ends_glpk(ctrl_c, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        sc.solve(JUICE, "total_cost", formulation=endless(JUICE), solver="glpk", time_limit=None)
    commands = [" ".join(p.info["cmdline"] or ()) for p in psutil.process_iter(["cmdline"])]
    assert [command for command in commands if str(tmp_path) in command] == []


def test_an_interrupt_ends_a_hedge(ctrl_c, monkeypatch):
    monkeypatch.setattr("scplan_core.scenarios.hedging.mean_of", lambda *_: None)
    with pytest.raises(KeyboardInterrupt) as stop:
        sc.hedge({"only": JUICE}, "setup", formulation=endless, time_limit=None)
    assert stop.value.result.status == "feasible"


@pytest.mark.parametrize("method", ["auto", "milp", "ga"])
def test_the_command_line_gives_the_best_plan_so_far(ctrl_c, method, tmp_path, capsys):
    instance, path = sc.generate("reliable_distribution", 3, 1), tmp_path / "instance.json"
    sc.save(instance, path)
    assert run(["solve", str(path), "--goal=cost", f"--method={method}", "--json", "--gap=0"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["status"] == "feasible"
    assert "interrupted" in " ".join(found["warnings"])
    assert sc.check(instance, found["plan"]).feasible


def test_a_long_solve_shows_its_value_bound_and_gap(monkeypatch, capsys):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "gap" in text and "gap" not in self.getvalue():
                signal.raise_signal(signal.SIGINT)
            return super().write(text)

    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "FIRST_SHOWN_AFTER", 0.1)
    monkeypatch.delenv(progress.SILENCE, raising=False)
    with pytest.raises(KeyboardInterrupt):
        sc.solve(JUICE, "total_cost", formulation=endless(JUICE), time_limit=None)
    assert " s  total_cost: best " in terminal.getvalue()
    assert capsys.readouterr().out == ""
    monkeypatch.setenv(progress.SILENCE, "1")
    assert progress.progress_stream(None) is None


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    ("model", "size"),
    [("reliable_distribution", 1), ("location_routing", {"depot": 3, "customer": 18})],
)
def test_our_solves_and_the_users_own_do_not_disturb_each_other(model, size, is_first):
    def own():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.minimize(highs.addVariable(1, 2))
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def both():
        assert not is_first or own()
        result = sc.solve(sc.generate(model, size, 1), "cost", time_limit=None, gap=0.01)
        assert (result.status, own()) == ("optimal", True)

    with ThreadPoolExecutor(1) as fresh:  # HiGHS remembers its number of threads by thread
        fresh.submit(both).result()


def without_bounds(monkeypatch, answers):
    """`milp` gets this many answers, none of them proven, and then its time is up."""
    ask, left = FormulationOracle.__call__, iter(range(answers))

    def hurried(*arguments):
        if next(left, None) is None:
            return Answer("time_limit")
        answer = ask(*arguments)
        is_extreme = len(arguments[1].terms) == 1
        return replace(answer, stop="time_limit", bound=None) if is_extreme else answer

    monkeypatch.setattr(FormulationOracle, "__call__", hurried)


@pytest.mark.parametrize("goal", ["lp-inf", "max-min"])
def test_unproven_ideals_are_named_beside_the_value(monkeypatch, tmp_path, goal):
    assert sc.solve(JUICE, goal).ideals_are_proven
    without_bounds(monkeypatch, 99)
    result = sc.solve(JUICE, goal, "milp")
    assert "against unproven ideals" in str(result).splitlines()[1]
    assert (result.bound is None) == (goal == "max-min")
    for name in ("result.json", "result.html"):
        sc.save(result, tmp_path / name)
    assert json.loads((tmp_path / "result.json").read_text())["ideals_are_proven"] is False
    assert "against unproven ideals" in (tmp_path / "result.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("goal", ["lp-inf", "lp-1", "max-min"])
def test_a_plan_that_is_its_own_ideal_has_no_value(monkeypatch, goal):
    without_bounds(monkeypatch, 1)
    result = sc.solve(JUICE, goal, "milp")
    assert (result.status, result.value, result.bound) == ("feasible", None, None)
    assert f"the value of {goal} is not known" in str(result)
