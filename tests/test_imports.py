"""What importing the package costs, and which way its imports point."""

import subprocess
import sys
from pathlib import Path

import books
import grimp

import smartcharge as sc


def loaded_by(module):
    code = f"import sys, {module}; print(*sys.modules)"
    root = Path(sc.__file__).parents[1]
    listed = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True)
    return set(listed.split())


def test_each_folder_imports_only_what_it_may():
    lint = "from importlinter.cli import lint_imports_command as main; main()"
    books.run(sys.executable, "-c", lint, "--no-cache", cwd=books.ROOT)


def test_no_folder_imports_another_s_private_file():
    graph = grimp.build_graph("smartcharge", cache_dir=None)
    for module in graph.modules:
        folder, _, name = module.rpartition(".")
        if name.startswith("_"):
            users = graph.find_modules_that_directly_import(module)
            assert [u for u in users if not f"{u}.".startswith(f"{folder}.")] == []


def test_only_charts_and_widgets_load_the_display_libraries():
    assert {"altair", "ipywidgets"}.isdisjoint(loaded_by("smartcharge.pjm"))
    assert "ipywidgets" in loaded_by("smartcharge.widgets")


def test_the_theory_does_not_load_the_case_study():
    assert {"smartcharge.pjm", "pooch"}.isdisjoint(loaded_by("smartcharge"))
