"""Five supply chain planning models: load or generate an instance, solve it, check the plan.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scplan_core.catalogue import build, example, examples, formulate, generate
    from scplan_core.errors import InputError, ScplanError, SolverError
    from scplan_core.evaluation import Evaluation
    from scplan_core.files import load, load_plans, save
    from scplan_core.files.solver_files import export
    from scplan_core.instance import Instance
    from scplan_core.result import Result
    from scplan_core.solving import check, solve

__version__ = "0.1.0"

__all__ = [
    "Evaluation",
    "InputError",
    "Instance",
    "Result",
    "ScplanError",
    "SolverError",
    "build",
    "check",
    "example",
    "examples",
    "export",
    "formulate",
    "generate",
    "load",
    "load_plans",
    "save",
    "solve",
]

_HOMES = {
    "catalogue": ("build", "example", "examples", "formulate", "generate"),
    "errors": ("InputError", "ScplanError", "SolverError"),
    "evaluation": ("Evaluation",),
    "files": ("load", "load_plans", "save"),
    "files.solver_files": ("export",),
    "instance": ("Instance",),
    "result": ("Result",),
    "solving": ("check", "solve"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
