"""A small class, from Canvas's download to its marks, by the instructor's command."""

import sys
import tempfile
from pathlib import Path

import nbformat
from assignments import platforms, students
from benchmarks.book import run
from benchmarks.measure import print_table

CLASS = 10


def grade(course, name):
    run([sys.executable, "-m", "nbgrader", "generate_assignment", name], cwd=course)
    release, model = (
        nbformat.read(course / stage / name / f"{name}.ipynb", 4)
        for stage in ("release", "source")
    )
    kinds = [s for s in students.MODELS + students.MISTAKES if s.assignment == name]
    people = {str(n): kinds[n % len(kinds)] for n in range(1, CLASS + 1)}
    files = {f"s_{n}_{n}_a.ipynb": s.answer(release, model) for n, s in people.items()}
    (course / "submissions.zip").write_bytes(platforms.zipped(files))
    rows = platforms.canvas_rows(dict.fromkeys(people, "Student"))
    platforms.write_rows(course / "book.csv", rows)
    options = ["--gradebook", "book.csv", "--column", platforms.COLUMN, "--jobs", "2"]
    command = [sys.executable, "grade.py", name, "submissions.zip", *options]
    (cpu, elapsed), (_, again) = run(command, cwd=course), run(command, cwd=course)

    tests = {
        cell.id.removeprefix("hidden-"): cell.metadata.nbgrader.points
        for cell in model.cells
        if cell.id.startswith("hidden")
    }
    marks = {r[1]: r[-1] for r in platforms.read_rows(course / "marks" / f"{name}.csv")}
    right = sum(
        marks[n] == str(sum(m for t, m in tests.items() if t not in s.loses.split()))
        for n, s in people.items()
    )
    return {
        "Assignment": name,
        "Right marks": f"{right} of {CLASS}",
        "CPU": f"{cpu:.0f} s",
        "Elapsed": f"{elapsed:.0f} s",
        "Run again": f"{again:.0f} s",
    }


def report(names=(students.MEMO,)):
    """By default, the slowest assignment."""
    with tempfile.TemporaryDirectory() as folder:
        course = Path(folder, "course")
        make = students.ROOT / "book" / "assignments" / "course.py"
        run([sys.executable, make, course, "--seed", "2027"])
        print_table([grade(course, name) for name in names])
