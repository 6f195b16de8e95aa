"""Imagined downloads and class lists, in the forms that Canvas and Moodle give them."""

import copy
import csv
import io
import zipfile

import nbformat

COLUMN = "Homework one (77)"
MOODLE_HEADER = [
    *("Identifier", "Full name", "Email address", "Status", "Grade", "Maximum Grade"),
    *("Grade can be changed", "Last modified (submission)", "Last modified (grade)"),
    "Feedback comments",
]


def zipped(files):
    """A zip's bytes, from names and their notebooks, text or bytes."""
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            notebook = isinstance(content, nbformat.NotebookNode)
            archive.writestr(name, nbformat.writes(content) if notebook else content)
    return data.getvalue()


def write_rows(path, rows, encoding="utf-8-sig", delimiter=","):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def canvas_rows(names, marks=None):
    header = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    return [
        [*header, "Quiz (76)", COLUMN, "Current Score"],
        ["", "", "", "", "", "", "Manual Posting", ""],
        ["    Points Possible", "", "", "", "", "5.00", "20.00", "(read only)"],
        *(
            [
                name,
                id,
                f"00{id}",
                f"u{id}",
                "A",
                "4.00",
                (marks or {}).get(id, ""),
                "80",
            ]
            for id, name in names.items()
        ),
    ]


def moodle_rows(names, out_of="20.00"):
    return [
        MOODLE_HEADER,
        *(
            [
                *(f"Participant {id}", name, f"u{id}@example.edu", "Submitted", ""),
                *(out_of, "Yes", "Monday, 1 March 2027, 9:00 AM", "-", ""),
            ]
            for id, name in names.items()
        ),
    ]


def saved_by_colab(notebook):
    """Format 4.0, with each cell's ID among its metadata."""
    notebook = copy.deepcopy(notebook)
    notebook.nbformat_minor = 0
    notebook.metadata.colab = {"provenance": []}
    for n, cell in enumerate(notebook.cells):
        cell.pop("id", None)
        cell.metadata.id = f"Xq3_{n:08}"
    return notebook


def in_teams(rows, teams):
    """Moodle's worksheet for an assignment that is handed in by teams."""
    column = ["Group", *teams]
    return [[*row[:4], team, *row[4:]] for row, team in zip(rows, column, strict=True)]
