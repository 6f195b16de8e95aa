"""Who handed in which files, from the archive that Canvas or Moodle hands over.

Nothing is unpacked to a path that the archive gives.
"""

import contextlib
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

MB = 10**6
MOST_FOR_A_CLASS, MOST_FOR_A_STUDENT = 500 * MB, 100 * MB  # once unpacked
MOST_FILES_FOR_A_STUDENT = 1000

MOODLES = "_assignsubmission_"
MOODLE = re.compile(
    r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_[a-z]+(_(?P<file>.*))?"
)
CANVAS_ENDING = r"_((?P<attachment>\d+)_(?P<file>.+)|(text|link)\.html)"
ANONYMOUS = re.compile(r"(?P<late>LATE_)?anon_(?P<id>[A-Za-z\d]+)" + CANVAS_ENDING)
AFTER_A_NAME = r"(?P<late>_(?i:late))?_(?P<id>\d+)" + CANVAS_ENDING
CANVAS = re.compile(r"(?P<name>.*?)" + AFTER_A_NAME)
NUMBERED_GROUP = re.compile(r"(?P<name>.*?_\d+)" + AFTER_A_NAME)
BY_HAND = re.compile(r"(?P<id>\w[\w.@-]*?)_(?P<file>.+)")
CLUTTER = re.compile(
    r"(^|/)(__MACOSX|__pycache__|\.ipynb_checkpoints|\.DS_Store|\.git|\._[^/]*)(/|$)"
)


@dataclass(frozen=True)
class Entry:
    path: str
    size: int
    open: Callable[[], IO[Any]]

    def read(self) -> bytes:
        with self.open() as stream:
            # No further, even if the archive understates the size.
            return bytes(stream.read(self.size))


@dataclass(frozen=True)
class File:
    name: str  # safe to write under
    data: bytes
    upload: str  # the platform's name for it, or for the zip that it was in


@dataclass
class HandIn:
    platform: str  # "Canvas", "Moodle", or "" for files that were named by hand
    id: str
    name: str
    late: bool = False
    anonymous: bool = False
    members: list[str] | None = None  # of its team: empty if we cannot tell whose it is
    doubt: str = ""  # about whose it is
    entries: list[tuple[int, str, Entry]] = field(default_factory=list)

    def files(self) -> list[File]:
        """Their files, oldest first, with any zips opened."""
        files: list[File] = []
        room, count = MOST_FOR_A_STUDENT, 0

        def take(entry: Entry, name: str, upload: str) -> None:
            nonlocal room, count
            room, count = room - entry.size, count + 1
            if room < 0 or count > MOST_FILES_FOR_A_STUDENT:
                raise ValueError(
                    f"they unpack to more than {MOST_FOR_A_STUDENT // MB} MB or "
                    f"{MOST_FILES_FOR_A_STUDENT} files"
                )
            data = entry.read()
            if name.lower().endswith(".zip") and zipfile.is_zipfile(io.BytesIO(data)):
                for inner in _zipped(zipfile.ZipFile(io.BytesIO(data))):
                    take(inner, inner.path, upload)
                return
            name = _file_name(name)
            while name.lower() in {file.name.lower() for file in files}:
                name = f"{len(files)}-{name}"
            files.append(File(name, data, upload))

        for _, name, entry in sorted(self.entries, key=lambda found: found[0]):
            take(entry, name, PurePosixPath(entry.path).name)
        return files


@contextlib.contextmanager
def opened(
    path: Path, groups: dict[str, str] | None = None
) -> Iterator[tuple[list[HandIn], list[str]]]:
    """Give the hand-ins of a zip or a folder, and the files that belong to nobody."""
    with contextlib.ExitStack() as stack:
        if path.is_dir():  # some browsers unpack a download
            entries = _loose(path)
        else:
            entries = _zipped(stack.enter_context(_zip(path, path)))
        _check_size(entries, path)
        lone = entries[0] if len(entries) == 1 else None
        if lone and lone.path.lower().endswith(".zip") and not _on_a_platform(lone):
            entries = _zipped(_zip(io.BytesIO(lone.read()), path))
            _check_size(entries, path)
        hand_ins, strays = _sort(entries, groups)
        if not hand_ins:
            raise ValueError(
                f"{path} holds no file named as Canvas or Moodle names them, nor like "
                "STUDENT_anything.ipynb"
            )
        yield hand_ins, strays


