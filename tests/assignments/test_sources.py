"""The sources are sound, and nothing that they withhold gets out."""

import json
import re
import shutil
import sys

import books
import jupytext
import nbformat
import pytest
from assignments.students import JUICE, ROOT, SOURCES
from assignments.withheld import ROLES, leaks, withheld_lines
from bs4 import BeautifulSoup
from coursework import source
from coursework.notebook import instructor_notebook, student_notebook
from nbformat.v4 import new_code_cell, new_notebook


def readable(path):
    text = path.read_text(encoding="utf-8", errors="replace")
    if path.suffix == ".html":
        return BeautifulSoup(text, "html.parser").get_text()
    if path.suffix == ".ipynb":
        return "\n".join("".join(c["source"]) for c in json.loads(text)["cells"])
    return text


@pytest.mark.parametrize("role", ROLES)
def test_the_search_for_leaks_finds_them_in_the_model_notebooks(role, tmp_path):
    found = []
    for path in SOURCES.values():
        nbformat.write(instructor_notebook(source.read(path)), tmp_path / "model.ipynb")
        found += leaks(readable(tmp_path / "model.ipynb"), [role])
    assert len(found) > 20 and set(found) == set(withheld_lines(role))


def test_the_built_site_gives_nothing_away(site):
    kinds = {".html", ".ipynb", ".md", ".py", ".txt"}
    files = [
        p for p in site.rglob("*") if p.suffix in kinds and "_static" not in p.parts
    ]
    ours = [p for p in files if p.parent.name == "assignments"]
    assert len(ours) == 3 * (len(SOURCES) + 1), "a page, its source and its notebook"
    for path in files:
        text = readable(path)
        assert not re.search("BEGIN (SOLUTION|HIDDEN)", text), path
        # A chapter may happen to share a line of code with a model answer.
        assert len(leaks(text)) <= (0 if path in ours else 1), (path, leaks(text))


def test_the_search_index_knows_the_questions_but_not_the_answers(site):
    text = (site / "searchindex.js").read_text(encoding="utf-8")
    index = json.loads(text.removeprefix("Search.setIndex(").removesuffix(")"))
    ours = {n for n, name in enumerate(index["docnames"]) if "assignments/" in name}

    def indexed(word):
        pages = index["terms"].get(word, [])
        return bool(ours & set(pages if isinstance(pages, list) else [pages]))

    models = "".join(path.read_text(encoding="utf-8") for path in SOURCES.values())
    assert indexed("by_hand") and indexed("councillor")
    for word in ("telescop", "schwarz", "random_depot", "true_benefit", "with_room"):
        assert word in models.lower() and not indexed(word)


def test_the_package_gives_nothing_away():
    """The wheel holds this folder alone: see tests/book/test_installing.py."""
    for path in (ROOT / "smartcharge").rglob("*.py"):
        assert not leaks(readable(path)), path


@pytest.mark.parametrize("name", SOURCES)
def test_the_page_offers_the_student_notebook(site, name):
    download = nbformat.read(site / "notebooks" / "assignments" / f"{name}.ipynb", 4)
    assert download.cells[0].id == "install"
    assert download.cells[1:] == student_notebook(source.read(SOURCES[name])).cells
    page = (site / "book" / "assignments" / f"{name}.html").read_text(encoding="utf-8")
    assert f"notebooks/assignments/{name}.ipynb" in page
    assert "How it is marked" in page
    folds = {s.get_text() for s in BeautifulSoup(page, "html.parser")("summary")}
    assert "The visible check" in folds and "Proof" not in folds
    text = jupytext.read(site / "_sources" / "book" / "assignments" / f"{name}.md")
    code = [
        [cell.source for cell in cells if cell.cell_type == "code"]
        for cells in (text.cells, download.cells[1:])
    ]
    assert code[0] == code[1]


