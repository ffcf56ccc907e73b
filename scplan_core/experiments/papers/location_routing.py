"""Arkat and Ataei (2016): what the paper claims, and its experiment on instances of our own."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from scplan_core.catalogue import generate
from scplan_core.experiments import (
    Claim,
    Factor,
    Run,
    Study,
    load_study,
    printed_table,
    rpd,
    run_experiment,
    tune_surface,
)
from scplan_core.instance import Instance
from scplan_core.models.location_routing import formulate
from scplan_core.models.location_routing.costs import depot_cost, depot_costs
from scplan_core.models.location_routing.encoding import RoutingEncoding, pmx, swap
from scplan_core.models.location_routing.generate import FIXED, PRINTED, SIZES
from scplan_core.models.location_routing.genetic import PAPER_RATES
from scplan_core.result import Result
from scplan_core.solvers import Budget, solve_model
from scplan_core.solving import check, solve

MODEL = "location_routing"
INSTANCE_SEED, RUN_SEEDS = 1, range(10)
PROOF_SECONDS = 1800
SAME = 1e-4
"""A plan within this many per cent of the optimum has reached it."""

MILP_SIZE, MILP_SEEDS = 2, range(1, 4)
_TIGHT = {"reciprocal": "tight", "integer_product": "tight", "binary_product": "none"}
FORMULATIONS: dict[str, dict[str, Any]] = {
    "as published": {},
    "tight 1/n": {"reciprocal": "tight"},
    "tight n·y": {"integer_product": "tight"},
    "tight x·y": {"binary_product": "tight"},
    "y ≤ x": {"binary_product": "none"},
    "one depot each": {"assign_once": True},
    "one depot each, all tight": {"assign_once": True, **_TIGHT},
    "vehicles in order": {"break_symmetry": True},
    "everything": {"assign_once": True, "break_symmetry": True, **_TIGHT},
}

TUNING_SIZE, TUNING_SEED, TUNING_EVALUATIONS = 8, 100, 90_300
FACTORS = (
    Factor("population", 100, 900, integer=True),
    Factor("crossover_rate", 0.2, 1.0),
    Factor("mutation_rate", 0.1, 0.9),
    Factor("elite_share", 0.1, 0.7),
)


def run_study(folder: Path, jobs: int) -> Study:
    """Table 1 against proven optima and random search; nine ways to write the MILP; tuning."""
    forms = [
        Run(
            generate(MODEL, MILP_SIZE, seed),
            "milp",
            options={"gap": 0, "settings": {**choices, "relaxation": True}},
            labels={"formulation": name},
        )
        for seed, (name, choices) in product(MILP_SEEDS, FORMULATIONS.items())
    ]
    formulations = run_experiment(forms, folder / "formulations", jobs=jobs)

    instances = {size: generate(MODEL, size, INSTANCE_SEED) for size in range(1, len(SIZES) + 1)}
    blind = [
        Run(instance, method, seed, labels={"size": size})
        for (size, instance), method, seed in product(
            instances.items(), ("ga", "random"), RUN_SEEDS
        )
    ]
    runs = run_experiment(blind, folder / "searches", jobs=jobs)
    exact = {"gap": 0, "time_limit": PROOF_SECONDS}
    proofs = [Run(it, options=exact, labels={"size": size}) for size, it in instances.items()]
    optima = run_experiment(proofs, folder / "optima", measure=_costs, jobs=jobs)
    runs["above_optimum"] = rpd(runs["value"], runs["size"].map(optima.set_index("size")["value"]))

    other = generate(MODEL, TUNING_SIZE, TUNING_SEED)
    trial = partial(_above_optimum, other, solve(other, gap=0, time_limit=None).value)
    paper = {"population": 20 * len(other.labels["customer"]), **PAPER_RATES}
    tuning = tune_surface(trial, FACTORS, paper, folder / "tuning", jobs=jobs)

    shared = ["instance", "status", "value", "cpu_seconds"]
    tables = {
        "optima": optima[["size", *shared, "bound", "opening", "travel", "purchases"]],
        "runs": runs[["size", "method", "seed", *shared, "evaluations", "above_optimum"]],
        "formulations": formulations[["formulation", *shared, "lp_bound"]],
        "tuning_runs": tuning.runs,
        "tuning": pd.DataFrame([tuning.summary()]),
        "confirmation": tuning.confirmation.runs,
    }
    seeds = {
        "instances": [INSTANCE_SEED],
        "runs": list(RUN_SEEDS),
        "formulations": list(MILP_SEEDS),
        "tuning_instance": TUNING_SEED,
    }
    budgets = {
        "searches": "the paper's population and generations, for ga and random alike",
        "tuning_evaluations": TUNING_EVALUATIONS,
        "seconds_for_a_proof": PROOF_SECONDS,
    }
    return Study(tables, seeds, budgets)


def _costs(result: Result) -> dict[str, float]:
    return dict(result.costs)


def _above_optimum(instance: Instance, best: Any, settings: Mapping[str, Any], seed: int) -> float:
    budgeted = {**settings, "evaluations": TUNING_EVALUATIONS}
    found = solve(instance, method="ga", seed=seed, settings=budgeted, time_limit=None)
    return float(100 * (found.value / best - 1))


def least_costs(customers: Any) -> pd.DataFrame:
    """By kind, the least that the paper's values allow for so many customers, with free travel."""
    load, periods = PRINTED["demand"][0] * np.asarray(customers), FIXED["periods_per_year"]
    return pd.DataFrame(
        {
            "opening": FIXED["opening_cost"],
            "vehicles": periods * FIXED["vehicle_cost"] * np.ceil(load / FIXED["vehicle_capacity"]),
            "purchases": periods * FIXED["purchase_cost"] * load,
        }
    )


