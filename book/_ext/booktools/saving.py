"""Wrap each download in a script, so that book.js can save it from a page on disk."""

import json
import shutil
from pathlib import Path

from sphinx.application import Sphinx


def wrap_downloads(app: Sphinx, error: Exception | None) -> None:
    site = Path(app.outdir)
    shutil.rmtree(site / "_saved", ignore_errors=True)
    for file in [*site.glob("notebooks/**/*.*"), *site.glob("_sources/**/*.*")]:
        script = site / "_saved" / f"{file.relative_to(site)}.js"
        script.parent.mkdir(parents=True, exist_ok=True)
        arguments = json.dumps([file.name, file.read_text("utf-8")])
        script.write_text(f"saveFile(...{arguments});", "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", wrap_downloads, priority=800)
