"""The goals, on a model from outside the package whose answers can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from plugin.bakery import MODEL
from support import SOLVERS, exactly

import scplan_core
from scplan_core import InputError, models
from scplan_core.goals import pursue
from scplan_core.goals.oracles import MatrixOracle
from scplan_core.solving import make_job

every_way = pytest.mark.parametrize(
    ("method", "solver"), [("auto", "highs"), *(("milp", solver) for solver in SOLVERS)]
)


@pytest.fixture
def bakery(monkeypatch):
    """With w loaves from the wood oven, cost is 300 − 2w and smoke is 100 + 3w."""
    monkeypatch.setattr(models, "_registered", {})
    models.register(MODEL)
    parameters = {"order": 100, "capacity": 100, "price": [1, 3], "soot": [4, 1]}
    return scplan_core.build("bakery", {"oven": ["wood", "gas"]}, parameters)


@every_way
@pytest.mark.parametrize(
    ("goal", "weights", "wood", "value"),
    [
        ("cost", None, 100, 100),
        ("smoke", None, 0, 100),
        ("lp-1", None, 0, 1),
        ("lp-1", (0.9, 0.1), 100, 0.3),
        ("lp-inf", None, 40, 0.6),
        ("lp-inf", (0.75, 0.25), 200 / 3, 0.5),
        ("max-min", None, 50, 0.5),
    ],
)
def test_each_goal(bakery, goal, weights, wood, value, method, solver):
    result = exactly(bakery, goal, method, solver=solver, weights=weights)
    assert result.plan["bake"] == pytest.approx([wood, 100 - wood], abs=1e-5)
    assert result.value == pytest.approx(value)


@every_way
def test_the_front_is_evenly_spread_by_rising_cost(bakery, method, solver):
    result = exactly(bakery, "front", method, solver=solver, settings={"points": 5})
    wood = np.linspace(100, 0, 5)
    assert result.front_table().to_numpy() == pytest.approx(np.c_[300 - 2 * wood, 100 + 3 * wood])


@every_way
@pytest.mark.parametrize(("goal", "weights"), [("cost", None), ("lp-inf", (1, 0))])
@pytest.mark.parametrize("soot", [[4, 1], [1, 4]])
def test_a_tie_goes_to_the_plan_that_is_not_dominated(bakery, soot, goal, weights, method, solver):
    tied = bakery.replace(price=2, soot=soot)
    result = exactly(tied, goal, method, solver=solver, weights=weights)
    assert result.objectives == pytest.approx({"cost": 200, "smoke": 100})


def test_an_objective_with_no_range_is_satisfied(bakery):
    assert exactly(bakery.replace(price=2), "max-min").value == pytest.approx(1)
    assert exactly(bakery.replace(price=2, soot=2), "max-min").value == pytest.approx(1)


def test_a_zero_ideal_is_said(bakery):
    result = exactly(bakery.replace(soot=[4, 0]), "lp-inf")
    assert any("ideal of smoke is zero" in warning for warning in result.warnings)


@every_way
def test_shadow_prices_match_a_second_solve(bakery, method, solver):
    tight = bakery.replace(capacity=[60, 100])
    result = exactly(tight, "cost", method, solver=solver)
    gain = exactly(tight.replace(capacity=[61, 100]), "cost").value - result.value
    prices = result.shadow_price_table("oven_limit")["shadow_price"]
    assert list(prices) == pytest.approx([gain, 0])
    assert gain == pytest.approx(-2)


@every_way
def test_infeasible_says_what_is_short(bakery, method, solver):
    result = scplan_core.solve(bakery.replace(capacity=[0, 58]), method=method, solver=solver)
    assert (result.status, result.plan) == ("infeasible", None)
    assert any("oven capacity" in text and "42" in text for text in result.warnings)


def test_an_unproven_ideal_leaves_the_result_unproven(bakery):
    class LooseOnCost(MatrixOracle):
        def __call__(self, task, budget, start):
            answer = super().__call__(task, budget, start)
            for_cost = [term.weights for term in task.terms] == [{"cost": 1.0}]
            return replace(answer, stop="time_limit", bound=90.0) if for_cost else answer

    job = make_job(bakery, "lp-inf")
    solution = pursue(job, LooseOnCost(job, scplan_core.formulate(bakery)))
    assert solution.status == "feasible"
    assert "ideal of cost is not proven (its gap is 10.00%)" in solution.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goal": "profit"}, "no goal 'profit'"),
        ({"method": "ga"}, "no method 'ga'"),
        ({"reading": "papre"}, "did you mean 'paper'"),
        ({"weights": (1,)}, "weights must be 2 numbers"),
        ({"weights": (0, 0)}, "not all zero"),
        ({"goal": "cost", "weights": (1, 1)}, "weights belong to"),
        ({"time_limit": 0}, "time limit"),
        ({"gap": float("nan")}, "gap"),
        ({"seed": -1}, "seed"),
        ({"settings": {"pionts": 3}}, "did you mean 'points'"),
        ({"settings": {"points": 1}}, "setting points must be"),
    ],
)
def test_bad_options_are_refused_by_name(bakery, options, message):
    with pytest.raises(InputError, match=message):
        scplan_core.solve(bakery, **options)