@pytest.mark.parametrize("name", SOURCES)
def test_a_student_notebook_is_plain_markdown(name):
    cells = student_notebook(source.read(SOURCES[name])).cells
    prose = "\n".join(c.source for c in cells if c.cell_type == "markdown")
    assert not re.findall(r"\{[a-z:-]+\}`|```\{|\{\{", prose)
    # Jupyter and Colab disagree on how to escape a dollar sign, so we write the word.
    assert "\\$" not in prose
    assert all(part.count("$") % 2 == 0 for part in prose.split("\n\n"))
    assert not re.findall(r"(?i)\b(?:vehicle|van|class|offer)s? 0\b", prose)
    assert sum(map(int, re.findall(r"^## \d.*\((\d+)\smarks\)$", prose, re.M))) == 20


@pytest.mark.parametrize("name", SOURCES)
def test_the_rubrics_and_model_answers_add_up_to_the_marks(name):
    written = [c for c in source.read(SOURCES[name]) if c.role == "answer" and c.marks]
    for cell in written:
        rubric = cell.text.partition("\n\n")[0]
        placed = sum(map(int, re.findall(r"\*\((\d)\smark", cell.text)))
        assert rubric.startswith("**One mark each for:**")
        assert len(rubric.split(";")) == cell.marks == placed
    assert written


@pytest.mark.parametrize("name", SOURCES)
def test_there_are_two_oral_questions_and_no_notebook_holds_them(name):
    questions = source.oral_questions(SOURCES[name])
    assert re.findall(r"^(\d)\. ", questions, re.M) == ["1", "2"]
    model = nbformat.writes(instructor_notebook(source.read(SOURCES[name])))
    assert "Listen" in questions and "*Listen" not in model


@pytest.mark.parametrize("name", SOURCES)
def test_the_set_up_folds_on_colab_too(name):
    cells = student_notebook(source.read(SOURCES[name])).cells
    folded = {cell.id for cell in cells if cell.metadata.get("cellView") == "form"}
    assert {"given-set-up", "given-helpers"} <= folded
    assert not [name for name in folded if name.startswith(("answer", "check"))]


@pytest.mark.parametrize(
    "command",
    [["check", "--ignore=ANN,E402,B018"], ["format", "--diff"]],
    ids=["check", "format"],
)
def test_the_cells_pass_ruff(command, tmp_path):
    for name, path in SOURCES.items():
        code = [c for c in source.read(path) if c.kind == "code"]
        # The support cell starts with a second copy of the given ones.
        given = "\n\n".join(c.text for c in code if c.role == "given")
        cells = [new_code_cell(c.text.removeprefix(given).strip()) for c in code]
        nbformat.write(new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
    ruff = [sys.executable, "-m", "ruff", *command, "--no-cache"]
    books.run(*ruff, "--config", ROOT / "pyproject.toml", tmp_path, cwd=ROOT)


@pytest.mark.parametrize(
    ("right", "slip", "complaint"),
    [
        (":hidden: 2-level", ":hiden: 2-level", "unknown or second option, 'hiden'"),
        (":hidden: 2-level\n", "", "need marks and a title"),
        (":answer: 2-fill\n", "", "no other cell may have such markers"),
        ("    # BEGIN SOLUTION\n    low,", "    low,", "in pairs"),
        ("# END SOLUTION", "# end solution", "in pairs"),
        ('+++ {"answer": "5-proof"', '++ {"answer": "5-proof"', "not read as one"),
        ("```{code-cell} ipython3\n:support", "```python\n:support", "not read as one"),
        ("SEED = 0", "SEED = 1", "needs one line 'SEED = 0'"),
    ],
)
def test_a_slip_in_a_source_stops_the_build(right, slip, complaint, tmp_path):
    path = shutil.copytree(SOURCES[JUICE].parent, tmp_path / "source") / f"{JUICE}.md"
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace(right, slip, 1), encoding="utf-8")
    with pytest.raises(ValueError, match=complaint):
        source.read(path)
