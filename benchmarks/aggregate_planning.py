"""`auto` on aggregate planning: python benchmarks/aggregate_planning.py [PART ...]."""

import statistics
from collections.abc import Callable
from functools import wraps
from typing import Any

import pandas as pd
from common import measure, publish, run_parts
from released import solve_released

import scplan_core as sc
from scplan_core.core.budget import cpu_seconds
from scplan_core.models import get_model

MODEL = "aggregate_planning"
SIZES = get_model(MODEL).sizes


def solve(size: Any, variant: str, seed: int, options: dict[str, Any]) -> dict[str, Any]:
    instance = sc.generate(MODEL, size, seed, variant)
    started = cpu_seconds()
    result = sc.solve(instance, **options)
    working = [p.objectives["reliability"] for p in result.front if p.plan["purchase"].any()]
    gaps = [100 * (1 if point.gap is None else point.gap) for point in result.front]
    return {
        "status": result.status,
        "plans": len(result.front) or int(result.plan is not None),
        "least_reliability": result.objectives and result.objectives["reliability"],
        "best_working_reliability": max(working, default=None),
        "least_cost": result.value,
        "gap_percent": None if result.gap is None else round(100 * result.gap, 4),
        "median_gap_percent": statistics.median(gaps) if gaps else None,
        "worst_gap_percent": max(gaps, default=None),
        "plans_within_a_percent": sum(gap <= 1 for gap in gaps),
        "seconds": round(result.seconds, 1),
        "cpu_seconds": round(cpu_seconds() - started, 1),
    }


def run(
    size: int, variant: str = "balanced", times: dict[str, int] | None = None, **options: Any
) -> dict[str, Any]:
    """One row. The seed is the size's number; `times` multiplies the counts of some sets."""
    times = times or {}
    counts = {name: count * times.get(name, 1) for name, count in SIZES[size - 1].items()}
    options = {"method": "auto", "time_limit": 60, **options}
    measured = measure(solve, counts, variant, size, options)
    label = " ".join([str(size), *(f"{name}s x{factor}" for name, factor in times.items())])
    row = {"size": label, "variant": variant} | {k: options[k] for k in ("method", "time_limit")}
    return row | measured.returned | {"megabytes": round(measured.megabytes)}


def published(part: Callable[[], list[dict[str, Any]]]) -> Callable[[], None]:
    return wraps(part)(lambda: publish(f"{MODEL}_{part.__name__}", pd.DataFrame(part())))


@published
def exact() -> list[dict[str, Any]]:
    """The whole front at a gap of zero, beside the formulation on the solver."""
    rows = [run(size, gap=0) for size in range(1, 7)]
    rows += [run(size, "printed", gap=0) for size in (5, 6)]
    return [*rows, run(3, method="milp", gap=0), run(5, method="milp", gap=0, time_limit=20)]


@published
def large() -> list[dict[str, Any]]:
    """Fronts too large to prove, beside the release, which bounds only the cheapest plan."""
    rows = []
    for size in range(7, 13):
        rows.append(ours := run(size, time_limit=120 if size == 12 else 60))
        instance = sc.generate(MODEL, size, size, "balanced")
        peer = solve_released(instance, time_limit=ours["time_limit"])
        row = {key: ours[key] for key in ("size", "variant", "time_limit")} | {"method": "release"}
        row |= {key: peer[key] for key in ("status", "plans", "seconds", "cpu_seconds")}
        rows.append(row | {"least_cost": peer["value"], "gap_percent": 100 * peer["gap"]})
    return rows


@published
def growth() -> list[dict[str, Any]]:
    """The cheapest plan, when one set of a middling size, or of the largest, grows tenfold."""
    rows = [run(5, goal="cost")]
    grown = ("market", "product", "period", "plant", "supplier")
    rows += [run(5, times={name: 10}, goal="cost", time_limit=10) for name in grown]
    for times in (None, {"market": 10}):
        rows.append(run(12, times=times, goal="cost", gap=0.005, time_limit=30))
    return rows


if __name__ == "__main__":
    run_parts(exact, large, growth)
