"""`auto` on location-routing: proofs, large instances and the published benchmark sets.

Usage: python benchmarks/location_routing.py [PART ...], with the parts named in the last lines.

Those from `tuzun` on need SCPLAN_PUBLIC_DATA. They save each instance as it ends, and a run that
was cut off goes on from there. `tuzun`, `prins` and `race` take about half an hour each.
A plan that beats a best known value is kept in `results/records`.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import pandas as pd
import routing_peer
from common import RESULTS, measure, public_data, publish, run_parts
from released import solve_released

import scplan_core as sc
from scplan_core.files.atomic import write_text

Row = dict[str, Any]
PROOF_SEEDS = (101, 102, 103)
SHORT_SECONDS, TUZUN_SECONDS, TEXTBOOK_SECONDS, DEFAULT_SECONDS = 3, 30, 30, 60
WITH_RELEASE = ("P111212", "P113122", "100-5-3", "100-10-1", "200-10-3")
TEXTBOOK = {"p01": 576.87, "CMT1.vrp": 524.61, "CMT6.vrp": 555.43}


class Entry(NamedTuple):
    """`published` is the cost of the best plan whose routes are published."""

    name: str
    path: Path
    published: float
    best_known: float


def solved(instance: sc.Instance, time_limit: float, gap: float = 1e-4, record: float = 0) -> Row:
    started = time.process_time()
    result = sc.solve(instance, time_limit=time_limit, gap=gap)
    if result.value < record - 0.01:  # the tables have two decimals
        (folder := RESULTS / "records").mkdir(exist_ok=True)
        lines = [f"{r['depot']}: {' '.join(r['customers'])}\n" for r in result.plan["routes"]]
        write_text(folder / f"{instance.name}-{result.value:.2f}.txt", "".join(lines))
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


def by_release(instance: sc.Instance, time_limit: float) -> Row:
    found = solve_released(instance, time_limit=time_limit)
    return {
        "release_cost": round(found["value"], 2),
        "release_gap_percent": round(100 * found["gap"], 3),
        "release_seconds": round(found["seconds"], 2),
        "release_cpu_seconds": round(found["cpu_seconds"], 2),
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


def medium() -> None:
    """Targets: 35 customers proven, and 50 within 0.3 %, in the default minute."""
    rows = []
    for customers in (35, 50):
        for seed in PROOF_SEEDS[:2]:
            instance = sc.generate("location_routing", {"depot": 6, "customer": customers}, seed)
            ours = measured("printed", 6, customers, seed, DEFAULT_SECONDS)
            first = seed == PROOF_SEEDS[0]
            rows.append(ours | by_release(instance, DEFAULT_SECONDS) if first else ours)
    publish("location_routing_medium", pd.DataFrame(rows))


def first_run() -> None:
    """The time limit holds while nothing has been compiled yet."""
    rows = []
    for limit in (1, 3, 5, 10):
        with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
            rows.append(measured("costly", 10, 80, 101, limit))
    publish("location_routing_first_run", pd.DataFrame(rows))


def large() -> None:
    """Target: a plan for 1,000 customers and 30 depots in 60 s and 2 GB."""
    instance = sc.generate("location_routing", {"depot": 30, "customer": 1000}, 101)
    rows = [
        measured("printed", 30, 1000, 101, limit) | by_release(instance, limit)
        for limit in (1, 5, 60)
    ]
    publish("location_routing_large", pd.DataFrame(rows))


def growth() -> None:
    """The paper's usual size, and ten times it, with the same time limit."""
    sizes = (("printed", 3, 12), ("printed", 30, 120), ("costly", 30, 120))
    publish("location_routing_growth", pd.DataFrame([measured(*size, 101, 10) for size in sizes]))


def tuzun() -> None:
    """Target: a mean proven gap of 6 %, with plans no worse than the release's."""
    resumable("tuzun", published("clrp-tuzun"), beside_release)


def prins() -> None:
    """Targets: 0.5 % above the best known where depots fill, and 0.25 % over the set."""
    resumable("prins", published("clrp-prins"), beside_release)


