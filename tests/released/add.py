"""Add a release to the guard: ``python tests/released/add.py COMMIT``.

It unpacks that commit, and has its own code write a folder here, which
test_released.py then finds: its import paths, names and signatures, its pages and
their anchors, and pickles of its records. Commit the folder.
"""

import os
import re
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent
# Sphinx and its extensions number these as they go, so they are nobody's address.
NUMBERED = re.compile(r"(id|at-)\d+|proof|.*/.*")


def addresses(html):
    from bs4 import BeautifulSoup

    for path in sorted([*html.glob("book/**/*.html"), *html.glob("slides/**/*.html")]):
        page = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        ids = [tag["id"] for tag in page.select("article [id]")]
        kept = [name for name in ids if not NUMBERED.fullmatch(name)]
        yield " ".join([path.relative_to(html).as_posix(), *kept])


def add(commit):
    git = ["git", "-C", HERE.parents[1]]
    name = subprocess.check_output([*git, "rev-parse", "--short=7", commit], text=True)
    folder = HERE / name.strip()
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch)
        archive = subprocess.check_output([*git, "archive", commit])
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
        variables = os.environ | {
            "PYTHONPATH": os.pathsep.join([scratch, str(tree / "book" / "_ext")]),
            "BOOK_PAGES": "bibliography",  # anchors need no cell to run
            "BOOK_REPOSITORY": "",
        }
        for command in ([HERE / "offered.py", folder], ["-m", "booktools.make", "out"]):
            subprocess.run(
                [sys.executable, *command], cwd=tree, env=variables, check=True
            )
        lines = addresses(tree / "out" / "html")
        (folder / "addresses.txt").write_text("\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.path.insert(0, str(HERE.parents[1] / "book"))
    from build import PYTHON, environment, run

    if find_spec("jupyter_book"):
        add(sys.argv[1])
    else:
        environment()
        run(PYTHON, __file__, sys.argv[1])
