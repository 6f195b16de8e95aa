"""A whole term with the real nbgrader, by the commands in the instructor's guide."""

import io
import json
import multiprocessing
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import tomllib
import zipfile
from argparse import Namespace
from pathlib import Path
from unittest import mock

import course
import nbformat
import pytest
import requests
from assignments import students
from assignments.platforms import (
    canvas_rows,
    moodle_rows,
    read_rows,
    saved_by_colab,
    write_rows,
    zipped,
)
from assignments.students import (
    JUICE,
    MENUS,
    RENT,
    ROOT,
    SOURCES,
    Student,
    after,
    without,
)
from assignments.withheld import leaks
from bs4 import BeautifulSoup
from coursework import source
from coursework.notebook import student_notebook
from grading import marking
from grading.command import grade
from grading.folder import Folder
from nbgrader.api import Gradebook

GUIDE = (ROOT / "book" / "assignments" / "instructors.md").read_text(encoding="utf-8")
INSTALL, MAKE, RELEASE, GRADE, MARK = re.findall(r"```bash\n(.*?)```", GUIDE, re.S)
GRADE_MOODLE = GRADE.partition(" --column")[0]
SEED = int(re.search(r"--seed (\d+)", MAKE)[1])

ON_COLAB = """\
!pip install not-for-the-whole-class
%matplotlib inline
import matplotlib.pyplot as plt
import not_installed.here as extra
from google.colab import drive

drive.mount("/content/drive")
figure, axes = extra.subplots()
try:
    import not_installed
    raise SystemExit
except ImportError:
    pass
"""
# The experiment of question 6 has a `total` of its own.
NOISY = {
    "def fill(": "def total(x):\n    return x.sum()\n\n\ndef fill(",
    "rate.sum() < energy": "total(rate) < energy",
    "    return rate\n": "    print(load, file=sys.stderr)\n    return rate\n",
}
ENDLESS = "import time\nwhile True:\n    time.sleep(1)"


class Term:
    def __init__(self, folder):
        self.checkout, self.course = folder / "checkout", folder / "course"
        for part in ("_ext", "assignments"):
            shutil.copytree(ROOT / "book" / part, self.checkout / "book" / part)
        self.env = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT),
            "BOOK_REPOSITORY": "https://github.com/someone/book",
            "HOME": str(folder),
            "JUPYTER_CONFIG_DIR": str(folder),
        }

    def run(self, commands, check=True, cwd=None):
        result = subprocess.run(
            ["bash", "-ec", commands],
            cwd=cwd or self.course,
            env=self.env,
            capture_output=True,
            text=True,
        )
        assert not (check and result.returncode), result.stderr
        return result

    def notebook(self, stage, name):
        return nbformat.read(self.course / stage / name / f"{name}.ipynb", 4)

    def answer(self, student):
        name = student.assignment
        return student.answer(
            self.notebook("release", name), self.notebook("source", name)
        )

    def grade(self, name, files, rows, command=GRADE):
        (self.course / "submissions.zip").write_bytes(zipped(files))
        write_rows(self.course / "book.csv", rows)
        return self.run(command.replace(JUICE, name))

    def marks(self, name, id_column=1, column=-1):
        rows = read_rows(self.course / "marks" / f"{name}.csv")
        return {row[id_column]: row[column] for row in rows[1:] if row[id_column]}

    def feedback(self, name):
        with zipfile.ZipFile(self.course / "marks" / f"{name}-feedback.zip") as archive:
            return {entry: archive.read(entry) for entry in archive.namelist()}

    def gradebook(self):
        return Gradebook(f"sqlite:///{self.course}/gradebook.db")

    def mark_by_hand(self, name, who, cell, score, comment):
        with self.gradebook() as book:
            book.find_grade(cell, name, name, who).manual_score = score
            book.find_comment(cell, name, name, who).manual_comment = comment
            book.db.commit()

    def mark_proof(self):
        """Give Ada's proof 3 marks as the Formgrader does, and return its page."""
        with self.gradebook() as book:
            grade = book.find_grade("answer-5-proof", JUICE, JUICE, "001").id
        with socket.socket() as spare:
            spare.bind(("127.0.0.1", 0))
            port = spare.getsockname()[1]
        server = {
            "allow_root": True,
            "ip": "127.0.0.1",
            "port": port,
            "port_retries": 0,
        }
        settings = {
            "ServerApp": server,
            "IdentityProvider": {"token": "test"},
            "LabApp": {"open_browser": False},
        }
        (self.course.parent / "jupyter_server_config.json").write_text(
            json.dumps(settings)
        )
        lab = subprocess.Popen(MARK.split(), cwd=self.course, env=self.env)
        try:
            with requests.Session() as session:
                session.trust_env = False
                session.headers["Authorization"] = "token test"
                address = f"http://127.0.0.1:{port}/formgrader"
                for _ in range(600):
                    try:
                        session.put(
                            f"{address}/api/grade/{grade}",
                            json={"manual_score": 3},
                            timeout=120,
                        ).raise_for_status()
                        return session.get(address, timeout=120).text
                    except requests.ConnectionError:
                        assert lab.poll() is None, "JupyterLab stopped"
                        time.sleep(0.2)
                pytest.fail("JupyterLab never answered")
        finally:
            lab.send_signal(signal.SIGTERM)
            lab.wait()


