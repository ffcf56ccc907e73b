"""The checks tell right from wrong, and every student's data is worth working on."""

import numpy as np
import pytest
from labs.answers import ALSO_RIGHT, LABS, WRONG, changed, graded_cells, read

from scplan_core.labs import maximise, minimise, plan_of, when_ready
from scplan_core.labs.checking import Lab, Mistake

STUDENTS = [f"s{number}" for number in range(4000, 4012)]


def solved(lab, student="ada"):
    """The names that a solved notebook defines, and its cells; no check has been run."""
    cells, names = graded_cells(read(lab)), {"STUDENT_ID": student}
    for cell in cells.values():
        if not cell.metadata.nbgrader.grade:
            exec(cell.source.replace("\nsetup()", ""), names)
    return names, cells


def try_answer(lab, change):
    names, cells = solved(lab)
    exec(changed(cells[change.step].source, change), names)
    exec(cells[f"check_{change.step}"].source, names)


def each(changes):
    pairs = [(lab, change) for lab in changes for change in changes[lab]]
    return pytest.mark.parametrize(
        ("lab", "change"), pairs, ids=[f"{lab}-{change.step}" for lab, change in pairs]
    )


@each(WRONG)
def test_a_wrong_answer_is_told_what_is_wrong(lab, change):
    with pytest.raises(Mistake, match=change.message):
        try_answer(lab, change)


@each(ALSO_RIGHT)
def test_another_right_answer_passes(lab, change, capsys):
    try_answer(lab, change)
    assert "Correct" in capsys.readouterr().out


@pytest.mark.parametrize("lab", LABS)
def test_a_lab_has_aims_steps_and_one_question_worth_a_fifth(lab):
    notebook = read(lab)
    assert all(word in notebook.cells[0].source for word in ("Aims", "Read first", "90 minutes"))
    marks = {n: c.metadata.nbgrader.get("points", 0) for n, c in graded_cells(notebook).items()}
    assert (marks["question"], sum(marks.values())) == (4, 20)
    assert 5 <= sum(name.startswith("check_") for name in marks) <= 7


def test_a_picture_waits_for_its_step(capsys):
    def add_costs():
        raise NotImplementedError

    with when_ready():
        add_costs()
    assert "`add_costs` is not yet written" in capsys.readouterr().out


def test_an_id_gives_the_same_data_everywhere_however_it_is_typed():
    def demand(student):
        return solved("lab4_genetic", student)[0]["lab"].problem.demand

    assert demand("ada") == demand(" ADA ") == (0, 24, 14, 24, 30, 23, 21, 23, 16, 27, 15, 28, 26)
    assert demand(123) == demand("123") == demand("۱۲۳") != demand("124")


def test_grading_takes_the_id_from_the_folder(tmp_path, monkeypatch):
    folder = tmp_path / "autograded" / "grace" / "lab"
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("NBGRADER_EXECUTION", "validate")
    assert Lab("ada").student == "ada"
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert Lab("ada").student == "grace"


@pytest.mark.parametrize("student", STUDENTS)
def test_the_two_bills_conflict(student):
    names, _ = solved("lab1_compromise", student)

    def build():
        m = names["lab"].blank()
        for step in "add_costs", "add_flows", "add_limits":
            names[step](m)
        return m

    ideal, nadir = np.array(names["payoff"](build))
    assert (nadir > 1.03 * ideal).all()


@pytest.mark.parametrize("student", STUDENTS)
def test_devices_give_a_weak_bound_and_the_tight_model_has_room_to_spare(student):
    names, _ = solved("lab2_linearisation", student)
    lab = names["lab"]
    devices = [names[name] for name in ("binary_product", "integer_product", "reciprocal")]
    names["add_model"](weak := lab.blank(12), *devices)
    names["add_tight_model"](tight := lab.blank(12))
    assert minimise(weak, weak.cost, relax=True) < 0.8 * lab.optimum
    assert minimise(tight, tight.cost, relax=True) > 0.9 * lab.optimum
    assert minimise(tight, tight.cost) == pytest.approx(lab.optimum)


@pytest.mark.parametrize("student", STUDENTS)
def test_goods_vanish_from_the_widest_upside_but_not_from_the_cheapest_plan(student):
    names, _ = solved("lab3_fuzzy", student)
    lab, m = names["lab"], names["lab"].printed_model()
    names["add_demand"](m)
    names["add_objectives"](m)
    maximise(m, m.cost_upside)
    assert names["vanished"](plan_of(m, lab.instance)).sum() > 1000
    minimise(m, m.cost)
    assert names["vanished"](plan_of(m, lab.instance)).sum() < 1e-3


@pytest.mark.parametrize("student", STUDENTS)
def test_the_optimal_routes_are_not_found_by_luck_and_the_suggested_loop_passes(student):
    names, _ = solved("lab4_genetic", student)
    problem, rng = names["lab"].problem, np.random.default_rng(0)
    orders = [rng.permutation(problem.customers).tolist() for _ in range(200)]
    luck = min(problem.length(names["best_split"](order, problem)) for order in orders)
    assert luck > 1.03 * names["lab"].optimum
    names["lab"].check_evolve(names["evolve"])


@pytest.mark.parametrize("student", STUDENTS)
def test_the_settings_matter(student):
    lab = solved("lab5_tuning", student)[0]["lab"]
    assert 0 < lab.run((-1, 0, 1), seed=0) < lab.run((1, 0, -1), seed=0)


@pytest.mark.parametrize("student", STUDENTS)
def test_the_front_has_plans_to_choose_between(student):
    names, _ = solved("lab6_fronts", student)
    assert 6 <= len(names["efficient"](names["lab"].plans)) <= 12
