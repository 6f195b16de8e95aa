"""Grade an assignment, from Canvas's or Moodle's download to its upload."""

import argparse
import importlib.util
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.converters.base import NbGraderException
from tqdm import tqdm

from . import download, late, likeness, marks, packing, report, teams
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
    parser.add_argument("--groups", type=Path, help="Canvas's list of groups, as CSV")
    parser.add_argument(
        "--late-penalty",
        type=float,
        metavar="PERCENT",
        help="of the full marks, for each day begun; later runs remember it",
    )
    cores = getattr(os, "sched_getaffinity", lambda _: range(os.cpu_count() or 1))(0)
    parser.add_argument(
        "--jobs", type=int, default=min(len(cores), 8), help="notebooks to run at once"
    )
    options = parser.parse_args()
    if options.column and not options.gradebook:
        parser.error("--column needs --gradebook")
    if not 0 <= (options.late_penalty or 0) <= 100:
        parser.error("--late-penalty must be from 0 to 100")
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
    roster = teams.read_roster(options.groups) if options.groups else None
    with download.opened(options.archive, roster) as (hand_ins, strays):
        sheet = _class_list(folder, options, hand_ins)
        groups = teams.teams_of(sheet, hand_ins, roster)
        teams.find_owners(sheet, hand_ins, groups)
        students = enrol(folder, sheet, hand_ins, groups is not None)
        questions = report.questions_of(folder.release)
        marks.keep_typing(path, sheet, students)
        for student in students:
            if student.hand_in:
                collect(folder, student, student.hand_in)
    late.read_lateness(students, sheet)
    records = folder.records() | {
        student.folder: student.record for student in students
    }
    try:
        _run_notebooks(folder, students, options.jobs)
    finally:
        folder.save(records)

    path.parent.mkdir(exist_ok=True)
    out_of = sum(marks for _, marks in questions.values())
    scale = (sheet.out_of or out_of) / out_of
    percent = late.percent_a_day(folder, options.late_penalty)
    days = late.penalise(folder, students, percent, Path(f"{stem}-late.csv"))
    unlike = report.unlike_colab(folder.root)
    results = _read_results(folder, students, bool(unlike))
    anonymous = any(s.hand_in and s.hand_in.anonymous and not s.row for s in students)
    for student in students:
        student.notes += _standing(student, sheet, anonymous)
        marks.enter(sheet, student, results.get(student.work.folder), scale)
    sheet.write(path)
    folder.save(records)
    rows = [["Student", "ID", *(f"Question {n}" for n in questions), "Total"]]
    for student in (student for student in students if not student.members):
        if result := results.get(student.work.folder):
            parts = [*map(result.questions.get, questions), result.total]
            cells = ["" if part is None else f"{part:g}" for part in parts]
            rows.append([student.name, student.id if student.owners else "", *cells])
    sheets.write_csv(Path(f"{stem}-questions.csv"), rows)
    by_team = packing.pack(folder, students, sheet, days, Path(f"{stem}-feedback.zip"))
    alike = likeness.lines(folder, students, groups or {})

    people = [student for student in students if student.members is None]
    lines = ["", *report.table(questions, list(results.values())), ""]
    lines.append(
        f"Graded {sum(s.work.folder in results for s in people)} of {len(people)} "
        f"students. Wrote marks/{path.name} and marks/{folder.name}-feedback.zip."
    )
    if by_team:
        lines.append(
            "That zip names each member. Recent Moodles read a team's number instead, "
            f"and need marks/{by_team.name}. Confirm only the one for which Moodle "
            "lists the right students."
        )
    if scale != 1:
        lines.append(
            f"Marks are scaled from {out_of:g} to {sheet.platform}'s {sheet.out_of:g}."
        )
    if percent:
        lines.append(
            f"Late work loses {percent:g}% of the full marks for each day begun. Type "
            f"extensions into marks/{folder.name}-late.csv."
        )
        if sheet.platform != "Canvas" and "Status" not in sheet.header:
            lines.append("Type the days late there too: the class list does not say.")
    with folder.gradebook() as book:
        if book.find_assignment(folder.name).duedate:
            lines.append(
                "nbgrader's due date does not apply to a download. Set the platform's, "
                "and give --late-penalty."
            )
    marking = _marking_notebook(folder)
    if waiting := sum(None in r.questions.values() for r in results.values()):
        lines.append(
            f"These are the marks so far: written answers are unmarked in {waiting} "
            f"of the notebooks. Mark them with `jupyter lab {marking}`, then run this "
            "again."
        )
    if unlike:
        lines.append(
            f"Graded with {', '.join(unlike)}. If the class uses Colab, run "
            "`python -m pip install -r colab.txt`, then this again."
        )
    lines += ["", *alike, *report.attention(students, strays), ""]
    lines.append(
        report.readiness(students, strays, results, sheet.platform, folder.name)
    )
    text = "\n".join(lines)
    Path(f"{stem}-report.txt").write_text(f"{text.strip()}\n", encoding="utf-8")
    return text