@pytest.fixture(scope="module")
def term(tmp_path_factory):
    term = Term(tmp_path_factory.mktemp("term"))
    term.run(MAKE + RELEASE, cwd=term.checkout)
    term.run("nbgrader generate_assignment '[2-9]*'")
    return term


def attention(result, who):
    lines = result.stdout.partition("Needs your attention:")[2].splitlines()
    return "\n".join(line for line in lines if f"({who})" in line)


@pytest.fixture(scope="module")
def canvas(term):
    """Grade a class, mark some of it by hand, and grade it again with late work."""

    def work(**edits):
        return term.answer(Student(JUICE, "", **edits))

    model, wrong = work(), term.answer(students.LATEST_FIRST)
    books = students.MODELS[0].answer(
        student_notebook(source.read(SOURCES[JUICE])), term.notebook("source", JUICE)
    )
    names = {}
    exec(students.cell_of(books, "given-set-up").source, names)
    exec(students.cell_of(books, "answer-1-by-hand").source, names)
    level, rates = names["by_hand"]()
    typed = f"def by_hand():\n    return {level}, {rates.tolist()}"
    students.cell_of(books, "answer-1-by-hand").source = typed
    on_colab = work(edits={"def fill(": f"{ON_COLAB}\ndef fill("})
    crash = {"def unsettled(": "import os\nos._exit(1)\ndef unsettled("}
    files = {
        "lovelaceada_001_901_Copy_of_hw1.ipynb": wrong,
        "liwei_2_902_hw1-final-1.ipynb": saved_by_colab(without(on_colab, "support")),
        "liwei_LATE_3_903_hw1.ipynb": wrong,
        "núñezjosé_4_904_work.zip": zipped({"work/hw1.ipynb": books}),
        "twice_5_905_hw1.ipynb": work(edits=crash),
        "twice_5_906_blank.ipynb": term.notebook("release", JUICE),
        "twice_5_907_proof.pdf": b"%PDF",
        "printer_6_908_hw1.pdf": b"%PDF",
        "torn_7_909_hw1.ipynb": nbformat.writes(model)[:999],
        "muddled_8_910_hw2.ipynb": term.answer(students.MODELS[1]),
        "blank_9_911_hw1.ipynb": term.notebook("release", JUICE),
        "../../escaped.txt": "",
    }
    names = {"001": "Lovelace, Ada", "2": "Li, Wei", "3": "Li, Wei", "4": "Núñez, José"}
    rows = canvas_rows(names | {str(n): "=1+1" for n in range(5, 11)})
    term.first = term.grade(JUICE, files, rows)
    term.first_marks = term.marks(JUICE)

    term.formgrader = term.mark_proof()
    term.mark_by_hand(JUICE, "3", "answer-6-reply", 1.5, "Which hours?")
    path = term.course / "marks" / f"{JUICE}.csv"
    write_rows(path, [[*r[:-1], "9"] if r[1] == "6" else r for r in read_rows(path)])
    del files["lovelaceada_001_901_Copy_of_hw1.ipynb"]
    revised = after(work(edits=NOISY), "hidden-4-rounding", "print(*In, sep='\\n')")
    files["lovelaceada_LATE_001_912_hw1.ipynb"] = revised
    term.second = term.grade(JUICE, files, rows)
    term.third = term.grade(JUICE, files, rows)
    return term


