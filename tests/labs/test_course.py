"""A course from handout to grades.csv, with real nbgrader and the instructor's page's commands."""

import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from labs.answers import LABS, WRONG, changed, graded_cells, read
from support import ROOT

PAGE = (ROOT / "book" / "instructors.md").read_text(encoding="utf-8")
COMMANDS = re.findall(r"^nbgrader .*", "".join(re.findall(r"```bash(.*?)```", PAGE, re.S)), re.M)


def lay_out(folder):
    command = [sys.executable, ROOT / "tasks.py", "--no-venv", "course", folder]
    return subprocess.check_output(command, text=True)


def nbgrader(command, lab, course):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, "-m", *command.replace("lab1_compromise", lab).split()],
        cwd=course,
        env={**os.environ, "PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr


def errors(notebook):
    """By the cell's name, what each cell that failed said."""
    return {
        cell.metadata.get("nbgrader", {}).get("grade_id", cell.id): "\n".join(output.traceback)
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        if output.output_type == "error"
    }


def test_laying_out_again_keeps_edits_and_restores_what_is_missing(tmp_path):
    lay_out(tmp_path)
    edited, lost, *others = sorted(tmp_path.glob("source/*/*.ipynb"))
    assert len(others) == 4
    config = tmp_path / "nbgrader_config.py"
    for path in edited, config:
        path.write_text("mine")
    lost.unlink()
    assert lay_out(tmp_path).count("kept your version") == 2
    assert edited.read_text() == config.read_text() == "mine"
    assert lost.read_bytes() == LABS[lost.stem].read_bytes()


@pytest.mark.parametrize("lab", LABS)
def test_marks_follow_the_work(lab, tmp_path):
    lay_out(tmp_path)
    release, *grading = COMMANDS
    nbgrader(release, lab, tmp_path)
    handout = (tmp_path / "release" / lab / f"{lab}.ipynb").read_text(encoding="utf-8")
    assert "SOLUTION" not in handout and "MARK SCHEME" not in handout

    source, slips = graded_cells(read(lab)), WRONG[lab][:2]
    work = {name: nbformat.reads(handout, 4) for name in ("solved", "untouched", "mistaken")}
    for student in "solved", "mistaken":
        for name, cell in graded_cells(work[student]).items():
            if cell.cell_type == "code" and cell.metadata.nbgrader.solution:
                cell.source = source[name].source
    for slip in slips:
        cell = graded_cells(work["mistaken"])[slip.step]
        cell.source = changed(cell.source, slip)
    mistaken = work["mistaken"]  # Its pictures earn nothing, and take time.
    mistaken.cells = [cell for cell in mistaken.cells if "with when_ready" not in cell.source]
    for student, notebook in work.items():
        folder = tmp_path / "submitted" / student / lab
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{lab}.ipynb")

    for command in grading:
        nbgrader(command, lab, tmp_path)

    graded = {s: nbformat.read(tmp_path / "autograded" / s / lab / f"{lab}.ipynb", 4) for s in work}
    assert errors(graded["solved"]) == {}
    assert "data of solved" in str(graded_cells(graded["solved"])["setup"].outputs)
    unwritten = errors(graded["untouched"])
    assert set(unwritten) == {name for name in source if name.startswith("check_")}
    assert all("not yet written" in text and "\n" not in text for text in unwritten.values())
    failed = {f"check_{slip.step}" for slip in slips}
    failed |= {"check_mutate"} if lab == "lab4_genetic" else set()  # The race needs the crossover.
    assert set(errors(graded["mistaken"])) == failed

    with (tmp_path / "grades.csv").open() as file:
        scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    lost = sum(source[name].metadata.nbgrader.points for name in failed)
    assert scores == {"solved": 16, "untouched": 0, "mistaken": 16 - lost}
    assert (tmp_path / "feedback" / "solved" / lab / f"{lab}.html").exists()
