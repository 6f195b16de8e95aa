"""Match the hand-ins to the class list, and put each one's notebook in submitted/."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from nbformat import NotebookNode

from . import lifting
from .download import File, HandIn, printable
from .folder import Folder, Record, digest
from .sheet import Sheet, key


@dataclass(eq=False)
class Student:
    """Or a team, which has work but no row, while its members have rows but no work."""

    id: str  # the platform's
    name: str
    row: list[str] | None = None
    hand_in: HandIn | None = None
    folder: str = ""  # their name in nbgrader, which is the ID unless they had another
    record: Record = field(default_factory=Record)
    graded: bool = False
    held: bool = False  # there is a notebook, but no mark that we could trust
    notes: list[str] = field(default_factory=list)
    team: "Student | None" = field(default=None, repr=False)
    members: "list[Student] | None" = None

    @property
    def work(self) -> "Student":
        """Whose notebook gives this student's mark."""
        return self.team or self

    @property
    def owners(self) -> "list[Student]":
        """Who gets the mark for this notebook."""
        return [self] if self.members is None else self.members

    def __str__(self) -> str:
        if self.members is not None:  # a team's ID may be some student's
            return printable(f"{self.name} [submitted/{self.folder}]")
        return printable(f"{self.name} ({self.id})" if self.name else self.id)


def enrol(
    folder: Folder, sheet: Sheet, hand_ins: list[HandIn], in_teams: bool
) -> list[Student]:
    """Everyone who is on the list, in the download, or in the folder from before."""
    students = {
        number: Student(sheet.id(row), sheet.name(row), row)
        for number, row in sheet.students().items()
    }
    for hand_in in (hand_in for hand_in in hand_ins if hand_in.members is None):
        number = key(hand_in.id)
        if not hand_in.platform and number not in students:
            logins = {n: sheet.logins(s.row or []) for n, s in students.items()}
            owners = [n for n in logins if hand_in.id in logins[n]]
            free = len(owners) == 1 and not students[owners[0]].hand_in
            number = owners[0] if free else number
        student = students.setdefault(number, Student(hand_in.id, hand_in.name))
        student.hand_in = hand_in

    # Work and marks that are here under another name are still theirs.
    records, submitted = folder.records(), folder.submitted()
    teams = _teams(hand_ins, records, in_teams)
    displaced = {name: records.pop(name, Record()) for name in teams}
    submitted = [name for name in submitted if name not in teams]
    earlier = {*records, *submitted}
    taken = {student.id for student in students.values()}
    others = {n: _other_names(s, sheet, records) for n, s in students.items()}
    claims = Counter(name for names in others.values() for name in names)
    for number, student in students.items():
        same = [name for name in earlier if key(name) == number]
        same += [name for name, record in records.items() if key(record.id) == number]
        mine = sorted(n for n in (others[number] & earlier) - taken if claims[n] == 1)
        known = sorted([*same, *mine], key=lambda name: name not in submitted)
        student.folder = known[0] if known else student.id
        if student.folder in teams:  # keep what was typed for them, but not the work
            old = displaced[student.folder]
            student.folder = f"member-{student.id}"
            records[student.folder] = replace(
                old, id=student.id, platform="", upload="", received=""
            )
    placed = {student.folder for student in students.values()}
    everyone = list(students.values())
    for name in sorted(set(submitted) - placed):
        record = records.get(name, Record())
        everyone.append(Student(record.id or name, record.name, folder=name))
    for student in everyone:
        student.record = records.get(student.folder, Record())
        student.record.id, student.record.name = student.id, student.name
        student.record.members = None
    for team in teams.values():
        for member in filter(None, map(students.get, team.record.members or [])):
            if member.hand_in or member.folder in submitted:
                member.notes.append(f"marked on work of their own, not {team.name}'s")
            elif not member.team:
                member.team, team.members = team, [*team.owners, member]
    return [*everyone, *teams.values()]


