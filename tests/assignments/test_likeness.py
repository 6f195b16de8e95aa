"""Pasted answers are pointed out, and answers that merely agree are not."""

import re

import pytest
from assignments.students import JUICE, MENUS, RENT, SITE, SOURCES, cell_of
from coursework import source
from coursework.notebook import instructor_notebook, student_notebook
from grading.likeness import compare

OWN_FILL = """
def fill(load, energy, max_rate):
    lo, hi = load.min(), load.max() + max_rate
    for _ in range(100):
        z = (lo + hi) / 2
        if np.clip(z - load, 0, max_rate).sum() < energy:
            lo = z
        else:
            hi = z
    return np.clip(z - load, 0, max_rate)
"""
ANOTHER_FILL = """
def fill(load, energy, max_rate):
    low = np.min(load)
    high = np.max(load) + max_rate
    while high - low > 1e-9:
        mid = (low + high) / 2
        if np.clip(mid - load, 0, max_rate).sum() < energy:
            low = mid
        else:
            high = mid
    return np.clip(high - load, 0, max_rate)
"""
OWN_PROOF = """
By the hint, the rival's cost exceeds ours by at least twice the sum of load times the
change in rate. Take one van. Wherever the rival gives it less, it was charging, and
wherever the rival gives it more, it had room. So each unit of energy that is moved goes
to an hour whose load is at most epsilon lower, and no van moves more than it needs.
"""


def findings(name, **students):
    """Each student is a dictionary of answers, or of changes to the model's."""
    cells = source.read(SOURCES[name])
    release, model = student_notebook(cells), instructor_notebook(cells)
    notebooks = {who: student_notebook(cells) for who in students}
    for who, answers in students.items():
        for part, answer in answers.items():
            right = cell_of(model, f"answer-{part}").source
            text = answer(right) if callable(answer) else answer
            cell_of(notebooks[who], f"answer-{part}").source = text
    return compare(notebooks, [model], release)


def disguised(text):
    text = re.sub(r"\b(pools?|members|pooled|i)\b", r"my_\1", text)
    return re.sub(r"#.*", "# All my own work", text) + "\nprint('done')"


@pytest.mark.parametrize("name", SOURCES)
def test_a_pasted_notebook_is_flagged_for_its_code_alone_and_for_its_writing(name):
    answers = [c for c in source.read(SOURCES[name]) if c.role == "answer"]
    code = {c.name: str for c in answers if c.kind == "code"}
    prose = {c.name: str for c in answers if c.kind == "markdown"}
    found = findings(name, ada=code, bo=code, cy=prose, di={}, ed={})
    assert list(found.values()) == [["ada", "bo"], ["cy"]]
    assert all(note.startswith("close to the model answer") for note in found)


def test_new_names_and_comments_hide_nothing():
    found = findings(RENT, ada={"3-delays": disguised})
    assert found == {"close to the model answer in question 3": ["ada"]}


def test_shared_work_is_flagged_once_for_all_who_share_it():
    work = {"2-fill": OWN_FILL, "5-proof": OWN_PROOF}
    edited = work | {"5-proof": OWN_PROOF.replace("Take one van", "Fix a vehicle")}
    found = findings(JUICE, ada=work, bo=edited, cy=work)
    assert found == {"close to the answer of ada in questions 2 and 5": ["bo", "cy"]}


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        (JUICE, ["3-fleet"]),
        (MENUS, ["1-choices", "4-design"]),
        (MENUS, ["3-prices"]),
        (RENT, ["1-rents", "2-virtual", "4-accounts"]),
        (SITE, ["1-bill"]),
    ],
)
def test_a_short_function_may_be_the_models_word_for_word(name, parts):
    work = dict.fromkeys(parts, str)
    assert findings(name, ada=work, bo=work) == {}


def test_two_people_may_both_bisect():
    ada = {"2-fill": OWN_FILL, "3-fleet": str, "5-proof": OWN_PROOF}
    assert findings(JUICE, ada=ada, bo={"2-fill": ANOTHER_FILL, "3-fleet": str}) == {}
