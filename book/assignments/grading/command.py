"""Grade an assignment, from Canvas's or Moodle's download to its upload."""

import argparse
import importlib.util
import multiprocessing
import os
import sys
import zipfile
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import nbformat
from nbgrader.converters.base import NbGraderException
from tqdm import tqdm

from . import download, feedback, marks, report
from . import sheet as sheets
from .collecting import Student, collect, enrol
from .download import HandIn
from .folder import Folder, work
from .report import Result
from .sheet import Sheet


def main(root: Path) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the assignment, such as 1-juice-filling")
    parser.add_argument("archive", type=Path, help="the submissions: a zip or a folder")
    parser.add_argument(
        "--gradebook",
        type=Path,
        help="Canvas's gradebook or Moodle's worksheet, as CSV",
    )
    parser.add_argument("--column", help='for Canvas, such as "Homework one (77)"')
    cores = getattr(os, "sched_getaffinity", lambda _: range(os.cpu_count() or 1))(0)
    parser.add_argument(
        "--jobs", type=int, default=min(len(cores), 8), help="notebooks to run at once"
    )
    options = parser.parse_args()
    if options.column and not options.gradebook:
        parser.error("--column needs --gradebook")
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    if importlib.util.find_spec("smartcharge") is None:
        parser.error("this Python lacks smartcharge: see the instructor's guide")
    try:
        text = grade(Folder(root, options.name), options)
    except (ValueError, OSError, NbGraderException) as error:
        sys.exit(f"grade.py: {error}")
    except KeyboardInterrupt:
        sys.exit("\nStopped. The same command will carry on from here.")
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))


def grade(folder: Folder, options: argparse.Namespace) -> str:
    """Write the files in marks/, and return the report."""
    stem = folder.root / "marks" / folder.name
    path = Path(f"{stem}.csv")
    with download.opened(options.archive) as (hand_ins, strays):
        sheet = _class_list(folder, options, hand_ins)
        students = enrol(folder, sheet, hand_ins)
        questions = report.questions_of(folder.release)
        marks.keep_typing(path, sheet, students)
        for student in students:
            if student.hand_in:
                collect(folder, student, student.hand_in)
    records = folder.records() | {
        student.folder: student.record for student in students
    }
    try:
        _run_notebooks(folder, students, options.jobs)
    finally:
        folder.save(records)

    path.parent.mkdir(exist_ok=True)
    unlike = report.unlike_colab(folder.root)
    results = _read_results(
        folder, students, Path(f"{stem}-feedback.zip"), bool(unlike)
    )
    out_of = sum(marks for _, marks in questions.values())
    scale = (sheet.out_of or out_of) / out_of
    anonymous = any(s.hand_in and s.hand_in.anonymous and not s.row for s in students)
    for student in students:
        student.notes += _standing(student, sheet, anonymous)
        marks.enter(sheet, student, results.get(student.folder), scale)
    sheet.write(path)
    folder.save(records)
    rows = [["Student", "ID", *(f"Question {n}" for n in questions), "Total"]]
    for student in students:
        if result := results.get(student.folder):
            parts = [*map(result.questions.get, questions), result.total]
            cells = ["" if part is None else f"{part:g}" for part in parts]
            rows.append([student.name, student.id, *cells])
    sheets.write_csv(Path(f"{stem}-questions.csv"), rows)

    lines = ["", *report.table(questions, list(results.values())), ""]
    lines.append(
        f"Graded {len(results)} of {len(students)} students. Wrote marks/{path.name} "
        f"and marks/{folder.name}-feedback.zip."
    )
    if scale != 1:
        lines.append(
            f"Marks are scaled from {out_of:g} to {sheet.platform}'s {sheet.out_of:g}."
        )
    if waiting := sum(None in r.questions.values() for r in results.values()):
        lines.append(
            f"These are the marks so far: written answers are unmarked in {waiting} "
            "of the notebooks. Mark them in `jupyter lab` (Nbgrader, Formgrader), then "
            "run this again."
        )
    if unlike:
        lines.append(
            f"Graded with {', '.join(unlike)}. If the class uses Colab, run "
            "`python -m pip install -r colab.txt`, then this again."
        )
    text = "\n".join([*lines, "", *report.attention(students, strays)])
    Path(f"{stem}-report.txt").write_text(f"{text.strip()}\n", encoding="utf-8")
    return text


