"""MOICA and NSGA-II at the paper's settings, beside random search with as many evaluations.

python benchmarks/aggregate_search.py [quality] [largest]

The decoder was designed on other instances than these.
"""

import time
from collections.abc import Callable

import pandas as pd
from common import measure, publish, run_parts

import scplan_core as sc
from scplan_core.experiments import front_indicators

MODEL, METHODS, SEEDS = "aggregate_planning", ("moica", "nsga2"), range(10)
MAXIMISE = [False, True]


def searched(size: int, method: str, seed: int, settings: dict) -> dict:
    instance, started = sc.generate(MODEL, size, seed=size), time.process_time()
    result = sc.solve(instance, method=method, seed=seed, time_limit=None, settings=settings)
    return {
        "front": result.front_table(),
        "evaluations": result.details["evaluations"],
        "cpu_seconds": time.process_time() - started,
    }


def searched_afresh(*arguments: object) -> dict:
    run = measure(searched, *arguments)
    return run.returned | {"megabytes": run.megabytes}


def beside_random(
    size: int, search: Callable[..., dict], exact: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A row for each run. Hypervolume is a share of the exact front's, or else of all the runs'."""
    runs = []
    for method in METHODS:
        for seed in SEEDS:
            own = search(size, method, seed, {})
            drawn = search(size, "random", seed, {"evaluations": own["evaluations"]})
            runs += [own | {"method": method}, drawn | {"method": f"random, as {method}"}]
    fronts = {number: run.pop("front") for number, run in enumerate(runs)}
    least_costs = [front["cost"].min() for front in fronts.values()]
    scores = front_indicators(fronts, MAXIMISE, exact)
    return pd.DataFrame(runs).join(scores).assign(size=size, least_cost=least_costs)


def summary(runs: pd.DataFrame, **further: tuple[str, str]) -> pd.DataFrame:
    table = runs.groupby(["size", "method"], sort=False).agg(
        seeds=("hypervolume", "size"),
        median_evaluations=("evaluations", "median"),
        fewest_plans=("nos", "min"),
        median_plans=("nos", "median"),
        median_least_cost=("least_cost", "median"),
        worst_hypervolume=("hypervolume", "min"),
        median_hypervolume=("hypervolume", "median"),
        best_hypervolume=("hypervolume", "max"),
        median_cpu_seconds=("cpu_seconds", "median"),
        most_cpu_seconds=("cpu_seconds", "max"),
        **further,
    )
    return table.round(3).reset_index()


def quality() -> None:
    """Sizes 1 to 4, ten seeds, against the exact front."""
    runs = []
    for size in range(1, 5):
        exact = sc.solve(sc.generate(MODEL, size, seed=size), time_limit=None).front_table()
        runs.append(beside_random(size, searched, exact).assign(exact=len(exact)))
    publish("aggregate_search_quality", summary(pd.concat(runs), exact_plans=("exact", "first")))


def largest() -> None:
    """Size 12, whose exact front is unknown: ten seeds, each run in a fresh process."""
    runs = beside_random(12, searched_afresh)
    publish("aggregate_search_largest", summary(runs, most_megabytes=("megabytes", "max")))


if __name__ == "__main__":
    run_parts(quality, largest)
