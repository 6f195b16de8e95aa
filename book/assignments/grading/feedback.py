"""What a student gets back: their work and marks, and nothing of the hidden tests."""

import copy
import io
import re
import zipfile
from collections.abc import Sequence
from functools import cache
from typing import Any

import nbformat
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output
from nbgrader.api import Gradebook
from nbgrader.preprocessors import NbGraderPreprocessor

from .download import printable
from .lifting import HIDDEN, label, listed, question
from .running import errors, timed_out


class HideTests(NbGraderPreprocessor):
    """For nbgrader's own generate_feedback."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        names, nb = resources["nbgrader"], without_tests(nb)
        with Gradebook(names["db_url"]) as book:
            submission = book.find_submission(names["assignment"], names["student"])
            nb.cells.insert(0, summary(submission))
        return nb, resources


def without_tests(notebook: NotebookNode) -> NotebookNode:
    """Also drop all output from the first hidden test on: tracebacks quote them."""
    notebook, hiding = copy.deepcopy(notebook), False
    found = notebook.metadata.pop("grading", {})
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.source, test = HIDDEN.subn("", cell.source)
        hiding = hiding or bool(test)
        if hiding:
            marked = test and cell.metadata.get("nbgrader", {}).get("points")
            cell.outputs = [_verdict(cell, found)] if marked else []
    return notebook


def _verdict(cell: NotebookNode, found: dict[str, Any]) -> NotebookNode:
    if not errors(cell):
        text = "Passed."
    elif errors(cell)[0].ename == "NotImplementedError":
        text = "Not passed: this test needs an answer that is missing."
    elif lacking := found.get("lacking"):
        text = f"No verdict: the grader lacks {', '.join(lacking)}, which you import."
    elif timed_out(cell):
        text = "Not passed: your code ran out of time."
    elif case := found.get("cases", {}).get(label(cell)):
        text = f"Not passed. {case}"
    else:
        error = errors(cell)[0].ename[:40]
        text = f"Not passed. It stopped with {error}. What does the visible check say?"
    return new_output("stream", name="stdout", text=text)


def summary(submission: Any, remarks: Sequence[str] = ()) -> NotebookNode:
    """The mark, out of what has been marked, and anything that it leaves out."""
    grades = submission.notebooks[0].grades
    waiting = [grade for grade in grades if unmarked(grade)]
    to_come = sum(grade.max_score for grade in waiting)
    penalty = min(submission.late_submission_penalty or 0, submission.score)
    total = (
        f"{submission.score - penalty:g} of {submission.max_score - to_come:g} marks"
    )
    lines = [f"# Feedback: {total}{' so far' * bool(to_come)}"]
    lost = {
        question(g.name) for g in grades if g not in waiting and g.score < g.max_score
    }
    if lost:
        lines.append(f"**Marks were lost in** {listed(lost)}. The details are below.")
    if to_come:
        numbers = listed({question(grade.name) for grade in waiting})
        lines.append(
            f"**Still to be marked:** {numbers}, worth {to_come:g} more marks."
        )
    if penalty:
        lines.append(
            f"**Late penalty:** {penalty:g} taken off the {submission.score:g} that "
            "your answers earned."
        )
    return new_markdown_cell("\n\n".join([*lines, *remarks]))


def as_notebook(
    graded: NotebookNode, submission: Any, remarks: Sequence[str]
) -> NotebookNode:
    notebook, marked = without_tests(graded), submission.notebooks[0]
    grades = {grade.name: grade for grade in marked.grades if grade.max_score}
    comments = {comment.name: comment.comment for comment in marked.comments}
    cells = [summary(submission, remarks)]
    for cell in notebook.cells:
        said = []
        if grade := grades.get(label(cell)):
            marks = f"**{grade.score:g} of {grade.max_score:g} marks.**"
            said.append("**Not marked yet.**" if unmarked(grade) else marks)
        if comment := comments.get(label(cell)):
            said.append(f"**Comment:** {comment}")
        cells += [cell, new_markdown_cell(" ".join(said))] if said else [cell]
    notebook.cells = cells
    return notebook


@cache
def _exporter() -> HTMLExporter:
    return HTMLExporter(
        template_name="classic",
        exclude_anchor_links=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )


def as_page(notebook: NotebookNode, name: str) -> bytes:
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:  # nbconvert stops at a picture that was not attached
        for picture in re.findall(r"attachment:([^\s)]*)", cell.source):
            if picture not in cell.get("attachments", {}):
                cell.source = cell.source.replace(f"attachment:{picture}", picture)
    page, _ = _exporter().from_notebook_node(notebook, {"metadata": {"name": name}})
    return str(page).encode()


def unmarked(grade: Any) -> bool:
    return grade.auto_score is None and grade.manual_score is None


def for_canvas(upload: str, name: str, work: NotebookNode) -> tuple[str, bytes]:
    """An entry of the zip, named as their own file was, since Canvas shows it so."""
    notebook = str(nbformat.writes(work)).encode()
    if not upload.lower().endswith(".zip"):
        return upload, notebook
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{name}-feedback.ipynb", notebook)
    return upload, packed.getvalue()


def for_moodle(who: str, number: str, name: str, page: bytes) -> tuple[str, bytes]:
    """Moodle takes the number from after the first underscore."""
    who = printable(who).translate(str.maketrans("_/\\", "   ")).strip(". ")
    folder = f"{who or 'Participant'}_{number}_assignsubmission_file"
    return f"{folder}/{name}-feedback.html", page
