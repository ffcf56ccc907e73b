"""A compromise by `auto`, beside the plain formulation, at the paper's size and at ten times it."""

import pandas as pd
from common import measure, publish

import scplan_core
from scplan_core.models import get_model

SEEDS = range(1, 6)
PAPER = get_model("three_echelon").sizes[0]
TENFOLD = {**PAPER, "product": 10 * PAPER["product"]}


def solve_each(size: dict[str, int], variant: str, method: str, solver: str) -> list[tuple]:
    instances = [scplan_core.generate("three_echelon", size, seed, variant) for seed in SEEDS]
    results = [scplan_core.solve(each, method=method, solver=solver) for each in instances]
    return [(result.status == "optimal", result.seconds) for result in results]


def main() -> None:
    ways = [("auto", "highs"), ("milp", "highs"), ("milp", "glpk")]
    runs = [("paper", variant, *way) for variant in ("printed", "conflicting") for way in ways]
    runs += [("tenfold", "printed", *way) for way in ways[:2]]
    rows = []
    for size, *options in runs:
        measured = measure(solve_each, PAPER if size == "paper" else TENFOLD, *options)
        proven, seconds = map(pd.Series, zip(*measured.returned))
        figures = (len(SEEDS), proven.sum(), seconds.median(), seconds.max(), measured.megabytes)
        rows.append((size, *options, *figures))
    columns = "size variant method solver runs proven median_seconds most_seconds megabytes"
    publish("three_echelon", pd.DataFrame(rows, columns=columns.split()).round(2))


if __name__ == "__main__":
    main()
