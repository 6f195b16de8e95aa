"""The checks and hidden tests, run in this process so that many cases are quick."""

import importlib
import json
import os
import re
from functools import cache
from pathlib import Path
from unittest import mock

import pytest
from assignments import students
from assignments.students import SOURCES
from coursework import source
from coursework.notebook import instructor_notebook, student_notebook
from grading import cases, lifting

from smartcharge import pjm

# Set $ASSIGNMENT_SEEDS to a larger number after changing how a question is drawn.
SEEDS = [0, 2**32 - 1, *range(2026, 2026 + int(os.environ.get("ASSIGNMENT_SEEDS", 2)))]
CLASSES = [
    importlib.import_module(f"assignments.{path.stem}")
    for path in sorted(Path(__file__).parent.glob("students*.py"))
]
MISTAKES, OTHER_RIGHT_ANSWERS, LIBRARY_CALLERS = (
    [student for module in CLASSES for student in getattr(module, kind, [])]
    for kind in ("MISTAKES", "OTHER_RIGHT_ANSWERS", "LIBRARY_CALLERS")
)


@pytest.fixture(autouse=True, scope="module")
def run_each_study_once():
    """Assignment 5 runs the same two studies for every student."""
    tables, run_study = {}, pjm.run_study

    def remembered(data, **options):
        if repr(options) not in tables:
            tables[repr(options)] = run_study(data, **options)
        return tables[repr(options)].copy()

    with mock.patch.object(pjm, "run_study", remembered):
        yield


def run(notebook, skip=()):
    """Return the names that the cells define, and each failing cell's error."""
    names, errors = {"display": lambda _: None}, {}
    for cell in notebook.cells:
        if cell.cell_type == "code" and not any(part in cell.id for part in skip):
            try:
                exec(cell.source, names)
            except Exception as error:
                errors[cell.id] = error
    return names, errors


@cache
def model_of(name, seed):
    return instructor_notebook(source.read(SOURCES[name], seed))


def attempt(student, seed, skip=()):
    model = model_of(student.assignment, seed)
    return run(student.answer(model, model), skip)[1]


def label(student):
    return f"{student.assignment}-{student.name}"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("student", students.MODELS, ids=label)
def test_the_model_answer_passes_everything_for_any_seed(student, seed):
    assert attempt(student, seed) == {}


@pytest.mark.parametrize("student", OTHER_RIGHT_ANSWERS, ids=label)
def test_other_right_answers_pass_too(student):
    assert attempt(student, SEEDS[-1], skip=["experiment"]) == {}


@pytest.mark.parametrize("student", MISTAKES + LIBRARY_CALLERS, ids=label)
def test_a_mistake_loses_its_own_marks_and_is_explained(student):
    others = [f"check-{n}" for n in range(1, 10) if f"{n}-" not in student.loses]
    errors = attempt(student, SEEDS[-1], skip=["experiment", "cell-", *others])
    assert not [name for name in errors if name.startswith("answer")]
    lost = {
        name.removeprefix("hidden-") for name in errors if name.startswith("hidden")
    }
    assert lost == set(student.loses.split())
    messages = [
        str(error) for name, error in errors.items() if name.startswith("check")
    ]
    assert re.search(student.told, "\n".join(messages))
    # No check approves of an answer that loses marks, unless it says it did not look.
    warned = {name.split("-")[1] for name in errors if name.startswith("check")}
    for cell in source.read(SOURCES[student.assignment]):
        if cell.role == "check" and "not been checked" in cell.text:
            warned.add(cell.question)
    assert {name.partition("-")[0] for name in lost} <= warned


def small_case(student, test):
    model = model_of(student.assignment, 2027)
    names, errors = run(student.answer(model, model), ["check", "cell-"])
    answers = [
        c for c in model.cells if c.id.startswith("answer") and lifting.functions(c)
    ]
    return cases.small_case(
        names,
        students.cell_of(model, test).source,
        type(errors[test]).__name__,
        [name for cell in answers for name in lifting.functions(cell)],
        "\n".join(cell.source for cell in answers),
    )


