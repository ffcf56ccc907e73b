"""Reliable distribution: the genetic algorithms beside the optimum, and `auto` beside HiGHS alone.

    python benchmarks/reliable_distribution.py [PART ...]

`compromise`, `limits` and `growth` go by the clock and need a quiet machine. `small`, `largest` and
`effort` count processor seconds.
"""

from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd
from common import measure, publish, run_parts
from released import solve_released

import scplan_core as sc
from scplan_core.core.budget import cpu_seconds
from scplan_core.goals.compromise import Extremes
from scplan_core.goals.task import Task, solve_task
from scplan_core.papers.reliable_distribution.auto.method import oracle_for
from scplan_core.papers.reliable_distribution.generate import SIZES
from scplan_core.papers.reliable_distribution.schema import SCHEMA
from scplan_core.papers.reliable_distribution.search.method import near_ideals
from scplan_core.solving import make_job

MODEL, LARGEST = "reliable_distribution", 14
SEARCHES, SEEDS = ("ga", "rga", "random"), range(10)
READINGS = ("paper", "corrected")
TARGETS = {"cost": (0.0025, 30), "lp-inf": (0.03, 60)}  # proven gap, seconds
TEN_TIMES = {"plant": 10, "dc": 12, "customer": 24, "product": 8, "mode": 3, "period": 10}


def solved(size: Any, instance_seed: int, goal: str, method: str, options: dict) -> dict[str, Any]:
    instance, started = sc.generate(MODEL, size, instance_seed), cpu_seconds()
    result = sc.solve(instance, goal, method, **{"time_limit": None} | options)
    return {
        "status": result.status,
        "value": result.value,
        "gap": result.gap,
        "evaluations": result.details.get("evaluations"),
        "seconds": round(result.seconds, 2),
        "cpu_seconds": round(cpu_seconds() - started, 2),
    }


def to_gap(instance: sc.Instance, goal: str, reading: str, gap: float) -> dict[str, Any]:
    """`auto` until the gap is proven, building and ideals included, but without a tie-break."""
    started = cpu_seconds()
    job, task = make_job(instance, goal, reading=reading, time_limit=None), Task.best("cost")
    if goal != "cost":
        extremes = near_ideals(job)
        assert isinstance(extremes, Extremes)
        task = extremes.task(job)
    found = solve_task(job, oracle_for(job), task, replace(job.budget, gap=gap))
    assert found.point is not None and found.bound is not None
    value = task.value(found.point.losses)
    spent = round(cpu_seconds() - started, 2)
    return {"value": value, "gap": 1 - found.bound / value, "cpu_seconds": spent}


def searches(name: str, sizes: range, gap: float) -> None:
    """Each search at its defaults, in percent above `auto`'s proven bound on the least cost."""
    solved(1, 0, "cost", "ga", {"settings": {"evaluations": 1}})  # compiles the decoder
    rows = []
    for size in sizes:
        exact = to_gap(sc.generate(MODEL, size, 7), "cost", "paper", gap)
        bound = exact["value"] * (1 - exact["gap"])
        runs = [exact | {"method": "auto"}]
        runs += [
            solved(size, 7, "cost", method, {"seed": seed}) | {"method": method}
            for method in SEARCHES
            for seed in SEEDS
        ]
        table = pd.DataFrame(runs).astype({"value": float})
        table["above"] = 100 * (table["value"] / bound - 1)
        summary = table.groupby("method", sort=False).agg(
            runs=("above", "size"),
            feasible=("above", "count"),
            median_percent_above_bound=("above", "median"),
            worst_percent_above_bound=("above", "max"),
            evaluations=("evaluations", "max"),
            cpu_seconds=("cpu_seconds", "median"),
            most_cpu_seconds=("cpu_seconds", "max"),
        )
        rows.append(summary.round(2).reset_index().assign(size=size).set_index("size"))
    publish(f"reliable_distribution_{name}", pd.concat(rows).reset_index())


def small() -> None:
    """Target: within 5 % of the least cost."""
    searches("small", range(1, 8), gap=1e-4)


def largest() -> None:
    """Target: a feasible plan within the paper's 350 s."""
    searches("largest", range(LARGEST, LARGEST + 1), gap=0.0025)


def effort() -> None:
    """The processor time that `auto` needs for each target on the largest size."""
    rows = [
        {"goal": goal, "reading": reading, "instance_seed": seed, "target_gap": gap}
        | to_gap(sc.generate(MODEL, LARGEST, seed), goal, reading, gap)
        for goal, (gap, _) in TARGETS.items()
        for reading in READINGS
        for seed in (7, 8, 9)
    ]
    publish("reliable_distribution_effort", pd.DataFrame(rows))


def compromise() -> None:
    """Target: 0.5 % in 20 s, on five instances of each small size. The release has 20 s too."""
    options = {"reading": "corrected", "gap": 0.005, "time_limit": 20}
    rows = []
    for size, seed in product(range(1, 8), range(5)):
        ours = solved(size, seed, "lp-inf", "auto", options)
        peer = solve_released(sc.generate(MODEL, size, seed), goal="lp-inf", **options)
        released = {f"release_{key}": peer[key] for key in ("status", "gap", "seconds")}
        rows.append({"size": size, "instance_seed": seed} | ours | released)
    publish("reliable_distribution_compromise", pd.DataFrame(rows).drop(columns="evaluations"))


def limits() -> None:
    """The targets as a user meets them, the plain formulation beside them, and short limits."""
    runs = [
        (goal, reading, method, TARGETS[goal][1])
        for goal, reading in zip(TARGETS, READINGS)
        for method in ("auto", "milp")
    ]
    runs += [("cost", "paper", "auto", 2), ("front", "paper", "auto", 10)]
    runs += [("lp-inf", "corrected", "auto", seconds) for seconds in (0.5, 5)]
    rows = []
    for goal, reading, method, seconds in runs:
        options = {"reading": reading, "time_limit": seconds}
        found = solved(LARGEST, 7, goal, method, options)
        rows.append({"goal": goal, "method": method} | options | found)
    publish("reliable_distribution_limits", pd.DataFrame(rows).drop(columns="evaluations"))


def growth() -> None:
    """The least cost at the largest size, and with ten times its variables and its time."""
    rows = []
    for counts, seconds in ((SIZES[LARGEST - 1], 4), (TEN_TIMES, 40)):
        options = {"time_limit": seconds}
        run = measure(solved, counts, 7, "cost", "auto", options)
        size = {"variables": SCHEMA.variable_count(counts), "megabytes": round(run.megabytes)}
        rows.append(size | options | run.returned)
    publish("reliable_distribution_growth", pd.DataFrame(rows).drop(columns="evaluations"))


if __name__ == "__main__":
    run_parts(small, largest, effort, compromise, limits, growth)
