"""One assignment's part of a course folder, and nbgrader's work on it."""

import hashlib
import json
import logging
import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config
from traitlets.config.loader import PyFileConfigLoader

from .settings import configure


@dataclass
class Record:
    """What earlier runs knew of a student's work."""

    platform: str = ""
    id: str = ""  # the platform's
    name: str = ""
    upload: str = ""  # the platform's name for the file that was graded
    received: str = ""  # the digest of that file
    graded: str = ""  # the digest of all that its marks depend on
    members: list[str] | None = None  # if the work is not one student's
    revised: bool = False
    late: int | None = 0  # days begun, or None if the platform says only "late"
    marks: list[str] = field(default_factory=list)  # every total that we have written
    shown: str | None = None  # their mark in the file, as we left it
    typed: str | None = None  # what the instructor typed over it
    shown_comment: str = ""
    typed_comment: str | None = None


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


class Folder:
    def __init__(self, root: Path, name: str) -> None:
        self.root, self.name = root, name
        self.config: Config = PyFileConfigLoader(
            "nbgrader_config.py", str(root)
        ).load_config()
        configure(self.config)
        self.config.CourseDirectory.root = str(root)
        self.course = CourseDirectory(config=self.config, assignment_id=name)
        if self.course.db_url.startswith("sqlite") and "?" not in self.course.db_url:
            self.course.db_url += "?timeout=120"  # the workers take turns to write
        if not self.notebook("source").exists():
            names = sorted(p.name for p in self.path("source").parent.glob("[!.]*"))
            raise ValueError(f"{name!r} is not one of {', '.join(names)}")
        self.downloads = root / "downloaded" / name
        self.log = self.downloads / "nbgrader.log"

    def path(self, stage: str, student: str = ".") -> Path:
        directory = getattr(self.course, f"{stage}_directory")
        return Path(self.course.format_path(directory, student, self.name))

    def notebook(self, stage: str, student: str = ".") -> Path:
        return self.path(stage, student) / f"{self.name}.ipynb"

    def submitted(self) -> list[str]:
        pattern = self.notebook("submitted", "*").relative_to(self.root)
        return sorted(path.parts[-3] for path in self.root.glob(str(pattern)))

    def gradebook(self) -> Gradebook:
        return Gradebook(self.course.db_url, self.course.course_id)

    @cached_property
    def release(self) -> NotebookNode:
        with self.gradebook() as book:
            known = self.name in [assignment.name for assignment in book.assignments]
        if not (known and self.notebook("release").exists()):
            self.run(GenerateAssignment, ".")
        return nbformat.read(self.notebook("release"), 4)

    def records(self) -> dict[str, Record]:
        path = self.downloads / "records.json"
        saved = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        return {student: Record(**record) for student, record in saved.items()}

    def save(self, records: dict[str, Record]) -> None:
        self.downloads.mkdir(parents=True, exist_ok=True)
        draft = self.downloads / "records.part"
        saved = {student: asdict(record) for student, record in records.items()}
        draft.write_text(json.dumps(saved, indent=1), encoding="utf-8")
        draft.replace(self.downloads / "records.json")

    @cached_property
    def conditions(self) -> bytes:
        """What a mark depends on, besides the student's own files."""
        files = [self.notebook("release"), self.root / "nbgrader_config.py"]
        files += sorted(Path(__file__).parent.glob("*.py"))
        packages = sorted(f"{d.name} {d.version}" for d in metadata.distributions())
        with self.gradebook() as book:
            cells = book.find_notebook(self.name, self.name).source_cells
            tests = sorted(cell.source or "" for cell in cells)
        return b"".join(map(Path.read_bytes, files)) + str([packages, tests]).encode()

    def fingerprint(self, student: str) -> str:
        files = sorted(
            p for p in self.path("submitted", student).iterdir() if p.is_file()
        )
        return digest(self.conditions, *map(Path.read_bytes, files))

    def run(self, step: Any, student: str) -> None:
        """Do one of nbgrader's steps, with its chatter sent to the log."""
        self.downloads.mkdir(parents=True, exist_ok=True)
        log = logging.getLogger("traitlets")
        handler = logging.FileHandler(self.log, encoding="utf-8")
        log.addHandler(handler)
        log.propagate = False
        self.course.student_id = student
        try:
            step(coursedir=self.course, config=self.config, force=True, log=log).start()
        finally:
            log.removeHandler(handler)
            handler.close()


def work(root: Path, name: str, student: str) -> None:
    """One student's share of a run, in a worker's process."""
    folder = Folder(root, name)
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with folder.log.open("a") as log:  # kernels write there too
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    folder.run(Autograde, student)
