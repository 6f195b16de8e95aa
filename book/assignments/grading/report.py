"""What the instructor reads: how the class did, and who needs attention."""

from collections import defaultdict
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from statistics import mean
from typing import Any

from nbformat import NotebookNode

from .collecting import Student
from .download import printable
from .feedback import unmarked
from .lifting import label, question
from .running import HEADING, OUT_OF_TIME, errors

LATE = "late, and no penalty was applied"
NOTHING = "handed in nothing"


@dataclass
class Result:
    total: float
    questions: dict[str, float | None]  # None while its writing is unmarked


def result_of(submission: Any) -> Result:
    parts = defaultdict(list)
    for grade in submission.notebooks[0].grades:
        parts[question(grade.name)].append(grade)
    questions = {
        number: None if any(map(unmarked, grades)) else sum(g.score for g in grades)
        for number, grades in parts.items()
    }
    penalty = submission.late_submission_penalty or 0
    return Result(max(submission.score - penalty, 0), questions)


def questions_of(release: NotebookNode) -> dict[str, tuple[str, float]]:
    """Each question's title and marks."""
    prose = "\n".join(c.source for c in release.cells if c.cell_type == "markdown")
    titles = {found[1]: found[2] for found in HEADING.finditer(prose)}
    marks: dict[str, float] = defaultdict(float)
    for cell in release.cells:
        if points := cell.metadata.get("nbgrader", {}).get("points"):
            marks[question(label(cell))] += points
    order = sorted(marks, key=lambda number: (len(number), number))
    return {number: (titles.get(number, ""), marks[number]) for number in order}


def unlike_colab(root: Path) -> list[str]:
    """Each package of which this Python has another release than Colab."""
    path = root / "colab.txt"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    pins = dict(line.split("==") for line in lines if "==" in line)
    return [
        f"{package} {ours} (Colab: {theirs})"
        for package, theirs in pins.items()
        if (ours := metadata.version(package)).split(".")[:2] != theirs.split(".")[:2]
    ]


def notes_on(graded: NotebookNode, versions_differ: bool) -> list[str]:
    found = graded.metadata.get("grading", {})
    tests = [cell for cell in graded.cells if label(cell).startswith("hidden")]
    failures = {error.ename for cell in tests for error in errors(cell)}
    doubts = list(found.get("doubts", []))
    ordinary = {
        "AssertionError",
        "NotImplementedError",
        "DeadKernelError",
        "NameError",
        *OUT_OF_TIME,
    }
    if versions_differ and failures - ordinary:
        doubts.append(
            f"a test stopped with {min(failures - ordinary)}, which may not happen on "
            "Colab's versions"
        )
    return [*found.get("notes", []), *(doubts if failures else [])]


def table(questions: dict[str, tuple[str, float]], results: list[Result]) -> list[str]:
    lines = [f"{'Question':36} Out of   Mean   Full   Zero  Unmarked"]
    for number, (title, out_of) in questions.items():
        marks = [m for r in results if (m := r.questions.get(number)) is not None]
        waiting = len(results) - len(marks)
        # Blank answers are marked first, so an early mean would be too low.
        average = f"{mean(marks):.1f}" if marks and not waiting else "-"
        lines.append(
            f"{f'{number}. {title}':36.36} {out_of:6g} {average:>6} "
            f"{sum(m >= out_of for m in marks):6} {marks.count(0):6} {waiting:9}"
        )
    return lines


def attention(students: list[Student], strays: list[str]) -> list[str]:
    """A line for each reason, with everyone to whom it applies."""
    reasons: dict[str, list[str]] = defaultdict(list)
    for student in students:
        for note in dict.fromkeys(student.notes):
            reasons[printable(note)].append(str(student))
    if strays:
        reasons["named for no student, so not graded"] = strays
    routine_last = sorted(reasons, key=lambda reason: reason in (LATE, NOTHING))
    lines = [f"- {'; '.join(reasons[reason])}: {reason}" for reason in routine_last]
    return ["Needs your attention:", *lines] if lines else ["Nobody needs attention."]
