"""A study's options, checked and documented: dates, named choices and numbers."""

import datetime
import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..model.records import number

Date = str | datetime.date
T = TypeVar("T")


def day_of(date: Any, name: str = "date") -> pd.Timestamp:
    """Return a date as a Timestamp. Text must be ISO: 01/08/2016 has two readings."""
    with suppress(ValueError):
        day = datetime.date.fromisoformat(date) if isinstance(date, str) else date
        if isinstance(day, datetime.date | np.datetime64) and not pd.isna(day):
            stamp = pd.Timestamp(day)
            if stamp == stamp.normalize():
                return stamp.tz_localize(None)
    raise ValueError(f"{name} must be a day, such as '2016-08-11', but is {date!r}")


def days_of(dates: Date | Iterable[Date], name: str = "dates") -> list[pd.Timestamp]:
    if isinstance(dates, str) or not isinstance(dates, Iterable):
        dates = [dates]
    days = [day_of(date, f"in {name}, each date") for date in dates]
    if not days or len(set(days)) < len(days):
        raise ValueError(f"{name} must hold at least one day, and no day twice")
    return days


def documented(**parts: str) -> Callable[[T], T]:
    """Put shared text in a docstring, wherever its name stands in braces."""

    def fill(thing: T) -> T:
        text = inspect.cleandoc(thing.__doc__ or "")
        for name, part in parts.items():
            text = text.replace(f"{{{name}}}", part)
        thing.__doc__ = text
        return thing

    return fill


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}"
        )


def within(name: str, value: Any, low: float, high: float) -> float:
    checked = number(name, value)
    if not low <= checked <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, but is {checked:g}")
    return checked
