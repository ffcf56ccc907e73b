"""A compromise by `auto`, beside the plain formulation, at the paper's size and at ten times it."""

import pandas as pd
from common import measure, publish

import scplan_core
from scplan_core.models import get_model

SEEDS, TIME_LIMIT = range(1, 6), 10
PAPER = get_model("three_echelon").sizes[0]
TENFOLD = {**PAPER, "product": 10 * PAPER["product"]}


def solve_each(size: dict[str, int], variant: str, method: str, solver: str) -> list[tuple]:
    seeds = SEEDS if size == PAPER else SEEDS[:1]
    instances = [scplan_core.generate("three_echelon", size, seed, variant) for seed in seeds]
    options = {"method": method, "solver": solver, "time_limit": TIME_LIMIT}
    results = [scplan_core.solve(each, **options) for each in instances]
    return [(result.status == "optimal", result.seconds, result.gap) for result in results]


def main() -> None:
    ways = [("auto", "highs"), ("milp", "highs")]
    runs = [("paper", variant, *way) for variant in ("printed", "conflicting") for way in ways]
    runs += [("tenfold", "printed", *way) for way in ways]
    rows = []
    for size, *options in runs:
        measured = measure(solve_each, PAPER if size == "paper" else TENFOLD, *options)
        proven, seconds, gaps = map(pd.Series, zip(*measured.returned))
        figures = (len(proven), proven.sum(), seconds.median(), seconds.max(), 100 * gaps.max())
        rows.append((size, *options, *figures, measured.megabytes))
    columns = "size variant method solver runs proven median_seconds most_seconds"
    columns += " most_gap_percent megabytes"
    publish("three_echelon", pd.DataFrame(rows, columns=columns.split()).round(2))


if __name__ == "__main__":
    main()
