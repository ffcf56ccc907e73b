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


def on_size_12(method: str, settings: dict) -> dict:
    return searched(sc.generate(MODEL, 12, seed=12), method, 0, settings)


def largest() -> None:
    """Size 12, one seed only, each run in a fresh process.

    No exact front is known, so hypervolume is a share of that of all these runs together.
    """
    runs = {method: measure(on_size_12, method, {}) for method in METHODS}
    for method in METHODS:
        budget = {"evaluations": runs[method].returned["evaluations"]}
        runs[f"random, as {method}"] = measure(on_size_12, "random", budget)
    scores = front_indicators({name: run.returned["front"] for name, run in runs.items()}, MAXIMISE)
    rows = [
        {
            "method": name,
            "seeds": 1,
            "evaluations": run.returned["evaluations"],
            "points_found": run.returned["points_found"],
            "plans": len(run.returned["front"]),
            "least_cost": round(run.returned["front"]["cost"].min()),
            "hypervolume": round(scores.loc[name, "hypervolume"], 3),
            "cpu_seconds": round(run.returned["cpu_seconds"], 1),
            "megabytes": round(run.megabytes),
        }
        for name, run in runs.items()
    ]
    publish("aggregate_search_largest", pd.DataFrame(rows))


if __name__ == "__main__":
    run_parts(quality, largest)
