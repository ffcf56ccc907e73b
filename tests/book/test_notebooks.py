"""Every notebook keeps the book's conventions. The build is what runs them."""

import importlib.util
import re
import shutil

import nbformat
import pytest
from support import ROOT

NOTEBOOKS = sorted(ROOT.glob("notebooks/*/*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.parent.name not in ("labs", "reference")]


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell.metadata.get("tags", ())]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_it_is_clean_and_reads_in_plain_jupyter(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert len(tagged(notebook.cells, "install")) == 1
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert re.findall(r"```\{\w+|:::|\{[a-z]+\}`", prose) == []


@pytest.mark.parametrize("path", LESSONS, ids=name_of)
def test_a_lesson_has_aims_checks_and_solved_exercises(path):
    cells = nbformat.read(path, as_version=4).cells
    assert "What you will learn" in cells[0].source
    assert tagged(cells, "check")
    (start,) = (n for n, cell in enumerate(cells) if "## Exercises" in cell.source)
    assert len(tagged(tagged(cells[start:], "solution"), "hide-cell")) >= 2


def test_the_address_fills_in_the_install_cell_and_clearing_it_undoes_that(tmp_path):
    spec = importlib.util.spec_from_file_location("tasks", ROOT / "tasks.py")
    tasks = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(tasks)
    copy = tmp_path / "notebooks" / "part" / "page.ipynb"
    copy.parent.mkdir(parents=True)
    shutil.copy(NOTEBOOKS[0], copy)

    def with_address(address):
        config = (ROOT / "_config.yml").read_text(encoding="utf-8")
        (tmp_path / "_config.yml").write_text(re.sub(r"url: .*", f'url: "{address}"', config))
        tasks.write_install_cells(tmp_path)
        return copy.read_bytes()

    without = with_address("")
    assert b"git+https://example.org/scplan" in with_address("https://example.org/scplan")
    assert with_address("") == without
