"""A progress bar for long work, shown only when a person is waiting for it."""

import os
import sys
from collections.abc import Collection, Iterable
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")


def with_progress(
    items: Collection[T], unit: str, shown: bool | None = None
) -> Iterable[T]:
    """Return the items to loop over, behind a bar that counts them as ``unit``.

    Pass a function's own ``progress`` argument as ``shown``: None leaves it to
    `person_is_waiting`.
    """
    shown = person_is_waiting() if shown is None else shown
    # A notebook paints standard error red, and keeps the band when the bar has gone.
    file = sys.stderr if _kernel() is None else sys.stdout
    return tqdm(items, unit=unit, leave=False, file=file) if shown else items


def building() -> bool:
    """Tell a build of the book, where no Python will run later, from a notebook."""
    return bool(os.environ.get("SMARTCHARGE_STATIC"))


def person_is_waiting() -> bool:
    """Tell a terminal or a live notebook from a log file or a book build."""
    if building():
        return False
    if (kernel := _kernel()) is not None:
        # A front end offers to answer input(), or tells of a control that was pressed.
        # A program that runs notebooks does neither.
        request = kernel.get_parent()
        pressed = request.get("msg_type") == "comm_msg"
        return pressed or bool(request.get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()


def _kernel() -> Any:
    ipython = sys.modules.get("IPython")
    return getattr(ipython and ipython.get_ipython(), "kernel", None)
