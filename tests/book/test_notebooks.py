"""The downloads read as plain Markdown, run from an empty folder, and pass ruff."""

import re
import shutil
import sys

import books
import nbformat
import page_checks as checks
import pytest
from booktools import plain
from myst_nb.core.read import read_myst_markdown_notebook

MYST = re.compile(r"\{[a-z:-]+\}`|```\{|:::|^\([\w-]+\)=|^:\w+:|\\[(\[]\\|\ue000", re.M)
# An assignment stops at the first gap that a student has to fill.
COMPLETE = [page for page in books.WITH_CODE if not re.match(r"assignments/\d", page)]
# Both builds run these, explorers included. A third run would add two minutes.
SLOW = ["case-study/12-august-2016", "case-study/13-how-far-to-trust-it"]
LIVE = [page for page in COMPLETE if page not in SLOW]


def download(site, page):
    return site / "notebooks" / f"{page}.ipynb"


def sources(path, kind):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


@pytest.mark.parametrize("page", LIVE)
def test_a_download_runs_from_an_empty_folder(site, page, tmp_path):
    path = shutil.copy(download(site, page), tmp_path)
    records = books.SHARED_DATA
    books.run(
        *(
            sys.executable,
            "-m",
            "jupyter",
            "execute",
            "--inplace",
            "--timeout=600",
            path,
        ),
        cwd=tmp_path,
        PYTHONPATH=books.ROOT,
        SMARTCHARGE_DATA=records if records.is_dir() else "",
    )
    cells = nbformat.read(path, as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert cells[0].outputs == [], "the package is here, so nothing is installed"
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    said = "".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    assert ("Computed from" in said) == (page in books.ON_DATA)
    assert "does not fit yours" not in said
    kinds = [kind for output in outputs for kind in output.get("data", [])]
    article = checks.parse(site / "book" / f"{page}.html").article
    # A live explorer keeps its chart in its widget.
    charts = len(article.select(".cell:not(:has(.explorer-note)) figure.chart"))
    assert kinds.count("application/vnd.vegalite.v5+json") >= charts


@pytest.mark.parametrize("page", COMPLETE)
def test_a_download_is_the_whole_page_in_plain_markdown(site, page):
    prose = "\n\n".join(sources(download(site, page), "markdown"))
    code = sources(download(site, page), "code")
    assert MYST.findall(prose) == []
    cells = read_myst_markdown_notebook(books.TEXTS[page]).cells
    assert code[1:] == [cell.source for cell in cells if cell.cell_type == "code"]
    article = checks.parse(site / "book" / f"{page}.html").article
    assert prose.count("∎") == len(article.select("div#proof"))
    assert prose.count("**Exercise ") >= len(article.select("div.exercise"))
    assert prose.count("$$") == 2 * len(article.select("div.math"))
    assert article.find_previous("a", href=re.compile(f"notebooks/{page}.ipynb$"))


def test_the_cells_pass_ruff(site):
    """Visible cells are laid out for a phone, so the formatter leaves them alone."""
    files = [download(site, page) for page in COMPLETE]
    # A cell may import late, end in a bare name to show it, and zip plainly.
    ignored = "--ignore=ANN,E402,B018,B905"
    ruff = [sys.executable, "-m", "ruff", "check", ignored, "--no-cache"]
    books.run(*ruff, "--config", books.ROOT / "pyproject.toml", *files, cwd=books.ROOT)


def test_references_numbers_and_citations_are_filled_in(small_site):
    path = download(small_site, "part/sample")
    prose = "\n\n".join(sources(path, "markdown"))
    for expected in [
        "after Wu *et al.* (2022).",
        "**Theorem 1.1 (Flat is cheapest)**\n\nLet $c$ be convex.",
        "\\le c(x_1) + c(x_2). \\tag{1.1}\n$$",
        "*Proof.* Take weights of one half in the definition of convexity. ∎",
        "By Theorem 1.1 and (1.1), waiting",
        f"{plain.DOLLAR}2.50. The source is the fit",
        "<summary>Show the answer</summary>\n\nThe later one.\n\n</details>",
        "| $\\lvert x \\rvert$ | size |",
        "<summary>Proof</summary>\n\nPair the terms",
        "<summary>A hint</summary>\n\nCount.",
        "**Exercise 1.1 (Odd names)**",
    ]:
        assert expected in prose
    assert MYST.search(books.SAMPLE.read_text("utf-8")) and not MYST.search(prose)
    assert sources(path, "code")[2].startswith("base = "), "though the page hides it"
    cells = nbformat.read(path, as_version=4).cells
    folded = [cell.source[:8] for cell in cells if "jupyter" in cell.metadata]
    assert folded == ["def draw", "charts.b", "with our"]


def test_text_that_looks_like_markup_stays_text():
    (markdown,) = plain.split("<p>&lt;b&gt; *a* [b](c) x_1</p>", {})
    assert markdown == r"&lt;b> \*a\* \[b\](c) x\_1"