def claims() -> list[Claim]:
    table, study = printed_table("location-routing-table-1"), load_study(MODEL).tables
    return [
        *_model_claims(study["formulations"]),
        *_multiple_claims(),
        *_figure_claims(),
        *_table_claims(table),
        *_study_claims(table, study),
    ]


def _model_claims(formulations: pd.DataFrame) -> Iterator[Claim]:
    instance = generate(MODEL, 1, INSTANCE_SEED)
    best = solve(instance, gap=0, time_limit=None).objectives or {}
    meant, in_our_copy = (_milp_value(instance, y_for_yn) for y_for_yn in (False, True))
    yield Claim.statement(
        "The MILP has the nonlinear model's optimum, if (34) and (35) use the product yn",
        "Section 2",
        np.isclose(meant, best["cost"], rtol=1e-6),
        f"With 2 depots and 4 customers, the two give {meant:,.2f} and {best['cost']:,.2f}.",
    )
    yield Claim.statement(
        "The MILP has the nonlinear model's optimum, if (34) and (35) use y as in our copy",
        "(34), (35)",
        np.isclose(in_our_copy, best["cost"], rtol=1e-6),
        f"With y in place of yn, stock costs nothing, and the MILP gives {in_our_copy:,.2f} where "
        f"{best['cost']:,.2f} is right. The fault may be our copy's alone.",
    )
    allowed = [c for c in product((0, 1), repeat=3) if 2 * c[2] <= c[0] + c[1] <= 1 + c[2]]
    share = formulations["lp_bound"] / formulations["value"]
    bound = share.groupby(formulations["formulation"]).mean()
    yield Claim.statement(
        "Linear constraints make yx the product of x (depot open) and y (customer assigned)",
        "(30) to (33)",
        allowed == [(x, y, x * y) for x, y in product((0, 1), repeat=2)],
        "They are exact. On three instances with five customers, "
        f"the MILP's mean LP bound is {bound['as published']:.0%} of the optimum, "
        f"{bound['tight x·y']:.0%} with (32) split in two, "
        f"{bound['one depot each']:.0%} if each customer must have exactly one depot, and "
        f"{bound['one depot each, all tight']:.0%} if every linearisation is tightened as well.",
    )


def _milp_value(instance: Instance, y_for_yn: bool) -> float:
    model = formulate(instance)
    for j in model.depot if y_for_yn else ():
        model.ordered[j].set_value(model.served[j])
    model.goal = pyo.Objective(expr=model.cost)
    return solve_model(model, budget=Budget(gap=0)).value or np.nan


def _multiple_claims() -> Iterator[Claim]:
    instance, loads = generate(MODEL, 1, INSTANCE_SEED), np.arange(10.0, 376)
    multiples = np.arange(1, 202)[:, None]
    costs = np.asarray(sum(depot_costs(instance, 0, loads, multiples).values()))
    fits = (multiples - 1) * loads <= instance["depot_capacity"][0]
    least = np.where(fits, costs, np.inf).min(axis=0)
    yield Claim.statement(
        "The formula gives the best order multiple, if its brackets round down as the text says",
        "(37), (38)",
        np.allclose(depot_cost(instance, 0, loads), least, rtol=1e-12),
        "Checked against every multiple, for each depot load from 10 to 375 units a period.",
    )
    ratio = 2 * instance["order_cost"][0] * FIXED["periods_per_year"] / instance["holding_cost"][0]
    rounded_up = np.ceil(np.sqrt(ratio / loads)).astype(int)
    missed = np.where(multiples >= rounded_up, costs, np.inf).min(axis=0) > least + 1e-6
    yield Claim.statement(
        "The formula gives the best order multiple, if its brackets round up as in our copy",
        "(37), (38)",
        not missed.any(),
        f"Rounding up misses it for {missed.mean():.0%} of the depot loads from 10 to 375. The "
        "text says to round down, so the fault may be our copy's alone.",
    )


