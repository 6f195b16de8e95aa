"""The GitHub workflow and the PDF."""

import json
import sys

import books
import pypdf
import yaml
from booktools import pdf

WORKFLOW = books.ROOT / ".github" / "workflows" / "book.yml"


def follows_the_schema(path):
    checker = [sys.executable, "-m", "check_jsonschema"]
    schema = "--builtin-schema=vendor.github-workflows"
    return books.run(*checker, schema, path, check=False).returncode == 0


def test_the_workflow_follows_githubs_schema(tmp_path):
    spoilt = tmp_path / "book.yml"
    spoilt.write_text(WORKFLOW.read_text().replace("runs-on", "runs_on"))
    assert follows_the_schema(WORKFLOW)
    assert not follows_the_schema(spoilt)


def test_only_a_tested_book_is_published():
    jobs = yaml.safe_load(WORKFLOW.read_text())["jobs"]
    commands = [step.get("run") for step in jobs.pop("build")["steps"]]
    assert [job["needs"] for job in jobs.values()] == ["build", "build"]
    assert "python tests/run.py all" in commands
    assert any("python book/build.py" in str(command) for command in commands)


def test_the_notebooks_that_are_committed_hold_no_outputs(site):
    notebooks = [json.loads(path.read_bytes()) for path in site.rglob("*.ipynb")]
    assert len(notebooks) > 13
    assert not any(cell.get("outputs") for one in notebooks for cell in one["cells"])


def test_the_pdf_has_maths_charts_solutions_and_contents(
    chromium, small_site, tmp_path
):
    pdf.write(chromium, small_site, tmp_path / "book.pdf")
    book = pypdf.PdfReader(tmp_path / "book.pdf")
    texts = [" ".join(page.extract_text().split()) for page in book.pages]
    assert "Introduction 1 Part one 1. A sample 2 Reference" in texts[0]
    assert texts[2].startswith("1. A sample") and book.page_labels[2] == "2"
    whole = " ".join(texts)
    for shown in ["Theorem 1.1", "Time of day", "Energy (kWh): 2", "table = pd."]:
        assert shown in whole
    assert "Checked: the peak is 9 kW." in whole and "assert" not in whole
    assert "The later one." in whole
    assert "≤" in whole and "\\le" not in whole

    links = [
        link.get_object() for page in book.pages for link in page.annotations or []
    ]
    assert "file:" not in str(links)
    targets = [link["/Dest"][0] for link in book.pages[0].annotations]
    assert targets[1] == book.pages[2].indirect_reference
