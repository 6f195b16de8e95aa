"""Each way of getting the package, in a clean environment outside the checkout.

These install from the package index, as a reader would.
"""

import os
import sys
import zipfile

import books
import nbformat
import pytest
from booktools.install import install_cell

STUDY = """
import sys
import smartcharge
from smartcharge import pjm
assert smartcharge.__file__.startswith(sys.prefix), smartcharge.__file__
table = pjm.run_study(pjm.load())
print(len(table), "rows for", *sorted(set(table["policy"])))
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source = books.copy(tmp_path_factory.mktemp("wheel"))
    books.run(sys.executable, "-m", "build", cwd=source)  # by way of the sdist
    return next(source.glob("dist/*.whl"))


@pytest.fixture(scope="module")
def environment(tmp_path_factory, wheel):
    """A Python that holds only what the package brings with it."""
    python = books.new_python(tmp_path_factory.mktemp("environment"))
    books.run(python, "-m", "pip", "install", "--no-compile", wheel)
    return python


@pytest.fixture
def python(environment):
    books.run(environment, "-m", "pip", "uninstall", "--yes", "smartcharge")
    return environment


def runs_the_study(python, folder):
    output = books.run(python, "-I", "-c", STUDY, cwd=folder).stdout
    return output == "93 rows for asap private public\n"


def run_first_cell(python, cell, folder, **options):
    script = folder / "cell.ipy"
    script.write_text(cell.source)
    return books.run(python, "-I", "-m", "IPython", script, cwd=folder, **options)


def test_the_wheel_holds_the_package_and_nothing_else(wheel):
    names = [n for n in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in n]
    assert all(name.startswith("smartcharge/") for name in names)
    assert {name for name in names if not name.endswith(".py")} == {
        "smartcharge/py.typed",
        *(f"smartcharge/datasets/{name}.csv" for name in ("pjm", "grids", "sites")),
        *(f"smartcharge/datasets/{name}.json" for name in ("pjm", "grids", "sites")),
    }


def test_the_study_runs_from_the_wheel(python, wheel, tmp_path):
    books.run(python, "-m", "pip", "install", wheel)
    books.run(python, "-I", "-c", "import smartcharge.charts, smartcharge.widgets")
    assert runs_the_study(python, tmp_path)


def test_a_notebook_installs_from_git_where_it_must(python, small_site, tmp_path):
    notebook = nbformat.read(small_site / "notebooks/part/sample.ipynb", as_version=4)
    remote = books.commit(books.copy(tmp_path / "remote"))
    local_git = {  # a folder stands in for GitHub
        "GIT_CONFIG_COUNT": 1,
        "GIT_CONFIG_KEY_0": f"url.{remote.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://github.com/ann/book.git",
    }
    run_first_cell(python, notebook.cells[0], tmp_path, **local_git)
    assert runs_the_study(python, tmp_path)
    remote.rename(tmp_path / "gone")
    assert run_first_cell(python, notebook.cells[0], tmp_path, **local_git).stdout == ""


def test_with_no_address_a_notebook_says_how_to_install(python, tmp_path):
    result = run_first_cell(python, install_cell(None), tmp_path, check=False)
    assert result.returncode != 0
    assert "smartcharge is missing" in result.stdout


def test_a_reader_installs_pinned_versions_and_no_test_tools():
    lines = (books.ROOT / "requirements.txt").read_text().splitlines()
    pins = [line.split("==") for line in lines if line[:1].isalpha()]
    assert all(len(pin) == 2 for pin in pins)
    assert "jupyter-book" in dict(pins)
    assert not {"pytest", "ruff", "mypy", "playwright", "nbgrader"} & set(dict(pins))


@pytest.mark.parametrize("command", ["book/build.py", "tests/run.py"])
def test_an_old_python_is_told_so(command):
    pretend = "import runpy, sys; sys.version_info = (3, 10, 0); "
    start = f"runpy.run_path({os.fspath(books.ROOT / command)!r}, run_name='__main__')"
    result = books.run(sys.executable, "-c", pretend + start, check=False)
    assert result.returncode == 1
    assert result.stdout.startswith("This needs Python 3.11 or later")
