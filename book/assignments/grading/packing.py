"""Pack everyone's feedback, named so that the platform gives it to its owners."""

import zipfile
from pathlib import Path
from typing import Literal

import nbformat

from . import feedback
from .collecting import Student
from .folder import Folder
from .sheet import Sheet, number


def pack(
    folder: Folder,
    students: list[Student],
    sheet: Sheet,
    days_late: dict[str, int],
    path: Path,
) -> Path | None:
    """Write the zip. For Moodle's teams write a second too, and return its path."""
    name, second = folder.name, path.with_stem(f"{path.stem}-by-team")
    second.unlink(missing_ok=True)
    with folder.gradebook() as book, _zip(path, "w") as archive:
        for student in (s for s in students if s.graded and s.owners):
            record, remarks = student.record, _remarks(student, sheet, days_late)
            if student.held and all(o.record.typed is None for o in student.owners):
                continue
            graded = nbformat.read(folder.notebook("autograded", student.folder), 4)
            submission = book.find_submission(name, student.folder)
            notebook = feedback.as_notebook(graded, submission, remarks)
            if record.platform == "Canvas":  # which shows it to the whole group
                archive.writestr(*feedback.for_canvas(record.upload, name, notebook))
                continue
            page = feedback.as_page(notebook, name)
            kept = folder.path("feedback", student.folder)
            kept.mkdir(parents=True, exist_ok=True)
            (kept / f"{name}.html").write_bytes(page)
            if record.platform != "Moodle":
                archive.writestr(f"{student.id}_{name}-feedback.html", page)
                continue
            for owner in student.owners:
                archive.writestr(*feedback.for_moodle(owner.name, owner.id, name, page))
            if student.members:
                entry = feedback.for_moodle(student.name, student.id, name, page)
                with _zip(second, "a") as by_team:
                    by_team.writestr(*entry)
    return second if second.exists() else None


def _zip(path: Path, mode: Literal["w", "a"]) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, mode, zipfile.ZIP_DEFLATED)


def _remarks(student: Student, sheet: Sheet, days_late: dict[str, int]) -> list[str]:
    """What the gradebook does not know of their mark."""
    remarks = []
    if days := days_late.get(student.folder):
        remarks.append(f"It counts as {days} day{'s' * (days > 1)} late.")
    typed = {owner.record.typed for owner in student.owners}
    shown = number(student.owners[0].record.shown or "")
    if len(typed) > 1:
        remarks.append("**Your instructor has set some members' marks by hand.**")
    elif shown is not None and typed != {None}:
        mark = f"{shown:g}" + (f" of {sheet.out_of:g}" if sheet.out_of else "")
        remarks.append(f"**Your instructor has set your final mark to {mark}.**")
    return remarks