def _teams(
    hand_ins: list[HandIn], records: dict[str, Record], in_teams: bool
) -> dict[str, Student]:
    """The work that is not one student's, by its folder: the download's, then older."""
    known = {
        record.name: name
        for name, record in records.items()
        if record.members and record.platform == "Canvas"
    }
    teams = {}
    shared = [hand_in for hand_in in hand_ins if hand_in.members is not None]
    # Canvas may name another member in each download, or one who has changed teams.
    for hand_in in sorted(shared, key=lambda hand_in: hand_in.name not in known):
        name = known.get(hand_in.name, hand_in.id)
        while name in teams:
            name += "-again"
        record = records.get(name, Record())
        teams[name] = Student(hand_in.id, hand_in.name, None, hand_in, name, record)
        record.id, record.name = hand_in.id, hand_in.name
        record.members = hand_in.members
    alone = {hand_in.id for hand_in in hand_ins if hand_in.members is None}
    for name, record in records.items():
        # Graded without the worksheet, a team's folder was taken for a student's.
        mistaken = in_teams and record.platform == "Moodle"
        if (mistaken or record.members is not None) and name not in {*teams, *alone}:
            teams[name] = Student(name, record.name, folder=name, record=record)
            record.members = record.members or []
    for team in teams.values():
        team.members = []
    return teams


def _other_names(
    student: Student, sheet: Sheet, records: dict[str, Record]
) -> set[str]:
    names = sheet.logins(student.row) if student.row else set()
    if hand_in := student.hand_in:
        names |= {hand_in.name, hand_in.name.partition("_")[0]}  # as zip_collect does
        # An attachment keeps its number when Canvas lifts the anonymity.
        numbers = {f"_{attachment}_" for attachment, _, _ in hand_in.entries}
        names |= {
            name
            for name, record in records.items()
            if any(f"anon_{record.id}{n}" in record.upload for n in numbers)
        }
    return names


def collect(folder: Folder, student: Student, hand_in: HandIn) -> None:
    try:
        files = hand_in.files()
    except Exception as error:  # zipfile and zlib raise many kinds
        student.notes.append(f"their files could not be opened: {error}")
        return
    kept = folder.downloads / "received" / student.folder
    for file in files:
        _write(kept / file.name, file.data)
    where = f"{kept.relative_to(folder.root).as_posix()}/"

    parsed = [(file, lifting.parse(file.data)) for file in files]
    others = [file for file, notebook in parsed if notebook is None]
    attempts = {
        file: answered
        for file, notebook in parsed
        if notebook and (answered := _answered(notebook, folder.release)) is not None
    }
    if not attempts:
        found = ", ".join(
            f"{file.name} ({'not this assignment' if notebook else 'not a notebook'})"
            for file, notebook in parsed[:5]
        )
        student.notes.append(f"no notebook to grade in {where}: {found or 'no files'}")
        if folder.notebook("submitted", student.folder).exists():
            student.notes.append("the mark is for the notebook in submitted/")
        else:
            student.record.upload = ""
        return
    chosen = max(reversed(attempts), key=lambda file: attempts[file])
    rivals = [f.name for f, n in attempts.items() if n and f.data != chosen.data]
    if rivals:
        student.notes.append(
            f"several notebooks: marked {chosen.name}, the fullest and then latest, "
            f"and not {', '.join(rivals)}"
        )
    if others:
        names = ", ".join(file.name for file in others[:5])
        student.notes.append(f"also handed in {names}, in {where}")
    _submit(folder, student, chosen, others, kept)
    student.record.platform, student.record.upload = hand_in.platform, chosen.upload


def _answered(notebook: NotebookNode, release: NotebookNode) -> int | None:
    try:
        return lifting.lift(notebook, release).answered
    except Exception:  # another assignment, or cells that are not as Jupyter saves them
        return None


def _submit(
    folder: Folder, student: Student, chosen: File, others: list[File], kept: Path
) -> None:
    data, record = chosen.data.removeprefix(b"\xef\xbb\xbf"), student.record
    target = folder.notebook("submitted", student.folder)
    received = digest(data, *(file.data for file in others))
    if target.exists() and received == record.received:
        return  # the instructor may have mended it since
    if target.exists() and (old := target.read_bytes()) != data:
        _write(kept / f"replaced-{digest(old)}.ipynb", old)
        record.revised = True
    _write(target, data)
    for file in others:  # the notebook may import or read them
        if not file.name.lower().endswith((".ipynb", "timestamp.txt")):
            _write(target.with_name(file.name), file.data)
    record.received = received


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        path.chmod(0o644)  # nbgrader makes what it collects read-only
    path.write_bytes(data)
