"""Read a series of load or of prices."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..cells.columns import add_up
from ..cells.time_columns import find_interval
from ..decide import decide
from ..table import Doubt, Table, as_tuple
from ..vocabulary import means
from ._convert import check_period, load_values, price_values
from ._intervals import read_timing
from ._meters import evidence_of_total, meter_power
from ._selection import select_rows, spread_zones
from ._timeline import Rows, place_rows, with_gaps, with_lengths
from ._values import find_values

__all__ = ["read_load", "read_prices"]


def read_load(
    path: Any,
    timezone: str | dt.tzinfo | None = None,
    *,
    time: str | tuple[str, str] | None = None,
    column: str | Sequence[str] | None = None,
    unit: str | None = None,
    stamps: str | None = None,
    cumulative: bool | None = None,
    select: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    repair_dates: bool | None = None,
) -> pd.Series:
    """Read the load of a building or a grid, in kW.

    Energy per interval becomes mean power. If the file has a row for each of several
    zones, the result is their total's row, or their sum if there is no such row.

    Parameters
    ----------
    path, timezone
        As for `read_sessions`.
    time : str or (str, str), optional
        The column of times; or a date column, and a column of times of day or period
        numbers.
    column : str or list, optional
        The column of load, or several registers or phases to be added up.
    unit : str, optional
        ``"W"``, ``"kW"``, ``"MW"`` or ``"GW"``; or ``"kWh"`` and so on for energy per
        interval.
    stamps : {"start", "end"}, optional
        Which end of its interval each time marks. It is the start, unless the header
        says not.
    cumulative : bool, optional
        Whether the column is a meter's running total. The load is then its rise,
        through false zeros, missing readings and rolling over.
    select : str, list or dict, optional
        The rows to read, by label: ``"North"``, ``["North", "East"]`` or ``{"Zone":
        "North"}``.
    dayfirst, decimal, sheet, encoding, repair_dates : optional
        As for `read_sessions`.

    Returns
    -------
    pandas.Series
        kW, indexed by the start of each interval, in order. Each value holds until the
        next time, and the last until ``.attrs["end"]``. A gap starts with a NaN, and
        raises a warning. ``.attrs["notes"]`` says what was taken for what.

    Examples
    --------
    >>> meter = b'''Interval ending,Usage (kWh)
    ... 2024-06-03 08:15,5
    ... 2024-06-03 08:30,6'''
    >>> read_load(meter, timezone="Europe/London")
    start
    2024-06-03 08:00:00+01:00    20.0
    2024-06-03 08:15:00+01:00    24.0
    Name: load, dtype: float64
    """
    return decide("read_load", _read_load, locals())


def read_prices(
    path: Any,
    timezone: str | dt.tzinfo | None = None,
    *,
    time: str | tuple[str, str] | None = None,
    column: str | None = None,
    unit: str | None = None,
    stamps: str | None = None,
    select: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    repair_dates: bool | None = None,
) -> pd.Series:
    """Read electricity prices, in the file's currency per kWh. They may be negative.

    Parameters
    ----------
    path, timezone, time, column, stamps, select
        As for `read_load`, except that several zones or columns are never combined.
    dayfirst, decimal, sheet, encoding, repair_dates : optional
        As for `read_sessions`.
    unit : str, optional
        Such as ``"EUR/MWh"``, ``"$/kWh"`` or ``"ct/kWh"``. Cents and pence become whole
        units.

    Returns
    -------
    pandas.Series
        Currency per kWh, indexed and annotated as by `read_load`.

    Examples
    --------
    >>> market = b'''Start (UTC);Price [EUR/MWh]
    ... 2024-06-03 11:00;-5,5
    ... 2024-06-03 12:00;42'''
    >>> read_prices(market, timezone="Europe/Berlin")
    start
    2024-06-03 13:00:00+02:00   -0.0055
    2024-06-03 14:00:00+02:00    0.0420
    Name: price, dtype: float64
    """
    return decide("read_prices", _read_prices, locals())


def _read_load(table: Table) -> pd.Series:
    rows, cumulative = _read_rows(table, "load"), table.options.get("cumulative")
    first = rows.values.columns[0]
    one_series = rows.time[rows.key.isin(rows.key[:1])].sort_values().index
    evidence = max(
        evidence_of_total(means(name, "meter"), rows.values[name].loc[one_series])
        for name in rows.values.columns
    )
    is_total, kinds = bool(evidence if cumulative is None else cumulative), set()
    units = {}
    for name in rows.values.columns:
        rows.values[name], kind, units[name] = load_values(
            table, name, rows.values[name], is_total
        )
        kinds.add(kind)
    if len(kinds) > 1:
        raise ValueError("column: power and energy cannot be added up")
    if (is_energy := kinds.pop()) and cumulative is None and evidence:
        why = (
            f"{first!r} keeps rising, like a meter's running total and unlike the "
            "energy of each interval"
        )
        doubt = Doubt(why, sure=evidence == 2, cumulative=[True, False])
        if doubt.sure or rows.by:
            raise doubt
        table.doubts.append(doubt)
    if not is_energy and cumulative is None and evidence == 2:
        table.cautions.append(
            f"{first!r} is read as power, but keeps rising like a meter's running "
            "total. If it is one, pass cumulative=True and a unit= such as 'kWh'"
        )
    parts = spread_zones(table, rows)
    if cumulative:
        if not is_energy:
            raise ValueError(
                f"cumulative=True needs a unit of energy, but {first!r} is power"
            )
        return with_gaps(table, meter_power(table, parts), rows, "load")
    steps = with_lengths(table, add_up(parts), rows, readings=True)
    if is_energy:
        table.notes.append("load: the energy of each interval, divided by its length")
        steps["value"] = steps.value * 3600 / steps.length
        for name, unit in units.items():
            check_period(table, name, unit, steps.length.median() / 3600)
    return with_gaps(table, steps, rows, "load")


def _read_prices(table: Table) -> pd.Series:
    rows = _read_rows(table, "price")
    (name,) = rows.values.columns
    values = price_values(table, name, rows.values[name])
    prices = values.set_axis(rows.time).sort_index()
    steps = with_lengths(table, prices, rows, readings=False)
    prices = with_gaps(table, steps, rows, "price")
    prices.attrs |= values.attrs  # for the form, which is told a currency
    return prices


def _read_rows(table: Table, quantity: str) -> Rows:
    if len(table.overlong):
        raise ValueError(
            f"row {table.overlong[0]} has more fields than the header. A number that "
            "contains the separator needs quotes around it"
        )
    selected = select_rows(table)
    when, end = find_interval(table)
    names = find_values(table, quantity, as_tuple(when) + as_tuple(end or ()))
    return place_rows(table, read_timing(table, when, end), names, quantity, selected)
