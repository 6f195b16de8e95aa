"""Building blocks that draw the columns of a table."""

from typing import Any, Unpack

import altair as alt
import pandas as pd

from ._axes import Axes, clock_text, hover, kind, position, rounded_text, series_colour
from ._theme import INK

DASH = [6, 4]


def _encoded(table: pd.DataFrame, axes: Axes, **columns: str | None) -> alt.Chart:
    """A chart of the named columns, under fixed field names that need no escaping."""
    titles = {field: name for field, name in columns.items() if name is not None}
    for name in titles.values():
        if name not in table.columns:
            raise ValueError(f"table has no column {name!r}: it has {list(table)}")
    data = pd.DataFrame({field: table[name] for field, name in titles.items()})
    for field in data:
        if kind(data[field]) == "temporal":
            # Show the table's own clock, not that of the reader's browser.
            data[field] = data[field].dt.tz_localize(None)
        elif field in ("series", "text") or kind(data[field]) == "nominal":
            data[field] = data[field].map(str)

    chart = alt.Chart(data.reset_index(drop=True))
    tips = {}
    for field, title in titles.items():
        tips[title] = hover(field, str(title), date=kind(data[field]) == "temporal")
        on_clock = axes.get("clock") and field in ("x", "x2")
        if on_clock or kind(data[field]) == "quantitative":
            text = (clock_text if on_clock else rounded_text)(f"datum.{field}")
            chart = chart.transform_calculate(**{f"{field}_text": text})
            tips[title] = hover(f"{field}_text", str(title))
    encoding: dict[str, Any] = {"tooltip": list(tips.values())}
    for channel in ("x", "y"):
        ends = [data[field] for field in (channel, f"{channel}2") if field in data]
        encoding[channel] = position(
            channel, pd.concat(ends), str(titles[channel]), axes
        )
        if len(ends) == 2:
            encoding[f"{channel}2"] = {"field": f"{channel}2"}
    if "series" in data:
        encoding["color"] = series_colour()
    return chart.encode(**encoding)


def lines(
    table: pd.DataFrame,
    x: str,
    y: str,
    colour: str | None = None,
    *,
    dashed: bool = False,
    markers: bool = False,
    **axes: Unpack[Axes],
) -> alt.LayerChart:
    """Draw one column against another, with a line for each value of ``colour``.

    Parameters
    ----------
    table : DataFrame
        One row for each point.
    x, y, colour : str
        Column names. They are also the axis titles, so put the units in them.
    dashed, markers : bool
        Whether to dash the lines, and whether to mark each point.
    **axes
        ``clock=True`` reads x as hours and shows clock times. ``xlim`` and ``ylim``
        fix a range. ``log`` is "x", "y" or "xy". ``zero=True`` keeps 0 on the y axis.
        When charts are overlaid, the first one's axes are used.

    Examples
    --------
    >>> table = pd.DataFrame({"Delay (h)": [0, 1, 2], "Price ($)": [8, 7, 4]})
    >>> chart = lines(table, "Delay (h)", "Price ($)", zero=True)
    """
    chart = _encoded(table, axes, series=colour, x=x, y=y)
    line = chart.mark_line(strokeWidth=2.2, strokeDash=DASH if dashed else [])
    dots = chart.mark_circle(size=45 if markers else 150, opacity=int(markers))
    return alt.LayerChart(layer=[line.encode(tooltip=alt.value(None)), dots])


def points(
    table: pd.DataFrame,
    x: str,
    y: str,
    colour: str | None = None,
    *,
    text: str | None = None,
    size: float = 80,
    **axes: Unpack[Axes],
) -> alt.LayerChart:
    """Draw a dot for each row.

    Parameters
    ----------
    table, x, y, colour, **axes
        As for :func:`lines`.
    text : str, optional
        A column of short labels to write above the dots.
    size : float
        The area of a dot, in square pixels.

    Examples
    --------
    >>> menu = pd.DataFrame({"Delay (h)": [0, 2], "Price ($)": [8, 4]})
    >>> chart = points(menu, "Delay (h)", "Price ($)")
    """
    chart = _encoded(table, axes, series=colour, text=text, x=x, y=y)
    layers = [chart.mark_circle(size=size, opacity=0.9)]
    if text is not None:
        labels = chart.mark_text(dy=-12).encode(text="text:N", color=alt.value(INK))
        layers.append(labels)
    return alt.LayerChart(layer=layers)


