"""The options of every command that reads an instance."""

import argparse

INSTANCE_HELP = "the instance: .json, .xlsx, a folder of CSV files, .dat or .vrp"


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where a file is ambiguous").add_argument
    add("--decimal", metavar="point|comma", help="the decimal mark: is 1,234 a thousand?")
    add("--delimiter", metavar="comma|semicolon|tab", help="between the fields of CSV files")
    add("--encoding", metavar="NAME", help="of text files, such as cp1252 or cp1256")


def reading_options(options: argparse.Namespace) -> dict[str, str | None]:
    return {name: getattr(options, name) for name in ("decimal", "delimiter", "encoding")}
