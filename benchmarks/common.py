"""What the benchmark scripts share: measuring in a fresh process, and saving a table."""

import multiprocessing
import os
import platform
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from scplan_core.files.atomic import write_text

RESULTS = Path(__file__).parent / "results"
MEMORY_CAP_BYTES = 8 * 2**30


@dataclass(frozen=True)
class Measured:
    """What a function returned, its wall time, and the peak memory of its processes together."""

    returned: Any
    seconds: float
    megabytes: float


def measure(function: Callable[..., Any], *arguments: Any) -> Measured:
    """Call a module-level function in a new process, which is ended if it passes the memory cap."""
    peak = 0
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        call = pool.submit(_timed, function, arguments)
        while not call.done():
            family = [worker, *worker.children(recursive=True)]
            peak = max(peak, sum(map(_resident, family)))
            if peak > MEMORY_CAP_BYTES:
                for process in family:
                    process.kill()
                raise MemoryError(f"{function.__name__} passed the memory cap")
            time.sleep(0.1)
        returned, seconds = call.result()
    return Measured(returned, seconds, peak / 2**20)


def _timed(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def public_data() -> Path:
    """The folder of other people's benchmark files; without it the script says so and ends."""
    if not os.environ.get("SCPLAN_PUBLIC_DATA"):
        print("Skipped: SCPLAN_PUBLIC_DATA is not set.")
        sys.exit(0)
    return Path(os.environ["SCPLAN_PUBLIC_DATA"])


def publish(name: str, table: pd.DataFrame) -> None:
    """Print a table and save it as `results/<name>.csv`, under a line that names the machine."""
    print(f"\n{name}\n{table.to_string(index=False)}", flush=True)
    machine = (
        f"# {platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, Python {platform.python_version()}\n"
    )
    rows = table.to_csv(index=False, float_format="%.9g", lineterminator="\n")
    RESULTS.mkdir(exist_ok=True)
    write_text(RESULTS / f"{name}.csv", machine + rows)


def run_parts(*parts: Callable[[], None]) -> None:
    """Run the parts that the command line names, or else all of them."""
    by_name = {part.__name__: part for part in parts}
    if unknown := [name for name in sys.argv[1:] if name not in by_name]:
        sys.exit(f"There is no part {unknown[0]!r}; choose from {', '.join(by_name)}.")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
