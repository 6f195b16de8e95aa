"""Make a folder from which nbgrader can release and grade the book's assignments."""

import argparse
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import nbformat

HERE = Path(__file__).resolve().parent
ROOT, PUBLIC = HERE.parents[1], HERE / "source"
sys.path.insert(0, str(HERE.parent / "_ext"))

from booktools import repository  # noqa: E402
from booktools.install import install_cell  # noqa: E402
from coursework import source  # noqa: E402
from coursework.notebook import instructor_notebook  # noqa: E402

GRADE = '''\
"""Grade an assignment. For how, run: python grade.py --help"""

from pathlib import Path

from grading.command import main

if __name__ == "__main__":
    main(Path(__file__).resolve().parent)
'''


def make_course(folder: Path, seed: int, private: Path | None = None) -> None:
    if not 0 <= seed < 2**32:
        raise ValueError(f"the seed must be from 0 to {2**32 - 1}, but is {seed}")
    if folder.resolve().is_relative_to(ROOT):
        raise ValueError(
            f"{folder} is inside the book's repository, from where students' work and "
            "marks could be published: name a folder outside it"
        )
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise ValueError(
            f"{folder} is already in use, and new numbers would spoil the marking of "
            "anything released from it: name a new folder, or give --update to add "
            "what it lacks"
        )
    added = _fill(folder, seed, private)
    print(f"Made {folder} with seed {seed}:", *added, sep="\n  ")


def update_course(folder: Path, private: Path | None = None) -> None:
    """Add what the folder lacks, and renew grading/. Nothing else in it changes."""
    notebooks = sorted(folder.glob("source/*/*.ipynb"))
    texts = "".join(path.read_text(encoding="utf-8") for path in notebooks)
    if not (seed := re.search(r"SEED = (\d+)", texts)):
        raise ValueError(f"{folder} is not a course folder: source/ has no assignment")
    if (folder / "grading").exists() and not (folder / "grading/command.py").exists():
        raise ValueError(f"{folder} has a grading/ of your own: rename it first")
    script = folder / "grade.py"
    if script.exists() and b"grading.command" not in script.read_bytes():
        raise ValueError(f"{folder} has a grade.py of your own: rename it first")
    added = _fill(folder, int(seed[1]), private)
    print(f"Updated {folder}, whose seed is {seed[1]}:", *added, sep="\n  ")


def _fill(folder: Path, seed: int, private: Path | None) -> list[str]:
    remembered = folder / "private-source.txt"
    if private is None and remembered.exists():
        private = Path(remembered.read_text(encoding="utf-8").strip())
    origin = private.expanduser().resolve() if private else PUBLIC
    if not (paths := source.sources(origin)):
        raise ValueError(
            f"{origin} holds no assignment: give --source a copy of {PUBLIC}"
        )
    notebooks = {
        path.stem: instructor_notebook(source.read(path, seed))
        for path in paths
        if not (folder / "source" / path.stem).exists()
    }
    for part in ("exchange", "oral"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    if private:
        remembered.write_text(f"{origin}\n", encoding="utf-8")
        print(f"The assignments are from {origin}.")
        # It is the public answers that a student could paste.
        (folder / "public").mkdir(exist_ok=True)
        for path in source.sources(PUBLIC):
            model = instructor_notebook(source.read(path, seed))
            nbformat.write(model, folder / "public" / f"{path.stem}.ipynb")
    address = _pinned() if notebooks else None
    for name, notebook in notebooks.items():
        notebook.cells.insert(0, install_cell(address))
        (folder / "downloaded" / name / "archive").mkdir(parents=True, exist_ok=True)
        (folder / "source" / name).mkdir(parents=True)
        nbformat.write(notebook, folder / "source" / name / f"{name}.ipynb")
    for path in paths:
        oral = folder / "oral" / path.name
        if path.stem in notebooks or not oral.exists():
            oral.write_text(f"{source.oral_questions(path)}\n", encoding="utf-8")
    for path in (PUBLIC / "nbgrader_config.py", HERE / "colab.txt"):
        if not (folder / path.name).exists():
            shutil.copy(path, folder)
    shutil.copytree(
        HERE / "grading",
        folder / "grading",
        ignore=shutil.ignore_patterns("__pycache__"),
        dirs_exist_ok=True,
    )
    (folder / "grade.py").write_text(GRADE, encoding="utf-8")
    return [*notebooks, "grade.py"]


def _pinned() -> repository.Repository | None:
    """Where students get the package: at this commit, whatever is pushed later."""
    address, commit = repository.find(ROOT), repository.commit(ROOT)
    if address is None:
        print(
            "This copy of the book has no known address, so the notebooks cannot "
            "install the package on Colab. Set $BOOK_REPOSITORY and make a new folder."
        )
        return None
    if not commit:
        print(
            "This copy of the book is not a git clone, so the notebooks cannot pin its "
            "commit, and a push in mid-term will change your students' package."
        )
    elif not address.commit:
        print(f"Students will install commit {commit}: push it to {address.url}.")
    if commit and repository.changed(ROOT, "smartcharge"):
        print(
            "smartcharge/ has changes that are not committed, which students won't get."
        )
    return replace(address, commit=commit)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder outside the repository")
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--seed", type=int, default=0, help="sets the numbers; the book's pages use 0"
    )
    either.add_argument(
        "--update",
        action="store_true",
        help="give an existing folder grade.py and any assignment that it lacks",
    )
    parser.add_argument(
        "--source",
        type=Path,
        help="your private copy of book/assignments/source; --update remembers it",
    )
    options = parser.parse_args()
    try:
        if options.update:
            update_course(options.folder.expanduser(), options.source)
        else:
            make_course(options.folder.expanduser(), options.seed, options.source)
    except (ValueError, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
