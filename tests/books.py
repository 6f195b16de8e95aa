"""Copy and build the book, whole or in miniature, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"
SAMPLE = ROOT / "tests" / "book" / "sample.md"
SOURCES = (
    *(".binder", "book", "smartcharge", "_config.yml", "_toc.yml"),
    *("LICENSE", "README.md", "pyproject.toml", "requirements.txt"),
)


def front_matter(text):
    return yaml.safe_load(text.split("---")[1]) if text.startswith("---") else {}


# Pages are named as Sphinx names them, less "book/".
FILES = [*ROOT.glob("book/*.md"), *ROOT.glob("book/*/*.md")]
TEXTS = {
    path.relative_to(ROOT / "book").with_suffix("").as_posix(): path.read_text("utf-8")
    for path in sorted(FILES)
}
PAGES = list(TEXTS)
WITH_CODE = [page for page in PAGES if "{code-cell}" in TEXTS[page]]
ON_DATA = [page for page in WITH_CODE if "data" in front_matter(TEXTS[page])]
THEORY = [p for p in PAGES if p.startswith(("scheduling/", "pricing/", "arrivals/"))]
CHAPTERS = THEORY + [page for page in PAGES if page.startswith("case-study/")]
LECTURES = CHAPTERS + [page for page in PAGES if page.startswith("beyond/")]
MINIATURE_TOC = """\
format: jb-book
root: book/index
parts:
  - caption: Part one
    numbered: 1
    chapters: [{file: book/part/sample}]
  - caption: Reference
    chapters: [{file: book/reference/notation}, {file: book/reference/bibliography}]
"""
MINIATURE_NOTATION = r"""# Notation

| Symbol | Meaning |
| --- | --- |
| $\theta_i$ | sensitivity, which is different for each class |
| $\phi_i$ | virtual type |
"""


def run(*command, cwd=None, check=True, **variables):
    """Run a command, with extra environment variables. Its output is in ``stdout``."""
    result = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in variables.items()},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    assert not (check and result.returncode), result.stdout[-6000:]
    return result


def copy(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name in SOURCES:
        if (ROOT / name).is_dir():
            junk = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / name, folder / name, ignore=junk)
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def miniature(folder):
    """The real set-up around one short chapter, which builds in seconds."""
    book = copy(folder) / "book"
    for page in set(PAGES) - {"reference/bibliography"}:
        (book / f"{page}.md").unlink()
    (book / "index.md").write_text("# A small book\n")
    (book / "reference" / "notation.md").write_text(MINIATURE_NOTATION)
    (book / "part").mkdir()
    shutil.copy(SAMPLE, book / "part")
    (folder / "_toc.yml").write_text(MINIATURE_TOC)
    return folder


def build(folder, check=True, **variables):
    """``jupyter-book build .``, with no options."""
    scripts = Path(sys.executable).parent
    program = shutil.which("jupyter-book", path=scripts) or "jupyter-book"
    variables.setdefault("BOOK_REPOSITORY", "")
    return run(program, "build", ".", cwd=folder, check=check, **variables)


def build_data_pages(folder, check=True, **variables):
    """A draft of only the pages whose results depend on the source of data."""
    command = [sys.executable, "-m", "booktools.make", folder / "_build"]
    variables |= {"BOOK_PAGES": " ".join(ON_DATA), "PYTHONPATH": folder / "book/_ext"}
    return run(*command, cwd=folder, check=check, BOOK_REPOSITORY="", **variables)


def commit(folder):
    """Make a folder a git repository, on the branch main."""
    name = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    run("git", "init", "--initial-branch=main", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", *name, "commit", "--no-gpg-sign", "-m", "Test", cwd=folder)
    return folder


def new_python(folder):
    """The Python of a new, empty environment."""
    run(sys.executable, "-m", "venv", folder)
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
