"""What a student gets back: their work and marks, and nothing of the hidden tests."""

import copy
import io
import zipfile
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output
from nbgrader.preprocessors import NbGraderPreprocessor

from .download import printable
from .lifting import HIDDEN, label
from .running import errors, timed_out


class HideTests(NbGraderPreprocessor):
    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        return without_tests(nb), resources


def without_tests(notebook: NotebookNode) -> NotebookNode:
    """Also drop all output from the first hidden test on: tracebacks quote them."""
    notebook, hiding = copy.deepcopy(notebook), False
    notebook.metadata.pop("grading", None)
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.source, test = HIDDEN.subn("", cell.source)
        hiding = hiding or bool(test)
        if hiding:
            marked = test and cell.metadata.get("nbgrader", {}).get("points")
            cell.outputs = [_verdict(cell)] if marked else []
    return notebook


def _verdict(cell: NotebookNode) -> NotebookNode:
    if not errors(cell):
        text = "Passed."
    elif errors(cell)[0].ename == "NotImplementedError":
        text = "Not passed: this test needs an answer that is missing."
    elif timed_out(cell):
        text = "Not passed: your code ran out of time."
    else:
        text = "Not passed. Try your code on a small case like the one named above."
    return new_output("stream", name="stdout", text=text)


def as_notebook(graded: NotebookNode, submission: Any) -> bytes:
    """Canvas shows feedback under the name of the student's own file."""
    notebook, marked = without_tests(graded), submission.notebooks[0]
    grades = {grade.name: grade for grade in marked.grades if grade.max_score}
    comments = {comment.name: comment.comment for comment in marked.comments}
    total = f"# Feedback: {submission.score:g} of {submission.max_score:g} marks"
    cells = [new_markdown_cell(total)]
    for cell in notebook.cells:
        remarks = []
        if grade := grades.get(label(cell)):
            marks = f"**{grade.score:g} of {grade.max_score:g} marks.**"
            remarks.append("**Not marked yet.**" if unmarked(grade) else marks)
        if comment := comments.get(label(cell)):
            remarks.append(f"**Comment:** {comment}")
        cells += [cell, new_markdown_cell(" ".join(remarks))] if remarks else [cell]
    notebook.cells = cells
    return str(nbformat.writes(notebook)).encode()


def unmarked(grade: Any) -> bool:
    return grade.auto_score is None and grade.manual_score is None


def for_canvas(upload: str, name: str, notebook: bytes) -> tuple[str, bytes]:
    """An entry of the feedback zip. Its name holds the user's and attachment's IDs."""
    if not upload.lower().endswith(".zip"):
        return upload, notebook
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{name}-feedback.ipynb", notebook)
    return upload, packed.getvalue()


def for_moodle(who: str, number: str, name: str, page: bytes) -> tuple[str, bytes]:
    """Moodle takes the participant's number from after the first underscore."""
    who = printable(who).translate(str.maketrans("_/\\", "   ")).strip(". ")
    folder = f"{who or 'Participant'}_{number}_assignsubmission_file"
    return f"{folder}/{name}-feedback.html", page
