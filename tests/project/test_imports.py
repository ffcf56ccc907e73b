"""Imports point one way, no model imports another, and the public names exist."""

import ast
import importlib
import subprocess
import sys

import pytest
from support import ROOT

from scplan_core.models import BUILT_IN

PACKAGE = ROOT / "scplan_core"
LAYERS = [
    "errors schema budget settings validation tables instance plan evaluation job result solvers",
    "goals search",
    "models",
    "solving catalogue",
    "experiments plots files",
    "notebook labs",
    "cli __init__ __main__",
]
LAYER_OF = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
WHEN_CALLED = {("result", "plots")}  # Result.plot
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def imports(path):
    """What a file imports from the package, each as the parts of its name after `scplan_core`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                top, *parts = (prefix + alias.name).split(".")
                if top == "scplan_core" and parts != ["__version__"]:
                    yield parts if parts and parts[0] in LAYER_OF else ["__init__"]


def test_imports_point_down():
    upward = [
        f"{'.'.join(module)} imports {'.'.join(target)}"
        for module, path in MODULES.items()
        for target in imports(path)
        if LAYER_OF[target[0]] > LAYER_OF[module[0]] and (module[0], target[0]) not in WHEN_CALLED
    ]
    assert upward == []


def test_only_a_model_s_own_files_import_it():
    # Labs teach particular models, and the .dat and .vrp formats hold only routing instances.
    strangers = [
        f"{'.'.join(module)} imports {'.'.join(target)}"
        for module, path in MODULES.items()
        if module[0] != "labs" and module != ("files", "routing_benchmarks")
        for target in imports(path)
        for model in set(target) & set(BUILT_IN)
        if not any(part.startswith(model) for part in module)
    ]
    assert strangers == []


@pytest.mark.parametrize("module", [m[:-1] for m in MODULES if m[-1] == "__init__"], ids=".".join)
def test_declared_names_exist(module):
    package = importlib.import_module(".".join(["scplan_core", *module]))
    assert [name for name in getattr(package, "__all__", ()) if not hasattr(package, name)] == []


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("from scplan_core.cli import make_parser; make_parser()", "numpy pandas pyomo"),
        ("import scplan_core; scplan_core.examples()", "numba pymoo pyvrp statsmodels IPython"),
    ],
)
def test_heavy_libraries_load_late(code, heavy):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(heavy.split()) & set(loaded) == set()
