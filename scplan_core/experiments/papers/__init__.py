"""One module a paper, named after its model, with two functions.

`claims()` returns the paper's checkable claims within a few seconds, and
`run_study(folder, jobs)` reruns its whole experiment and returns a `Study`.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from scplan_core.errors import InputError, unknown
from scplan_core.models import BUILT_IN


def paper_names() -> list[str]:
    """The models that have a paper to reproduce."""
    return [model for model in BUILT_IN if find_spec(f"{__name__}.{model}")]


def get_paper(model: str) -> ModuleType:
    if model not in paper_names():
        raise InputError(unknown("model", model, paper_names()))
    return import_module(f"{__name__}.{model}")
