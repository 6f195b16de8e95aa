"""Axis options and hover text, shared by every building block."""

import math
from typing import Any, Literal, TypedDict

import altair as alt
import pandas as pd


class Axes(TypedDict, total=False):
    """Options for the axes, which every building block accepts."""

    clock: bool
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    log: Literal["x", "y", "xy"]
    zero: bool


def clock_text(hours: str) -> str:
    """A Vega expression that writes an hour, such as 30.5, as 06:30."""
    return f"utcFormat(round({hours} * 60) * 60000, '%H:%M')"


def clock_axis(hours: pd.Series) -> dict[str, Any]:
    span = hours.max() - hours.min()
    step = next((s for s in (0.5, 1, 2, 3, 6, 12) if span <= 10 * s), 24)
    first, last = math.floor(hours.min() / 24), math.ceil(hours.max() / 24)
    ticks = range(int(first * 24 / step), int(last * 24 / step) + 1)
    return {"values": [k * step for k in ticks], "labelExpr": clock_text("datum.value")}


def kind(column: pd.Series) -> Literal["temporal", "quantitative", "nominal"]:
    if pd.api.types.is_datetime64_any_dtype(column):
        return "temporal"
    return "quantitative" if column.dtype.kind in "iuf" else "nominal"


def position(
    channel: Literal["x", "y"], column: pd.Series, title: str, axes: Axes
) -> dict[str, Any]:
    """The encoding of the field ``x`` or ``y``, whose values are ``column``."""
    if unknown := set(axes) - set(Axes.__annotations__):
        raise TypeError(
            f"unknown option {min(unknown)!r}: "
            f"the axes take {', '.join(Axes.__annotations__)}"
        )
    encoding: dict[str, Any] = {"field": channel, "type": kind(column), "title": title}
    if kind(column) == "nominal":
        return encoding | {"sort": None}
    if kind(column) == "temporal":
        formats = dict.fromkeys(["date", "week", "month"], "%-d %b")
        formats |= dict.fromkeys(["hours", "minutes"], "%H:%M")
        return encoding | {"axis": {"format": formats}}
    scale: dict[str, Any] = {"zero": channel == "y" and axes.get("zero", False)}
    axis: dict[str, Any] = {"tickCount": 6}
    if channel in axes.get("log", ""):
        if (column <= 0).any():
            raise ValueError(f"log: {title!r} must be positive to go on a log axis")
        scale, axis = {"type": "log"}, {"tickCount": 4, "format": ",~g"}
    elif column.dtype.kind in "iu":
        axis["tickMinStep"] = 1
    if channel == "x":
        scale["nice"] = False
    if limits := axes.get("xlim") if channel == "x" else axes.get("ylim"):
        scale |= {"domain": [float(limit) for limit in limits], "nice": False}
    if channel == "x" and axes.get("clock") and len(column):
        axis = clock_axis(pd.Series(limits) if limits else column)
    return encoding | {"scale": scale, "axis": axis}


def rounded_text(value: str) -> str:
    """A Vega expression that writes a number as 0.724, 12.38 or 123,456."""
    digits = f"abs({value}) < 10 ? '.3~g' : abs({value}) < 1000 ? '.4~r' : ',.0f'"
    return f"format({value}, {digits})"


def hover(field: str, title: str, *, date: bool = False) -> alt.Tooltip:
    # Vega-Lite pastes this title into an expression, and escapes only its quotes.
    title = " ".join(title.split()).replace("\\", "\\\\")
    if date:
        form = "%a %d %b %Y, %H:%M"
        return alt.Tooltip(field=field, type="temporal", title=title, format=form)
    return alt.Tooltip(field=field, type="nominal", title=title)


def series_colour() -> alt.Color:
    return alt.Color(field="series", type="nominal", title=None)
