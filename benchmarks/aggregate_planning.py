"""`auto` on aggregate planning: python benchmarks/aggregate_planning.py [PART ...]."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

import pandas as pd
from common import measure, publish, run_parts

import scplan_core as sc
from scplan_core.models import get_model

MODEL = "aggregate_planning"
SIZES = get_model(MODEL).sizes


def solve(size: Any, variant: str, seed: int, options: dict[str, Any]) -> dict[str, Any]:
    instance = sc.generate(MODEL, size, seed, variant)
    started = time.process_time()
    result = sc.solve(instance, **options)
    working = [p.objectives["reliability"] for p in result.front if p.plan["purchase"].any()]
    return {
        "status": result.status,
        "plans": len(result.front) or int(result.plan is not None),
        "least_reliability": result.objectives and result.objectives["reliability"],
        "best_working_reliability": max(working, default=None),
        "least_cost": result.value,
        "gap_percent": None if result.gap is None else round(100 * result.gap, 4),
        "seconds": round(result.seconds, 1),
        "cpu_seconds": round(time.process_time() - started, 1),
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
    """Fronts too large to prove, beside one of the paper's algorithms; and very short limits."""
    rows = [run(7, time_limit=20), run(10), run(10, "printed"), run(10, method="nsga2")]
    return rows + [run(12, time_limit=seconds) for seconds in (3, 10)]


@published
def largest() -> list[dict[str, Any]]:
    return [run(12, variant, time_limit=120) for variant in ("balanced", "printed")]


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
    run_parts(exact, large, largest, growth)