def _figure_claims() -> Iterator[Claim]:
    instance = generate(MODEL, 2, INSTANCE_SEED)
    figure_2 = [6, 0, 5, 1, 3, 0, 4, 2, 7, 0, 0]
    routes = RoutingEncoding(instance).plan(figure_2)["routes"]
    printed = [("D1", ["C5", "C1", "C3"]), ("D1", ["C4", "C2"])]
    yield Claim.statement(
        "The GA's example chromosome opens the first depot alone, with two routes",
        "Figure 2",
        [(route["depot"], route["customers"]) for route in routes] == printed,
    )
    a, b, c, d = 8, 9, 10, 11
    parents = np.array([[6, a, 5, 1, 3, b, 4, 2, 7, d, c], [6, 1, b, 4, a, 5, 7, d, 2, c, 3]])
    children = [[6, 3, b, 4, a, 5, 7, d, 1, 2, c], [6, 7, 5, 1, 3, b, 4, 2, d, c, a]]
    mutant = [[6, 2, 5, 1, 3, 0, 4, 0, 7, 0, 0]]
    yield Claim.statement(
        "The GA's crossover (PMX) and swap mutation give the children in the paper's examples",
        "Figures 3 and 4",
        pmx(parents, parents[::-1], 3, 8).tolist() == children
        and swap(np.array([figure_2]), 1, 7).tolist() == mutant,
    )
    large = generate(MODEL, len(SIZES), INSTANCE_SEED)
    encoding = RoutingEncoding(large)
    drawn = encoding.random(200, np.random.default_rng(0))
    yield Claim.statement(
        "Every chromosome of the GA stands for a feasible plan",
        "Section 3.1",
        all(check(large, encoding.plan(genes)).feasible for genes in drawn),
        "Checked on 200 random chromosomes, with 6 depots and 25 customers.",
    )


def _table_claims(table: pd.DataFrame) -> Iterator[Claim]:
    least, cost = least_costs(table["customers"]), table["cplex_cost"]
    too_low = cost < least.sum(axis=1)
    still = cost < least.drop(columns="purchases").sum(axis=1)
    yield Claim.statement(
        "The printed costs are possible with the paper's stated parameter values",
        "Table 1",
        not too_low.any(),
        f"{too_low.sum()} of 10 are below the cost of one depot, the vehicles and the purchases: "
        f"{cost[0]:,.2f} against {least.iloc[0].sum():,.0f} in row 1. With the purchases left "
        f"out, {still.sum()} are too low, so the table may omit that constant cost.",
    )
    proven, unproven = (table[table["cplex_proven"] == word] for word in ("yes", "no"))
    yield Claim.figure(
        "Number of the seven proven problems on which the GA's mean cost is the optimum",
        "Table 1",
        7,
        (proven["ga_cost"] == proven["cplex_cost"]).sum(),
        tolerance=0,
        note="In row 7 the mean of ten runs is just 0.01 % above it, so not every run reached it.",
    )
    yield Claim.statement(
        "On the last three problems the GA beats two hours of CPLEX, in far less time",
        "Table 1",
        (unproven["ga_cost"] < unproven["cplex_cost"]).all()
        and (100 * unproven["ga_seconds"] < unproven["cplex_seconds"]).all(),
    )


def _study_claims(table: pd.DataFrame, study: Mapping[str, pd.DataFrame]) -> Iterator[Claim]:
    optima, ga = study["optima"], study["runs"].query("method == 'ga'")
    net = optima["value"] - optima["purchases"]
    yield Claim.unpublished(
        "Mean cost of the plans for the ten problem sizes",
        "Table 1",
        round(table["ga_cost"].mean(), 2),
        round(optima["value"].mean(), 2),
        f"Ours are optima on our own maps; without the purchases they average {net.mean():,.0f}.",
    )
    above = ga.groupby("size")["above_optimum"]
    yield Claim.unpublished(
        "Number of the seven smallest problems on which the GA reaches the optimum",
        "Section 4",
        7,
        (above.min().iloc[:7] < SAME).sum(),
        "Ours counts the best of ten runs; all ten reached it on "
        f"{(above.max().iloc[:7] < SAME).sum()} problems. On the largest of all ten sizes, the "
        f"mean run is {above.mean().iloc[-1]:.1f} % above the optimum.",
    )
    yield Claim.unpublished(
        "Seconds that the GA takes with 6 depots and 25 customers",
        "Table 1",
        table["ga_seconds"].iloc[-1],
        round(ga.groupby("size")["cpu_seconds"].mean().iloc[-1], 2),
        "Ours is processor time in Python on a newer machine; the authors' program was in C#.",
    )
