"""The platform's class list as it was exported, and as it will be imported."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

import charset_normalizer

NUMBER = re.compile(r"-?\d+([.,]\d+)?")
PARTICIPANT = re.compile(r"\D+(\d+)")  # "Participant 12", in any language
CANVAS_ASSIGNMENT = re.compile(r"(.*) \(\d+\)")


def number(text: str) -> float | None:
    text = text.strip()
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else None


def key(identifier: str) -> str:
    """For matching only, since a spreadsheet may have dropped leading zeros."""
    return identifier.strip().lstrip("0")


@dataclass
class Sheet:
    platform: str
    header: list[str]
    rows: list[list[str]]
    id_column: int
    name_columns: slice
    mark_column: int
    out_of: float | None = None

    def id(self, row: list[str]) -> str:
        text = row[self.id_column].strip()
        found = PARTICIPANT.fullmatch(text) if self.platform == "Moodle" else None
        return found[1] if found else text

    def name(self, row: list[str]) -> str:
        return ", ".join(row[self.name_columns]).strip()

    def cell(self, row: list[str], heading: str) -> str:
        return row[self.header.index(heading)] if heading in self.header else ""

    def students(self) -> dict[str, list[str]]:
        return {key(self.id(row)): row for row in self.rows if self.id(row)}

    def logins(self, row: list[str]) -> set[str]:
        """What else an instructor might have called this student."""
        emails = [cell for cell in row if re.fullmatch(r"\S+@\S+", cell)]
        ids = [self.cell(row, h) for h in ("SIS User ID", "SIS Login ID", "ID number")]
        return {*ids, *emails, *(email.partition("@")[0] for email in emails)} - {""}

    def comments_column(self) -> int | None:
        if "Feedback comments" in self.header:
            return self.header.index("Feedback comments")
        translated = self.platform == "Moodle" and "Identifier" not in self.header
        return len(self.header) - 1 if translated else None

    def write(self, path: Path) -> None:
        # Moodle would import our apostrophe into the instructor's own comments.
        write_csv(path, [self.header, *self.rows], as_typed=self.comments_column())


def without_platform(name: str, students: dict[str, str]) -> Sheet:
    rows = [[who, identifier, ""] for identifier, who in students.items()]
    return Sheet("", ["Student", "ID", name], rows, 1, slice(1), 2)


def read(path: Path, column: str | None) -> Sheet:
    header, *rows = read_csv(path)
    if header[:2] == ["Student", "ID"] or header[:3] == ["LastName", "FirstName", "ID"]:
        sheet = _canvas(header, rows, column, path)
    elif rows and all(PARTICIPANT.fullmatch(row[0].strip()) for row in rows):
        sheet = _moodle(header, rows, column, path)
    else:
        raise ValueError(
            f"{path} is neither Canvas's gradebook, which starts 'Student, ID', nor "
            "Moodle's grading worksheet, whose rows start like 'Participant 12'. It "
            f"starts {', '.join(header[:3])[:80]!r}"
        )
    ids = [key(sheet.id(row)) for row in sheet.rows if sheet.id(row)]
    if twice := [identifier for identifier in ids if ids.count(identifier) > 1]:
        raise ValueError(f"{path} has more than one row for the ID {twice[0]}")
    return sheet


def _canvas(
    header: list[str], rows: list[list[str]], column: str | None, path: Path
) -> Sheet:
    if "Section" not in header:
        raise ValueError(f"{path} has no column 'Section', which Canvas needs")
    start, id_column = header.index("Section") + 1, header.index("ID")
    titles = {h: m[1] for h in header[start:] if (m := CANVAS_ASSIGNMENT.fullmatch(h))}
    named = [h for h, title in titles.items() if column in (None, title)]
    chosen = [column] if column in titles else named
    if len(chosen) != 1:
        options = "".join(f'\n  --column "{heading}"' for heading in titles)
        raise ValueError(
            f"name the column of {path} that takes the marks"
            + (f", which {column!r} does not" if column else "")
            + (
                f":{options}"
                if options
                else ". It has no assignment: publish one first"
            )
        )
    # Other assignments are left out: an old export would undo newer marks in them.
    mark = header.index(chosen[0], start)
    header, *rows = ([*row[:start], row[mark]] for row in [header, *rows])
    points = [number(row[-1]) for row in rows if "Points Possible" in row[0]]
    out_of = points[0] if points else None
    return Sheet("Canvas", header, rows, id_column, slice(id_column), start, out_of)


def _moodle(
    header: list[str], rows: list[list[str]], column: str | None, path: Path
) -> Sheet:
    # In any language, the grade comes just before its maximum, the same in every row.
    constant = [
        n
        for n in range(2, len(header))
        if len({row[n] for row in rows}) == 1 and number(rows[0][n])
    ]
    maxima = [n for n in constant if n + 1 not in constant]
    if "Scale" in header:
        raise ValueError(f"{path} is for a scale: set the grade's type to Point")
    if "Identifier" in header and "Last modified (grade)" not in header:
        raise ValueError(f"{path} has lost 'Last modified (grade)', which Moodle needs")
    if (column or "Grade") in header:
        mark = header.index(column or "Grade")
    elif maxima and not column:
        mark = maxima[0] - 1
    else:
        raise ValueError(
            f"{path} has no column {column or 'Grade'!r}. Give --column one of: "
            + ", ".join(header)
        )
    out_of = number(rows[0][mark + 1]) if mark + 1 in constant else None
    # With blind marking there are no names, and the second column is the status.
    named = "Full name" in header or any("@" in "".join(row[2:mark]) for row in rows)
    return Sheet("Moodle", header, rows, 0, slice(1, 1 + named), mark, out_of)


def read_csv(path: Path) -> list[list[str]]:
    """Rows of one length, also after a spreadsheet has saved the file its own way."""
    data = path.read_bytes()
    if data.startswith((b"PK", b"\xd0\xcf")):
        raise ValueError(f"{path} is a workbook or a zip: give the platform's CSV file")
    try:
        text = data.decode(
            "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
        )
    except UnicodeError:
        guesses = charset_normalizer.from_bytes(data)
        western = any("cp1252" in guess.could_be_from_charset for guess in guesses)
        text = data.decode("cp1252") if western else str(guesses.best() or "")
    text = re.sub(r"\A\ufeff*\s*(sep=.\s+)?", "", text)
    delimiter = max(",;\t", key=re.split("[\r\n]", text)[0].count)
    csv.field_size_limit(2**31 - 1)  # Moodle puts a typed answer, whole, in one cell
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    rows = [row for row in lines if any(cell.strip() for cell in row)]
    if not rows:
        raise ValueError(f"{path} is empty, or is not text")
    header = [heading.strip() for heading in rows[0]]
    while not header[-1]:
        header.pop()
    for row in rows[1:]:
        if any(row[len(header) :]):
            raise ValueError(f"{path}: the row of {row[0]!r} is longer than the header")
    return [header, *((row + [""] * len(header))[: len(header)] for row in rows[1:])]


def as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    formula = re.match(r"\s*[=+@-].", cell, re.S) and number(cell) is None
    return f"'{cell}" if formula else cell


def write_csv(path: Path, rows: list[list[str]], as_typed: int | None = None) -> None:
    # Excel needs the byte-order mark to show accents, and both platforms allow it.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(
            [cell if n == as_typed else as_text(cell) for n, cell in enumerate(row)]
            for row in rows
        )
