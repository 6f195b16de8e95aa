"""Whatever a student does to the cells, their answers reach a fresh notebook."""

import copy

import pytest
from assignments.platforms import saved_by_colab
from assignments.students import JUICE, MENUS, SOURCES, Student, after, cell_of, without
from coursework import source
from coursework.notebook import instructor_notebook, student_notebook
from grading.lifting import label, lift
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook


def release_and_work(name=JUICE, seed=7):
    cells = source.read(SOURCES[name], seed)
    release = student_notebook(cells)
    return release, Student(name, "model").answer(release, instructor_notebook(cells))


def texts(notebook):
    return [cell.source for cell in notebook.cells]


def unlabelled(notebook):
    kinds = {"code": new_code_cell, "markdown": new_markdown_cell}
    return new_notebook(cells=[kinds[c.cell_type](c.source) for c in notebook.cells])


@pytest.mark.parametrize("name", SOURCES)
def test_only_the_answers_matter(name):
    release, work = release_and_work(name)
    backwards = new_notebook(cells=work.cells[::-1])
    doubled = after(work, "support-tests", *(c for c in release.cells))
    for changed in [
        without(work, "support"),
        without(work, "cell", "given", "check", "support", "hidden"),
        saved_by_colab(work),
        backwards,
        doubled,
    ]:
        lifted = lift(changed, release)
        assert texts(lifted.notebook) == texts(work)
        assert not lifted.notes + lifted.doubts


@pytest.mark.parametrize("name", SOURCES)
def test_work_pasted_into_a_new_notebook_is_found(name):
    release, work = release_and_work(name)
    lifted = lift(unlabelled(work), release)
    kept = [t for t in texts(lifted.notebook) if t != "# Answered in another cell."]
    assert kept == texts(work)
    for cell in lifted.notebook.cells:
        if cell.cell_type == "markdown":
            assert cell.source == cell_of(work, label(cell)).source


def test_added_cells_keep_their_place_but_never_follow_a_hidden_test():
    release, work = release_and_work()
    work = after(work, "check-2-fill", "a = 1", "b = 2")
    work = after(work, "hidden-2-level", "print(In)")
    found = texts(lift(work, release).notebook)
    at = found.index(cell_of(work, "check-2-fill").source)
    assert found[at + 1 : at + 3] == ["a = 1", "b = 2"]
    assert found[found.index("print(In)") + 1].startswith("# The hidden tests go")


def test_a_second_version_runs_after_the_first():
    release, work = release_and_work()
    draft = copy.deepcopy(cell_of(work, "answer-2-fill"))
    draft.source = "def fill(load, energy, max_rate):\n    return load"
    lifted = lift(after(work, "given-helpers", draft), release)
    versions = [text for text in texts(lifted.notebook) if text.startswith("def fill")]
    assert versions == [draft.source, cell_of(work, "answer-2-fill").source]
    assert "question 2 more than once" in lifted.doubts[0]


def test_a_blank_does_not_overwrite_an_answer_in_the_cell_above():
    release, work = release_and_work()
    answer = cell_of(work, "answer-2-fill").source
    found = texts(lift(after(release, "given-helpers", answer), release).notebook)
    assert [text for text in found if text.startswith("def fill")] == [answer]


def test_what_was_typed_into_our_cells_is_kept_but_changes_none_of_them():
    release, work = release_and_work()
    set_up = cell_of(work, "given-set-up")
    set_up.source = "import math\n" + set_up.source.replace("12, 6, 9", "1, 1, 1")
    prompt = work.cells[work.cells.index(cell_of(work, "answer-5-proof")) - 1]
    prompt.source += "\n\nBy convexity."
    lifted = lift(without(work, "answer-5-proof"), release).notebook
    assert cell_of(lifted, "given-set-up") == cell_of(release, "given-set-up")
    assert "import math" in texts(lifted)
    assert cell_of(lifted, "answer-5-proof").source == "By convexity."


def test_writing_beside_its_cell_is_the_answer_with_its_picture():
    release, _ = release_and_work()
    photo = {"p.png": {"image/png": "AAAA"}}
    proof = new_markdown_cell("![](attachment:p.png)", attachments=photo)
    lifted = lift(after(release, "answer-5-proof", proof), release).notebook
    answer = cell_of(lifted, "answer-5-proof")
    assert (answer.source, answer.attachments) == (proof.source, photo)


def test_writing_somewhere_else_is_pointed_out():
    release, _ = release_and_work()
    lifted = lift(
        after(release, "given-helpers", new_markdown_cell("So. " * 40)), release
    )
    assert "left question 5 and 6 blank, but wrote in other cells" in lifted.notes


@pytest.mark.parametrize(
    ("seed", "used", "note"), [(0, "0", "the book's notebook"), (6, None, "seed 6")]
)
def test_other_numbers_are_noticed(seed, used, note):
    lifted = lift(release_and_work(seed=seed)[1], release_and_work()[0])
    assert lifted.seed == used and note in lifted.notes[0]


@pytest.mark.parametrize("other", list(SOURCES)[1:])
def test_another_assignment_is_refused(other):
    with pytest.raises(ValueError, match=f"it is assignment {other[0]}"):
        lift(release_and_work(other)[1], release_and_work(JUICE)[0])


def test_a_notebook_of_something_else_is_refused():
    notes = new_notebook(cells=[new_code_cell("def pour():\n    pass")])
    with pytest.raises(ValueError, match="none of this assignment's questions"):
        lift(notes, release_and_work()[0])


def test_a_notebook_without_answers_is_pointed_out():
    release, _ = release_and_work(MENUS)
    assert "no answers" in lift(release, release).notes[0]
