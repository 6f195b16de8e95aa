"""Make each assignment's page and download from its source, less what is withheld.

The page's own file holds only a label, so that Sphinx's copy of it gives nothing away.
"""

from pathlib import Path

import jupytext
from coursework import source
from coursework.notebook import student_notebook
from coursework.page import page as page_text
from nbformat import NotebookNode
from sphinx.application import Sphinx

FOLDER = Path("book/assignments")


def source_of(app: Sphinx, page: str) -> Path | None:
    path = Path(app.srcdir, FOLDER, "source", f"{Path(page).name}.md")
    return path if Path(page).parent == FOLDER and path.exists() else None


def expand(app: Sphinx, page: str, text: list[str]) -> None:
    label, _, rest = text[0].partition("\n")
    if (path := source_of(app, page)) and rest.startswith("% This page is made from"):
        text[0] = page_text(source.read(path), label)
        for file in path.parent.glob("*.*"):
            app.env.note_dependency(str(file))


def download(app: Sphinx, page: str) -> NotebookNode | None:
    path = source_of(app, page)
    return student_notebook(source.read(path)) if path else None


def write_markdown(app: Sphinx, error: Exception | None) -> None:
    """Put the student's notebook, as MyST, where the .md button finds it."""
    for path in Path(app.outdir, "_sources", FOLDER).glob("*.md"):
        if notebook := download(app, f"{FOLDER.as_posix()}/{path.stem}"):
            for cell in notebook.cells:
                cell.metadata = {}
            path.write_text(jupytext.writes(notebook, "md:myst"), encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("source-read", expand)
    app.connect("page-notebook", download)
    app.connect("build-finished", write_markdown)