def printable(text: str) -> str:
    """Without the characters that would steer a terminal."""
    text = unicodedata.normalize("NFC", text)
    return "".join(c if c.isprintable() else " " for c in text)


def _zip(file: Path | IO[bytes], path: Path) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        raise ValueError(f"{path} is not a whole zip file: download it again") from None


def _zipped(archive: zipfile.ZipFile) -> list[Entry]:
    entries = []
    for member in sorted(archive.infolist(), key=lambda member: member.date_time):
        path = member.filename
        if not member.flag_bits & 0x800:  # many programs write UTF-8 and do not say so
            with contextlib.suppress(UnicodeError):
                path = path.encode("cp437").decode()
        path = printable(path).replace("\\", "/")
        if not (path.endswith("/") or CLUTTER.search(path)):
            entries.append(Entry(path, member.file_size, partial(archive.open, member)))
    return entries


def _loose(folder: Path) -> list[Entry]:
    files = [p for p in sorted(folder.rglob("*")) if p.is_file() and not p.is_symlink()]
    return [
        Entry(path, file.stat().st_size, partial(file.open, "rb"))
        for file in files
        if not CLUTTER.search(path := printable(file.relative_to(folder).as_posix()))
    ]


def _check_size(entries: list[Entry], path: Path) -> None:
    if (size := sum(entry.size for entry in entries)) > MOST_FOR_A_CLASS:
        largest = max(entries, key=lambda entry: entry.size)
        raise ValueError(
            f"{path} unpacks to {size // MB} MB, and the limit is "
            f"{MOST_FOR_A_CLASS // MB} MB. Its largest file is {largest.path}"
        )


def _on_a_platform(
    entry: Entry, groups: dict[str, str] | None = None
) -> tuple[str, re.Match[str]] | None:
    parts = entry.path.split("/")
    for part in parts:
        if found := MOODLE.fullmatch(part):
            return "Moodle", found
    if MOODLES in entry.path:  # the folder of those in no group, which has no number
        return None
    # Canvas's group Lab_5 would otherwise pass for the student whose ID is 5.
    if groups and (found := NUMBERED_GROUP.fullmatch(parts[-1])):
        group = re.sub(r"\W", "", groups.get(found["id"], ""))
        if group.lower() == found["name"].lower():
            return "Canvas", found
    found = ANONYMOUS.fullmatch(parts[-1]) or CANVAS.fullmatch(parts[-1])
    return ("Canvas", found) if found else None


def _sort(
    entries: list[Entry], groups: dict[str, str] | None
) -> tuple[list[HandIn], list[str]]:
    owners = [_on_a_platform(entry, groups) for entry in entries]
    if not any(owners) and not any(MOODLES in entry.path for entry in entries):
        matches = [BY_HAND.fullmatch(PurePosixPath(e.path).name) for e in entries]
        owners = [("", found) if found else None for found in matches]
    hand_ins: dict[str, HandIn] = {}
    strays = []
    for entry, owner in zip(entries, owners, strict=True):
        if owner is None or len(owner[1]["id"]) > 100:
            strays.append(entry.path)
            continue
        platform, found = owner
        fields, base = found.groupdict(), PurePosixPath(entry.path).name
        hand_in = hand_ins.setdefault(
            found["id"], HandIn(platform, found["id"], fields.get("name") or "")
        )
        hand_in.late |= bool(fields.get("late"))
        hand_in.anonymous = found.re is ANONYMOUS
        name = fields["file"] if found[0] == base and fields["file"] else base
        hand_in.entries.append((int(fields.get("attachment") or 0), name, entry))
    return list(hand_ins.values()), strays


def _file_name(path: str) -> str:
    name = re.sub(r"[^\w.() -]", "_", PurePosixPath(path).name)
    return name[-60:].strip(". ") or "file"
