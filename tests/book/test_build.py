"""What fails a build, and what makes a page run again."""

import re
import shutil
import sys

import books
import pytest

import smartcharge as sc

HEAD = books.SAMPLE.read_text("utf-8").partition("# A sample")[0] + "# A page\n\n"
OURS = "from smartcharge.checks import our_numbers\nwith our_numbers():"


def cell(code):
    return f"```{{code-cell}} ipython3\n{code}\n```\n"


class Book:
    def __init__(self, folder):
        self.folder = books.miniature(folder)
        self.html = folder / "_build" / "html" / "book" / "part" / "sample.html"
        self.notebook = folder / "_build/html/notebooks/part/sample.ipynb"

    def write(self, text):
        (self.folder / "book" / "part" / "sample.md").write_text(HEAD + text, "utf-8")

    def build(self, **options):
        return books.build(self.folder, **options)

    def shows(self, text):
        return all(text in f.read_text("utf-8") for f in (self.html, self.notebook))


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path / "a folder with spaces")


FAULTS = {
    "ZeroDivisionError": cell("1 / 0"),
    "stderr was found": cell("import warnings\nwarnings.warn('Careful')"),
    "NameError": cell("x = 1") + "{eval}`y`",
    "undefined label": "{ref}`nowhere`",
    "AssertionError": cell(f"{OURS}\n    assert 1 == 2"),
    "a fold must start and end": "```{fold-start} Open\n```",
}


def test_each_fault_fails_the_build_and_the_next_one_too(book):
    (book.folder / "book" / "part" / "sample.md").unlink()
    for number, text in enumerate(FAULTS.values()):
        (book.folder / "book" / "part" / f"{number}.md").write_text(HEAD + text)
    toc = books.MINIATURE_TOC.replace("file: book/part/sample", "glob: book/part/*")
    (book.folder / "_toc.yml").write_text(toc)
    for _ in range(2):
        result = book.build(check=False)
        assert result.returncode != 0
        for number, complaint in enumerate(FAULTS):
            assert re.search(rf"part.{number}\.md\S* WARNING", result.stdout)
            assert complaint in result.stdout


def test_a_change_of_code_reruns_a_page_and_nothing_else_does(book):
    book.write(cell("import smartcharge as sc") + "{eval}`len(sc.__all__)` names")
    assert "Executed notebook" in book.build().stdout
    assert "Executed notebook" not in book.build().stdout
    assert book.shows(f"{len(sc.__all__)} names")

    source = book.folder / "smartcharge" / "__init__.py"
    source.write_text("__all__ = [1, 2]")
    book.build()
    assert book.shows("2 names") and not book.shows(f"{len(sc.__all__)} names")

    source.write_text("1 / 0")
    assert book.build(check=False).returncode != 0
    assert not book.html.exists() or not book.shows("2 names")


def test_a_build_prints_a_line_a_page_and_a_draft_runs_one(book):
    book.write(cell("1 / 0"))
    make = [sys.executable, "-m", "booktools.make", book.folder / "_build"]
    options = {"cwd": book.folder, "PYTHONPATH": book.folder / "book" / "_ext"}
    lines = books.run(*make, BOOK_PAGES="index", **options).stdout.splitlines()
    assert [line.split()[-3] for line in lines] == ["book/index"]

    book.write(cell("1 + 1"))
    lines = books.run(*make, **options).stdout.splitlines()
    pages = ["book/index", "book/part/sample"]
    pages += ["book/reference/bibliography", "book/reference/notation"]
    assert [line.split()[-3] for line in lines] == pages


def test_a_change_of_data_reruns_a_page(book, pjm_folder, tmp_path):
    book.write(cell("from smartcharge import pjm") + "On the {eval}`pjm.load().source`")
    book.build()
    assert book.shows("On the fit")

    records = shutil.copytree(
        pjm_folder, tmp_path / "pjm", copy_function=shutil.copyfile
    )
    book.build(SMARTCHARGE_DATA="../pjm")
    assert book.shows("On the records")

    (records / "pjm_rto_lmps_2016.csv.gz").write_bytes(b"damaged")
    assert "is damaged" in book.build(check=False, SMARTCHARGE_DATA="../pjm").stdout
    assert not book.shows("On the records")
