"""What a reader waits for: the import, each explorer, and the book's build."""

import contextlib
import io
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from unittest import mock

import ipywidgets
import jupytext
from benchmarks.measure import measure, print_table
from IPython.core.formatters import DisplayFormatter

from smartcharge.widgets import explore as real_explore

ROOT = Path(__file__).resolve().parents[2]


def run(command, **options):
    """Return the CPU and elapsed seconds of a command and its children."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, **options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu, time.perf_counter() - start


def import_time(modules):
    command = [sys.executable, "-c", f"import {modules}"]
    seconds = median(run(command, cwd=ROOT)[0] for _ in range(3))
    return {"Import": modules, "Time": f"{seconds:.2f} s"}


def neighbour(control):
    """Return the setting that is one nudge from the control's first."""
    if isinstance(control, ipywidgets.Checkbox):
        return not control.value
    if hasattr(control, "options"):
        # Moving it would run the explorer, and fill its caches.
        return control._options_values[control.index - 1 if control.index else 1]
    up = control.value + control.step
    return up if up <= control.max else control.value - control.step


def responses(page):
    """Run a page; return the seconds to compute and draw after each control's nudge."""
    seconds = []

    def explore(function, **controls):
        with mock.patch("smartcharge.widgets.display") as display:
            real_explore(function, **controls)
        *inputs, _ = display.call_args.args[0].children
        first = {control._kwarg: control.get_interact_value() for control in inputs}
        for control in inputs:
            settings = first | {control._kwarg: neighbour(control)}
            start = time.process_time()
            # An explorer shows a refusal in place of its result.
            with contextlib.suppress(ValueError):
                DisplayFormatter().format(function(**settings))
            seconds.append(time.process_time() - start)

    names = {"display": lambda *shown: None}
    with (
        tempfile.TemporaryDirectory() as empty,
        contextlib.chdir(empty),
        contextlib.redirect_stdout(io.StringIO()),
        mock.patch("smartcharge.widgets.explore", explore),
    ):
        for cell in jupytext.read(page).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
    return seconds


def explorer(page):
    measured = measure(responses, page)
    return {
        "Page": page.stem,
        "Median response": f"{median(measured.answer) * 1e3:.0f} ms",
        "Slowest control": f"{max(measured.answer) * 1e3:.0f} ms",
        "Whole page": f"{measured.seconds:.0f} s, {measured.megabytes:.0f} MB",
    }


def first_build():
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "."]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "book")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "_build"))
        options = {"cwd": copy, "env": os.environ | {"PYTHONPATH": str(copy)}}
        cpu, elapsed = run(command, **options)
    return {"Build": "first", "CPU": f"{cpu:.0f} s", "Elapsed": f"{elapsed:.0f} s"}


def report():
    needs = "numpy, pandas, scipy.sparse.csgraph"
    print_table([import_time("smartcharge"), import_time(needs)])
    chapters = sorted(ROOT.glob("book/*/[01][0-9]-*.md"), key=lambda page: page.name)
    print_table([explorer(page) for page in chapters])
    print_table([first_build()])
