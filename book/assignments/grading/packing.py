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
            record, days = student.record, days_late.get(student.folder, 0)
            if student.held and all(o.record.typed is None for o in student.owners):
                continue
            graded = nbformat.read(folder.notebook("autograded", student.folder), 4)
            submission = book.find_submission(name, student.folder)
            remarks = _remarks(student.owners, sheet, days, submission.max_score)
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
                own, theirs = page, _remarks([owner], sheet, days, submission.max_score)
                if theirs != remarks:
                    notebook = feedback.as_notebook(graded, submission, theirs)
                    own = feedback.as_page(notebook, name)
                archive.writestr(*feedback.for_moodle(owner.name, owner.id, name, own))
            if student.members:
                entry = feedback.for_moodle(student.name, student.id, name, page)
                with _zip(second, "a") as by_team:
                    by_team.writestr(*entry)
    return second if second.exists() else None


def _zip(path: Path, mode: Literal["w", "a"]) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, mode, zipfile.ZIP_DEFLATED)


def _remarks(owners: list[Student], sheet: Sheet, days: int, full: float) -> list[str]:
    """What the gradebook does not know of their mark."""
    remarks = [f"It counts as {days} day{'s' * (days > 1)} late."] if days else []
    typed = {owner.record.typed for owner in owners}
    shown = number(owners[0].record.shown or "")
    if len(typed) > 1:
        remarks.append(
            "**Your instructor has set some members' marks by hand, so yours may "
            "differ.**"
        )
    elif shown is not None:
        mark = f"{shown:g}" + (f" of {sheet.out_of:g}" if sheet.out_of else "")
        if typed != {None}:
            remarks.append(f"**Your instructor has set your final mark to {mark}.**")
        elif (sheet.out_of or full) != full:
            remarks.append(f"On {sheet.platform}'s scale, your mark is {mark}.")
    return remarks
