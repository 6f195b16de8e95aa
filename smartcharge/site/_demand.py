"""Demand charges: their options, the meter's periods, and who pays for which."""

import re
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._clock import to_times
from ..model.records import Bools, Floats, number
from ._when import OTHERWISE, read_when

ByWindow = float | Mapping[str, float]
# No price, fee or power comes near this, and far beyond it the solver fails.
LARGEST = 1e9
_WINDOW = "the demand charge's window"


class Charge(NamedTuple):
    """A fee for each kW of a month's highest period within a window."""

    fee: float
    # The kW that the first month has already paid for.
    paid: float
    # By month, weekday and minute of the day.
    holds: Bools


def amount(name: str, value: Any) -> float:
    if (value := number(name, value)) < 0:
        raise ValueError(f"{name} must not be negative, but is {value:g}")
    if value > LARGEST:
        raise ValueError(f"{name} must be at most {LARGEST:g}, but is {value:g}")
    return float(value)


def by_window(name: str, given: Any) -> ByWindow:
    """Return a checked number, or a dict of them."""
    if isinstance(given, Mapping):
        if given and all(isinstance(key, str) and key.strip() for key in given):
            return {key: amount(f"{name}[{key!r}]", given[key]) for key in given}
    elif not re.search(r"[:;\n]", str(given)):
        return amount(name, given)
    raise ValueError(
        f"{name} must be a number, or a dict with one for each window, such as "
        '{"always": 15, "Mon-Fri 12-18": 20}'
    )


def minutes_in(interval: float) -> int:
    minutes = 60 * number("demand_interval", interval, positive=True)
    if abs(minutes - (whole := round(minutes))) > 0.01 or not whole or 1440 % whole:
        raise ValueError(
            "demand_interval is in hours, and must divide a day into whole minutes "
            f"(0.25 is 15 minutes, and 1/12 is 5), but is {interval}"
        )
    return whole


def charges(
    fees: ByWindow | None, paid: ByWindow | None, interval: float
) -> list[Charge]:
    """Return a charge on the peak of all hours, free if need be; then the windows'."""
    if paid is not None and fees is None:
        raise ValueError("peak_so_far needs demand_charge= too")
    names = list(fees) if isinstance(fees, Mapping) else ["always"]
    so_far = paid if isinstance(paid, Mapping) else dict.fromkeys(names, paid or 0)
    if sorted(so_far) != sorted(names):
        raise ValueError(
            f"peak_so_far must name the windows of demand_charge, {names}, but has "
            f"{list(so_far)}"
        )
    always = Charge(0, max(so_far.values()), np.ones((12, 7, 1440), bool))
    if not isinstance(fees, Mapping):
        return [always._replace(fee=fees or 0)]
    windows = _windows(names, minutes_in(interval))
    return [always] + [Charge(fees[w], so_far[w], windows[w]) for w in names]


def _windows(names: list[str], minutes: int) -> dict[str, Bools]:
    rest = [name for name in names if re.search(OTHERWISE, name.lower())]
    windows = {name: read_when(name, _WINDOW)[0] for name in names if name not in rest}
    free = np.ones((12, 7, 1440), bool)
    for holds in windows.values():
        free &= ~holds
    for name in rest:
        if not (re.fullmatch(OTHERWISE, name.lower().strip()) and free.any()):
            raise ValueError(
                f"{_WINDOW} {name!r} is unclear: 'otherwise' stands alone, for the "
                "hours that are in no other window. Write its days and hours instead"
            )
        windows[name] = free
    for name, holds in windows.items():
        if np.diff(holds.reshape(-1, minutes)).any():
            raise ValueError(
                f"{_WINDOW} {name!r} starts or ends within one of the meter's periods "
                f"of {minutes} minutes: change it, or demand_interval"
            )
    return windows


def warn_of_doubts(fees: ByWindow | None) -> None:
    for name in fees if isinstance(fees, Mapping) else ():
        for doubt in read_when(name, _WINDOW)[1]:
            warnings.warn(doubt, stacklevel=3)


def periods(
    origin: pd.Timestamp, start: float, end: float, interval: float
) -> tuple[Floats, tuple[Any, ...]]:
    """Return the edges of the meter's periods that cover a stretch of hours.

    Also return the month, weekday and minute at which each period starts.
    """
    # Hour 0 is a midnight, and clocks change by whole quarters of an hour.
    step, margin = np.gcd(minutes := minutes_in(interval), 15), 2 * interval + 2
    hours = np.arange((start - margin) * 60 // step, (end + margin) * 60 // step)
    hours = hours * step / 60
    wall = to_times(hours, origin).tz_localize(None)
    minute = wall.to_numpy("datetime64[m]").astype(np.int64)
    opens = np.flatnonzero(
        (minute % minutes == 0)[1:] | (np.diff(minute // minutes) > 0)
    )
    opens += 1
    first = np.searchsorted(hours[opens], start, side="right") - 1
    opens = opens[first : np.searchsorted(hours[opens], end) + 1]
    starts = wall[opens[:-1]]
    return hours[opens], (
        starts.month - 1,
        starts.day_of_week,
        minute[opens[:-1]] % 1440,
    )