def _class_list(
    folder: Folder, options: argparse.Namespace, hand_ins: list[HandIn]
) -> Sheet:
    if options.gradebook is None:
        records = folder.records()
        names = {records[s].id if s in records else s: "" for s in folder.submitted()}
        names |= {hand_in.id: hand_in.name for hand_in in hand_ins}
        return sheets.without_platform(folder.name, names)
    sheet, platform = (
        sheets.read(options.gradebook, options.column),
        hand_ins[0].platform,
    )
    if platform and platform != sheet.platform:
        raise ValueError(
            f"{options.archive} is from {platform}, but {options.gradebook} is from "
            f"{sheet.platform}"
        )
    listed = sheet.students()
    if platform and not any(
        h.anonymous or sheets.key(h.id) in listed for h in hand_ins
    ):
        raise ValueError(
            f"nobody in {options.archive} is in {options.gradebook}. Download both "
            "from the same assignment"
        )
    return sheet


def _run_notebooks(folder: Folder, students: list[Student], jobs: int) -> None:
    """Grade whatever has changed, and make every page of feedback afresh."""
    submitted = folder.submitted()
    ready = [student for student in students if student.folder in submitted]
    with folder.gradebook() as book:
        for student in ready:
            entry = book.update_or_create_student(student.folder)
            if student.name and not (entry.first_name or entry.last_name):
                # The Formgrader puts names into its pages as they are.
                name = student.name.translate(str.maketrans("<>", "‹›"))
                book.update_or_create_student(student.folder, last_name=name)
    folder.log.write_text("")
    # Forking saves each worker from importing nbgrader again, but only Linux is safe.
    start = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(min(jobs, len(ready) or 1), start)
    try:
        tasks = {}
        for student in ready:
            state = folder.fingerprint(student.folder)
            stale = state != student.record.graded
            stale = stale or not folder.notebook("autograded", student.folder).exists()
            page = student.record.platform != "Canvas"
            student.graded = not stale
            if stale or page:
                arguments = folder.root, folder.name, student.folder, stale, page
                tasks[pool.submit(work, *arguments)] = student, state
        bar = tqdm(as_completed(tasks), "Grading", len(tasks), unit=" notebooks")
        for task in bar:
            student, state = tasks[task]
            student.graded = task.exception() is None
            student.record.graded = state if student.graded else ""
            if not student.graded:
                log = folder.log.relative_to(folder.root).as_posix()
                student.notes.append(f"could not be graded: see {log}")
    finally:
        pool.shutdown(cancel_futures=True)


def _read_results(
    folder: Folder, students: list[Student], path: Path, versions_differ: bool
) -> dict[str, Result]:
    """Read the gradebook, and pack each student's feedback on the way."""
    results = {}
    with (
        folder.gradebook() as book,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for student in (student for student in students if student.graded):
            record, name = student.record, folder.name
            submission = book.find_submission(name, student.folder)
            graded = nbformat.read(folder.notebook("autograded", student.folder), 4)
            results[student.folder] = report.result_of(submission)
            student.notes += report.notes_on(graded, versions_differ)
            # nbgrader sets this flag on regrading, and clears it when a mark is saved.
            grades = submission.notebooks[0].grades
            record.revised &= any(
                g.manual_score is not None and g.needs_manual_grade for g in grades
            )
            if record.revised:
                student.notes.append("handed in again; your earlier marks were kept")
            if record.platform == "Canvas":
                notebook = feedback.as_notebook(graded, submission)
                archive.writestr(*feedback.for_canvas(record.upload, name, notebook))
                continue
            page = (
                folder.path("feedback", student.folder) / f"{name}.html"
            ).read_bytes()
            if record.platform == "Moodle":
                archive.writestr(
                    *feedback.for_moodle(student.name, student.id, name, page)
                )
            else:
                archive.writestr(f"{student.id}_{name}-feedback.html", page)
    return results


def _standing(student: Student, sheet: Sheet, anonymous: bool) -> list[str]:
    hand_in, notes = student.hand_in, []
    if student.row is None and hand_in and hand_in.anonymous:
        notes.append(
            "anonymous, so Canvas cannot import the mark. Type it into SpeedGrader "
            "from the questions file, or grade a new download once names are shown"
        )
    elif student.row is None:
        notes.append("not on the class list, so the mark is only in the questions file")
    elif not (hand_in or student.graded or student.notes or anonymous):
        notes.append(report.NOTHING)
    status = sheet.cell(student.row, "Status") if student.row else ""
    if hand_in and (hand_in.late or status.endswith(" late") or " late " in status):
        notes.append(report.LATE)
    return notes
