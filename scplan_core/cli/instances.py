"""`scplan example` and `scplan generate`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

import scplan_core

if TYPE_CHECKING:
    from scplan_core import Instance

OUTPUT_HELP = "where to save it (default: print it as JSON)"


def add_commands(commands: Any) -> None:
    example = commands.add_parser("example", help="write a bundled instance, or list them")
    example.set_defaults(command=run_example)
    example.add_argument("name", nargs="?", metavar="NAME", help="such as paper-mill")
    example.add_argument("--output", type=Path, metavar="FILE", help=OUTPUT_HELP)

    generate = commands.add_parser("generate", help="write a random instance")
    generate.set_defaults(command=run_generate)
    add = generate.add_argument
    add("model", metavar="MODEL", help="such as closed_loop")
    add("--size", type=int, default=1, metavar="K", help="the paper's K-th size (default: 1)")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--variant", help="which of the model's generators, such as printed or balanced")
    add("--output", type=Path, metavar="FILE", help=OUTPUT_HELP)


def run_example(options: argparse.Namespace) -> int:
    if options.name is not None:
        return _deliver(scplan_core.example(options.name), options.output)
    for name in scplan_core.examples():
        schema = scplan_core.example(name).schema
        print(f"{name:<20}{schema.model:<24}{schema.title}")
    return 0


def run_generate(options: argparse.Namespace) -> int:
    instance = scplan_core.generate(options.model, options.size, options.seed, options.variant)
    return _deliver(instance, options.output)


def _deliver(instance: "Instance", output: Path | None) -> int:
    from scplan_core.files.json_format import instance_document, to_json

    if output is None:
        print(to_json(instance_document(instance)), end="")
    else:
        scplan_core.save(instance, output)
        print(f"Wrote {instance.name} to {output}")
    return 0
