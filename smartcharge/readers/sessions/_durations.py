"""Find and read a column of time plugged in."""

import re

import numpy as np
import pandas as pd

from ..cells import time_columns
from ..cells.numbers import is_number, peek, read_numbers
from ..cells.time_columns import side
from ..table import Doubt, Table, each, leaders, row_list
from ..units import TO_HOURS, time_unit_in
from ..vocabulary import means, words

_CLOCKED = re.compile(
    r"\s*(?:(\d+)(?: ?(?:days?|d),? ?|[.:](?=\d+:\d+:)))?"
    r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*"
)
_TWO_FIELDS = re.compile(r"\s*\d+:\d\d\s*")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]+?)(?:T(?=\d)|[., ]+|(?=\d)|$)")


def duration_columns(table: Table, unitless: bool = False) -> dict[str, float]:
    """Score the candidates. Time spent charging says nothing of the departure."""
    unitless = unitless or "duration_unit" in table.options
    return {
        name: means(name, "plug", "preferred")
        for name in table.names
        if means(name, "duration")
        and not means(name, "active", "intended", "end")
        and (
            table.mostly(name, _elapsed)
            or ((unitless or time_unit_in(name)) and table.mostly(name, is_number))
        )
        and not (
            side(name)
            and time_columns.kind(table, name) == "clock"
            and "duration" not in words(name)
        )
    }


def read_duration(table: Table, name: str) -> pd.Series:
    """Return each session's time plugged in."""
    unit = table.options.get("duration_unit")
    if re.search(r"h[.,]mm", name, re.IGNORECASE):
        table.replace(name, table.cells[name].str.replace("[.,]", ":", regex=True))
    if table.mostly(name, _elapsed):
        hours = each(table.cells[name], _elapsed_hours, float)
        short = each(table.cells[name], _TWO_FIELDS.fullmatch, bool)
        if short.any() and _first_field(name, unit, hours, short) == "min":
            hours = hours.mask(short, hours / 60)
    elif (unit := unit or time_unit_in(name)) in TO_HOURS:
        hours = read_numbers(table, name, small=unit == "h") * TO_HOURS[unit]
    else:
        typical = peek(table, name).median()
        raise Doubt(
            f"{name!r} gives no unit of time, and its values are near {typical:g}",
            duration_unit=list(TO_HOURS),
        )
    return pd.to_timedelta((hours.where(hours.abs() < 1e6) * 3600).round(), unit="s")


def check_durations(table: Table, stay: pd.Series, on_wall: pd.Series) -> None:
    """Compare the hours between the two times with any duration that the file states.

    `on_wall` is the difference of the clock times, as if the clocks never changed.
    """
    for name in leaders(duration_columns(table, unitless=True))[:1]:
        if table.mostly(name, _elapsed):
            stated, slack = each(table.cells[name], _elapsed_hours, float), 0.0
        else:
            stated = peek(table, name, len(stay))
            fit = (stay / stated)[(stay > 0) & (stated > 0)].median()
            nearest = min(TO_HOURS, key=lambda unit: abs(np.log(TO_HOURS[unit] / fit)))
            unit = time_unit_in(name) or nearest
            step = 0.999 if (stated.dropna() % 1 == 0).all() else 0.1
            stated, slack = stated * TO_HOURS[unit], step * TO_HOURS[unit]
        slack = max(slack, 0.1)
        wrong = ((stay - stated).abs() > slack) & (stay >= 0)
        # A bare 'Duration' that often falls short is the time spent charging.
        if not wrong.any() or (
            not means(name, "plug")
            and (wrong & (stated < stay)).sum() > 1 + len(stay) / 4
        ):
            return
        clocks = wrong & ((on_wall - stated).abs() <= slack)
        why = f"{name!r} disagrees with the times in"
        if clocks.sum() > 3 * (wrong & ~clocks).sum():
            why += (
                f" {row_list(clocks)}, across a clock change. Either it ignores the "
                "change, or the times are not local and may be UTC"
            )
            table.doubts.append(Doubt(why, timezone=["UTC"]))
        elif len(stay) > 1000 and wrong.mean() < 0.01:  # A long log always has a few.
            table.notes.append(f"{why} {row_list(wrong)}")
        else:
            why += f" {row_list(wrong)}. The times are used"
            table.doubts.append(Doubt(why, duration=[name]))


def _elapsed(cell: str) -> bool:
    return _elapsed_hours(cell) >= 0


def _elapsed_hours(cell: str) -> float:
    """Read 12:55:00, 12h55, 1 day 2 hours, 12 Std. 55 Min. or PT12H55M."""
    if found := _CLOCKED.fullmatch(cell):
        days, hours, minutes, seconds = map(float, found.groups("0"))
        return 24 * days + hours + minutes / 60 + seconds / 3600
    text = re.sub(r"(h ?[0-5]\d)$", r"\1m", cell.strip()[:80]).lstrip("PT")
    if not text or _PART.sub("", text):
        return np.nan
    return sum(
        float(number.replace(",", ".")) * TO_HOURS.get(time_unit_in(unit) or "", np.nan)
        for number, unit in _PART.findall(text)
    )


def _first_field(
    name: str, unit: str | None, hours: pd.Series, short: pd.Series
) -> str:
    """Settle whether 45:30 starts with hours or with minutes."""
    if unit is None and (pattern := re.search(r"\b(hh? mm|mm ss)", words(name))):
        return "min" if pattern[0] == "mm ss" else "h"
    unit = unit or time_unit_in(name)
    mixed = hours[~short].notna().any()
    if unit is None and hours[short].max() < 60 and (mixed or hours.median() > 18):
        raise Doubt(
            f"{name!r}, row {short.idxmax()}: two fields could be hours and minutes, "
            "or minutes and seconds",
            duration_unit=["min", "h"],
        )
    return unit or "h"