def bars(
    table: pd.DataFrame,
    x: str,
    y: str,
    colour: str | None = None,
    *,
    stacked: bool = False,
    **axes: Unpack[Axes],
) -> alt.Chart:
    """Draw a bar for each row. The bars lie flat if ``y`` is a column of names.

    Parameters
    ----------
    table, x, y, colour, **axes
        As for :func:`lines`.
    stacked : bool
        Whether bars in the same place are stacked, or stand side by side.

    Examples
    --------
    >>> table = pd.DataFrame({"Policy": ["ASAP", "Public"], "Cost ($)": [10, 8]})
    >>> chart = bars(table, "Cost ($)", "Policy", "Policy")
    """
    chart = _encoded(table, axes, series=colour, x=x, y=y)
    data = chart.data.copy()
    place, size = ("y", "x") if kind(data["y"]) == "nominal" else ("x", "y")
    titles = {"x": x, "y": y}
    where: dict[str, Any] = {"field": place, "type": "ordinal", "sort": None}
    where["title"] = None if titles[place] == colour else titles[place]
    if kind(data[place]) == "temporal":
        where["axis"] = {"labelExpr": "timeFormat(toDate(datum.value), '%-d %b')"}
    elif place == "x" and axes.get("clock"):
        where["axis"] = {"labelExpr": clock_text("datum.value")}

    # The ends are worked out here, so that a slider can hold the axis still.
    data["to"] = data[size]
    if stacked:
        data["to"] = data.groupby([data[place], data[size] < 0])[size].cumsum()
    data["from"] = data["to"] - data[size]
    length = position(size, data["to"], titles[size], axes)  # type: ignore[arg-type]
    length["field"] = "to"
    length["scale"]["nice"] = "domain" not in length["scale"]
    encoding: dict[str, Any] = {
        place: where,
        size: length,
        f"{size}2": {"field": "from"},
    }
    if colour is not None and not stacked and data.duplicated(place).any():
        encoding[f"{place}Offset"] = {
            "field": "series",
            "type": "nominal",
            "sort": None,
        }
    if colour is not None and data["series"].equals(data[place]):
        encoding["color"] = series_colour().legend(None).to_dict()
    chart.data = data
    return chart.mark_bar().encode(**encoding)


def band(
    table: pd.DataFrame,
    x: str,
    y: str,
    y2: str,
    colour: str | None = None,
    **axes: Unpack[Axes],
) -> alt.LayerChart:
    """Shade the area between two curves.

    Parameters
    ----------
    table, x, colour, **axes
        As for :func:`lines`.
    y, y2 : str
        The columns that hold the two curves. The axis takes its title from ``y``.

    Examples
    --------
    >>> table = pd.DataFrame({"Delay (h)": [0, 2], "Price ($)": [8, 4], "Floor": 3})
    >>> chart = band(table, "Delay (h)", "Price ($)", "Floor")
    """
    chart = _encoded(table, axes, series=colour, x=x, y=y, y2=y2)
    area = chart.mark_area(opacity=0.35).encode(tooltip=alt.value(None))
    return alt.LayerChart(layer=[area, chart.mark_rule(strokeWidth=12, opacity=0)])


def boxes(
    table: pd.DataFrame,
    x: str,
    x2: str,
    y: str,
    y2: str | None = None,
    colour: str | None = None,
    *,
    opacity: float = 0.85,
    **axes: Unpack[Axes],
) -> alt.Chart:
    """Draw a rectangle for each row: a merit order, or the vehicles' windows.

    Parameters
    ----------
    table, colour, **axes
        As for :func:`lines`.
    x, x2 : str
        The columns that hold the left and right sides.
    y, y2 : str
        The columns that hold the top and bottom. Without ``y2`` the boxes stand on
        zero or, if ``y`` is a column of names, lie in one row for each name.
    opacity : float
        From 0 to 1.

    Examples
    --------
    >>> stays = pd.DataFrame({"Hour": [18, 20], "Leaves": [30, 23], "Car": ["A", "B"]})
    >>> chart = boxes(stays, "Hour", "Leaves", "Car", clock=True)
    """
    axes.setdefault("zero", y2 is None)
    chart = _encoded(table, axes, series=colour, x=x, x2=x2, y=y, y2=y2)
    if kind(table[y]) == "nominal":
        return chart.mark_bar(opacity=opacity)
    chart = chart.mark_rect(opacity=opacity)
    return chart if y2 is not None else chart.encode(y2=alt.datum(0))


def rule(
    *, x: float | None = None, y: float | None = None, label: str = ""
) -> alt.LayerChart:
    """Draw a dashed line across a chart. Add it after the chart that it marks.

    Parameters
    ----------
    x, y : float
        Where the line stands, in the units that the axis shows. Give one of them.
    label : str
        A few words to write beside the line.

    Examples
    --------
    >>> chart = rule(y=7.5, label="water level")
    """
    if (x is None) == (y is None):
        raise ValueError("rule needs exactly one of x and y")
    channel, value = ("x", x) if y is None else ("y", y)
    place: dict[str, Any] = {channel: {"field": channel, "type": "quantitative"}}
    chart = alt.Chart(pd.DataFrame({channel: [value], "text": [label]})).encode(**place)
    if channel == "y":
        text = chart.mark_text(align="left", baseline="bottom", x=4, dy=-3)
    else:
        # The label goes on the side with more room.
        left = "scale('x', datum.x) > width / 2"
        side = alt.ExprRef(f"{left} ? 'right' : 'left'")
        shift = alt.ExprRef(f"{left} ? -4 : 4")
        text = chart.mark_text(align=side, dx=shift, baseline="top", y=2)
    line = chart.mark_rule(strokeDash=DASH, strokeWidth=1.3)
    return alt.LayerChart(layer=[line, text.encode(text="text:N")])
