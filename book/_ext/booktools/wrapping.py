"""Where lines may break on a phone: in long code, but not between $x$ and its comma."""

import re
from typing import Any

from sphinx.application import Sphinx

MATHS = re.compile(r'([(“]?)(<span class="math[^"]*">[^<]+</span>)([.,;:?!)”]*)')
CODE = re.compile(r"(<pre>\n?<span></span>)(.*?)(</pre>)", re.DOTALL)
# On a source page, each function stands in a block of its own.
BLOCK = re.compile(r"(</?div[^>]*>)\n{0,2}")


def _keep_together(found: re.Match[str]) -> str:
    if not (found[1] or found[3]):
        return found[0]
    return f'<span class="unbroken">{found[0]}</span>'


def _mark_lines(found: re.Match[str]) -> str:
    """Pygments closes its spans at the end of each line, so each can be a block."""
    lines: list[str] = []
    for place, piece in enumerate(BLOCK.split(found[2])):
        lines += [piece] if place % 2 else map(_line, piece.splitlines(keepends=True))
    return found[1] + "".join(lines) + found[3]


def _line(line: str) -> str:
    text = re.sub("<[^>]*>", "", line)
    indent = len(text) - len(text.lstrip(" "))
    return f'<span class="line" style="--indent:{indent}ch">{line}</span>'


def mark_breaks(app: Sphinx, page: str, template: str, context: Any, _: Any) -> None:
    if page.startswith(("book/", "_modules/")) and "body" in context:
        body = MATHS.sub(_keep_together, context["body"])
        context["body"] = CODE.sub(_mark_lines, body)


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", mark_breaks, priority=700)