def test_each_student_on_canvas_gets_the_right_mark(canvas):
    marks = {"001": "10", "2": "13", "3": "10", "4": "13", "5": "10", "9": "0"}
    assert canvas.first_marks == marks | dict.fromkeys(["6", "7", "8", "10"], "")


@pytest.mark.parametrize(
    ("who", "why"),
    [
        ("3", "late"),
        ("4", "used the book's notebook"),
        ("5", "killed the kernel"),
        ("5", "also handed in proof.pdf"),
        ("6", "hw1.pdf (not a notebook)"),
        ("7", "hw1.ipynb (not a notebook)"),
        ("8", "hw2.ipynb (not this assignment)"),
        ("9", "no answers"),
        ("10", "handed in nothing"),
    ],
)
def test_the_run_says_who_needs_attention(canvas, who, why):
    assert why in attention(canvas.first, who)
    assert why in attention(canvas.third, who)


def test_the_run_says_how_the_class_did_and_troubles_nobody_else(canvas):
    assert not attention(canvas.first, "001") + attention(canvas.first, "2")
    assert "marks so far: written answers are unmarked in 5 " in canvas.first.stdout
    # Of 4 marks, the six notebooks earn 1, 4, 1, 4, 4 and 0.
    assert re.search(r"3. The whole fleet +4 +2.3 +3 +1 +0\n", canvas.first.stdout)
    assert "6/6" in canvas.first.stderr
    rows = read_rows(canvas.course / "marks" / f"{JUICE}-questions.csv")
    assert ["'=1+1", "5", "2", "4", "4", "0", "", "", "10"] in rows


def test_the_formgrader_opens_without_an_error(canvas):
    assert "Manage Assignments" in canvas.formgrader
    assert "warning-exchange" not in canvas.formgrader


def test_an_archive_writes_nowhere_that_it_names(canvas):
    assert "escaped.txt: named for no student" in canvas.first.stdout
    assert not list(canvas.course.parents[1].glob("*escaped*"))
    assert not list(canvas.course.parent.rglob("*escaped*"))


def test_grading_again_keeps_what_the_instructor_entered(canvas):
    changes = {"001": "16", "3": "11.5", "6": "9"}
    assert canvas.marks(JUICE) == canvas.first_marks | changes
    assert "handed in again" in attention(canvas.second, "001")
    assert "1/1" in canvas.second.stderr and "1/1" not in canvas.third.stderr
    assert b"Which hours?" in canvas.feedback(JUICE)["liwei_LATE_3_903_hw1.ipynb"]


def test_canvas_gets_feedback_as_notebooks_that_give_nothing_away(canvas):
    files = canvas.feedback(JUICE)
    inner = zipfile.ZipFile(io.BytesIO(files.pop("núñezjosé_4_904_work.zip")))
    assert inner.namelist() == [f"{JUICE}-feedback.ipynb"]
    attachments = [re.findall(r"_(\d+)(?=_)", name)[1] for name in files]
    assert attachments == ["912", "902", "903", "905", "911"]
    for name, data in files.items():
        nbformat.validate(nbformat.reads(data.decode(), 4))
        text = re.sub(r"\\u001b\[[\d;]*m|\\n", "", data.decode())
        # The others handed in the model answer, more or less, and get it back.
        roles = ["hidden", "support", *["answer"] * name.startswith("blank")]
        assert not leaks(text, roles) and "Not equal to tolerance" not in text
    text = files["liwei_LATE_3_903_hw1.ipynb"].decode()
    assert re.search(students.LATEST_FIRST.told, text) and "11.5 of 16 marks" in text
    assert (text.count("Not passed."), text.count("Passed.")) == (2, 6)
    assert b"needs an answer that is missing" in files["blank_9_911_hw1.ipynb"]


