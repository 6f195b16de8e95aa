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
from .late import NO_PENALTY
from .lifting import label, question
from .running import HEADING, OUT_OF_TIME, errors

NOTHING = "handed in nothing"
PACKAGES = {"sklearn": "scikit-learn", "PIL": "pillow", "cv2": "opencv-python"}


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


def held_back(lacking: list[str]) -> str:
    packages = " ".join(PACKAGES.get(module, module) for module in lacking)
    return (
        f"mark held back: a test failed, and this Python lacks {', '.join(lacking)}"
        f". If you know and trust the library, run `python -m pip install {packages}`, "
        "then this again. Otherwise type a mark into the marks file"
    )


def readiness(
    students: list[Student],
    strays: list[str],
    results: dict[str, Result],
    platform: str,
    stem: str,
) -> str:
    """The run's last line."""
    works = [  # a typed mark is final
        s
        for s in students
        if not s.owners or any(o.record.typed is None for o in s.owners)
    ]
    marked = [results[s.folder] for s in works if s.folder in results]
    hand_ins = [s.hand_in for s in students if s.hand_in]
    absent = any(NOTHING in s.notes for s in students)
    counts = {
        "with unmarked writing": sum(None in r.questions.values() for r in marked),
        "held back or not graded": sum(s.held for s in works),
        "of unknown owner": sum(s.graded and not s.owners for s in works)
        + sum(stray.endswith(".ipynb") for stray in strays),
        "that may be a team's": sum(
            absent and bool(h.doubt) and h.members is None for h in hand_ins
        ),
        "anonymous": sum(
            bool(s.hand_in and s.hand_in.anonymous and not s.row) for s in works
        ),
    }
    reasons = [f"{n} notebook{'s' * (n > 1)} {why}" for why, n in counts.items() if n]
    if not platform and any(hand_in.platform for hand_in in hand_ins):
        reasons.append("no --gradebook, so a team's folder could pass for a student's")
    if reasons:
        return f"NOT ready to upload: {'; '.join(reasons)}."
    return f"Ready to upload: marks/{stem}.csv, and the feedback."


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
    routine_last = sorted(reasons, key=lambda reason: reason in (NO_PENALTY, NOTHING))
    lines = [f"- {'; '.join(reasons[reason])}: {reason}" for reason in routine_last]
    return ["Needs your attention:", *lines] if lines else ["Nobody needs attention."]
