"""Making a course folder: from which sources, and for which commit of the package."""

import shutil

import books
import course
import nbformat
import pytest
from assignments.students import JUICE, MENUS
from booktools import repository

ADDRESS = "https://github.com/someone/book"


@pytest.fixture
def private(tmp_path):
    ours = shutil.ignore_patterns("[3-9]*.md")
    return shutil.copytree(course.PUBLIC, tmp_path / "private", ignore=ours)


def model(folder, name):
    return nbformat.read(folder / "source" / name / f"{name}.ipynb", 4)


def test_a_private_copy_is_released_from_and_remembered(tmp_path, private):
    path, folder = private / f"{MENUS}.md", tmp_path / "course"
    course.make_course(folder, 5, private)
    path.write_text(path.read_text("utf-8").replace("A utility", "A tram"), "utf-8")
    shutil.rmtree(folder / "source" / MENUS)
    course.update_course(folder)
    assert sorted(p.name for p in (folder / "source").iterdir()) == [JUICE, MENUS]
    assert "A tram" in model(folder, MENUS).cells[1].source
    assert "A utility" in (folder / "public" / f"{MENUS}.ipynb").read_text("utf-8")

    shutil.rmtree(private)
    with pytest.raises(ValueError, match="holds no assignment"):
        course.update_course(folder)


def test_students_install_one_commit(tmp_path, private, monkeypatch, capsys):
    (clone := tmp_path / "clone").mkdir()
    (clone / "README.md").touch()
    head = books.run("git", "rev-parse", "HEAD", cwd=books.commit(clone)).stdout.strip()
    books.run("git", "remote", "add", "origin", ADDRESS, cwd=clone)
    monkeypatch.delenv("BOOK_REPOSITORY", raising=False)
    monkeypatch.setattr(course, "ROOT", clone)

    course.make_course(tmp_path / "course", 5, private)
    assert (
        f'"git+{ADDRESS}.git@{head}"'
        in model(tmp_path / "course", JUICE).cells[0].source
    )
    assert f"push it to {ADDRESS}" in capsys.readouterr().out
    # The book's own notebooks name a commit only once it can be fetched.
    assert repository.find(clone).commit == ""
    books.run("git", "update-ref", "refs/remotes/origin/main", head, cwd=clone)
    assert repository.find(clone).requirement == f"git+{ADDRESS}.git@{head}"
