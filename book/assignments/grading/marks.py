"""Put the marks in the platform's sheet, without undoing what a person entered."""

from pathlib import Path

from . import sheet as sheets
from .collecting import Student
from .report import Result
from .sheet import Sheet, number


def keep_typing(path: Path, sheet: Sheet, students: list[Student]) -> None:
    """Take over what the instructor has typed into the last run's file."""
    if not path.exists():
        return
    header, *rows = sheets.read_csv(path)
    heading, comments = sheet.header[sheet.mark_column], sheet.comments_column()
    if (
        heading not in header
        or sheet.header[sheet.id_column] != header[sheet.id_column]
    ):
        return  # it was made for another column or platform
    last = {
        sheets.key(sheet.id(row)): dict(zip(header, row, strict=True)) for row in rows
    }
    for student in students:
        cells, record = last.get(sheets.key(student.id)), student.record
        if not (cells and student.row and record.shown is not None):
            continue
        if not _equal(cells[heading], record.shown):
            record.typed = cells[heading].strip() or None
        if comments is not None:
            typed = cells.get(sheet.header[comments], "")
            if typed != record.shown_comment:
                record.typed_comment = typed or None


def enter(sheet: Sheet, student: Student, result: Result | None, scale: float) -> None:
    row, record, notes = student.row, student.record, student.notes
    if row is None:
        return
    held = mark = row[sheet.mark_column].strip()
    ours = f"{round(result.total * scale, 2):g}" if result else ""
    if record.typed is not None:
        mark = record.typed
        if ours and not _equal(mark, ours):
            notes.append(f"kept the {mark} that you typed, in place of {ours}")
    elif held.upper() == "EX":
        notes += ["excused on the platform, and left so"] if ours else []
    elif ours:
        mark = ours
        if held and not any(_equal(held, m) for m in [ours, *record.marks]):
            notes.append(f"{ours} replaces the {held} that the platform holds")
    elif held and any(_equal(held, m) for m in record.marks):
        notes.append(f"has no mark now, but the platform holds an earlier run's {held}")
    if sheet.platform == "Moodle" and ours:
        if sheet.out_of and (number(mark) or 0) > sheet.out_of:
            notes.append(f"Moodle will skip {mark}, which is above its maximum")
        if sheet.cell(row, "Grade can be changed") == "No":
            notes.append("Moodle will skip the mark, since it has locked the grade")
    if ours and ours not in record.marks:
        record.marks.append(ours)
    row[sheet.mark_column] = record.shown = mark
    if (comments := sheet.comments_column()) is not None:
        row[comments] = record.shown_comment = record.typed_comment or row[comments]


def _equal(mark: str, other: str) -> bool:
    if number(mark) is None:
        return mark.strip() == other.strip()
    return number(mark) == number(other)
