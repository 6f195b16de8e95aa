# Helpers for the checks. Run this cell; you need not read it.
import copy
import sys
from collections.abc import Callable, Collection
from types import FrameType
from typing import Any

import numpy as np


def own(function: Callable[..., Any], *args: Any, ban: Collection[str] = ()) -> Any:
    """Run an answer on copies of its arguments, and refuse it if it uses smartcharge.

    If ``ban`` names some functions, the rest of the package is allowed.
    """
    used: list[str] = []

    def watch(frame: FrameType, event: str, _: Any) -> None:
        module, name = frame.f_globals.get("__name__") or "", frame.f_code.co_qualname
        if module.startswith("smartcharge") and (name in ban or not ban):
            used.append(name)

    args, before = copy.deepcopy(args), sys.getprofile()
    sys.setprofile(watch)
    try:
        result = function(*args)
    finally:
        sys.setprofile(before)
    assert not used, f"Your answer calls smartcharge's {used[0]}: write it yourself."
    assert result is not None, "Your function returned nothing. Is `return` missing?"
    return result


def check_result(
    function: Callable[..., Any],
    *args: Any,
    right: Any,
    within: float,
    why: str = "",
    ban: Collection[str] = (),
) -> None:
    """Raise an error that shows the case, if an answer gives a wrong result."""
    found = own(function, *args, ban=ban)
    alike = np.shape(found) == np.shape(right)
    assert alike and np.allclose(found, right, rtol=0, atol=within), (
        f"For {args}, {function.__name__} should give {right}, to within {within:g}, "
        f"but gives {found}. {why}"
    )
