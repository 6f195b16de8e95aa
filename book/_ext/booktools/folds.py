"""Everything that waits for a tap: code, checks, answers, solutions and asides."""

from typing import ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)


class details(nodes.General, nodes.Element):
    pass


class summary(nodes.General, nodes.TextElement):
    pass


class marker(nodes.General, nodes.Element):
    """Where a fold that holds cells starts, with its title, or ends."""


def fold(kind: str, title: list[nodes.Node], *body: nodes.Node) -> details:
    return details("", summary("", "", *title), *body, classes=["fold", f"fold-{kind}"])


class Fold(SphinxDirective):
    """``{fold} Title`` around text. Cells cannot be nested: use ``{fold-start}``."""

    required_arguments, final_argument_whitespace, has_content = 1, True, True

    def run(self) -> list[nodes.Node]:
        title, _ = self.parse_inline(self.arguments[0], lineno=self.lineno)
        if self.name == "fold":
            return [fold("aside", title, *self.parse_content_to_nodes())]
        start = marker("", summary("", "", *title))
        self.set_source_info(start)
        return [start]


class FoldEnd(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        end = marker()
        self.set_source_info(end)
        return [end]


class Predict(SphinxDirective):
    """The first paragraph is the question. The rest, its answer, waits for a tap."""

    has_content = True
    option_spec: ClassVar = {"class": directives.class_option}

    def run(self) -> list[nodes.Node]:
        question, *answer = self.parse_content_to_nodes()
        if not answer or not isinstance(question, nodes.paragraph):
            raise self.error("a prediction needs a paragraph, and then its answer")
        question[:0] = [nodes.strong(text="Predict."), nodes.Text(" ")]
        hidden = fold("answer", [nodes.Text("Show the answer")], *answer)
        classes = ["predict", *self.options.get("class", [])]
        return [nodes.container("", question, hidden, classes=classes)]


class CloseFolds(SphinxTransform):
    default_priority = 9  # before solutions gather their cells

    def apply(self, **kwargs: object) -> None:
        opened: list[marker] = []
        for node in list(self.document.findall(marker)):
            if node.children:
                opened.append(node)
            elif opened and opened[-1].parent is node.parent:
                parent, start = node.parent, opened.pop()
                first, last = parent.index(start), parent.index(node)
                body = parent.children[first + 1 : last]
                parent[first : last + 1] = [fold("aside", start[0].children, *body)]
        for node in list(self.document.findall(marker)):
            logger.warning("a fold must start and end in one section", location=node)
            node.parent.remove(node)


def _is(node: nodes.Node, element: str) -> bool:
    return isinstance(node, nodes.Element) and node.get("nb_element") == element


def _fold_cell(cell: nodes.container) -> None:
    code = next((c for c in cell.children if _is(c, "cell_code_source")), None)
    if code is None:
        return
    said = [n for n in cell.findall(nodes.raw) if '<p class="checked">' in n.astext()]
    if not said and cell.get("hide_mode") != "input":
        return
    cell.attributes.pop("hide_mode", None)
    cell.remove(code)
    for line in said:
        line.parent.remove(line)
    for output in list(cell.children):
        if not output.astext().strip():
            cell.remove(output)
    if said:
        cell.append(fold("check", list(said), code))
    else:
        title = "Code" if cell.children else "Set-up code"
        cell.append(fold("code", [nodes.Text(title)], code))


def _fold_dropdown(node: nodes.Element) -> details:
    """The fold's line names what it holds, so the text inside does not do so again."""
    if "solution" in node["classes"]:
        return fold("solution", [nodes.Text("Solution")], node)
    if node["ids"] == ["proof"]:
        first = node.next_node(nodes.Text)
        first.parent.replace(first, nodes.Text(first.removeprefix("Proof. ")))
        return fold("proof", [nodes.Text("Proof")], node)
    if node.tagname == "admonition":
        return fold("aside", node[0].children, *node.children[1:])
    return fold("aside", [nodes.Text(node.get("realtype", node.tagname).title())], node)


class FoldAway(SphinxPostTransform):
    default_priority = 190  # before MyST-NB folds cells in its own, heavier way

    def run(self, **kwargs: object) -> None:
        for node in list(self.document.findall(nodes.Element)):
            if _is(node, "cell_code"):
                _fold_cell(node)
            elif "dropdown" in node["classes"]:
                node["classes"].remove("dropdown")
                parent, place = node.parent, node.parent.index(node)
                parent[place] = _fold_dropdown(node)


def _open(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append(self.starttag(node, node.tagname, ""))


def _close(self: HTML5Translator, node: nodes.Element) -> None:
    self.body.append(f"</{node.tagname}>\n")


def setup(app: Sphinx) -> None:
    for node in (details, summary):
        app.add_node(node, html=(_open, _close))
    app.add_directive("fold", Fold)
    app.add_directive("fold-start", Fold)
    app.add_directive("fold-end", FoldEnd)
    app.add_directive("predict", Predict)
    app.add_transform(CloseFolds)
    app.add_post_transform(FoldAway)
