"""MOICA and NSGA-II at the paper's settings, beside random search with as many evaluations.

python benchmarks/aggregate_search.py [quality] [largest]

The decoder was designed on other instances than these.
"""

import time

import pandas as pd
from common import measure, publish, run_parts

import scplan_core as sc
from scplan_core.experiments import front_indicators

MODEL, METHODS, SEEDS = "aggregate_planning", ("moica", "nsga2"), range(10)
MAXIMISE = [False, True]


def searched(instance: sc.Instance, method: str, seed: int, settings: dict) -> dict:
    started = time.process_time()
    result = sc.solve(instance, method=method, seed=seed, time_limit=None, settings=settings)
    return {
        "front": result.front_table(),
        "evaluations": result.details["evaluations"],
        "points_found": len(result.details["points"]),
        "cpu_seconds": time.process_time() - started,
    }


def quality() -> None:
    """Sizes 1 to 4, ten seeds: the share of the exact front's hypervolume."""
    rows = []
    for size in range(1, 5):
        instance = sc.generate(MODEL, size, seed=size)
        exact = sc.solve(instance, time_limit=None).front_table()
        for method in METHODS:
            for seed in SEEDS:
                own = searched(instance, method, seed, {})
                drawn = searched(instance, "random", seed, {"evaluations": own["evaluations"]})
                for name, run in ((method, own), (f"random, as {method}", drawn)):
                    scores = front_indicators({name: run.pop("front")}, MAXIMISE, exact).iloc[0]
                    rows.append(
                        {"size": size, "method": name, "exact": len(exact), **run, **scores}
                    )
    table = (
        pd.DataFrame(rows)
        .groupby(["size", "method"], sort=False)
        .agg(
            seeds=("hypervolume", "size"),
            median_evaluations=("evaluations", "median"),
            exact_plans=("exact", "first"),
            median_plans=("nos", "median"),
            worst_hypervolume=("hypervolume", "min"),
            median_hypervolume=("hypervolume", "median"),
            best_hypervolume=("hypervolume", "max"),
            median_cpu_seconds=("cpu_seconds", "median"),
        )
    )
    publish("aggregate_search_quality", table.round(3).reset_index())


def on_size_12(method: str, seed: int, settings: dict) -> dict:
    return searched(sc.generate(MODEL, 12, seed=12), method, seed, settings)


def largest() -> None:
    """Size 12, ten seeds, each run in a fresh process.

    No exact front is known, so hypervolume is a share of that of all these runs together.
    """
    runs = []
    for method in METHODS:
        for seed in SEEDS:
            own = measure(on_size_12, method, seed, {})
            drawn = measure(
                on_size_12, "random", seed, {"evaluations": own.returned["evaluations"]}
            )
            for name, run in ((method, own), (f"random, as {method}", drawn)):
                runs.append({"method": name, **run.returned, "megabytes": run.megabytes})
    fronts = {number: run.pop("front") for number, run in enumerate(runs)}
    table = pd.DataFrame(runs).join(front_indicators(fronts, MAXIMISE))
    table["least_cost"] = [front["cost"].min() for front in fronts.values()]
    summary = table.groupby("method", sort=False).agg(
        seeds=("hypervolume", "size"),
        median_evaluations=("evaluations", "median"),
        fewest_plans=("nos", "min"),
        median_least_cost=("least_cost", "median"),
        worst_hypervolume=("hypervolume", "min"),
        median_hypervolume=("hypervolume", "median"),
        median_cpu_seconds=("cpu_seconds", "median"),
        most_cpu_seconds=("cpu_seconds", "max"),
        most_megabytes=("megabytes", "max"),
    )
    publish("aggregate_search_largest", summary.round(3).reset_index())


if __name__ == "__main__":
    run_parts(quality, largest)
