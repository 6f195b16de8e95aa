"""The book's passages, from which search.js ranks, quotes and links to a place.

Sphinx's index knows only which pages hold a word, and its excerpts need a server.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

# The first selector that an element matches gives its kind.
KINDS = {
    "h1": "title",
    "h2, h3, h4": "heading",
    "p.admonition-title, .fold-aside > summary": "statement",
    "dt.sig": "name",
    "div.math": "equation",
    "div.highlight": "code",  # not its <pre>, whose id the copy button replaces
    "tr:not(.cell_output *)": "row",
    ":is(p, dt, figcaption):not(tr *)": "text",
}
UNWANTED = ".solution > .admonition-title, .credit, .explorer-note"


def _text(tag: Tag, kind: str) -> str:
    if kind == "name":
        return str(tag.get("id", "")).removeprefix("smartcharge.")
    if kind == "equation":
        number = tag.select_one(".eqno")
        return f"Equation {number.get_text().strip('()#')}" if number else ""
    if kind == "row":
        text = " · ".join(cell.get_text() for cell in tag.select("th, td"))
    else:
        text = tag.get_text()
    text = " ".join(text.split())
    return text.removesuffix("#") if tag.select_one(".headerlink") else text


def passages(page: BeautifulSoup) -> Iterator[list[str]]:
    """Each passage's id, kind, text and terms in bold. One with no id is given one."""
    for number, tag in enumerate(page.select(", ".join(KINDS))):
        kind = next(kind for selector, kind in KINDS.items() if tag.css.match(selector))
        if (text := _text(tag, kind)) and not tag.css.match(UNWANTED):
            bold = " ".join(term.get_text() for term in tag.select("strong"))
            yield [str(tag.attrs.setdefault("id", f"at-{number}")), kind, text, bold]


class Passages:
    def __init__(self) -> None:
        self.pages: dict[str, list[list[str]]] = {}

    def read(self, app: Sphinx, page: str, template: str, context: Any, _: Any) -> None:
        if page == "search":
            app.add_js_file("mathjax/tex-chtml.js", loading_method="defer")
            app.add_js_file("passages.js", loading_method="defer")
            app.add_js_file("search.js", loading_method="defer", priority=900)
        elif page.startswith("book/"):
            body = BeautifulSoup(context["body"], "html.parser")
            self.pages[page] = list(passages(body))
            context["body"] = str(body)

    def write(self, app: Sphinx, error: Exception | None) -> None:
        if self.pages:
            text = json.dumps(self.pages, ensure_ascii=False, separators=(",", ":"))
            file = Path(app.outdir, "_static", "passages.js")
            file.write_text(f"window.PASSAGES = {text};", "utf-8")


def setup(app: Sphinx) -> None:
    found = Passages()
    app.connect("html-page-context", found.read, priority=950)
    app.connect("build-finished", found.write)
