"""A model in a package of its own gets files, validation, goals and the command line."""

import json

import pytest
from support import ROOT, scplan

PLUGIN = {"PYTHONPATH": str(ROOT / "tests" / "plugin")}
BAKERY = {
    "format": 1,
    "model": "bakery",
    "name": "monday",
    "sets": {"oven": ["wood", "gas"]},
    "parameters": {"order": 100, "capacity": 100, "price": [1, 3], "soot": [4, 1]},
}


def test_from_a_workbook_to_a_checked_plan(tmp_path):
    data, workbook, plan = (tmp_path / name for name in ("in.json", "in.xlsx", "plan.xlsx"))
    data.write_text(json.dumps(BAKERY))
    assert scplan("convert", data, workbook, **PLUGIN).returncode == 0
    solved = scplan("solve", workbook, "--goal", "max-min", "--json", "--output", plan, **PLUGIN)
    assert json.loads(solved.stdout)["plan"]["bake"] == pytest.approx([50, 50])
    assert "The plan is feasible" in scplan("check", workbook, plan, **PLUGIN).stdout


def test_its_data_are_validated(tmp_path):
    data = tmp_path / "in.json"
    data.write_text(json.dumps(BAKERY | {"parameters": BAKERY["parameters"] | {"soot": [4, -1]}}))
    refused = scplan("solve", data, **PLUGIN)
    assert refused.returncode == 2
    assert "soot[oven gas]: -1 is negative" in refused.stderr
