"""The lines with which a page says what it has checked, and which data it used."""

import html
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.display import display

from ._progress import building

__all__ = ["checked", "credit", "our_numbers"]


def as_html(text: str) -> str:
    """Escape text. The spans keep a notebook from reading "$1 or $2" as mathematics."""
    return html.escape(text, quote=False).replace("$", "<span>$</span>")


def _say(kind: str, text: str) -> None:
    line = f'<p class="{kind}"><em>{as_html(text)}</em></p>'
    display({"text/html": line, "text/plain": text}, raw=True)


def checked(claim: str) -> None:
    """Say what the asserts above this call have shown.

    In the book, the cell folds away behind this one line.

    Examples
    --------
    >>> gap = abs(0.1 + 0.2 - 0.3)
    >>> assert gap < 1e-15
    >>> checked(f"the sum is right to within {gap:.0e}.")  # doctest: +SKIP
    Checked: the sum is right to within 6e-17.
    """
    _say("checked", f"Checked: {claim}")


@contextmanager
def our_numbers() -> Iterator[None]:
    """Mark a check that holds for the book's own numbers, and need not for yours.

    If it fails, a build of the book stops. A notebook says so, and goes on.

    Examples
    --------
    >>> cars = 3
    >>> with our_numbers():
    ...     assert cars == 3
    """
    try:
        yield
    except Exception as error:  # another size of fleet fails before any assert does
        if building():
            raise
        cause = "" if isinstance(error, AssertionError) else f" ({error})"
        _say(
            "not-checked",
            f"This check is of the book's own numbers, and does not fit yours{cause}. "
            "The text nearby may not describe your results.",
        )


def credit(*data: Any) -> None:
    """Say which source each data set came from: the records, or the package's fit.

    Examples
    --------
    >>> from smartcharge import pjm
    >>> credit(pjm.load_fit())  # doctest: +SKIP
    Computed from the package's fit, ...
    """
    _say("credit", " ".join(dict.fromkeys(one.credit for one in data)))
