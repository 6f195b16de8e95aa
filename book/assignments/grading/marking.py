"""Mark one written question for the whole class, beside its rubric and model answer."""

from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import ipywidgets as ui
import nbformat
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

from .feedback import unmarked
from .folder import Folder
from .lifting import label, question

PANE = {"height": "70vh", "overflow": "auto", "padding": "0 1em"}
STYLE = "<style>.answer { line-height: 1.5 } .answer img { max-width: 100% }</style>"


def mark(name: str, root: Path = Path()) -> ui.Widget:
    folder = Folder(root.resolve(), name)
    cells = nbformat.read(folder.notebook("source"), 4).cells
    written = {
        f"Question {question(label(cell))}": n
        for n, cell in enumerate(cells)
        if cell.cell_type == "markdown" and label(cell).startswith("answer")
    }
    choice, panes = ui.ToggleButtons(options=list(written)), ui.HBox()

    def show(_: Any = None) -> None:
        at = written[choice.value]
        panes.children = _panes(folder, cells[at - 1], cells[at])

    choice.observe(show, "value")
    show()
    return ui.VBox([ui.HTML(STYLE), choice, panes])


def _panes(folder: Folder, asked: NotebookNode, model: NotebookNode) -> list[ui.Widget]:
    # The gradebook has one name for an ID, which may be a team's in another assignment.
    names = {who: record.name for who, record in folder.records().items()}
    with folder.gradebook() as book:
        rows = [
            _row(folder, submission.student, names, grade)
            for submission in book.assignment_submissions(folder.name)
            for notebook in submission.notebooks
            for grade in notebook.grades
            if grade.name == label(model)
        ]
    guide = f"{_html(model)}<hr><b>The question</b>{_html(asked)}"
    return [
        ui.Box([ui.HTMLMath(guide)], layout=PANE | {"width": "42%"}),
        ui.Box(rows, layout=PANE | {"width": "58%", "display": "block"}),
    ]


def _row(folder: Folder, student: Any, names: dict[str, str], grade: Any) -> ui.Widget:
    name, who, part = folder.name, student.id, grade.name
    path = folder.notebook("autograded", who)
    cells = nbformat.read(path, 4).cells if path.exists() else []
    answer = "".join(_html(cell) for cell in cells if label(cell) == part)
    link = quote(path.relative_to(folder.root).as_posix())
    author = names.get(who) or student.last_name or ""
    title = (
        f"<hr><b>{escape(author)} ({escape(who)})</b> · "
        f'<a href="/lab/tree/{link}" target="_blank"><u>notebook and charts</u></a>'
    )
    given = "" if unmarked(grade) else grade.score
    halves = {n / 2 for n in range(int(2 * grade.max_score) + 1)} | {given or 0}
    options = [("Not marked", ""), *((f"{m:g}", m) for m in sorted(halves))]
    score = ui.Dropdown(options=options, value=given, layout={"width": "9em"})
    said = next(c.manual_comment for c in grade.notebook.comments if c.name == part)
    comment = ui.Textarea(
        said or "", placeholder="Comment", continuous_update=False, layout={"flex": "1"}
    )
    state = ui.Label()

    def save(change: Any) -> None:
        state.value = "NOT saved"
        with folder.gradebook() as book:
            if change.owner is score:
                entry = book.find_grade(part, name, name, who)
                entry.manual_score = None if score.value == "" else score.value
                entry.needs_manual_grade = unmarked(entry)
            else:
                remark = book.find_comment(part, name, name, who)
                remark.manual_comment = comment.value or None
            book.db.commit()
        state.value = "Saved"

    for control in (score, comment):
        control.observe(save, "value")
    return ui.VBox([ui.HTMLMath(title + answer), ui.HBox([score, comment, state])])


def _html(cell: NotebookNode) -> str:
    """Markdown and mathematics are set, but a student's HTML stays text."""
    renderer = IPythonRenderer(
        allow_harmful_protocols=False,
        exclude_anchor_links=True,
        attachments=cell.get("attachments"),
    )
    try:
        text = MarkdownWithMath(renderer).render(cell.source)
    except Exception:  # such as a picture that they did not attach
        text = f"<pre>{escape(cell.source)}</pre>"
    return f'<div class="answer">{text}</div>'