def test_the_tracebacks_were_there_to_be_removed(canvas):
    graded = canvas.course / "autograded" / "3" / JUICE / f"{JUICE}.ipynb"
    text = re.sub(r"\\u001b\[[\d;]*m|\\n", "", graded.read_text(encoding="utf-8"))
    assert "Not equal to tolerance" in text and leaks(text, ["hidden"])


@pytest.fixture(scope="module")
def moodle(term):
    model = term.answer(Student(RENT, "model"))
    scratch = "theta = np.array([1.0, 6, 2])\nshare[:] = 1\nrents = sum = sc = 0"
    # This one hands its answer over in a name of the set-up's.
    reuses = "gain = accounts()\n\n\ndef accounts():\n    return gain"
    elsewhere = Student(
        RENT,
        "has-a-library-that-we-lack",
        edits={"def rents(": "import a_solver, google.colab\ndef rents("},
        returns={"best_delays": "a_solver.solve(weight, share, gain)"},
    )
    files = {
        "Zoë A_B_31_assignsubmission_file/a.ipynb": after(
            model, "check-3-delays", scratch
        ),
        "Li_32_assignsubmission_file_/a.ipynb": after(
            model, "answer-4-accounts", reuses
        ),
        "Li_33_assignsubmission_file_a.ipynb": term.answer(students.NEVER_POOLS),
        "Colab_36_assignsubmission_file/a.ipynb": term.answer(elsewhere),
        "Typed_34_assignsubmission_onlinetext/onlinetext.html": "<p>Sorry</p>",
    }
    names = {"31": "Zoë A_B", "32": "Li", "33": "Li", "34": "Typed", "35": "Away"}
    term.rows = moodle_rows(names | {"36": "Colab"}, out_of="100.00")
    term.rows[3][3] = "Draft (not submitted)"
    with term.gradebook() as book:  # as an earlier assignment's team would leave it
        book.update_or_create_student("32", last_name="Team Red")
    term.moodle = term.grade(RENT, files, term.rows, GRADE_MOODLE)
    return term


def test_moodle_gets_its_own_worksheet_back_with_scaled_marks(moodle):
    for row, mark in zip(moodle.rows[1:], ["55", "55", "30", "", "", ""], strict=True):
        row[4] = mark
    assert read_rows(moodle.course / "marks" / f"{RENT}.csv") == moodle.rows
    assert "scaled from 20 to Moodle's 100" in moodle.moodle.stdout


def test_a_library_that_the_grader_lacks_holds_the_mark_back(moodle):
    note = attention(moodle.moodle, "36")
    assert "held back" in note and "`python -m pip install a_solver`" in note
    assert moodle.moodle.stdout.splitlines()[-1] == (
        "NOT ready to upload: 3 notebooks with unmarked writing; 1 notebook held back "
        "or not graded."
    )


def test_a_draft_is_pointed_out(moodle):
    assert "never submitted" in attention(moodle.moodle, "33")
    assert not attention(moodle.moodle, "32")


def test_an_answer_is_marked_under_its_authors_name(moodle):
    with moodle.gradebook() as book:
        assert book.find_student("32").last_name == "Li"
        book.update_or_create_student("32", last_name="A later assignment's team")
    answers = marking.mark(RENT, moodle.course).children[2].children[1]
    assert any("Li (32)" in row.children[0].value for row in answers.children)


def test_pasted_answers_are_pointed_out(moodle):
    assert re.search(r"- Zoë A_B \(31\).*: close to the model", moodle.moodle.stdout)
    assert "Listen for" in (moodle.course / "oral" / f"{RENT}.md").read_text("utf-8")


