"""Damaged and oversized input, and output that must not destroy anything."""

import io
import json
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scplan_core as sc
from scplan_core.cli import run
from scplan_core.files import limits, load_plans

SAMPLES = Path(__file__).parent / "samples"
MILL = sc.example("paper-mill")
PIECES = [b"", b'"', b",", b";", b"\n", b"[", b"]", b"<", b"-", b"9" * 9, b"null", b"\xff", b"\0"]


def damaged(data, content):
    start = data.draw(st.integers(0, len(content)))
    end = start + data.draw(st.sampled_from([0, 1, 2, 8, 60, len(content)]))
    return content[:start] + data.draw(st.sampled_from(PIECES)) + content[end:]


def repacked(path, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return packed.getvalue()


def snapshot(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


@pytest.mark.parametrize("form", [".json", ".xlsx", ""])
@pytest.mark.parametrize("kind", ["instance", "result"])
@settings(max_examples=40)
@given(data=st.data())
def test_a_damaged_file_loads_or_gives_our_own_error(kind, form, data, tmp_path):
    sample, path = SAMPLES / f"{kind}{form}", tmp_path / f"x{form}"
    if not form:
        shutil.copytree(sample, path, dirs_exist_ok=True)
        file = data.draw(st.sampled_from(sorted(path.iterdir())))
        file.write_bytes(damaged(data, file.read_bytes()))
    elif form == ".xlsx" and data.draw(st.booleans()):
        with zipfile.ZipFile(sample) as archive:
            part = data.draw(st.sampled_from(archive.namelist()))
        path.write_bytes(repacked(sample, lambda n, xml: damaged(data, xml) if n == part else xml))
    else:
        path.write_bytes(damaged(data, sample.read_bytes()))
    try:
        if kind == "instance":
            assert sc.load(path).model == "location_routing"
        else:
            assert set(load_plans(path, sc.load(SAMPLES / "instance.json")).plan) >= {"routes"}
    except sc.InputError as error:
        assert all(fault.startswith(f"{path}: ") for fault in error.faults)


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@pytest.mark.parametrize("kind", ["instance", "result"])
@settings(max_examples=60)
@given(data=st.data())
def test_any_value_anywhere_in_json_gives_no_traceback(kind, data, tmp_path):
    part = document = json.loads((SAMPLES / f"{kind}.json").read_bytes()) | {"front": []}
    if kind == "instance":
        del document["front"]
    while True:
        key = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not (part[key] and isinstance(part[key], dict | list) and data.draw(st.booleans())):
            break
        part = part[key]
    part[key] = data.draw(anything)
    files = {name: SAMPLES / f"{name}.json" for name in ("instance", "result")}
    files[kind] = tmp_path / "x.json"
    files[kind].write_text(json.dumps(document))
    assert run(["check", *map(str, files.values()), "--json"]) in (0, 1, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"name"', '"name": "x", "name"', "duplicate key 'name'"),
        ("2500.0", "NaN", "plant_capacity[plant A]: nan is not a finite number"),
        ("2500.0", "9" * 5000, "thousands of digits"),
        ("2500.0", "2500,", "line 12, column"),
        ("2500.0", "[" * 100_000, "limit of 20 levels"),
        ('"format": 1', '"format": 2, "novelty": 1', "has format 2; this version reads format 1"),
        ('"A"', '"\\ud800"', "not valid Unicode"),
        ('"A"', json.dumps("A" * 5000), "the limit is 4,000"),
        ('["1", "2"]', json.dumps(list(range(400_000))), "the limit is 20,000,000"),
    ],
    ids=lambda text: text[:20],
)
def test_json_faults(old, new, message, tmp_path):
    sc.save(MILL, path := tmp_path / "x.json")
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(sc.InputError) as caught:
        sc.load(path)
    assert message in str(caught.value)


def test_a_result_has_room_for_a_front_but_not_without_end(tmp_path, monkeypatch):
    sizes = {"plant": 50, "warehouse": 50, "zone": 50, "period": 12}
    large = sc.generate("closed_loop", sizes)
    plan = {variable.name: 0 for variable in large.schema.variables}
    path = tmp_path / "x.json"
    path.write_text(json.dumps({"plan": plan, "front": [{"plan": plan}] * 2000}))
    with pytest.raises(sc.InputError, match="the limit is 100,000,000"):
        load_plans(path, large)
    path.write_text(json.dumps({"plan": plan, "front": [{"plan": plan}] * 2}))
    monkeypatch.setattr(limits, "MOST_BYTES", path.stat().st_size // 2)
    assert len(load_plans(path, large).front) == 2


def test_a_later_format_of_sheets_is_refused(tmp_path):
    sc.save(MILL, tmp_path / "x")
    about = tmp_path / "x" / "about.csv"
    about.write_text(about.read_text().replace("format,1", "format,2"))
    with pytest.raises(sc.InputError, match=r"about\.csv, row 3, column B: has format '2'"):
        sc.load(tmp_path / "x")


@pytest.mark.parametrize("name", ["x.json", "x.xlsx", "x/about.csv"])
def test_a_file_past_the_limit_is_refused(name, tmp_path):
    (tmp_path / "x").mkdir()
    with (tmp_path / name).open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(sc.InputError, match="limit of 100 MB"):
        sc.load(tmp_path / name.split("/")[0])


@pytest.mark.parametrize(
    ("filling", "message"),
    [
        (b" " * 7_000_000, "unpacks to more than the limit of 6 MB"),
        (b" " * 5_500_000, "200-fold"),
        (b'<row r="999999999999"><c r="A1"><v>1</v></c></row>', "rows a sheet"),
        (b'<row><c r="XFD1"><v>1</v></c></row>' * 10, "cells a workbook"),
    ],
    ids=["unpacked", "swelling", "rows", "cells"],
)
def test_a_small_workbook_that_swells_is_refused(filling, message, tmp_path, monkeypatch):
    for name, limit in {"UNPACKED_BYTES": 6_000_000, "CELLS": 50_000, "ROWS": 1000}.items():
        monkeypatch.setattr(limits, f"MOST_{name}", limit)
    end = b"</sheetData>"
    swollen = repacked(
        SAMPLES / "instance.xlsx",
        lambda name, xml: xml.replace(end, filling + end) if "sheet1." in name else xml,
    )
    (tmp_path / "x.xlsx").write_bytes(swollen)
    with pytest.raises(sc.InputError, match=message):
        sc.load(tmp_path / "x.xlsx")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve mill.json --output mill.json", "is the input"),
        ("solve mill --output ./mill/../mill", "is the input"),
        ("convert mill.xlsx mill.xlsx", "is the input"),
        ("export mill.json mill.json", "is the input"),
        ("solve mill.json --output mill.xlsx", "holds an instance"),
        ("solve mill.json --output mill", "CSV files that are not a result"),
        ("solve mill --output mill/demand.csv", "is written as .json, .xlsx, .html"),
        ("solve mill.json --output nowhere/plan.xlsx", "there is no folder nowhere"),
        ("solve mill.json --output folder.json", "not an ordinary file"),
        (f"solve mill.json --output {'x' * 300}.json", "cannot be written"),
        ("convert mill.json mill.html", "an instance is written as"),
        ("convert mill.json theirs", "CSV files that are not an instance"),
        ("convert mill/demand.csv out.json", "give the folder"),
        ("convert absent.xlsx out.json", "cannot be read"),
    ],
)
def test_a_bad_path_is_found_before_any_work(command, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sc, "solve", lambda *_, **__: pytest.fail("it solved"), raising=False)
    for name in {"mill.json", "mill.xlsx", "mill"} & {*command.split(), "mill"}:
        sc.save(MILL, name)
    Path("folder.json").mkdir()
    Path("theirs").mkdir()
    Path("theirs/demand.csv").write_text("mine")
    before = snapshot(tmp_path)
    assert run(command.split()) == 2
    assert message in capsys.readouterr().err
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("form", [".json", ".xlsx", ""])
def test_a_full_disk_leaves_the_old_file_whole(form, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    sc.save(MILL, tmp_path / f"x{form}")
    before = snapshot(tmp_path)
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(sc.InputError, match="No space left"):
        sc.save(MILL.replace(demand=1), tmp_path / f"x{form}")
    assert snapshot(tmp_path) == before


def test_a_result_too_long_for_a_workbook_is_kept_as_json(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sc.save(MILL, "plan-1.json")
    before = snapshot(tmp_path)
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    assert run(["solve", "plan-1.json", "--output", "plan.xlsx"]) == 2
    assert "it is now in plan-2.json" in capsys.readouterr().err
    assert run(["check", "plan-1.json", "plan-2.json"]) == 0
    Path("plan-2.json").unlink()
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("failing", [3, 25])
def test_a_folder_is_put_back_if_one_file_cannot_move(failing, tmp_path, monkeypatch):
    sc.save(MILL, tmp_path / "x")
    before, rename, calls = snapshot(tmp_path), Path.rename, iter(range(1000))

    def sometimes(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", sometimes)
    with suppress(sc.InputError):
        sc.save(MILL.replace(demand=1), tmp_path / "x")
    assert snapshot(tmp_path) == before


def test_saving_over_a_folder_drops_stale_tables_and_keeps_other_files(tmp_path):
    merchant = sc.example("flour-merchant").replace(depot_max_load=None)
    sc.save(merchant.replace(depot_max_load=50), tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    sc.save(merchant, tmp_path)
    assert sc.load(tmp_path) == merchant
    assert (tmp_path / "notes.csv").read_text() == "mine"
