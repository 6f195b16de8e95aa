"""A notebook for every page that has code, and the buttons that open it."""

import html
import re
from pathlib import Path
from typing import Any

import nbformat
from coursework.notebook import FOLDED, KERNEL
from docutils import nodes
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.config import Config

from . import plain, repository
from .install import install_cell
from .repository import Repository

NOTE = (
    "*Run the cells in order to draw the charts. The text's numbers, and any source "
    "of data that it names, are those of the book's own run. They stay as they are if "
    "your code or data differ.*"
)
EXPLORER_NOTE = re.compile(r'<p class="explorer-note">.*?(?=</p>)')


def path(page: str) -> str:
    """Where a page's notebook is, from the top of the site and on Binder."""
    return f"notebooks/{page.removeprefix('book/')}.ipynb"


def find_repository(app: Sphinx, config: Config) -> None:
    config.book_repository = repository.find(Path(app.srcdir))


def keep_code(app: Sphinx, page: str, source: list[str]) -> None:
    """Keep every code cell, including those that the page will not show."""
    cells = []
    if source[0].startswith("---") and "{code-cell}" in source[0]:
        cells = read_myst_markdown_notebook(source[0]).cells
    code = {n: cell.source for n, cell in enumerate(cells) if cell.cell_type == "code"}
    app.env.metadata[page]["code_cells"] = code


def number_cells(app: Sphinx, doctree: nodes.document) -> None:
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"cell-{node['cell_index']}")


def convert(body: str, code: dict[int, str]) -> nbformat.NotebookNode:
    live = {n: new_code_cell(text) for n, text in code.items()}
    for n in plain.folded_cells(body):
        live[n].metadata.update(FOLDED)
    parts = plain.split(body, live)
    cells = [new_markdown_cell(p) if isinstance(p, str) else p for p in parts]
    title, _, rest = cells[0].source.partition("\n")
    cells[0].source = f"{title}\n\n{NOTE}\n{rest}".strip()
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # not random, so that a rebuild gives the same file
    return new_notebook(cells=cells)


def link(text: str, url: str, icon: str, tooltip: str) -> dict[str, str]:
    return {"type": "link", "text": text, "url": url, "icon": icon, "tooltip": tooltip}


def add_buttons(context: dict[str, Any], file: str, source: Repository | None) -> None:
    buttons = context["header_buttons"]
    downloads = next(b for b in buttons if b.get("label") == "download-buttons")
    url = context["pathto"](file, 1)
    download = link(".ipynb", url, "fas fa-code", "Download as a notebook")
    downloads["buttons"].insert(0, download | {"label": "download-notebook-button"})
    ways = [f'<a href="{url}">download the notebook</a>']
    if source:
        ways += [
            f'<a href="{html.escape(one["url"])}">open it on {one["text"]}</a>'
            for one in add_services(buttons, file, source)
        ]
    offer = f" To try them, {' or '.join(ways)}."
    context["body"] = EXPLORER_NOTE.sub(lambda note: note[0] + offer, context["body"])


def add_services(buttons: list[Any], file: str, source: Repository) -> list[Any]:
    services = [
        ("Binder", source.binder(file), "_static/images/logo_binder.svg"),
        ("Colab", source.colab(file), "_static/images/logo_colab.png"),
    ]
    links = [link(name, u, logo, f"Open on {name}") for name, u, logo in services if u]
    launch = {"type": "group", "label": "launch-buttons", "icon": "fas fa-rocket"}
    buttons.insert(0, launch | {"tooltip": "Open as a notebook", "buttons": links})
    code = link("", source.url, "fas fa-code-branch", "The book's repository")
    buttons.insert(1, code)
    return links


def publish(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    notebook = app.emit_firstresult("page-notebook", page)
    if notebook is None:
        if not (code := app.env.metadata[page].get("code_cells")):
            return
        notebook = convert(context["body"], code)
    notebook.cells.insert(0, install_cell(app.config.book_repository))
    notebook.metadata.update(kernelspec=KERNEL, language_info={"name": "python"})
    file = Path(app.outdir, path(page))
    file.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, file)
    add_buttons(context, path(page), app.config.book_repository)


def setup(app: Sphinx) -> None:
    app.add_config_value("book_repository", None, "")
    app.add_event("page-notebook")  # a listener may return a page's own notebook
    app.connect("config-inited", find_repository)
    app.connect("source-read", keep_code, priority=900)
    app.connect("doctree-read", number_cells)
    app.connect("html-page-context", publish, priority=600)
