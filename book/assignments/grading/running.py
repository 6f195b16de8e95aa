"""The steps that we add to nbgrader's autograde: lift the answers, and run them."""

import ast
import contextlib
import os
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_output
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute, NbGraderPreprocessor

from . import lifting
from .lifting import label

GUARD = Path(__file__).with_name("guard.py").read_text(encoding="utf-8")
CASES = Path(__file__).with_name("cases.py").read_text(encoding="utf-8")
NO_MODULE = re.compile(r"No module named '([\w.]+)'")
HEADING = re.compile(r"^## (\d+)\. (.*?)( \(\d+\smarks\))?$", re.M)
OUT_OF_TIME = {"CellTimeoutError", "KeyboardInterrupt"}
MOST_OUTPUT = 5 * 10**6  # characters, from one cell


def errors(cell: NotebookNode) -> list[NotebookNode]:
    return [o for o in cell.get("outputs", []) if o.output_type == "error"]


def timed_out(cell: NotebookNode) -> bool:
    return any(error.ename in OUT_OF_TIME for error in errors(cell))


def _stage(config: Any, resources: Any, stage: str) -> NotebookNode:
    names, course = resources["nbgrader"], CourseDirectory(config=config)
    directory = getattr(course, f"{stage}_directory")
    folder = course.format_path(directory, ".", names["assignment"])
    return nbformat.read(Path(folder, f"{names['notebook']}.ipynb"), 4)


