"""The Sphinx plumbing behind the book."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # an instructor imports this package without Sphinx
    from sphinx.application import Sphinx

PARTS = """api assets cells folds freshness icons letters progress notebooks assignments
    saving search slides wrapping"""


def setup(app: "Sphinx") -> None:
    for part in PARTS.split():
        app.setup_extension(f"{__name__}.{part}")
    # The same as -W --keep-going: report every warning, then fail.
    app.keep_going = True