def test_moodle_gets_feedback_as_pages_that_give_nothing_away(moodle):
    files = moodle.feedback(RENT)
    assert list(files) == [
        f"{who}_assignsubmission_file/{RENT}-feedback.html"
        for who in ("Zoë A B_31", "Li_32", "Li_33")
    ]
    texts = [BeautifulSoup(page, "html.parser").get_text() for page in files.values()]
    assert [text.count("Not passed.") for text in texts] == [0, 0, 3]
    assert texts[2].count("A case on which best_delays fails") == 2
    assert "Marks were lost in questions 3 and 4." in texts[2]
    assert "11 of 11 marks so far" in texts[0]
    assert "On Moodle's scale, your mark is 55 of 100." in texts[0]
    assert "Still to be marked: questions 5 and 6, worth 9 more marks" in texts[0]
    assert not leaks("".join(texts), ["hidden", "support"])


@pytest.mark.parametrize("name", [n for n in SOURCES if n not in (JUICE, MENUS, RENT)])
def test_scratch_work_costs_nothing_in_any_assignment(term, name):
    cells = source.read(SOURCES[name])
    set_up = next(cell.text for cell in cells if cell.name == "set-up")
    scratch = " = ".join([*re.findall(r"^(\w+) = ", set_up, re.M), "np", "None"])
    model = term.answer(Student(name, "model"))
    check = next(cell.id for cell in model.cells if cell.id.startswith("check"))
    work = without(after(model, check, f"{scratch}\nexit()"), "support", "given")
    term.grade(name, {"ada_work.ipynb": work}, [], GRADE.partition(" --gradebook")[0])
    tests = sum(cell.marks for cell in cells if cell.role == "hidden")
    assert term.marks(name) == {"ada": str(tests)}


def test_an_endless_anonymous_notebook_and_then_its_name(term):
    config = term.course / "nbgrader_config.py"
    usual = config.read_text()
    config.write_text(usual.replace("timeout = 60", "timeout = 20"))
    endless = Student(MENUS, "", edits={"def choices(": f"{ENDLESS}\ndef choices("})
    work, rows = term.answer(endless), canvas_rows({"41": "Hopper, Grace"})
    result = term.grade(MENUS, {"anon_7Bx2k_950_a.ipynb": work}, rows)
    assert re.search("7Bx2k: anonymous", result.stdout)
    assert re.search("7Bx2k: code ran out of time", result.stdout)
    assert term.marks(MENUS) == {"41": ""}
    assert read_rows(term.course / "marks" / f"{MENUS}-questions.csv")[1][-1] == "10"
    assert list(term.feedback(MENUS)) == ["anon_7Bx2k_950_a.ipynb"]

    term.mark_by_hand(MENUS, "7Bx2k", "answer-5-proof", 4, "Good.")
    term.grade(MENUS, {"hoppergrace_41_950_a.ipynb": work}, rows)
    config.write_text(usual)
    assert term.marks(MENUS) == {"41": "14"}


def test_a_released_folder_gains_grade_py_and_loses_nothing(tmp_path):
    """The first release made and graded this folder, before there was a grade.py."""
    old = Term(tmp_path)
    old.run(
        f"tar xf '{Path(__file__).with_name('released-course.tar.xz')}'", cwd=tmp_path
    )
    with zipfile.ZipFile(
        old.course / "downloaded" / JUICE / "archive" / "submissions.zip"
    ) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    with old.gradebook() as book:
        scores = {s.student.id: s.score for s in book.assignment_submissions(JUICE)}
    assert scores == {"lovelaceada": 16, "liwei": 0}  # Li deleted a cell

    before = {p: p.read_bytes() for p in old.course.rglob("*") if p.is_file()}
    old.run("python book/assignments/course.py ../course --update", cwd=old.checkout)
    assert all(path.read_bytes() == data for path, data in before.items())
    assert f"SEED = {SEED}" in nbformat.writes(
        old.notebook("source", list(SOURCES)[-1])
    )
    old.grade(JUICE, files, canvas_rows({"1": "Lovelace, Ada", "2": "Li, Wei"}))
    assert old.marks(JUICE) == {"1": "16", "2": "13"}
    assert b"Nearly." in old.feedback(JUICE)[f"lovelaceada_1_901_{JUICE}.ipynb"]