class LiftAnswers(NbGraderPreprocessor):
    """Leaves what the instructor should know in the notebook's metadata, "grading"."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        release = _stage(self.config, resources, "release")
        lifted = lifting.lift(nb, release)
        keys = ("seed", "notes", "doubts", "checks_passed")
        lifted.notebook.metadata.grading = {key: getattr(lifted, key) for key in keys}
        lifted.notebook.metadata.grading.answers = [
            name
            for cell in release.cells
            if label(cell).startswith("answer")
            for name in sorted(lifting.functions(cell))
        ]
        return lifted.notebook, resources


@dataclass
class Progress:
    at: int = -1  # the cell that is running
    printed: int = 0
    timeouts: int = 0
    stopped: dict[int, list[NotebookNode]] = field(default_factory=dict)


class RunAnswers(Execute):
    """Carries on after a cell that kills the kernel or cannot be interrupted."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        self.progress, found = Progress(), nb.metadata.grading
        self.timeout_func, self.iopub_timeout = self.allowance, 10
        self.shutdown_kernel = "immediate"
        for cell in nb.cells:
            if found.seed and label(cell).startswith(("given", "support")):
                cell.source = re.sub(
                    r"\bSEED = \d+", f"SEED = {found.seed}", cell.source
                )
        while True:
            try:
                with tempfile.TemporaryDirectory() as self.sockets:
                    super().preprocess(nb, resources)
                break
            except (DeadKernelError, CellTimeoutError) as error:
                at, late = self.progress.at, isinstance(error, CellTimeoutError)
                if at < 0 or at in self.progress.stopped:
                    raise
                name = type(error).__name__
                failure = new_output("error", ename=name, traceback=[name])
                self.progress.stopped[at] = [failure]
                self.progress.timeouts += late
                if not late:
                    found.notes.append("a cell killed the kernel, and was left out")
        if self.progress.timeouts:
            found.notes.append("code ran out of time, and was stopped")
        for cell in nb.cells:
            if label(cell) in found.checks_passed and errors(cell):
                found.doubts.append(
                    f"the check of question {lifting.question(label(cell))} passed for "
                    f"them, but stops here with {errors(cell)[0].ename}"
                )
        return nb, resources

    def allowance(self, cell: NotebookNode) -> int | None:
        # One endless function would otherwise use the full time in every test.
        hurry = self.timeout and self.progress.timeouts >= 2
        return min(self.timeout, max(self.timeout // 6, 10)) if hurry else self.timeout

    def create_kernel_manager(self) -> Any:
        manager = super().create_kernel_manager()
        # This Python, whose versions we report, and not one that a kernel's name finds.
        manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
        if os.name == "posix":  # kernels that start together can race for a port
            manager.transport, manager.ip = "ipc", f"{self.sockets}/kernel"
        return manager

    def preprocess_cell(
        self, cell: NotebookNode, resources: Any, index: int
    ) -> tuple[NotebookNode, Any]:
        found, role = self.nb.metadata.grading, _role(cell)
        if index == 0:
            start = f"{GUARD}\nGuard(shell, {list(found.answers)!r})"
            self.ask(f"exec({start!r}, {{'shell': get_ipython()}})")
        if role:
            self.ask(f"_guard.next_cell({role!r})")
        if index in self.progress.stopped:
            cell.outputs = self.progress.stopped[index]
        elif cell.cell_type == "code":
            self.run(cell, index)
            # An answer may rely on a name that the student reused on purpose.
            failed = role == "test" and errors(cell) and not timed_out(cell)
            if failed and self.ask("_guard.try_theirs()"):
                self.run(cell, index)
        if index == len(self.nb.cells) - 1:
            self.explain_failures(resources)
        return cell, resources

    def explain_failures(self, resources: Any) -> None:
        """Name the libraries that may be to blame, or else find small cases."""
        found, cells = self.nb.metadata.grading, self.nb.cells
        failed = [
            cell
            for cell in cells
            if label(cell).startswith("hidden")
            and any(error.ename != "NotImplementedError" for error in errors(cell))
        ]
        if not failed:
            return
        said = " ".join(error.get("evalue", "") for c in cells for error in errors(c))
        found.lacking = self.ask(f"_guard.lacking({NO_MODULE.findall(said)!r})") or []
        found.cases = {}
        if found.lacking:
            return
        missing = self.ask("_guard.missing") or []
        found.doubts += [f"could not import {module} here" for module in missing]
        model = "\n".join(
            cell.source
            for cell in _stage(self.config, resources, "source").cells
            if cell.cell_type == "code" and label(cell).startswith("answer")
        )
        self.ask(f"_guard.restore() or exec({CASES!r}, vars(_guard))")
        # The marks are settled, so code that now hangs or dies costs only its case.
        with contextlib.suppress(TimeoutError):
            for cell in failed:
                if not timed_out(cell) and errors(cell)[0].ename != "DeadKernelError":
                    case = cell.source, errors(cell)[0].ename, [*found.answers], model
                    search = f"_guard.small_case(_guard.names, *{case!r})"
                    found.cases[label(cell)] = self.ask(search, self.allowance(cell))

    def run(self, cell: NotebookNode, index: int) -> None:
        self.progress.at, self.progress.printed = index, 0
        self.execute_cell(cell, index, store_history=True)
        if timed_out(cell):
            self.progress.timeouts += 1
            self.progress.stopped[index] = cell.outputs

    def ask(self, expression: str, seconds: int | None = None) -> Any:
        """Evaluate in the kernel, leaving no trace in the notebook."""
        options = {"silent": True, "user_expressions": {"it": expression}}
        if seconds:
            reply = run_sync(self.kc.execute_interactive)(
                "", timeout=seconds, output_hook=lambda _: None, **options
            )
        else:
            request = self.kc.execute("", **options)
            reply = self.wait_for_reply(request, cell=new_code_cell(expression))
        result = reply["content"].get("user_expressions", {}).get("it", {})
        if result.get("status") != "ok":  # their code has removed the guard
            return None
        return ast.literal_eval(result["data"]["text/plain"])

    def output(self, outs: Any, msg: Any, display_id: Any, cell_index: int) -> Any:
        self.progress.printed += len(str(msg["content"]))
        if self.progress.printed > MOST_OUTPUT and msg["msg_type"] != "error":
            return None
        return super().output(outs, msg, display_id, cell_index)


def _role(cell: NotebookNode) -> str:
    kind = label(cell).partition("-")[0]
    if cell.cell_type != "code":
        return "question" if kind == "cell" and HEADING.search(cell.source) else ""
    if kind in ("hidden", "support"):
        return "test"
    return {"given": "given", "answer": "student", "": "student"}.get(kind, "check")
