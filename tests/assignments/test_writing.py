"""A student's writing, as the marker and the student then see it."""

from bs4 import BeautifulSoup
from grading import feedback, marking
from nbformat.v4 import new_markdown_cell, new_notebook


def test_the_marker_sees_formulas_and_photographs_but_html_stays_text():
    text = "$a<b$ <script>go()</script> [x](javascript:go) ![](attachment:p.png)"
    cell = new_markdown_cell(text, attachments={"p.png": {"image/png": "AAAA"}})
    page = BeautifulSoup(marking._html(cell), "html.parser")
    assert page.get_text().startswith("$a<b$ <script>go()</script>")
    assert page.img["src"] == "data:image/png;base64,AAAA"
    assert "javascript" not in page.a.get("href", "")


def test_a_photograph_that_was_not_attached_stops_nothing():
    cell = new_markdown_cell("My proof: ![](attachment:lost.png)")
    assert "My proof" in marking._html(cell)
    assert b"My proof" in feedback.as_page(new_notebook(cells=[cell]), "a")
