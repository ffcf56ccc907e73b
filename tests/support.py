"""What many tests use: the cases with known optima, and other people's data."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import scplan_core

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
READINGS = ["paper", "corrected"]
SOLVERS = ["highs", "glpk"]


def case(name):
    return scplan_core.load(CASES / f"{name}.json")


def exactly(instance, goal=None, method="auto", **options):
    """Solve to the optimum, however slow the machine."""
    result = scplan_core.solve(instance, goal, method, gap=0, time_limit=None, **options)
    assert result.status == "optimal", result
    return result


def public_data():
    if not os.environ.get("SCPLAN_PUBLIC_DATA"):
        pytest.skip("SCPLAN_PUBLIC_DATA is not set")
    return Path(os.environ["SCPLAN_PUBLIC_DATA"])


def scplan(*arguments, **variables):
    """Run the real command line, with these further environment variables."""
    command = [sys.executable, "-m", "scplan_core", *map(str, arguments)]
    environment = {**os.environ, **variables}
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
