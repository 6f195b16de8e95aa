"""The penalty for late work, which nbgrader's gradebook then holds."""

import math
import re
from pathlib import Path

from .collecting import Student
from .folder import Folder
from .sheet import Sheet, key, number, read_csv, write_csv

TYPED = ["Days late, if different", "Days of extension"]
NO_PENALTY = "late, and no penalty was applied"
DURATION = re.compile(r"(\d+) (year|day|hour|min|sec)")


def percent_a_day(folder: Folder, given: float | None) -> float | None:
    """It is remembered, so that a later run cannot drop it by an oversight."""
    path = folder.downloads / "late-penalty.txt"
    if given is not None:
        folder.downloads.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{given}\n", encoding="utf-8")
    return float(path.read_text(encoding="utf-8")) if path.exists() else None


def read_lateness(students: list[Student], sheet: Sheet) -> None:
    """Note the days begun since the platform's due date. Canvas does not count them."""
    for student in students:
        if not student.hand_in:
            continue  # it stays as the last download had it
        statuses = [sheet.cell(m.row, "Status") for m in student.owners if m.row]
        spans = [re.search(r"((?:\d+ \w+ )*)\blate\b", status) for status in statuses]
        if spans and all(spans):  # one member's extension is the whole team's
            days = [_days_begun(span[1]) for span in spans if span]
            student.record.late = min(days) or None
        else:
            student.record.late = None if student.hand_in.late else 0


def _days_begun(span: str) -> int:
    parts = {unit: int(count) for count, unit in DURATION.findall(span)}
    return 365 * parts.pop("year", 0) + parts.pop("day", 0) + bool(parts)


def penalise(
    folder: Folder, students: list[Student], percent: float | None, path: Path
) -> dict[str, int]:
    """Enter the penalties, and give the days for which each notebook pays."""
    days = _days_to_pay(path, students) if percent else {}
    with folder.gradebook() as book:
        for student in (student for student in students if student.graded):
            notebook = book.find_submission(folder.name, student.folder).notebooks[0]
            if percent is not None:  # or else any of nbgrader's own stands
                share = days.get(student.folder, 0) * percent / 100
                penalty = min(round(share * notebook.max_score, 2), notebook.score)
                notebook.late_submission_penalty = penalty or None
            if penalty := notebook.late_submission_penalty:
                student.notes.append(f"late, which cost {penalty:g} of the marks")
            elif student.record.late != 0:
                student.notes.append(NO_PENALTY)
        book.db.commit()
    return days


def _days_to_pay(path: Path, students: list[Student]) -> dict[str, int]:
    """Renew the file of days and extensions, keeping what was typed into it."""
    typed = _typed(path)
    rows = [["Student", "ID", "Days late, by the platform", *TYPED]]
    days = {}
    for student in students:
        work, theirs = student.work, typed.get(key(student.id), ["", ""])
        if student.members is None:
            told = "1 or more" if work.record.late is None else str(work.record.late)
            rows.append([student.name, student.id, told, *theirs])
        if not student.graded:
            continue
        entries = [typed.get(key(member.id), ["", ""]) for member in student.owners]
        said = [number(late) or 0 for late, _ in entries if late.strip()]
        extension = max((number(extra) or 0 for _, extra in entries), default=0)
        late = min(said, default=student.record.late)
        if late is None:
            late = 1
            student.notes.append(
                "late, but the platform does not say by how much. It was counted as "
                f"one day: type the days into marks/{path.name}"
            )
        days[student.folder] = max(math.ceil(late - extension), 0)
    listed = {key(row[1]) for row in rows}
    rows += [["", who, "", *cells] for who, cells in typed.items() if who not in listed]
    write_csv(path, rows)
    return days


def _typed(path: Path) -> dict[str, list[str]]:
    if not path.exists():
        return {}
    header, *rows = read_csv(path)
    if header[1:2] + header[3:] != ["ID", *TYPED]:
        raise ValueError(f"{path} has lost its columns: restore them, or delete it")
    for row in rows:
        for cell in row[3:]:
            if cell.strip() and (number(cell) is None or "-" in cell):
                raise ValueError(f"{path}: {cell!r} for {row[0]} is no number of days")
    return {key(row[1]): row[3:] for row in rows if any(row[3:])}