def textbook() -> None:
    """Target: within 0.1 % of the published values, which are for unrounded distances."""
    folder = public_data() / "textbook"
    entries = [Entry(name, folder / name, cost, cost) for name, cost in TEXTBOOK.items()]
    rows = [against_published(entry, TEXTBOOK_SECONDS, distances="exact") for entry in entries]
    publish("location_routing_textbook", pd.DataFrame(rows))


def barreto() -> None:
    short_runs("barreto", published("clrp-barreto"))


def cvrplib() -> None:
    paths = sorted((public_data() / "cvrplib").glob("*.vrp"))
    costs = [float(path.with_suffix(".sol").read_text().split()[-1]) for path in paths]
    short_runs("cvrplib", [Entry(path.stem, path, cost, cost) for path, cost in zip(paths, costs)])


def race() -> None:
    """Target: a mean of 0.15 % above the published plans, and ahead of the peer.

    Both have 30 s an instance. `auto` uses two cores; the peer uses one, two instances at a time.
    """

    def with_peer(pair: Sequence[Entry]) -> list[Row]:
        rows = [against_published(entry, TUZUN_SECONDS) for entry in pair]
        with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
            costs = list(
                pool.map(partial(peer_cost, TUZUN_SECONDS), [entry.path for entry in pair])
            )
        return [
            row
            | {"peer_cores": 1, "peer_seconds": round(seconds, 2), "peer_cost": round(cost, 2)}
            | {"peer_above_percent": above(cost, row["published"])}
            for row, (cost, seconds) in zip(rows, costs)
        ]

    resumable("race", published("clrp-tuzun"), with_peer, together=2)


def peer_cost(seconds: float, path: Path) -> tuple[float, float]:
    instance, started = sc.load(path), time.monotonic()
    return routing_peer.race(instance, seconds), time.monotonic() - started


def published(folder: str) -> list[Entry]:
    path = public_data() / folder
    table = pd.read_csv(path / "bks.csv").merge(pd.read_csv(path / "bks_crosscheck.csv"))
    table = table.sort_values("customers", kind="stable")
    return [
        Entry(r.instance, path / r.file, r.solution_recomputed, r.bks) for r in table.itertuples()
    ]


def above(cost: float, best: float) -> float:
    return round(100 * (cost / best - 1), 3) + 0.0


def against_published(entry: Entry, time_limit: float, **reading: str) -> Row:
    record = min(entry.best_known, entry.published)  # some best known values are rounded up
    row = solved(sc.load(entry.path, **reading), time_limit, record=record)
    return {"instance": entry.name, **row} | {
        "published": entry.published,
        "above_percent": above(row["cost"], entry.published),
        "best_known": entry.best_known,
        "above_best_known_percent": above(row["cost"], entry.best_known),
    }


def beside_release(entries: Sequence[Entry]) -> list[Row]:
    rows = []
    for entry in entries:
        row = against_published(entry, DEFAULT_SECONDS)
        if entry.name in WITH_RELEASE:
            row |= by_release(sc.load(entry.path), DEFAULT_SECONDS)
            row["release_above_percent"] = above(row["release_cost"], entry.best_known)
        rows.append(row)
    return rows


def short_runs(part: str, entries: Sequence[Entry]) -> None:
    resumable(part, entries, lambda pair: [against_published(e, SHORT_SECONDS) for e in pair])


def resumable(
    part: str,
    entries: Sequence[Entry],
    run: Callable[[Sequence[Entry]], list[Row]],
    together: int = 1,
) -> None:
    """Run the entries, keeping the rows so far in a file until all are done."""
    unfinished = RESULTS / f"location_routing_{part}.unfinished"
    rows = pd.read_csv(unfinished).to_dict("records") if unfinished.exists() else []
    left = [entry for entry in entries if entry.name not in {row["instance"] for row in rows}]
    for first in range(0, len(left), together):
        rows += run(left[first : first + together])
        write_text(unfinished, pd.DataFrame(rows).to_csv(index=False))
        print(f"{part}: {len(rows)} of {len(entries)}", file=sys.stderr)
    table = pd.DataFrame(rows)
    publish(f"location_routing_{part}", table)
    print(table.filter(like="above_").mean().round(3).add_prefix("mean ").to_string())
    unfinished.unlink()


if __name__ == "__main__":
    run_parts(
        *(proofs, medium, first_run, large, growth),
        *(tuzun, prins, textbook, barreto, cvrplib, race),
    )
