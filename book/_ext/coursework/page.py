"""An assignment as a page of the book."""

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .notebook import KERNEL
from .source import Cell


def page(cells: list[Cell], label: str) -> str:
    """Return MyST text. Only the cells that need no answer are run."""
    nodes = [node for cell in cells if (node := _node(cell))]
    nodes[0].source = f"{label}\n{nodes[0].source}"
    notebook = new_notebook(cells=nodes, metadata={"kernelspec": KERNEL})
    return str(jupytext.writes(notebook, "md:myst"))


def _node(cell: Cell) -> NotebookNode | None:
    text = cell.public_text
    if cell.marks or cell.role == "support":
        return None
    if cell.kind == "markdown":
        return new_markdown_cell(text)
    if cell.role == "answer":
        return new_markdown_cell(f"```python\n{text}\n```")
    if cell.role == "check":
        title = "The experiment" if "experiment" in cell.name else "The visible check"
        return new_markdown_cell(f"````{{fold}} {title}\n```python\n{text}\n```\n````")
    if cell.role == "given":
        prompts = {
            "code_prompt_show": f"Show the {cell.name}",
            "code_prompt_hide": f"Hide the {cell.name}",
        }
        return new_code_cell(text, metadata={"tags": ["hide-input"], "mystnb": prompts})
    return new_code_cell(text, metadata={"tags": ["remove-input"]})
