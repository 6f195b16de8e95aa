"""An assignment as a notebook that nbgrader can grade."""

import re
from collections.abc import Callable
from textwrap import indent
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .source import Cell

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# JupyterLab's and Colab's ways to fold a cell's code.
FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}
REFERENCE = re.compile(r"\{ref\}`([^`<]+?)\s+<[\w-]+>`")


def instructor_notebook(cells: list[Cell]) -> NotebookNode:
    """The model answer with its hidden tests, from which nbgrader makes the release."""
    return _notebook(cells, _full_text)


def student_notebook(cells: list[Cell]) -> NotebookNode:
    """The same cells as nbgrader releases, for a book built without nbgrader."""
    return _notebook(cells, lambda cell: cell.public_text)


def _full_text(cell: Cell) -> str:
    # The tests keep their names to themselves, so that neither they nor the student can
    # overwrite something of the other's by chance.
    if cell.role == "support":
        ending = "    return locals()\n\n\n_support = _hidden()"
    elif cell.role == "hidden":
        ending = "\n\nexec(_hidden.__code__, globals() | _support)"
    else:
        return cell.text
    body = f"def _hidden():\n{indent(cell.text, '    ')}\n{ending}"
    return f"{cell.public_text}\n# BEGIN HIDDEN TESTS\n{body}\n# END HIDDEN TESTS"


def _notebook(cells: list[Cell], text_of: Callable[[Cell], str]) -> NotebookNode:
    nodes = []
    for n, cell in enumerate(cells):
        text, metadata = text_of(cell), _metadata(cell, n)
        if cell.kind == "code":
            node = new_code_cell(text, metadata=metadata)
        else:
            node = new_markdown_cell(REFERENCE.sub(r"\1", text), metadata=metadata)
        node.id = metadata["nbgrader"]["grade_id"]
        nodes.append(node)
    return new_notebook(cells=nodes, metadata={"kernelspec": KERNEL})


def _metadata(cell: Cell, position: int) -> dict[str, Any]:
    graded = cell.role == "support" or cell.marks > 0
    nbgrader = {
        "schema_version": 3,
        "grade_id": f"{cell.role}-{cell.name}" if cell.role else f"cell-{position}",
        "grade": graded,
        "solution": cell.role == "answer",
        "locked": cell.role != "answer",
        "task": False,
    }
    if graded:
        nbgrader["points"] = cell.marks
    folded = cell.folded or cell.role == "given"
    return {"nbgrader": nbgrader, **(FOLDED if folded else {})}