@pytest.fixture(scope="module")
def second_release(tmp_path_factory):
    """Commit 720116e made this folder, with a mark typed in and one from Formgrader."""
    old = Term(tmp_path := tmp_path_factory.mktemp("released"))
    packed = Path(__file__).with_name("released-course-2.tar.xz")
    old.run(f"tar xf '{packed}'", cwd=tmp_path)
    old.run(GRADE)
    old.runs = [(old.marks(JUICE), old.feedback(JUICE))]
    course.update_course(old.course)
    grade_here(old, JUICE, "submissions.zip", "book.csv", column="Homework one")
    old.runs.append((old.marks(JUICE), old.feedback(JUICE)))
    return old


def test_a_folder_with_its_own_grader_works_as_it_is_and_once_updated(second_release):
    for marks, feedback in second_release.runs:
        assert marks == {"1": "16", "2": "9"}
        assert b"Nearly." in feedback["lovelaceada_1_901_hw1.ipynb"]


def grade_here(term, name, archive, gradebook, **options):
    """The command in this process, which saves its start-up."""
    usual = dict.fromkeys(["column", "groups", "late_penalty"]) | {"jobs": 1}
    files = {"archive": term.course / archive, "gradebook": term.course / gradebook}
    spawn = multiprocessing.get_context("spawn")  # pytest has threads, so do not fork
    with mock.patch("grading.command.multiprocessing", get_context=lambda _: spawn):
        return grade(Folder(term.course, name), Namespace(**usual | files | options))


def test_a_late_teams_marks_and_feedback_agree(second_release):
    """That commit gave this team's 15 marks to Participant 12, of another team."""
    term, sheet = second_release, second_release.course / "teams.csv"
    header, *rows = read_rows(sheet)
    for row in rows:
        row[3] = "Submitted for grading - 2 days 1 hour late"
    rows[1][3], rows[1][5] = "No submission", "15.00"
    write_rows(sheet, [header, *rows])

    def run(**options):
        text = grade_here(term, RENT, "teams.zip", "teams.csv", **options)
        pages = term.feedback(RENT)
        owners = [name.partition("_assign")[0] for name in pages]
        assert owners == ["Ada Lovelace_11", "Grace Hopper_13"]
        page = BeautifulSoup(pages.popitem()[1], "html.parser").get_text()
        return list(term.marks(RENT, 0, 5).values()), page, text

    marks, page, text = run()
    assert marks == ["15", "15.00", "15"] and "Why may you differentiate?" in page
    assert "(12): has no mark now, but the platform holds an earlier run's 15" in text
    assert text.endswith("NOT ready to upload: 1 notebook with unmarked writing.")
    with zipfile.ZipFile(
        term.course / "marks" / f"{RENT}-feedback-by-team.zip"
    ) as teams:
        assert [name[:18] for name in teams.namelist()] == ["Team Red_12_assign"]

    _, choice, panes = marking.mark(RENT, term.course).children
    choice.value = "Question 6"
    guide, answers = panes.children
    assert "Classes 2 and 3 are pooled" in guide.children[0].value
    [(answer, controls)] = [row.children for row in answers.children]
    assert "Team Red" in answer.value and "Classes 2 and 3" in answer.value
    controls.children[0].value, controls.children[1].value = 2.5, "Whose figures?"

    marks, page, text = run(late_penalty=10)
    assert marks[::2] == ["11.5"] * 2 and "Whose figures?" in page
    assert "11.5 of 20 marks" in page and "6 taken off the 17.5" in page
    assert text.splitlines()[-1].startswith("Ready to upload")

    path = term.course / "marks" / f"{RENT}-late.csv"
    write_rows(path, [[*r[:4], "2"] if r[1] == "13" else r for r in read_rows(path)])
    marks, page, _ = run()
    assert marks[::2] == ["15.5"] * 2 and "15.5 of 20 marks" in page

    path = term.course / "marks" / f"{RENT}.csv"
    rows = read_rows(path)
    rows[1][5] = rows[3][5] = "17"
    write_rows(path, rows)
    marks, page, _ = run(late_penalty=0)
    assert marks[::2] == ["17"] * 2 and "your final mark to 17 of 20" in page
    assert "Late penalty" not in page

    rows[3][5] = "4"
    write_rows(path, rows)
    marks, page, _ = run()
    assert marks[::2] == ["17", "4"] and "your final mark to 4 of 20" in page


