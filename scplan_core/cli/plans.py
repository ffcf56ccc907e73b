"""`scplan solve` and `scplan check`."""

import argparse
import sys
from pathlib import Path
from typing import Any

import scplan_core


def add_commands(commands: Any) -> None:
    solve = commands.add_parser("solve", help="find a plan for an instance")
    solve.set_defaults(command=run_solve)
    add = solve.add_argument
    add("file", type=Path, metavar="FILE", help="the instance")
    add("--goal", help="an objective, lp-1, lp-inf, max-min or front (default: the paper's)")
    add("--method", default="auto", help="auto (default), milp, ga, rga, moica or nsga2")
    add("--reading", default="paper", choices=["paper", "corrected"], help="default: paper")
    add("--solver", default="highs", help="highs (default), glpk or another that Pyomo knows")
    add("--weights", type=_numbers, metavar="W,W", help="of the objectives in the LP-metric")
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default: 60")
    add("--gap", type=float, default=1e-4, help="relative; default 1e-4, and 0 for the optimum")
    add("--seed", type=int, default=0, help="default: 0")
    add(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a setting of the method, such as population=50; may be repeated",
    )
    add("--json", action="store_true", help="print the result as JSON and nothing else")
    add("--output", type=Path, metavar="FILE", help="save the result")


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 0.7,0.3") from None


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name.strip().replace("-", "_"), value.strip()


def run_solve(options: argparse.Namespace) -> int:
    from scplan_core.files.json_format import result_document, to_json

    result = scplan_core.solve(
        scplan_core.load(options.file),
        options.goal,
        options.method,
        reading=options.reading,
        solver=options.solver,
        weights=options.weights,
        time_limit=options.time_limit,
        gap=options.gap,
        seed=options.seed,
        settings=dict(options.set),
        progress=sys.stderr.isatty(),
    )
    print(to_json(result_document(result)) if options.json else f"{result}\n", end="")
    if options.output:
        scplan_core.save(result, options.output)
    return 1 if result.plan is None else 0
