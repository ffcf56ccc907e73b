"""Reading time against file size, beside pandas; and how soon an oversized file is refused.

Run `python benchmarks/files.py [reading|refusals]`. Times are CPU seconds, after the imports.
pandas only parses the cells; `load` also matches labels, finds missing rows and checks ranges.
"""

import json
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import pandas as pd
from common import measure, publish, run_parts

import scplan_core as sc

CUSTOMERS = (25, 100, 400, 1600)
PEERS: dict[str, Callable[[Path], Any]] = {
    ".json": lambda path: pd.read_json(path, typ="series", precise_float=True),
    ".xlsx": lambda path: pd.read_excel(path, sheet_name=None),
    "": lambda path: [pd.read_csv(file) for file in path.iterdir()],
}


def cpu_seconds(function: Callable[[Path], Any], path: Path) -> float:
    started = time.process_time()
    function(path)
    return time.process_time() - started


def time_both(small: Path, path: Path) -> tuple[float, float]:
    peer = PEERS[path.suffix]
    sc.load(small)  # these two load the libraries
    peer(small)
    return cpu_seconds(sc.load, path), cpu_seconds(peer, path)


def in_scratch_folder(part: Callable[[Path], None]) -> Callable[[], None]:
    @wraps(part)
    def run() -> None:
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))

    return run


@in_scratch_folder
def reading(folder: Path) -> None:
    rows = []
    for suffix in PEERS:
        sc.save(sc.example("juice-bottler"), small := folder / f"small{suffix}")
        for customers in CUSTOMERS:
            size = {"plant": 2, "dc": 5, "customer": customers, "product": 3, "period": 12}
            instance = sc.generate("three_echelon", size)
            sc.save(instance, path := folder / f"{customers}{suffix}")
            ours, theirs = time_both(small, path)
            entries = sum(array.size for array in instance.parameters.values())
            size_bytes = sum(file.stat().st_size for file in [*path.glob("*")] or [path])
            rows.append(
                {
                    "format": suffix[1:] or "csv",
                    "entries": entries,
                    "megabytes": round(size_bytes / 1e6, 2),
                    "cpu_seconds": round(ours, 3),
                    "microseconds_an_entry": round(1e6 * ours / entries, 2),
                    "pandas_cpu_seconds": round(theirs, 3),
                }
            )
    publish("files-reading", pd.DataFrame(rows))


def time_refusal(path: Path) -> tuple[float, str]:
    load, started = sc.load, time.process_time()
    try:
        load(path)
    except sc.InputError as error:
        return time.process_time() - started, error.faults[0].removeprefix(f"{path}: ")
    raise AssertionError(f"{path.name} was not refused")


@in_scratch_folder
def refusals(folder: Path) -> None:
    with (folder / "long.json").open("wb") as file:
        file.truncate(2**31)
    (folder / "deep.json").write_text("[" * 10_000_000)
    sc.save(sc.example("juice-bottler"), path := folder / "large-model.json")
    document = json.loads(path.read_text())
    document["sets"] = {name: list(range(1000)) for name in document["sets"]}
    path.write_text(json.dumps(document | {"parameters": dict.fromkeys(document["parameters"], 1)}))
    with (
        zipfile.ZipFile(folder / "swelling.xlsx", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(300):
            part.write(b" " * 1_000_000)
    rows = []
    for path in sorted(folder.iterdir()):
        measured = measure(time_refusal, path)
        seconds, message = measured.returned
        rows.append((path.name, round(seconds, 2), round(measured.megabytes), message))
    publish(
        "files-refusals", pd.DataFrame(rows, columns=["file", "cpu_seconds", "peak_mb", "message"])
    )


if __name__ == "__main__":
    run_parts(reading, refusals)
