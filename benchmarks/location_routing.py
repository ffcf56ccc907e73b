"""`auto` on location-routing: proofs, large instances and the published benchmark sets.

Usage: python benchmarks/location_routing.py [proofs|large|growth|prins|barreto|cvrplib|tuzun ...]

The last four need SCPLAN_PUBLIC_DATA. They save each instance as it ends, and a run that was cut
off goes on from there. `tuzun` takes about 28 minutes and the others about 7 together.
"""

import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd
import routing_peer
from common import RESULTS, measure, public_data, publish, run_parts

import scplan_core as sc
from scplan_core.files.atomic import write_text

Row = dict[str, Any]
PROOF_SEEDS = (101, 102, 103)
SHORT_SECONDS, TUZUN_SECONDS = 3, 30


def solved(instance: sc.Instance, time_limit: float, gap: float = 1e-4) -> Row:
    started = time.process_time()
    result = sc.solve(instance, time_limit=time_limit, gap=gap)
    return {
        "depots": len(instance.sets["depot"]),
        "customers": len(instance.sets["customer"]),
        "time_limit": time_limit,
        "algorithm": result.details["algorithm"],
        "status": result.status,
        "cost": round(result.value, 2),
        "proven_gap_percent": round(100 * result.gap, 3),
        "open_depots": len({route["depot"] for route in result.plan["routes"]}),
        "seconds": round(result.seconds, 2),
        "cpu_seconds": round(time.process_time() - started, 2),
    }


def generated(variant: str, depots: int, customers: int, seed: int, time_limit: float) -> Row:
    """`limited` is `costly` with depots that can each serve two fifths of the demand."""
    size = {"depot": depots, "customer": customers}
    instance = sc.generate("location_routing", size, seed, variant.replace("limited", "costly"))
    if variant == "limited":
        instance = instance.replace(depot_max_load=0.4 * instance["demand"].sum())
    return {"generator": variant, "seed": seed, **solved(instance, time_limit, gap=0)}


def measured(*arguments: Any) -> Row:
    run = measure(generated, *arguments)
    return run.returned | {"megabytes": round(run.megabytes)}


def proofs() -> None:
    """Targets: 15 customers proven in 5 s; 20 and 25 in 60 s and 4 GB."""
    rows = [
        measured(variant, depots, customers, seed, limit)
        for depots, customers, limit in ((5, 15, 5), (5, 20, 60), (6, 25, 60))
        for variant in ("printed", "costly", "limited")
        for seed in PROOF_SEEDS
    ]
    publish("location_routing_proofs", pd.DataFrame(rows))


def large() -> None:
    """Target: a plan for 1,000 customers and 30 depots in 60 s and 2 GB."""
    rows = [measured("printed", 30, 1000, 101, limit) for limit in (1, 5, 60)]
    publish("location_routing_large", pd.DataFrame(rows))


def growth() -> None:
    """The paper's usual size, and ten times it, with the same time limit."""
    sizes = (("printed", 3, 12), ("printed", 30, 120), ("costly", 30, 120))
    publish("location_routing_growth", pd.DataFrame([measured(*size, 101, 10) for size in sizes]))


def prins() -> None:
    short_runs("prins", published("clrp-prins"))


def barreto() -> None:
    short_runs("barreto", published("clrp-barreto"))


def cvrplib() -> None:
    paths = sorted((public_data() / "cvrplib").glob("*.vrp"))
    costs = [float(path.with_suffix(".sol").read_text().split()[-1]) for path in paths]
    short_runs("cvrplib", [(path.stem, path, cost) for path, cost in zip(paths, costs)])


def tuzun() -> None:
    """Target: a mean of 0.15 % above the published plans, and ahead of the peer.

    Both have 30 s an instance. `auto` uses two cores; the peer uses one, two instances at a time.
    """

    def with_peer(pair: Sequence[tuple[str, Path, float]]) -> list[Row]:
        rows = [against_published(*entry, TUZUN_SECONDS) for entry in pair]
        with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
            costs = list(pool.map(partial(peer_cost, TUZUN_SECONDS), [path for _, path, _ in pair]))
        return [
            row
            | {"peer_cores": 1, "peer_seconds": round(seconds, 2), "peer_cost": round(cost, 2)}
            | {"peer_above_percent": above(cost, row["published"])}
            for row, (cost, seconds) in zip(rows, costs)
        ]

    resumable("tuzun", published("clrp-tuzun"), with_peer)


def peer_cost(seconds: float, path: Path) -> tuple[float, float]:
    instance, started = sc.load(path), time.monotonic()
    return routing_peer.race(instance, seconds), time.monotonic() - started


def published(folder: str) -> list[tuple[str, Path, float]]:
    """Each instance's name, file, and the cost of the best plan whose routes are published."""
    path = public_data() / folder
    table = pd.read_csv(path / "bks.csv").merge(pd.read_csv(path / "bks_crosscheck.csv"))
    return [(row.instance, path / row.file, row.solution_recomputed) for row in table.itertuples()]


def above(cost: float, best: float) -> float:
    return round(100 * (cost / best - 1), 3) + 0.0


def against_published(name: str, path: Path, best: float, time_limit: float) -> Row:
    row = solved(sc.load(path), time_limit)
    return {"instance": name, **row, "published": best, "above_percent": above(row["cost"], best)}


def short_runs(part: str, entries: Sequence[tuple[str, Path, float]]) -> None:
    resumable(part, entries, lambda pair: [against_published(*e, SHORT_SECONDS) for e in pair])


def resumable(part: str, entries: Sequence[Any], run: Callable[[Sequence[Any]], list[Row]]) -> None:
    """Run the entries two at a time, keeping the rows so far in a file until all are done."""
    unfinished = RESULTS / f"location_routing_{part}.unfinished"
    rows = pd.read_csv(unfinished).to_dict("records") if unfinished.exists() else []
    for first in range(len(rows), len(entries), 2):
        rows += run(entries[first : first + 2])
        write_text(unfinished, pd.DataFrame(rows).to_csv(index=False))
        print(f"{part}: {len(rows)} of {len(entries)}", file=sys.stderr)
    table = pd.DataFrame(rows)
    publish(f"location_routing_{part}", table)
    print(table.filter(like="above_percent").mean().round(3).add_prefix("mean ").to_string())
    unfinished.unlink()


if __name__ == "__main__":
    run_parts(proofs, large, growth, prins, barreto, cvrplib, tuzun)
