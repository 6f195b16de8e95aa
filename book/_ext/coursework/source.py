"""Read an assignment's source: a MyST notebook in which cells have roles.

A cell's options give its role.

``answer: ID``
    The student writes it. In a code cell, only the solution region is withheld. A
    Markdown cell is withheld whole, has ``marks`` and ``title``, and opens with its
    rubric.
``hidden: ID``
    An autograded test, withheld whole. It has ``marks`` and ``title``.
``support: ID``
    Helpers for the hidden tests, withheld whole.
``check: ID``
    Runs the student's code where the student can see it, for no marks.
``given: ID``
    Data or helpers. The hidden tests get fresh copies.
``oral: ID``
    Questions for an oral check, which are in no notebook.

An ID with marks starts with the number of its question. ``folded: true`` collapses a
cell in the notebook, as a given one is. A line ``{{ FILE }}`` stands for a file in the
same folder.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import jupytext
from nbformat import NotebookNode

ROLES = ("answer", "hidden", "support", "check", "given", "oral")
SOLUTION = re.compile(r"^( *)# BEGIN SOLUTION\n.*?^ *# END SOLUTION$", re.M | re.S)
STUB = r"\1# YOUR CODE HERE\n\1raise NotImplementedError()"
MARKER = re.compile("(BEGIN|END) (SOLUTION|HIDDEN)", re.I)
UNREAD = re.compile(rf'^ *(:|\+* *\{{")({"|".join(ROLES)})"?:', re.M)
INCLUDE = re.compile(r"^\{\{ *([\w.-]+) *\}\}$", re.M)


@dataclass(frozen=True)
class Cell:
    kind: str  # "code" or "markdown"
    text: str
    role: str = ""
    name: str = ""
    marks: int = 0
    title: str = ""
    folded: bool = False

    @property
    def question(self) -> str:
        return self.name.partition("-")[0]

    @property
    def public_text(self) -> str:
        """What a student may see of the cell."""
        if self.role == "hidden":
            return f"# Hidden test for question {self.question}.\n# {self.title}."
        if self.role == "support":
            return "# The hidden tests go in the cells below. Leave them as they are."
        if self.role == "answer" and self.kind == "markdown":
            return "YOUR ANSWER HERE"
        return SOLUTION.sub(STUB, self.text)


def sources(folder: Path) -> list[Path]:
    return sorted(folder.glob("[0-9]*.md"))


def read(path: Path, seed: int = 0) -> list[Cell]:
    """Return the cells, with shared text, the seed and the marks filled in."""

    def shared(match: re.Match[str]) -> str:
        return (path.parent / match[1]).read_text(encoding="utf-8").strip()

    text = INCLUDE.sub(shared, path.read_text(encoding="utf-8"))
    text, found = re.subn(r"^SEED = 0\b", f"SEED = {seed}", text, flags=re.M)
    if found != 1:
        raise ValueError(f"{path.name} needs one line 'SEED = 0', but has {found}")
    cells = [cell for cell in _cells(text, path) if cell.role != "oral"]
    shown = [
        _with_marks(c, cells) for c in cells if c.role not in ("hidden", "support")
    ]
    shared_code = [c.text for c in cells if c.role in ("given", "support")]
    support = Cell("code", "\n\n".join(shared_code), "support", "tests")
    # Hidden tests come last, so that feedback can drop every output after the first.
    return [*shown, _marking(cells), support, *(c for c in cells if c.role == "hidden")]


def oral_questions(path: Path) -> str:
    cells = _cells(path.read_text(encoding="utf-8"), path)
    return "\n\n".join(cell.text for cell in cells if cell.role == "oral")


def _cells(text: str, path: Path) -> list[Cell]:
    nodes = jupytext.reads(text, "md:myst").cells
    return [_cell(node, f"{path.name}, cell {n}") for n, node in enumerate(nodes)]


def _cell(node: NotebookNode, where: str) -> Cell:
    """Refuse anything doubtful, since a slip here would publish a solution."""
    options = dict(node.metadata)
    roles = [role for role in ROLES if role in options]
    role, name = (roles[0], str(options.pop(roles[0]))) if roles else ("", "")
    if unknown := set(options) - {"marks", "title", "folded"}:
        raise ValueError(f"{where} has an unknown or second option, {min(unknown)!r}")
    cell = Cell(node.cell_type, node.source, role, name, **options)

    marked = role == "hidden" or (role == "answer" and cell.kind == "markdown")
    if (bool(cell.marks), bool(cell.title)) != (marked, marked):
        raise ValueError(
            f"{where}: hidden tests and written answers need marks and a title, and "
            "no other cell may have them"
        )
    regions = SOLUTION.findall(cell.text)
    if bool(regions) != (role == "answer" and cell.kind == "code") or (
        len(MARKER.findall(cell.text)) != 2 * len(regions)
    ):
        raise ValueError(
            f"{where}: a code answer needs '# BEGIN SOLUTION' and '# END SOLUTION' in "
            "pairs, and no other cell may have such markers"
        )
    if UNREAD.search(cell.text):
        raise ValueError(f"{where} holds a cell's role that was not read as one")
    return cell


def _with_marks(cell: Cell, cells: list[Cell]) -> Cell:
    def heading(match: re.Match[str]) -> str:
        marks = sum(c.marks for c in cells if c.question == match[1])
        return f"{match[0]} ({marks}\N{NO-BREAK SPACE}marks)"

    if cell.role or cell.kind != "markdown":
        return cell
    return Cell("markdown", re.sub(r"^## (\d+)\. .*", heading, cell.text, flags=re.M))


def _marking(cells: list[Cell]) -> Cell:
    marked = sorted((c for c in cells if c.marks), key=lambda c: int(c.question))
    rows = [
        f"| {c.question}. {c.title} | {'test' if c.role == 'hidden' else 'marker'} "
        f"| {c.marks} |"
        for c in marked
    ]
    lines = [
        "## How it is marked",
        "",
        "Hidden tests run your code on cases that you have not seen, and accept any "
        "correct answer. A marker reads the written answers.",
        "",
        "| Question | By | Marks |",
        "| :-- | :-- | --: |",
        *rows,
        f"| **Total** | | **{sum(c.marks for c in marked)}** |",
    ]
    return Cell("markdown", "\n".join(lines))
