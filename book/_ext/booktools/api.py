"""The package in the book: its public names and docstrings, and links to its code."""

import inspect
import pkgutil
import sys
from importlib import import_module

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.domains import Domain
from sphinx.pycode import ModuleAnalyzer
from sphinx.util.docutils import SphinxDirective, SphinxRole


def _comment(folder: str, name: str) -> str:
    """A constant's ``#:`` comment, from whichever module of the folder defines it."""
    modules = [module for module in sys.modules if module.startswith(folder)]
    found = (ModuleAnalyzer.for_module(module).find_attr_docs() for module in modules)
    return " ".join(line for docs in found for line in docs.get(("", name), []))


class Api(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        module, package = import_module(self.arguments[0]), import_module("smartcharge")
        links, entries = [], []
        for name in sorted(module.__all__, key=str.lower):
            # A name goes by its shortest address.
            found = getattr(module, name)
            exported = name in package.__all__ and getattr(package, name) is found
            home = package if exported else module
            links.append(f":py:obj:`~{home.__name__}.{name}`")
            entries.append(f".. currentmodule:: {home.__name__}")
            if inspect.isclass(found):
                entries.append(f".. autoclass:: {name}\n   :members:")
            elif inspect.ismodule(found):
                entries[-1] = f".. api:: {found.__name__}"
                links.pop()
            elif callable(found):
                entries.append(f".. autofunction:: {name}")
            else:
                entries.append(f".. data:: {name}\n   :value: {found!r}")
                entries.append(f"   {_comment(module.__name__, name)}")
        lines = [f".. automodule:: {module.__name__}", ", ".join(links), *entries]
        return self.parse_text_to_nodes("\n\n".join(lines))


class SourceRole(SphinxRole):
    """``{source}`juice_fill``` links a name in the package to its code."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        found = pkgutil.resolve_name(f"smartcharge.{self.text}")
        page = f"_modules/{found.__module__.replace('.', '/')}.html"
        anchor = self.text if self.text.startswith("Site.") else found.__qualname__
        address = f"{'../' * self.env.docname.count('/')}{page}#{anchor}"
        name = nodes.literal(text=self.text)
        return [nodes.reference("", "", name, refuri=address, internal=True)], []


def find_site_methods(app: Sphinx, module: str) -> tuple[str, dict] | None:
    """`Site` takes its methods from other files, in which they are plain functions."""
    if not module.startswith("smartcharge.site._"):
        return None
    source = ModuleAnalyzer.for_module(module)
    source.find_tags()
    methods = {f"Site.{name}": tag for name, tag in source.tags.items()}
    return source.code, source.tags | methods


def allow_plain_words(app: Sphinx, domain: Domain, node: pending_xref) -> bool | None:
    """In a docstring, a type or a `word` is linked if it can be, and need not be."""
    in_docstring = node.get("refdoc") == "book/reference/api"
    return (in_docstring and node["reftype"] in ("class", "obj", "exc")) or None


def setup(app: Sphinx) -> None:
    app.add_directive("api", Api)
    app.add_role("source", SourceRole())
    app.setup_extension("sphinx.ext.viewcode")
    app.connect("viewcode-find-source", find_site_methods)
    app.connect("warn-missing-reference", allow_plain_words)