def test_a_small_case_gives_the_input_and_both_results():
    student = next(student for student in MISTAKES if student.name == "own-delay")
    text = small_case(student, "hidden-1-rents")
    assert text.startswith("A case on which rents fails:\n  theta = ")
    theta, delay, right, given = map(json.loads, re.findall(r"\[.*\]", text))
    assert len(theta) == 2
    assert right == pytest.approx([(theta[1] - theta[0]) * delay[1] ** 2, 0])
    assert given == pytest.approx([(theta[1] - theta[0]) * delay[0] ** 2, 0])


@pytest.mark.parametrize(
    ("result", "said"),
    [
        ("1 / 0", "Yours stopped with ZeroDivisionError: division by zero"),
        ("None", "Is `return` missing?"),
        ("'the text of all the hidden tests'", "Yours gave: <str>"),
    ],
)
def test_a_small_case_says_what_else_went_wrong(result, said):
    student = students.Student(students.RENT, "", returns={"rents": result})
    assert said in small_case(student, "hidden-1-rents")


@pytest.mark.parametrize(
    ("name", "test", "said"),
    [
        ("one-sign-for-all", "3-informative", "The mean error is 3"),
        ("pays-the-whole-saving", "4-home", "Your menus earn 0.0%, and"),
    ],
)
def test_a_whole_pilot_is_no_small_case_so_its_score_is_given(name, test, said):
    student = next(student for student in MISTAKES if student.name == name)
    text = small_case(student, f"hidden-{test}")
    assert text.startswith(f"The case is too large to show. {said}")


@pytest.mark.parametrize(
    ("seed", "failed"), [(10, {"check-4-post", "hidden-4-home"}), (8, set())]
)
def test_the_pilots_check_and_marks_agree_whatever_the_luck(seed, failed):
    """It passes in practice, but earns 55% at home on one seed, and 79% away on one."""
    edits = {"]), offs\n": "]), offs * (far.flat[at] > 2)\n"}
    student = students.Student("7-pilot", "", edits=edits)
    assert set(attempt(student, seed, skip=["experiment", "cell-"])) == failed


@pytest.mark.parametrize("student", LIBRARY_CALLERS, ids=label)
def test_library_callers_fail_only_because_of_the_ban(student):
    model = instructor_notebook(source.read(SOURCES[student.assignment]))
    notebook = student.answer(model, model)
    for cell in notebook.cells:
        cell.source = cell.source.replace("assert not used", "assert True")
    # The package's certificate has a tolerance of its own.
    assert run(notebook, skip=["check", "cell-", "4-rounding"])[1] == {}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bakerys_story_holds_for_any_seed(seed):
    model = instructor_notebook(source.read(SOURCES[students.SITE], seed))
    rows = run(model, skip=["hidden", "cell-"])[0]["rows"]
    _, foresight, live, short = zip(*rows, strict=True)
    assert short[0] > 1 and short[-1] == 0 and live[0] < foresight[0]
    assert foresight[0] > foresight[-2] + 0.5
    assert foresight[-2] == pytest.approx(foresight[-1])


@pytest.mark.parametrize("name", SOURCES)
def test_a_blank_notebook_stops_only_at_missing_answers(name):
    notebook = student_notebook(source.read(SOURCES[name]))
    errors = run(notebook)[1]
    assert set(errors) == {c.id for c in notebook.cells if c.id.startswith("check")}
    unexplained = {
        k for k, e in errors.items() if not isinstance(e, NotImplementedError)
    }
    assert not unexplained


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        (students.JUICE, "by_hand()"),
        (students.MENUS, "diagnosis()"),
        (students.RENT, "accounts()"),
        (students.ARRIVALS, "plan(demand, arrival, stay, share, energy, max_rate)"),
        (students.MEMO, "scenario()"),
        (students.SITE, "bill(load, tariff)"),
        ("7-pilot", "post(run_pilot(design(budget)))"),
    ],
)
def test_the_seed_changes_the_answers(name, answer):
    def solve(seed):
        model = instructor_notebook(source.read(SOURCES[name], seed))
        return repr(eval(answer, run(model, skip=["hidden", "check", "cell-"])[0]))

    assert solve(2026) == solve(2026) != solve(2027)