def _marking_notebook(folder: Folder) -> str:
    path = folder.root / f"mark-{folder.name}.ipynb"
    if not path.exists():
        cell = new_code_cell(
            f"from grading.marking import mark\n\nmark({folder.name!r})"
        )
        notebook = new_notebook(cells=[cell])
        notebook.metadata.kernelspec = folder.release.metadata.kernelspec
        nbformat.write(notebook, path)
    return path.name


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
    in_teams = teams.teams_of(sheet, hand_ins, None) is not None  # with their own IDs
    known = any(h.anonymous or sheets.key(h.id) in listed for h in hand_ins)
    if platform and not (known or in_teams):
        raise ValueError(
            f"nobody in {options.archive} is in {options.gradebook}. Download both "
            "from the same assignment"
            + (", and for teams give --groups" if platform == "Canvas" else "")
        )
    return sheet


def _run_notebooks(folder: Folder, students: list[Student], jobs: int) -> None:
    """Grade whatever has changed."""
    submitted = folder.submitted()
    ready = [student for student in students if student.folder in submitted]
    with folder.gradebook() as book:
        for student in ready:
            entry = book.update_or_create_student(student.folder)
            # A team may have had this ID in another assignment. We set no first names.
            if student.name and (student.members or not entry.first_name):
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
            student.graded = not stale
            if stale:
                arguments = folder.root, folder.name, student.folder
                tasks[pool.submit(work, *arguments)] = student, state
        bar = tqdm(as_completed(tasks), "Grading", len(tasks), unit=" notebooks")
        for task in bar:
            student, state = tasks[task]
            student.graded = task.exception() is None
            student.record.graded = state if student.graded else ""
            if not student.graded:
                student.held = True
                log = folder.log.relative_to(folder.root).as_posix()
                student.notes.append(f"could not be graded: see {log}")
    finally:
        pool.shutdown(cancel_futures=True)


def _read_results(
    folder: Folder, students: list[Student], versions_differ: bool
) -> dict[str, Result]:
    results = {}
    with folder.gradebook() as book:
        for student in (student for student in students if student.graded):
            submission = book.find_submission(folder.name, student.folder)
            graded = nbformat.read(folder.notebook("autograded", student.folder), 4)
            if lacking := graded.metadata.get("grading", {}).get("lacking"):
                student.held = True
                if any(owner.record.typed is None for owner in student.owners):
                    student.notes.append(report.held_back(lacking))
                continue
            results[student.folder] = report.result_of(submission)
            student.notes += report.notes_on(graded, versions_differ)
            # nbgrader sets this flag on regrading, and clears it when a mark is saved.
            grades = submission.notebooks[0].grades
            student.record.revised &= any(
                g.manual_score is not None and g.needs_manual_grade for g in grades
            )
            if student.record.revised:
                student.notes.append("handed in again; your earlier marks were kept")
    return results


def _standing(student: Student, sheet: Sheet, anonymous: bool) -> list[str]:
    hand_in, work = student.hand_in, student.work
    notes = [hand_in.doubt] if hand_in and hand_in.doubt else []
    statuses = [
        sheet.cell(owner.row, "Status") for owner in student.owners if owner.row
    ]
    if hand_in and any(status.startswith("Draft") for status in statuses):
        notes.append("a draft that was never submitted, and was marked all the same")
    if student.members is not None:
        if not student.members:
            notes.append("given to nobody, so the mark is only in the questions file")
    elif student.row is None and hand_in and hand_in.anonymous:
        notes.append(
            "anonymous, so Canvas cannot import the mark. Type it into SpeedGrader "
            "from the questions file, or grade a new download once names are shown"
        )
    elif student.row is None:
        notes.append("not on the class list, so the mark is only in the questions file")
    elif not (work.hand_in or work.graded or work.notes or anonymous):
        notes.append(report.NOTHING)
    return notes
