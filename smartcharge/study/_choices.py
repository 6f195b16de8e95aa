"""Check a pilot's table, and find the values of theta that explain each choice."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.classes import Classes
from ..model.records import ROUNDING, Bools, Floats, Ints, require, require_type

_COLUMNS = ("session", "delay", "price", "chosen")
_YES = ("1", "1.0", "true", "t", "yes", "y", "x")
_NO = ("0", "0.0", "false", "f", "no", "n", "")


class Offers(NamedTuple):
    """A row for each offer seen, with a session's rows together.

    An offer is the best of its session when lower < theta <= upper, which may be never.
    ``copies`` counts the session's offers of the same delay and price.
    """

    session: Ints
    chosen: Bools
    lower: Floats
    upper: Floats
    copies: Floats

    @property
    def sensible(self) -> Bools:
        """Whether some driver would take the offer."""
        return self.lower < self.upper


def read_offers(choices: pd.DataFrame, disutility: Callable[[Any], Any]) -> Offers:
    require_type("choices", choices, pd.DataFrame)
    for name in _COLUMNS:
        if list(choices.columns).count(name) != 1:
            raise ValueError(
                f"choices needs one column each of {', '.join(_COLUMNS)}, so check "
                f"{name!r}: it has {list(choices.columns)}"
            )
    if choices.empty:
        raise ValueError("choices has no rows")
    session, names = pd.factorize(choices["session"])
    require(session >= 0, lambda n: f"session is missing in row {choices.index[n]}")

    def named(number: int) -> str:
        return f"session {names.tolist()[number]!r}"

    def check(name: str, holds: Bools, rule: str) -> None:
        def complaint(row: int) -> str:
            value = choices[name].tolist()[row]
            found = "none" if pd.isna(value) else repr(value)
            return f"{name} must be {rule}, but {named(session[row])} has {found}"

        require(holds, complaint)

    delay, price = _numbers(choices["delay"]), _numbers(choices["price"])
    check("delay", np.isfinite(delay), "a number of hours")
    check("delay", delay >= 0, "zero or more")
    check("price", np.isfinite(price), "a number")
    chosen, understood = _ticks(choices["chosen"])
    check("chosen", understood, "yes or no, true or false, or 1 or 0")
    ticks = np.bincount(session, chosen)
    require(
        ticks == 1,
        lambda n: (
            f"each session needs one chosen offer, but {named(n)} has "
            f"{int(ticks[n]) or 'none'}"
        ),
    )
    delta = Classes(1, 1, disutility).delta(delay)
    order = np.lexsort([delta, session])
    session = session[order]
    return Offers(session, chosen[order], *_bounds(session, delta[order], price[order]))


def _numbers(column: pd.Series) -> Floats:
    """Return NaN for whatever is not a number, times and durations included."""
    if column.dtype.kind in "mMbc":
        return np.full(len(column), np.nan)
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def _ticks(column: pd.Series) -> tuple[Bools, Bools]:
    """Return which rows say yes, and which say either yes or no."""
    code, values = pd.factorize(column)
    # A blank has the code -1. It is safe as a no, since each session must have its yes.
    words = [*(str(value).strip().lower() for value in values), ""]
    return np.isin(words, _YES)[code], np.isin(words, _YES + _NO)[code]


def _bounds(
    session: Ints, delta: Floats, price: Floats
) -> tuple[Floats, Floats, Floats]:
    """Compare each offer with every slower one of its session."""
    rows = len(session)
    lower, upper, copies = np.zeros(rows), np.full(rows, np.inf), np.ones(rows)
    end, quick = session.searchsorted(session, "right"), np.arange(rows)
    for apart in range(1, np.bincount(session).max()):
        quick = quick[quick + apart < end[quick]]
        slow = quick + apart
        extra = _difference(delta[slow], delta[quick])
        discount = _difference(price[quick], price[slow])
        with np.errstate(divide="ignore", invalid="ignore"):
            even = discount / extra  # infinite at one delay, and NaN for a copy
        lower[quick] = np.fmax(lower[quick], even)
        upper[slow] = np.fmin(upper[slow], even)
        copies[quick] += np.isnan(even)
        copies[slow] += np.isnan(even)
    lower, upper = _without_rounding(np.r_[lower, upper.clip(0)]).reshape(2, -1)
    return lower, upper, copies


def _difference(first: Floats, second: Floats) -> Floats:
    return np.where(np.isclose(first, second, rtol=1e-13, atol=0), 0, first - second)


def _without_rounding(values: Floats) -> Floats:
    """Make 0.3 / 0.1 and 3 one value, or a class could hide between them."""
    distinct, position = np.unique(values, return_inverse=True)
    new = np.r_[True, distinct[1:] > distinct[:-1] * (1 + ROUNDING)]
    return distinct[new][np.cumsum(new) - 1][position]
