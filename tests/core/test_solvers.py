"""The solver layer gives the same answers on both real solvers."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from support import SOLVERS

from scplan_core import InputError
from scplan_core.solvers import Budget, solve_model

on_both = pytest.mark.parametrize("solver", SOLVERS)
WEIGHTS, PROFITS, ROOM = [12, 7, 11, 8, 9], [24, 13, 23, 15, 16], 26


def knapsack():
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(5), domain=pyo.Binary)
    m.room = pyo.Constraint(expr=np.dot(WEIGHTS, list(m.take.values())) <= ROOM)
    m.profit = pyo.Objective(expr=np.dot(PROFITS, list(m.take.values())) + 100, sense=pyo.maximize)
    return m


def market_split(slack):
    """Cornuéjols and Dawande's problem, which branch and bound cannot close in days at this size.

    With slack any choice is a plan; without, finding one is as hard as the proof.
    """
    a = np.random.default_rng(0).integers(0, 100, (8, 70))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(70), domain=pyo.Binary)
    m.off = pyo.Var(range(8), [-1, 1], bounds=(0, None if slack else 0))

    @m.Constraint(range(8))
    def split(m, i):
        share = sum(int(a[i, j]) * m.x[j] for j in m.x)
        return share + m.off[i, 1] - m.off[i, -1] == int(a[i].sum() // 2)

    m.missed = pyo.Objective(expr=sum(m.off.values()))
    return m


@on_both
def test_a_milp_matches_brute_force(solver):
    choices = [c for c in itertools.product((0, 1), repeat=5) if np.dot(WEIGHTS, c) <= ROOM]
    best = max(choices, key=lambda choice: np.dot(PROFITS, choice))
    model = knapsack()
    outcome = solve_model(model, solver, Budget(gap=0))
    assert outcome.stop == "optimal"
    assert [outcome.value, outcome.bound] == pytest.approx([np.dot(PROFITS, best) + 100] * 2)
    assert tuple(v.value for v in model.take.values()) == best


@on_both
def test_the_relaxation_is_the_greedy_fill_and_prices_the_room(solver):
    outcome = solve_model(knapsack(), solver, relax=True)
    assert outcome.value == pytest.approx(100 + 23 + 24 + 15 * 3 / 8)
    assert outcome.shadow_prices["room"][()] == pytest.approx(15 / 8)


@on_both
@pytest.mark.parametrize("relax", [False, True])
def test_infeasible(solver, relax):
    model = knapsack()
    model.greedy = pyo.Constraint(expr=sum(model.take.values()) >= 4)
    outcome = solve_model(model, solver, relax=relax)
    assert (outcome.stop, outcome.has_plan) == ("infeasible", False)


@on_both
def test_infeasible_only_in_whole_numbers(solver):
    model = knapsack()
    model.half = pyo.Constraint(expr=2 * model.take[0] + 2 * model.take[1] == 1)
    assert solve_model(model, solver).stop == "infeasible"


@on_both
def test_unbounded(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.floor = pyo.Constraint(expr=model.x >= 1)
    model.most = pyo.Objective(expr=model.x, sense=pyo.maximize)
    assert solve_model(model, solver).stop == "unbounded"


@on_both
def test_out_of_time_with_a_plan(solver):
    outcome = solve_model(market_split(slack=True), solver, Budget.of(3))
    assert (outcome.stop, outcome.has_plan) == ("time_limit", True)
    assert outcome.bound < outcome.value


@on_both
def test_out_of_time_with_no_plan(solver):
    outcome = solve_model(market_split(slack=False), solver, Budget.of(1))
    assert (outcome.stop, outcome.has_plan) == ("time_limit", False)


def test_a_missing_solver_says_what_to_do():
    with pytest.raises(InputError, match=r"'nonesuch' is not installed.*PATH"):
        solve_model(knapsack(), "nonesuch")


def test_a_nonlinear_constraint_is_named():
    model = knapsack()
    model.both = pyo.Constraint(expr=model.take[0] * model.take[1] <= 0)
    with pytest.raises(InputError, match="both is not linear"):
        solve_model(model)
