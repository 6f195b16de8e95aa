"""Lift a student's answers, and the cells that they added, into a fresh release.

Labels on cells get lost and copied, so only an answer is known by its label. The cells
that we gave are known by their text.
"""

import ast
import copy
import re
from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

SEED = re.compile(r"^SEED = (\d+)", re.M)
BOOKS_SEED = "0"
HIDDEN = re.compile(r"# BEGIN HIDDEN TESTS.*?# END HIDDEN TESTS", re.S)
NO_ANSWER = "YOUR ANSWER HERE"


@dataclass
class Lifted:
    notebook: NotebookNode
    answered: int = 0
    seed: str | None = None  # to grade on, if not the term's
    notes: list[str] = field(default_factory=list)  # for the instructor
    doubts: list[str] = field(default_factory=list)  # likewise, if a test then fails
    checks_passed: list[str] = field(default_factory=list)  # in the student's own run


def label(cell: NotebookNode) -> str:
    """Such as "answer-2-fill" or "hidden-2-level"; empty for an added cell."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def question(name: str) -> str:
    return name.split("-")[1]


def listed(numbers: set[str]) -> str:
    *first, last = sorted(numbers)
    return f"questions {', '.join(first)} and {last}" if first else f"question {last}"


def functions(cell: NotebookNode) -> set[str]:
    """The names that a cell defines as functions."""
    found = re.findall(r"^def +(\w+)|^(\w+) *= *lambda\b", cell.source, re.M)
    return {a or b for a, b in found} if cell.cell_type == "code" else set()


def parse(data: bytes) -> NotebookNode | None:
    """The notebook in a file of any name, if it holds one."""
    try:
        notebook = nbformat.reads(data.decode("utf-8-sig"), 4)
        whole = all(c.cell_type and isinstance(c.source, str) for c in notebook.cells)
    except Exception:  # nbformat raises many kinds for a damaged file
        return None
    return notebook if whole else None


def lift(theirs: NotebookNode, release: NotebookNode) -> Lifted:
    """Raise ValueError if the notebook is not this assignment."""
    if (named := _numbers(theirs)) and not named & _numbers(release):
        raise ValueError(f"it is assignment {min(named)}")
    lifted = Lifted(copy.deepcopy(release))
    ours = lifted.notebook.cells
    labels = [label(cell) for cell in ours]
    slots = {name: n for n, name in enumerate(labels) if name.startswith("answer")}
    wanted = set().union(*(functions(ours[n]) for n in slots.values()))
    # Added cells run after the set-up, and before any hidden test.
    first = max(n for n, name in enumerate(labels) if name.startswith("given"))
    last = labels.index("support-tests") - 1
    added: dict[int, list[NotebookNode]] = defaultdict(list)
    filled: set[int] = set()
    at, recognised = first, False

    for original in theirs.cells:
        cell = _plain(original)
        slot = slots.get(_label_of(original))
        answers = functions(cell) & wanted
        recognised = recognised or slot is not None or bool(answers)
        blanks = [n for n in slots.values() if _same(cell, release.cells[n])]
        if not cell.source.strip() or (blanks and slot not in blanks and not answers):
            continue
        if blanks:
            at = slot if slot in blanks else blanks[0]
        elif slot is not None and _belongs(cell, release.cells[slot], slot in filled):
            if slot in filled:
                ours[slot].source += f"\n\n{cell.source}"
            else:
                ours[slot].source = cell.source
            if "attachments" in cell and ours[slot].cell_type == "markdown":
                ours[slot].setdefault("attachments", {}).update(cell.attachments)
            filled.add(at := slot)
        elif not answers and (twin := _twin(cell, release.cells, at)) is not None:
            at = twin
            added[min(max(at, first), last)] += _written_into(cell, ours[twin])
            if labels[twin].startswith("check") and _ran_cleanly(original):
                lifted.checks_passed.append(labels[twin])
        else:
            # A second version of an answer runs after the first, as it did for them.
            again = [n for n in filled if functions(ours[n]) & answers]
            for n in again:
                lifted.doubts.append(
                    f"answered question {question(labels[n])} more than once, and the "
                    "last version was marked"
                )
            added[min(max(at, first, *again), last)].append(cell)
    if not recognised:
        raise ValueError("it holds none of this assignment's questions")

    loose = [cell for cells in added.values() for cell in cells]
    defined = set().union(*map(functions, [*loose, *(ours[n] for n in filled)]))
    unwritten = []
    for n in sorted(set(slots.values()) - filled):
        if ours[n].cell_type == "markdown":
            if _gather_writing(ours[n], added[n - 1], added[n]):
                filled.add(n)
            else:
                unwritten.append(question(labels[n]))
        elif functions(ours[n]) & defined:
            ours[n].source = "# Answered in another cell."
            filled.add(n)
    prose = [c for cs in added.values() for c in cs if c.cell_type == "markdown"]
    if unwritten and any(len(cell.source) > 100 for cell in prose):
        lifted.notes.append(
            f"left question {' and '.join(unwritten)} blank, but wrote in other cells"
        )

    lifted.answered = len(filled)
    if not filled:
        lifted.notes.append("handed in the notebook with no answers in it")
    _compare_seeds(theirs, release, lifted)
    lifted.notebook.cells = [
        c for n, cell in enumerate(ours) for c in (cell, *added[n])
    ]
    return lifted


def _numbers(notebook: NotebookNode) -> set[str]:
    """From the title, since assignments share some labels and names of functions."""
    prose = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    return set(re.findall(r"^# Assignment (\d+):", prose, re.M))


def _label_of(cell: NotebookNode) -> str:
    """Colab keeps a cell's ID among its metadata."""
    marks = cell.metadata.get("nbgrader")
    name = marks.get("grade_id") if isinstance(marks, dict) else None
    return str(name or cell.get("id") or cell.metadata.get("id"))


