"""A reader can type a visible cell: it calls no helper that only a fold defines."""

import ast
import re

import books
import pytest

CELL = re.compile(r"^(`{3,})\{code-cell\}.*\n((?::.*\n)*)((?s:.*?))^\1$", re.M)


def hidden_helpers(page):
    """The functions that visible cells use, and that a folded cell last defined."""
    hidden, used = set(), []
    for _, options, code in CELL.findall(page):
        tree = ast.parse(code)
        functions = {n.name for n in tree.body if isinstance(n, ast.FunctionDef)}
        if re.search("hide-|remove-", options) or "checked(" in code:
            hidden |= functions
            continue
        names = [n for n in ast.walk(tree) if isinstance(n, ast.Name)]
        hidden -= functions | {n.id for n in names if isinstance(n.ctx, ast.Store)}
        arguments = {n.arg for n in ast.walk(tree) if isinstance(n, ast.arg)}
        used += sorted(hidden & {n.id for n in names} - arguments)
    return used


@pytest.mark.parametrize("page", books.LECTURES)
def test_a_visible_cell_uses_no_helper_from_a_fold(page):
    text = books.TEXTS[page]
    assert len(CELL.findall(text)) == text.count("{code-cell}")
    assert hidden_helpers(text) == []


@pytest.mark.parametrize(
    ("first", "found"),
    [
        (":tags: [hide-input]\n\ndef street(): ...", ["street"]),
        ("def street(): ...\nchecked('it')", ["street"]),
        ("def street(): ...", []),
    ],
)
def test_a_helper_is_found_only_in_a_fold(first, found):
    cells = [f"```{{code-cell}} ipython3\n{code}\n```" for code in (first, "street()")]
    assert hidden_helpers("\n\n".join(cells)) == found
