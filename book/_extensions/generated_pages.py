"""Directives that fill reference pages from the code, so that they cannot fall out of date."""

import argparse
from dataclasses import fields
from typing import Any

from sphinx.util.docutils import SphinxDirective

from scplan_core.cli import make_parser
from scplan_core.models import get_model
from scplan_core.notebook import notation


class Generated(SphinxDirective):
    optional_arguments = 1

    def markdown(self) -> str:
        raise NotImplementedError

    def run(self) -> list[Any]:
        return self.parse_text_to_nodes(self.markdown())


class Notation(Generated):
    """A model's sets, parameters, variables and objectives."""

    def markdown(self) -> str:
        return notation(self.arguments[0]).text


class CommandHelp(Generated):
    """What `scplan COMMAND --help` prints."""

    def markdown(self) -> str:
        (commands,) = (a for a in make_parser()._actions if isinstance(a.choices, dict))
        parser = commands.choices[self.arguments[0]]
        parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=88)
        return f"```text\n{parser.format_help()}```"


class MethodSettings(Generated):
    """The settings of each of a model's methods; methods with the same ones share a table."""

    def markdown(self) -> str:
        model = get_model(self.arguments[0])
        methods_of: dict[type, list[str]] = {}
        for name in model.method_names:
            methods_of.setdefault(model.method(name).settings, []).append(f"`{name}`")
        parts = []
        for settings, names in methods_of.items():
            rows = [f"| setting of {', '.join(names)} | default | meaning |", "|---|---|---|"]
            for entry in fields(settings):
                rule = entry.metadata["rule"]
                default = "" if entry.default is None else entry.default
                default = getattr(default, "__name__", default)
                choices = f" ({', '.join(rule.choices)})" if rule.choices else ""
                rows.append(f"| `{entry.name}` | {default} | {rule.meaning}{choices} |")
            parts.append("\n".join(rows) if rows[2:] else f"{', '.join(names)}: no settings.")
        return "\n\n".join(parts)


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("notation", Notation)
    app.add_directive("command-help", CommandHelp)
    app.add_directive("method-settings", MethodSettings)
    return {"parallel_read_safe": True}