def test_a_late_group_on_canvas(second_release):
    term, name = second_release, "teamred_LATE_1_901_hw1.ipynb"
    work = (term.course / "submitted" / "1" / JUICE / f"{JUICE}.ipynb").read_bytes()
    (term.course / "red.zip").write_bytes(zipped({name: work}))
    write_rows(term.course / "red.csv", canvas_rows({"1": "A", "3": "B", "4": "C"}))
    roster = [["canvas_user_id", "group_name"], ["1", "Team Red"], ["3", "Team Red"]]
    groups = write_rows(term.course / "groups.csv", roster)
    options = {"column": "Homework one", "groups": groups, "late_penalty": 5}

    text = grade_here(term, JUICE, "red.zip", "red.csv", **options)
    assert term.marks(JUICE) == {"1": "15", "3": "15", "4": ""}
    assert "counted as one day" in text
    path = term.course / "marks" / f"{JUICE}-late.csv"

    def type_in(days):
        rows = [[*r[:3], days, ""] if r[1] == "3" else r for r in read_rows(path)]
        write_rows(path, rows)
        grade_here(term, JUICE, "red.zip", "red.csv", **options)

    with pytest.raises(ValueError, match="'soon' for B is no number of days"):
        type_in("soon")
    type_in("4")
    assert term.marks(JUICE) == {"1": "12", "3": "12", "4": ""}
    assert b"12 of 17 marks" in term.feedback(JUICE)[name]


def test_nbgraders_own_commands_are_as_fair(term):
    work = without(term.answer(Student(MENUS, "model")), "support")
    nbformat.write(
        work, term.course / "downloaded" / MENUS / "archive" / f"bo_{MENUS}.ipynb"
    )
    steps = ["zip_collect", "autograde --student bo", "generate_feedback --student bo"]
    term.run("\n".join(f"nbgrader {step} {MENUS}" for step in steps))
    with term.gradebook() as book:
        assert book.find_submission(MENUS, "bo").score == 13
    page = (term.course / "feedback" / "bo" / MENUS / f"{MENUS}.html").read_bytes()
    assert not leaks(
        BeautifulSoup(page, "html.parser").get_text(), ["hidden", "support"]
    )
    shutil.rmtree(term.course / "submitted" / "bo")


@pytest.mark.parametrize("name", SOURCES)
def test_nbgrader_releases_the_cells_that_the_book_offers(term, name):
    install, *released = term.notebook("release", name).cells
    offered = student_notebook(source.read(SOURCES[name], SEED)).cells
    assert [c.source for c in released] == [c.source for c in offered]
    assert '%pip install --quiet "git+https://github.com/someone/' in install.source
    assert not leaks("\n".join(c.source for c in released))
    assert [p.name for p in (term.course / "release" / name).iterdir()] == [
        f"{name}.ipynb"
    ]


def test_the_install_command_names_this_copy_and_its_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extra, versions = re.fullmatch(
        r'python -m pip install "\.\[(\w+)\]" -r (.*)\n', INSTALL
    ).groups()
    needs = " ".join(project["optional-dependencies"][extra])
    assert "nbgrader" in needs and "jupytext" in needs and "matplotlib" in needs
    assert "pandas==2.2" in (ROOT / versions).read_text()
    assert "nbgrader" not in " ".join(project["dependencies"])


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("../course --seed 1", "already in use"),
        ("book/course", "inside the book's repository"),
        ("../other --update", "not a course folder"),
        ("../other --seed -1", "the seed must be from 0"),
    ],
)
def test_a_course_is_never_made_where_it_would_do_harm(term, arguments, complaint):
    command = f"python book/assignments/course.py {arguments}"
    result = term.run(command, check=False, cwd=term.checkout)
    assert result.returncode and complaint in result.stderr
    assert f"SEED = {SEED}" in nbformat.writes(term.notebook("source", JUICE))
