"""Building blocks that draw step functions and schedules."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import altair as alt
import numpy as np
import pandas as pd

from smartcharge import Profile, Schedule

from ._axes import Axes, clock_text, hover, position, rounded_text, series_colour
from ._tables import DASH
from ._theme import PALETTE

# From the package's kW and $/kWh. Any other unit is only a label.
FACTORS = {"MW": 1e-3, "GW": 1e-6, "$/MWh": 1e3}


def _over_time(
    table: pd.DataFrame, quantity: str, unit: str, axes: Axes, shown: str = "y"
) -> alt.Chart:
    """Encode rows that hold ``y`` from hour ``x`` to hour ``x2``."""
    title = f"{quantity} ({unit})" if unit else quantity
    write = clock_text if axes.get("clock") else "format({}, '.4~r')".format
    time = "Time of day" if axes.get("clock") else "Time (h)"
    return (
        alt.Chart(table)
        .transform_calculate(when=f"{write('datum.x')} + ' to ' + {write('datum.x2')}")
        .transform_calculate(amount=rounded_text(f"datum.{shown}"))
        .encode(
            x=position("x", pd.concat([table["x"], table["x2"]]), time, axes),
            y=position("y", table["y"], title, axes),
            color=series_colour(),
            tooltip=[
                hover("series", "Series"),
                hover("when", time),
                hover("amount", title),
            ],
        )
    )


def _check_profiles(profiles: Mapping[str, Profile]) -> None:
    if not isinstance(profiles, Mapping) or not profiles:
        raise ValueError('profiles must name each Profile, as in {"Net demand": base}')


def steps(
    profiles: Mapping[str, Profile],
    *,
    quantity: str = "Load",
    unit: str = "kW",
    dashed: bool = False,
    **axes: Unpack[Axes],
) -> alt.LayerChart:
    """Draw profiles as step lines.

    Parameters
    ----------
    profiles : dict of str to Profile
        What to draw, under the names for the legend.
    quantity, unit : str
        The title of the y axis. Values in kW are converted if the unit is "MW" or
        "GW", and values in $/kWh if it is "$/MWh". Any other unit is only a label.
    dashed : bool
        Whether to dash the lines.
    **axes
        As for :func:`lines`.

    Examples
    --------
    >>> base = Profile.hourly([9e7, 7e7, 6e7], start=22)
    >>> chart = steps({"Net demand": base}, unit="GW", clock=True)
    """
    _check_profiles(profiles)
    tables = []
    for name, profile in profiles.items():
        # The last step is given twice, so that the line runs to its end.
        ends = np.append(profile.edges[1:], profile.end)
        values = np.append(profile.values, profile.values[-1]) * FACTORS.get(unit, 1)
        columns = {"series": str(name), "x": profile.edges, "x2": ends, "y": values}
        tables.append(pd.DataFrame(columns))
    chart = _over_time(pd.concat(tables, ignore_index=True), quantity, unit, axes)
    line = chart.mark_line(
        interpolate="step-after", strokeWidth=2.2, strokeDash=DASH if dashed else []
    )
    targets = chart.mark_rule(strokeWidth=14, opacity=0).encode(x2="x2")
    return alt.LayerChart(layer=[line.encode(tooltip=alt.value(None)), targets])


def stack(
    profiles: Mapping[str, Profile],
    *,
    quantity: str = "Load",
    unit: str = "kW",
    floor: float | None = None,
    **axes: Unpack[Axes],
) -> alt.LayerChart:
    """Draw profiles as filled layers, each lying on the one before.

    Parameters
    ----------
    profiles, quantity, unit, **axes
        As for :func:`steps`. A profile adds nothing outside its own edges.
    floor : float, optional
        Where the first layer starts, in the unit shown. It starts from zero by
        default; a higher floor brings thin layers on a deep base into view.

    Examples
    --------
    >>> base, car = Profile.hourly([5, 2, 4]), Profile.hourly([0, 2, 0])
    >>> chart = stack({"Net demand": base, "Vehicle 1": car})
    """
    _check_profiles(profiles)
    edges = np.unique(np.concatenate([p.edges for p in profiles.values()]))
    starts, top = edges[:-1], np.zeros(len(edges) - 1)
    tables: list[pd.DataFrame] = []
    for name, profile in profiles.items():
        inside = (profile.start <= starts) & (starts < profile.end)
        depth = np.zeros_like(top)
        depth[inside] = profile(starts[inside]) * FACTORS.get(unit, 1)
        bottom, top = top, top + depth
        if not tables:
            if floor is not None and floor > top.min():
                raise ValueError(
                    f"floor is {floor:g}, which would hide the lowest point of "
                    f"{name!r}, {top.min():g} {unit}"
                )
            bottom = bottom + (min(0, top.min()) if floor is None else floor)
        columns = {"x": starts, "x2": edges[1:], "y": top, "y2": bottom, "depth": depth}
        table = pd.DataFrame({"series": str(name), **columns})
        closing = table.tail(1).assign(x=edges[-1])
        # One empty step is enough to draw a run of them.
        filled = top != bottom
        tables += [table[filled | np.append(True, filled[:-1])], closing]
    table = pd.concat(tables, ignore_index=True)
    chart = _over_time(table, quantity, unit, axes, shown="depth")
    chart = chart.encode(y2="y2")
    area = chart.mark_area(interpolate="step-after", opacity=0.85)
    targets = chart.mark_rect(opacity=0).encode(x2="x2")
    return alt.LayerChart(layer=[area.encode(tooltip=alt.value(None)), targets])


def glass(
    schedule: Schedule,
    names: Sequence[str] | None = None,
    *,
    base_name: str = "Net demand",
    unit: str = "kW",
    floor: float | None = None,
    **axes: Unpack[Axes],
) -> alt.LayerChart:
    """Draw a schedule as juice in a glass: each vehicle's charging on top of the base.

    Parameters
    ----------
    schedule : Schedule
        What to draw.
    names : sequence of str, optional
        A name for each row of the fleet. Rows with the same name share a layer, and
        layers are poured in the order that their names first appear. The default is
        "Vehicle 1", "Vehicle 2" and so on, or one layer for more than eight rows.
    base_name : str
        The name of the bottom layer.
    unit, floor, **axes
        As for :func:`stack`.

    Examples
    --------
    >>> import smartcharge as sc
    >>> fleet = sc.Fleet(arrival=0, deadline=[2, 3], energy=3, max_rate=3)
    >>> chart = glass(sc.juice_fill(sc.Profile.hourly([5, 2, 4]), fleet))
    """
    rows = len(schedule.fleet)
    if names is None:
        few = rows <= len(PALETTE)
        names = [f"Vehicle {n + 1}" if few else "Charging" for n in range(rows)]
    labels = np.array([str(name) for name in names], dtype=object)
    if len(labels) != rows:
        raise ValueError(f"names has {len(labels)} entries for a fleet of {rows} rows")
    if base_name in labels:
        raise ValueError(f"names must differ from base_name, which is {base_name!r}")
    layers = {base_name: schedule.base}
    for name in dict.fromkeys(labels):
        counts = schedule.fleet.count * (labels == name)
        layers[name] = Profile(schedule.edges, schedule.rates.T @ counts)
    return stack(layers, unit=unit, floor=floor, **axes)
