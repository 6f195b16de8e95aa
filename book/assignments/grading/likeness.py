"""Point out answers that are close to the model's or to another student's.

Answers are compared by their runs of words, less the runs that the release holds.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import nbformat
from nbformat import NotebookNode

from .collecting import Student
from .folder import Folder
from .lifting import functions, label, listed, question, statements
from .sheet import key

RUN = 6  # words, or in code names, numbers and signs
# Sizes count runs. Shorter code has too few natural forms to mean anything.
SHORTEST_CODE, ENOUGH_WRITING = 45, 20
ENOUGH_IN_ONE, ENOUGH_IN_ALL, ENOUGH_WITH_NAMES = 100, 135, 60
CLOSE_CODE, CLOSE_WITH_NAMES, CLOSE_WRITING = 0.8, 0.9, 0.4  # shares of the runs

Runs = set[tuple[str, ...]]


@dataclass
class Function:
    question: str
    shape: Runs  # with the names that its writer chose left out
    words: Runs  # with them, if there are enough to tell two writers apart


class Answers:
    def __init__(self, notebook: NotebookNode, release: NotebookNode) -> None:
        ours = [
            _function(node, "") for _, node in _definitions(release, all_cells=True)
        ]
        given = set().union(*(function.shape for function in ours))
        numbers = {
            name: question(label(cell))
            for cell in release.cells
            if label(cell).startswith("answer")
            for name in functions(cell)
        }
        self.functions = [
            _function(node, numbers.get(node.name, number))
            for number, node in _definitions(notebook)
        ]
        for function in self.functions:
            function.shape -= given
        self.shape = set().union(*(function.shape for function in self.functions))
        self.words = set().union(*(function.words for function in self.functions))
        asked = _prose(" ".join(cell.source for cell in release.cells))
        self.writing = {
            question(label(cell)): _prose(cell.source) - asked
            for cell in notebook.cells
            if cell.cell_type == "markdown" and label(cell).startswith("answer")
        }

    def found_in(self, other: "Answers") -> set[str]:
        """The questions whose answers here are in the other's, little changed."""
        close = [
            f
            for f in self.functions
            if len(f.shape) >= SHORTEST_CODE
            and _share(f.shape, other.shape) >= CLOSE_CODE
        ]
        sizes = [len(f.shape) for f in close] or [0]
        telling = max(sizes) >= ENOUGH_IN_ONE or sum(sizes) >= ENOUGH_IN_ALL
        telling = telling or any(
            len(f.shape) >= ENOUGH_WITH_NAMES
            and _share(f.words, other.words) >= CLOSE_WITH_NAMES
            for f in close
        )
        found = {f.question for f in close if telling}
        for number, runs in self.writing.items():
            theirs = other.writing.get(number, set())
            enough = len(runs & theirs) >= ENOUGH_WRITING
            if (
                enough
                and max(_share(runs, theirs), _share(theirs, runs)) >= CLOSE_WRITING
            ):
                found.add(number)
        return found


def lines(folder: Folder, students: list[Student], teams: dict[str, str]) -> list[str]:
    """The part of the report that names close answers, if there are any."""
    sources = [
        folder.notebook("source"),
        folder.root / "public" / f"{folder.name}.ipynb",
    ]
    models = [nbformat.read(path, 4) for path in sources if path.exists()]
    notebooks = {
        student: nbformat.read(folder.notebook("autograded", student.folder), 4)
        for student in students
        if student.graded
    }

    def team(student: Student) -> set[str]:
        return {teams.get(key(owner.id), "") for owner in student.owners} - {""}

    found = compare(
        notebooks, models, folder.release, lambda a, b: not team(a) & team(b)
    )
    title = f"To look at, with no penalty. Oral questions are in oral/{folder.name}.md."
    named = [f"- {'; '.join(map(str, who))}: {note}" for note, who in found.items()]
    return [title, *named, ""] if named else []


def compare(
    notebooks: dict[Any, NotebookNode],
    models: list[NotebookNode],
    release: NotebookNode,
    strangers: Callable[[Any, Any], bool] = lambda a, b: True,
) -> dict[str, list[Any]]:
    """Each finding, with the keys of the notebooks to which it applies."""
    answers = {who: Answers(notebook, release) for who, notebook in notebooks.items()}
    sources = [Answers(model, release) for model in models]
    said: dict[str, list[Any]] = defaultdict(list)
    from_model = {}
    for who, theirs in answers.items():
        from_model[who] = set().union(*(model.found_in(theirs) for model in sources))
        if from_model[who]:
            said[f"close to the model answer in {listed(from_model[who])}"].append(who)
    names = list(answers)
    for n, who in enumerate(names):
        told: set[str] = set()  # once a question, however many share an answer
        for other in (other for other in names[:n] if strangers(who, other)):
            mine, theirs = answers[who], answers[other]
            shared = mine.found_in(theirs) | theirs.found_in(mine)
            if shared := shared - told - (from_model[who] & from_model[other]):
                said[f"close to the answer of {other} in {listed(shared)}"].append(who)
                told |= shared
    return said


def _share(runs: Runs, others: Runs) -> float:
    return len(runs & others) / max(len(runs), 1)


def _runs(words: list[str]) -> Runs:
    return {tuple(words[n : n + RUN]) for n in range(len(words) - RUN + 1)}


def _prose(text: str) -> Runs:
    """Formulas are left out, since two right proofs share them."""
    return _runs(re.findall(r"\w+", re.sub(r"\$+[^$]*\$+", " ", text).casefold()))


def _definitions(
    notebook: NotebookNode, all_cells: bool = False
) -> list[tuple[str, ast.FunctionDef]]:
    """The student's functions, each with the question under which it stands."""
    found, number = [], "1"
    for cell in notebook.cells:
        answer = label(cell).startswith("answer")
        number = question(label(cell)) if answer else number
        if cell.cell_type == "code" and (all_cells or answer or not label(cell)):
            nodes = statements(cell.source)
            found += [(number, n) for n in nodes if isinstance(n, ast.FunctionDef)]
    return found


def _function(node: ast.FunctionDef, number: str) -> Function:
    body = node.body[1:] if ast.get_docstring(node) else node.body
    parts = [part for statement in body for part in ast.walk(statement)]
    chosen = {p.name for p in parts if isinstance(p, ast.FunctionDef)}
    chosen |= {
        p.id for p in parts if isinstance(p, ast.Name) and isinstance(p.ctx, ast.Store)
    }
    local = chosen | {p.arg for p in ast.walk(node) if isinstance(p, ast.arg)}
    words = re.findall(r"\.?\w+|\S", "\n".join(map(ast.unparse, body)))
    shape = _runs(["_" if word in local else word for word in words])
    return Function(number, shape, _runs(words) if len(chosen) >= 4 else set())
