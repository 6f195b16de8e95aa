"""A reveal.js deck for each page that opens with a question, cut from its own HTML."""

import copy
import html
import re
import shutil
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import ReferenceRole
from sphinx.util.osutil import relative_uri

USUAL = "div.predict, figure.chart, div.proof.main, p.idea, #what-to-remember > ul"
# What an author adds, by a class or a cell's tag, even from inside a fold.
WITH_NEXT = ".with-next, .tag_with-next"
CHOSEN = f".slide, .tag_slide, {WITH_NEXT}"
LEFT_OUT = "details, .tag_no-slide, .cell:has(.explorer-note)"
ONE_PANEL = re.compile(r'^(\{"\$schema":"[^"]*","width":"container","height":)\d+')
NOTATION = "book/reference/notation"
STYLES = ["reveal/reveal.css", "slides.css"]
SCRIPTS = [
    *("reveal/reveal.js", "mathjax/tex-chtml.js"),
    *("vega.js", "charts.js", "slides.js"),
]
DECK = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
{assets}</head>
<body><div class="reveal"><div class="slides">
{slides}
</div></div></body></html>
"""


def path(page: str) -> str:
    return f"slides/{Path(page).name}.html"


def _text(tag: Tag | None) -> str:
    return html.escape(tag.get_text().strip()) if tag else ""


def _equations_cited(page: BeautifulSoup, part: Tag) -> str:
    """An audience cannot turn back to an equation that a slide names."""
    links = [str(link["href"]) for link in part.select("a[href^='#equation-']")]
    absent = [link for link in dict.fromkeys(links) if not part.select(link)]
    return "".join(str(page.select_one(link)) for link in absent)


def parts(page: Tag) -> list[Tag]:
    """What a deck shows of a page, in the page's order."""
    found = [
        part
        for part in page.select(f"{USUAL}, {CHOSEN}")
        if part.css.match(CHOSEN) or not part.css.closest(LEFT_OUT)
    ]
    shown = set(map(id, found))
    return [part for part in found if shown.isdisjoint(map(id, part.parents))]


def _for_a_room(part: Tag) -> Tag:
    part = copy.copy(part)
    for unwanted in part.select(".fold-code, .fold-check .cell_input, .explorer-note"):
        unwanted.decompose()
    for fold in part.select("details"):
        fold.name = "div"
        if fold.css.match(".fold-answer"):
            fold["class"] = "fragment"
            fold.select("summary")[0].decompose()
    for script in part.select("script"):  # a phone's chart may be too low
        script.string = ONE_PANEL.sub(r"\g<1>250", script.string or "")
    for inner in part.select("section"):  # reveal.js would take it for a slide
        inner.name = "div"
    return part


def _slides(page: BeautifulSoup, address: str) -> Iterator[str]:
    credits = "".join(map(str, page.select("p.credit")))
    yield (
        f"<h1>{_text(page.h1)}</h1>{page.select_one('p.question')}{credits}"
        f'<p class="credit"><a href="{address}">Read the chapter</a> · '
        '<a href="?print-pdf">Lay out for printing</a></p>'
    )
    shown, slide = parts(page), page.new_tag("div")
    for part in shown:
        slide.append(_for_a_room(part))
        if part is shown[-1] or not part.css.match(WITH_NEXT):
            heading = _text(part.find_previous(["h1", "h2"]))
            cited = _equations_cited(page, slide)
            yield f"<h2>{heading}</h2>{slide.decode_contents()}{cited}"
            slide = page.new_tag("div")


def deck(body: str, address: str) -> str:
    """The deck for a page's HTML. ``address`` leads from the deck to that page."""
    page = BeautifulSoup(body, "html.parser")
    for mark in page.select(".headerlink"):
        mark.decompose()
    for link in page.select("a:not([href^='#equation-'])"):
        link.unwrap()  # it leads from the page, not from the deck
    assets = [f'<link rel="stylesheet" href="../_static/{name}">' for name in STYLES]
    assets += [f'<script defer src="../_static/{name}"></script>' for name in SCRIPTS]
    slides = (f"<section><div>{one}</div></section>" for one in _slides(page, address))
    return DECK.format(
        title=_text(page.h1), assets="\n".join(assets), slides="\n".join(slides)
    )


def publish(app: Sphinx, page: str, template: str, context: Any, _: Any) -> None:
    """Write a lecture's deck, and link to it and to the notation under the title."""
    asks = '<p class="question"' in context.get("body", "")
    if page == app.config.root_doc or not asks:
        return
    file = Path(app.outdir, path(page))
    file.parent.mkdir(exist_ok=True)
    file.write_text(deck(context["body"], f"../{page}.html"), "utf-8")
    url = context["pathto"](path(page), 1)
    links = f'<a href="{context["pathto"](NOTATION)}">Notation</a> · '
    links += f'<a href="{url}">Slides</a>'
    line = f'</h1><p class="credit page-links">{links}</p>'
    context["body"] = context["body"].replace("</h1>", line, 1)
    button = {"type": "link", "url": url, "icon": "fas fa-person-chalkboard"}
    context["header_buttons"].insert(0, button | {"tooltip": "Slides", "text": ""})


def copy_reveal(app: Sphinx) -> None:
    """sphinx-revealjs carries the library. Its builder cannot show our statements."""
    source = Path(str(files("sphinx_revealjs")), "_static", "revealjs")
    target = Path(app.outdir, "_static", "reveal")
    target.mkdir(parents=True, exist_ok=True)
    for name in ("dist/reveal.js", "dist/reveal.css", "LICENSE"):
        shutil.copy(source / name, target)


class SlidesRole(ReferenceRole):
    """``{slides}`3 <ch-3>``` links to the deck of the page with that label."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        link = addnodes.pending_xref(
            "", nodes.Text(self.title), refdomain="", reftype="slides", refwarn=True
        )
        link["reftarget"] = self.target
        self.set_source_info(link)
        return [link], []


def find_deck(app: Sphinx, env: Any, link: nodes.Element, text: nodes.Node) -> Any:
    found = env.domains["std"].labels.get(link["reftarget"])
    if link["reftype"] != "slides" or not found:
        return None
    address = relative_uri(f"{env.path2doc(link.source)}.html", path(found[0]))
    return nodes.reference("", "", text, refuri=address, internal=True)


def setup(app: Sphinx) -> None:
    app.add_role("slides", SlidesRole())
    app.connect("builder-inited", copy_reveal)
    app.connect("missing-reference", find_deck)
    app.connect("html-page-context", publish, priority=800)
