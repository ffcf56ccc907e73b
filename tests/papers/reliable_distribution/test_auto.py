import time
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import READINGS, exactly

import scplan_core as sc
from scplan_core.core.budget import Budget
from scplan_core.goals.task import Task, solve_task
from scplan_core.papers.reliable_distribution.auto import branching
from scplan_core.papers.reliable_distribution.auto.diving import Relaxation
from scplan_core.papers.reliable_distribution.auto.method import oracle_for
from scplan_core.papers.reliable_distribution.generate import SETS
from scplan_core.plots.style import alt_text
from scplan_core.solvers.highs import solve_program
from scplan_core.solving import make_job

MODEL = "reliable_distribution"


def drawn(counts, seed):
    return sc.generate(MODEL, dict(zip(SETS, counts)), seed)


def relaxed(instance, reading="paper"):
    oracle = oracle_for(make_job(instance, reading=reading, time_limit=None))
    program = oracle.program(Task.best("cost"))
    relaxation = Relaxation(instance, program, oracle.columns, oracle.mode_rows)
    assert relaxation.solve(Budget())
    return oracle, relaxation


@settings(max_examples=8)
@given(
    st.tuples(*[st.integers(1, 2)] * 6),
    st.integers(0, 99),
    st.sampled_from(READINGS),
    st.sampled_from(["cost", "lp-inf"]),
)
def test_auto_agrees_with_the_plain_formulation(counts, seed, reading, goal):
    instance = drawn(counts, seed).replace(truck_capacity=35)
    fast, plain = (exactly(instance, goal, m, reading=reading) for m in ("auto", "milp"))
    assert fast.value == pytest.approx(plain.value, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_no_plan_in_whole_trucks_breaks_an_inequality(seed):
    """Make each inequality's left side as small as any plan can."""
    oracle, relaxation = relaxed(drawn((1, 2, 2, 2, 1, 2), seed).replace(truck_capacity=35))
    rows, least = oracle.cutsets.broken_by(relaxation.x)
    assert len(least) and (rows @ relaxation.x < least).all()
    for row, limit in zip(rows.toarray(), least):
        lowest = solve_program(replace(relaxation.program, cost=row), Budget(gap=0))
        assert lowest.value >= limit - 1e-4


@pytest.mark.parametrize("reading", READINGS)
def test_the_inequalities_and_the_dive_prove_a_large_size_to_a_quarter_percent(reading):
    instance = sc.generate(MODEL, 9, seed=4)
    oracle, relaxation = relaxed(instance, reading)
    plain_bound = relaxation.value
    relaxation.tighten(oracle.cutsets, Budget())
    bound = relaxation.value
    relaxation.dive(Budget())
    verdict = sc.check(instance, oracle.plan(relaxation.best), reading)
    assert verdict.feasible
    assert plain_bound < bound <= verdict.objectives["cost"] <= 1.0025 * bound


def test_diving_again_period_by_period_improves_a_rounded_plan():
    """One dive may gain nothing, and then the plan stays as it was."""
    instance = sc.generate(MODEL, 1, seed=0)
    oracle, relaxation = relaxed(instance, "corrected")
    rounded = relaxation.outcome(relaxation.value)
    for window in np.eye(3, dtype=bool):
        before = oracle.plan(relaxation.best)
        relaxation.dive_again(window, Budget())
        after = oracle.plan(relaxation.best)
        assert sc.check(instance, after, "corrected").feasible
        assert (after["outbound_trips"] <= before["outbound_trips"])[..., ~window].all()
    assert rounded.bound <= relaxation.best_value < rounded.value


@pytest.mark.parametrize("most_nodes", [0, 300])
def test_either_search_of_a_compromise_reaches_the_optimum(monkeypatch, most_nodes):
    """With no nodes the short search proves nothing, and the full one must."""
    monkeypatch.setattr(branching, "MOST_NODES_FROM_A_GOOD_START", most_nodes)
    instance = drawn((2, 2, 2, 2, 2, 2), 3).replace(truck_capacity=35)
    plain = exactly(instance, "lp-inf", "milp", reading="corrected")
    assert exactly(instance, "lp-inf", reading="corrected").value == pytest.approx(plain.value)


def test_a_compromise_does_not_depend_on_which_search_is_faster(monkeypatch):
    instance, plans = drawn((2, 2, 2, 2, 2, 2), 4), []
    for slow_with in (True, False):

        def delayed(*arguments, slow_with=slow_with, **options):
            time.sleep(0.4 * (("mip_max_nodes" in options["options"]) == slow_with))
            return solve_program(*arguments, **options)

        monkeypatch.setattr(branching, "solve_program", delayed)
        plans.append(sc.solve(instance, "lp-inf", reading="corrected", gap=0.02).plan)
    assert all((plans[0][name] == plans[1][name]).all() for name in plans[0])


def test_a_limit_on_reliability_is_kept():
    job = make_job(sc.generate(MODEL, 1, seed=0), reading="corrected", time_limit=None, gap=0.01)
    oracle = oracle_for(job)
    free = solve_task(job, oracle, Task.best("cost"), job.budget).point
    limit = 1.02 * free.losses["reliability"]
    held = solve_task(job, oracle, Task.best("cost", {"reliability": limit}), job.budget).point
    assert held.losses["reliability"] <= limit + 1e-5


@pytest.mark.parametrize("goal", ["cost", "reliability", "lp-inf", "max-min", "front"])
@pytest.mark.parametrize("reading", READINGS)
def test_with_no_time_there_is_still_a_plan_but_no_bound(reading, goal):
    result = sc.solve(sc.generate(MODEL, 14), goal, reading=reading, time_limit=1e-9)
    assert (result.status, result.bound) == ("feasible", None)


@pytest.mark.parametrize("counts", [(1,) * 6, (5, 6, 20, 2, 3, 12)])
def test_the_picture_describes_the_plan(counts):
    result = sc.solve(drawn(counts, 0), "cost", time_limit=1e-9)
    figure = result.plot()
    assert f"Stock peaks at {np.max(result.plan['stock'].sum(axis=(0, 1))):,.0f}" in alt_text(
        figure
    )
    plt.close(figure)