def _plain(cell: NotebookNode) -> NotebookNode:
    """A copy without outputs, labels or tags."""
    text = HIDDEN.sub("", cell.source.replace("\r\n", "\n"))
    if cell.cell_type == "code":
        return new_code_cell(text)
    plain = new_markdown_cell(text)
    if cell.get("attachments"):  # such as a photograph of a proof
        plain.attachments = cell.attachments
    return plain


def _same(cell: NotebookNode, other: NotebookNode) -> bool:
    return bool(cell.source.split() == other.source.split())


def _belongs(cell: NotebookNode, blank: NotebookNode, taken: bool) -> bool:
    """Whether a cell with an answer's label is that answer, or a copy put to use."""
    if blank.cell_type == "markdown":
        return cell.cell_type == "markdown" or not (taken or statements(cell.source))
    return not taken and any(f"def {name}" in cell.source for name in functions(blank))


def _twin(cell: NotebookNode, ours: list[NotebookNode], at: int) -> int | None:
    """The place of the cell of ours that this is, perhaps edited."""
    words = cell.source.split()[:2000]
    exact = any(other.source == cell.source for other in ours)

    def likeness(other: NotebookNode) -> float:
        if other.cell_type != cell.cell_type or label(other).startswith("answer"):
            return 0
        if exact:
            return other.source == cell.source
        if cell.cell_type == "markdown" and other.source.strip() in cell.source:
            return 1
        matcher = SequenceMatcher(None, other.source.split(), words, autojunk=False)
        return matcher.ratio() if matcher.quick_ratio() > 0.7 else 0

    score, _, place = max((likeness(c), -abs(n - at), n) for n, c in enumerate(ours))
    return place if score > 0.7 else None


def statements(text: str) -> list[ast.stmt]:
    try:
        return ast.parse(re.sub(r"(?m)^( *)[%!].*", r"\1pass", text)).body
    except (SyntaxError, ValueError, RecursionError):
        return []


def _bound(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    if isinstance(statement, ast.Assign):
        names = [node for target in statement.targets for node in ast.walk(target)]
        return {node.id for node in names if isinstance(node, ast.Name)}
    return set()


def _written_into(cell: NotebookNode, ours: NotebookNode) -> list[NotebookNode]:
    """What they typed into a cell of ours: new names in code, or text at the end."""
    if cell.cell_type == "markdown":
        cell.source = cell.source.partition(ours.source.strip())[2].strip()
    else:
        known = set().union(*map(_bound, statements(ours.source)))
        new = [s for s in statements(cell.source) if _bound(s) - known]
        cell.source = "\n".join(map(ast.unparse, new))
    return [cell] if cell.source else []


def _ran_cleanly(cell: NotebookNode) -> bool:
    kinds = {output.get("output_type") for output in cell.get("outputs", [])}
    return bool(kinds) and "error" not in kinds


def _gather_writing(blank: NotebookNode, *beside: list[NotebookNode]) -> bool:
    """Take the text that they put beside an answer's cell as the answer."""
    found = []
    for cells in beside:
        found += [cell for cell in cells if cell.cell_type == "markdown"]
        cells[:] = [cell for cell in cells if cell.cell_type != "markdown"]
    for cell in found:
        blank.source = (
            f"{blank.source.removeprefix(NO_ANSWER)}\n\n{cell.source}".strip()
        )
        if "attachments" in cell:
            blank.setdefault("attachments", {}).update(cell.attachments)
    return bool(found)


def seed_of(notebook: NotebookNode) -> str | None:
    code = "\n".join(c.source for c in notebook.cells if c.cell_type == "code")
    return found[1] if (found := SEED.search(code)) else None


def _compare_seeds(theirs: NotebookNode, release: NotebookNode, lifted: Lifted) -> None:
    seed, terms = seed_of(theirs), seed_of(release)
    if seed in (None, terms):
        return
    if seed == BOOKS_SEED:
        lifted.seed = seed
        lifted.notes.append(
            f"used the book's notebook (seed {seed}), not this term's release (seed "
            f"{terms}), and was marked on the book's numbers"
        )
    else:
        lifted.notes.append(
            f"used a notebook with seed {seed}, perhaps another term's, and was marked "
            f"on this term's numbers (seed {terms})"
        )
