"""Each plan of a front has a bound, and no bound cuts off a plan that `milp` finds."""

from itertools import product

import numpy as np
import pytest

import scplan_core as sc
from scplan_core.core.budget import Budget
from scplan_core.papers.aggregate_planning.auto import floors, layout, method, selections
from scplan_core.papers.aggregate_planning.auto.exact import Whole
from scplan_core.papers.aggregate_planning.auto.layout import solve_lp
from scplan_core.solving import make_job

COUNTS = {"supplier": 2, "material": 2, "plant": 2, "product": 4, "market": 2, "period": 2}
EXACT = {"gap": 0, "time_limit": None}


def drawn(seed):
    """Every other instance has awkward data: a plant with no workers, and an unused material."""
    instance = sc.generate("aggregate_planning", COUNTS, seed, "balanced")
    if seed % 2:
        bill = instance["bill_of_materials"] * (np.arange(8).reshape(4, 2) % 3 > 0)
        workers = instance["initial_workers"] * [2, 0]
        instance = instance.replace(bill_of_materials=bill, initial_workers=workers)
    return instance


def least_cost_as_reliable(front, point):
    least = point.objectives["reliability"] - 1e-9
    return min(p.objectives["cost"] for p in front if p.objectives["reliability"] >= least)


@pytest.mark.parametrize(("seed", "reading"), [(0, "paper"), (1, "corrected"), (2, "corrected")])
def test_no_bound_on_the_way_passes_the_exact_front(seed, reading):
    instance = drawn(seed)
    job = make_job(instance, reading=reading, **EXACT)
    last = []
    for point in sc.solve(instance, method="milp", reading=reading, **EXACT).front:
        assert point.gap <= 1e-6
        limit, cost = -np.log(point.objectives["reliability"]), point.objectives["cost"]
        bounds = list(floors.rising_bounds(job, limit, cost, None, Budget.of(None)))
        assert bounds == sorted(bounds)
        last.append(bounds[-1] / cost)
    assert max(last) <= 1 + 1e-7
    assert np.median(last) > 0.98


@pytest.mark.parametrize("seed", [10, 11])
def test_branching_reaches_the_cheapest_selection_and_does_not_pass_it(seed):
    """The truth is the whole model's LP, solved for every maximal selection in turn."""
    counts = COUNTS | {"supplier": 3, "plant": 3, "period": 6}
    job = make_job(sc.generate("aggregate_planning", counts, seed, "balanced"), **EXACT)
    whole, limit = Whole(job), -np.log(0.75)
    least = min(
        solve_lp(whole.restricted(whole.program, np.stack(sets, axis=-1)), job.budget).value
        for sets in product(*selections.maximal_sets(job.instance, limit))
    )
    _, mixture, *branched = floors.rising_bounds(job, limit, np.inf, None, job.budget)
    assert mixture < branched[-1] <= least * (1 + 1e-7)
    assert branched[-1] > 0.997 * least


@pytest.mark.parametrize("most_listed", [12, 0])
def test_a_front_that_is_not_walked_has_a_true_bound_on_every_plan(monkeypatch, most_listed):
    instance = drawn(4)
    exact = sc.solve(instance, **EXACT).front
    monkeypatch.setattr(selections, "MOST_PAIRS_LISTED", most_listed)
    monkeypatch.setattr(method, "_is_small", lambda job: False)
    monkeypatch.setattr(method, "_worth_walking", lambda *_: False)
    for point in sc.solve(instance, time_limit=None).front:
        assert 0 < point.bound <= least_cost_as_reliable(exact, point) * (1 + 1e-7)
        assert point.gap == pytest.approx(1 - point.bound / point.objectives["cost"])


def test_the_plans_of_a_walk_that_is_cut_short_get_true_bounds(monkeypatch):
    def two_steps(walk, *_):
        walk.take([np.inf, -np.log(0.8)], walk.job.budget)
        return False

    instance = drawn(4)
    exact = sc.solve(instance, method="milp", **EXACT).front
    monkeypatch.setattr(method, "_is_small", lambda job: False)
    monkeypatch.setattr(method.Walk, "front", two_steps)
    result = sc.solve(instance, settings={"points": 3}, **EXACT)
    assert result.status == "feasible"
    assert result.value == pytest.approx(exact[0].objectives["cost"])
    for point in result.front:
        best = least_cost_as_reliable(exact, point)
        assert 0.95 * best < point.bound <= best * (1 + 1e-7)


def test_a_warm_start_that_stalls_still_ends_at_the_optimum(monkeypatch):
    job = make_job(drawn(0), **EXACT)
    whole = Whole(job)
    idle = solve_lp(whole.restricted(whole.program, np.zeros((2, 2, 2), bool)), job.budget)
    cold = solve_lp(whole.program, job.budget)
    monkeypatch.setattr(layout, "_patience", lambda program: 1)
    warm = solve_lp(whole.program, job.budget, idle.basis)
    assert (warm.stop, warm.value) == ("optimal", pytest.approx(cold.value))
    assert warm.value < idle.value


@pytest.mark.parametrize("name", ["juice-bottler", "paper-mill"])
def test_a_proven_front_has_no_gaps(name):
    front = sc.solve(sc.example(name), "front", settings={"points": 4}, **EXACT).front
    assert [point.gap for point in front] == pytest.approx([0] * len(front), abs=1e-6)


def test_a_search_claims_no_bound():
    front = sc.solve(drawn(0), method="random", settings={"evaluations": 50}).front
    assert {(point.bound, point.gap) for point in front} == {(None, None)}
