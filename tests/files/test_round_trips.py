"""Whatever is saved comes back exactly, in every format and every later release."""

import csv
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

import scplan_core as sc
from scplan_core.files import load_plans, user_text
from scplan_core.models import BUILT_IN, get_model

SAMPLES = Path(__file__).parent / "samples"
FORMS = [".json", ".xlsx", ""]
AWKWARD = [
    *("007", "7", "7.0", "NA", "nan", "TRUE", "1e3", "1,234", "2024-01-31", "#N/A", "a", "A"),
    *(
        "Köln",
        "Ko\u0308ln",
        "تهران",
        "۱۲",
        "می\u200cرود",
        "😀",
        " a",
        "a ",
        "a\r\nb",
        "a\tb",
        "\x00",
    ),
    *("=1+1", "'=1+1", "+a", "-1", "@a", "'s", '"', "a;b;c;d;e", "_x0041_", "_x0041 ", "<b>&"),
    *("value", "period", "plant", "low", "demand", "total", "sep=;", "depot", "from", "point"),
]
texts = st.sampled_from(AWKWARD) | st.text(max_size=6)
label_lists = st.lists(texts.filter(str.strip), min_size=1, max_size=3, unique=True)


def relabelled(model, sets, name="awkward", seed=0):
    drawn = sc.generate(model, {key: len(labels) for key, labels in sets.items()}, seed)
    return sc.build(model, sets, drawn.parameters).replace(name=name)


@pytest.mark.parametrize("model", BUILT_IN)
@pytest.mark.parametrize("form", FORMS)
def test_every_model(model, form, tmp_path):
    instance = sc.generate(model, 1, seed=3)
    sc.save(instance, tmp_path / f"x{form}")
    assert sc.load(tmp_path / f"x{form}") == instance


@pytest.mark.parametrize("form", FORMS)
@given(data=st.data())
def test_any_labels_and_any_numbers(form, data, tmp_path):
    model = data.draw(st.sampled_from(["three_echelon", "closed_loop", "location_routing"]))
    sets = {index_set.name: data.draw(label_lists) for index_set in get_model(model).schema.sets}
    instance = relabelled(model, sets, data.draw(texts))
    name = "demand" if model == "location_routing" else "plant_capacity"
    size = instance[name].size
    numbers = data.draw(st.lists(st.floats(0, 1e14), min_size=size, max_size=size))
    instance = instance.replace(**{name: np.reshape(numbers, instance[name].shape)})
    path = tmp_path / f"{model}{form}"
    sc.save(instance, path)
    assert sc.load(path) == instance
    assert instance.replace(**{p: instance.table(p) for p in instance.parameters}) == instance


@pytest.mark.parametrize("form", FORMS)
def test_all_awkward_labels_down_and_across_a_matrix(form, tmp_path):
    instance = relabelled("location_routing", {"depot": ["D"], "customer": AWKWARD[:-8]})
    matrix = np.random.default_rng(0).random(instance.shape("from_node", "to_node"))
    instance = instance.replace(travel_cost=matrix, depot_x=None, depot_max_load=1.234)
    sc.save(instance, tmp_path / f"x{form}")
    assert sc.load(tmp_path / f"x{form}") == instance


@given(st.lists(texts, max_size=4).map("".join))
def test_a_csv_field_is_no_formula_and_gives_its_text_back(text):
    field = user_text.to_csv_field(text)
    assert not field.startswith(tuple("=+-@\t\r"))
    assert user_text.from_csv_field(field) == text


def test_no_cell_of_a_saved_instance_is_a_formula(tmp_path):
    instance = relabelled("location_routing", {"depot": ["=A1"], "customer": AWKWARD}, "=cmd()")
    sc.save(instance, tmp_path / "x.xlsx")
    sc.save(instance, tmp_path / "x")
    cells = [c for s in openpyxl.load_workbook(tmp_path / "x.xlsx") for row in s for c in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=A1", "=cmd()", "007", "#N/A"} <= {cell.value for cell in cells}
    for file in (tmp_path / "x").iterdir():
        with file.open(encoding="utf-8-sig", newline="") as lines:
            assert not any(f.startswith(tuple("=+-@")) for row in csv.reader(lines) for f in row)


def test_pandas_reads_what_we_write(tmp_path):
    mill = sc.example("paper-mill")
    sc.save(mill, tmp_path / "x.xlsx")
    sc.save(mill, tmp_path / "x")
    for table in (
        pd.read_excel(tmp_path / "x.xlsx", "demand"),
        pd.read_csv(tmp_path / "x/demand.csv"),
    ):
        assert list(table) == ["zone", "period", "low", "likely", "high"]
        assert table.iloc[3].tolist() == ["CZ2", 2, 540, 552, 556]


def test_the_first_sheet_explains_every_parameter(tmp_path):
    mill = sc.example("paper-mill")
    sc.save(mill, tmp_path / "x.xlsx")
    rows = {row[:4] for row in openpyxl.load_workbook(tmp_path / "x.xlsx").worksheets[0].values}
    assert {(p.name, p.meaning, p.unit, ", ".join(p.axes)) for p in mill.schema.parameters} <= rows


@pytest.mark.parametrize("model", BUILT_IN)
def test_the_template_is_the_models_first_example(model):
    name = next(iter(get_model(model).examples))
    template = ROOT / "data" / "templates" / f"{model}.xlsx"
    assert sc.load(template) == sc.example(name), f"scplan example {name} --output {template}"


@pytest.mark.parametrize("name", ["instance.json", "instance.xlsx", "instance"])
def test_frozen_instances_of_format_1(name):
    instance = sc.load(SAMPLES / name)
    assert instance.sets == {"depot": ("Köln", "007"), "customer": ("NA", "=1+1", "تهران")}
    assert instance["demand"].tolist() == [0.1 + 0.2, 1.234, 12]
    assert instance["travel_cost"].tolist() == np.arange(25).reshape(5, 5).tolist()
    assert instance == sc.load(SAMPLES / "instance.json")


@pytest.mark.parametrize("name", ["result.json", "result.xlsx", "result.html", "result"])
def test_frozen_results_of_format_1(name):
    saved = load_plans(SAMPLES / name, sc.load(SAMPLES / "instance.json"))
    assert saved.reading == "corrected"
    assert saved.plan["routes"] == [{"depot": "007", "customers": ["تهران", "NA", "=1+1"]}]
    assert saved.plan["order_multiple"].tolist() == [0, 3]


def test_a_workbook_that_libreoffice_saved():
    """The frozen instance, with `=3*4` as a demand. LibreOffice keeps 15 digits."""
    frozen = sc.load(SAMPLES / "instance.json")
    assert sc.load(SAMPLES / "libreoffice.xlsx") == frozen.replace(demand=[0.3, 1.234, 12])
