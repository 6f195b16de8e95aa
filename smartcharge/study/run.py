"""The study on any grid, from its net demand and prices."""

import datetime as dt
import warnings
from collections.abc import Iterable
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._clock import instant, to_times
from ..model.profile import Profile
from ..model.schedule import Schedule
from ..model.supply import SupplyCurve
from ._standing import WIDEST_GAP
from .drivers import OPTIONS, Drivers
from .engine import ABOUT_POLICIES, COLUMNS, Engine, policies_of
from .fitting import rates_by_hour, staircase, unseen_errors
from .history import UNCHECKED, History
from .options import Date, days_of, documented, require_choice

METHODS = ("emissions", "emissions_by_hour", "emissions_by_change")

_FEWEST_DAYS = 14
_MOST_REASONS = 8


class Month:
    """What is fitted to one calendar month. A part month borrows the nearest days."""

    def __init__(self, table: pd.DataFrame, month: pd.Period) -> None:
        days = pd.DatetimeIndex(table["date"].unique())
        first, last = month.start_time, month.end_time.normalize()
        distance = np.maximum((first - days).days, (days - last).days)
        count = max(int((distance <= 0).sum()), _FEWEST_DAYS)
        table = table[table["date"].isin(days[distance.argsort(kind="stable")[:count]])]
        self.table, self.supply = table, staircase(table)
        known = np.average(table["emissions"].notna(), weights=table["hours"])
        self.rates = rates_by_hour(table) if known >= 0.5 else {}

    @cached_property
    def price_error(self) -> pd.Series:
        """Each day's root-mean-square error, on a curve that did not see it."""
        dates = self.table["date"]
        squared = self._squared_errors.groupby(dates).sum(min_count=1)
        return (squared / self.table["hours"].groupby(dates).sum()) ** 0.5

    @cached_property
    def r_squared(self) -> float:
        hours, price = self.table["hours"], self.table["price"]
        if price.max() == price.min():
            return np.nan
        spread = hours @ (price - np.average(price, weights=hours)) ** 2
        return float(1 - self._squared_errors.sum(min_count=1) / spread)

    @cached_property
    def _squared_errors(self) -> pd.Series:
        return self.table["hours"] * unseen_errors(self.table) ** 2


class FittedGrid:
    """A study's `Grid`, with a supply curve for each month of a `History`."""

    def __init__(self, history: History) -> None:
        self.history, self.zone = history, history.zone
        self._months: dict[tuple[int, int], Month] = {}

    def base(self, date: pd.Timestamp, start: float, end: float) -> Profile:
        return self.history.profile("net_demand", date, start, end)

    def supply(self, date: pd.Timestamp) -> SupplyCurve:
        return self.month(date).supply

    def month(self, day: pd.Timestamp) -> Month:
        month = day.year, day.month
        if month not in self._months:
            self._months[month] = Month(self.history.table, day.to_period("M"))
        return self._months[month]

    def columns(self, day: pd.Timestamp, schedule: Schedule) -> dict[str, float]:
        """Return the bill at real prices, each method's kg, and the fit's error."""
        month, base = self.month(day), schedule.base
        prices = self.history.profile("prices", day, base.start, base.end)
        found = {"bill": schedule.bill(prices)} | dict.fromkeys(METHODS, np.nan)
        if month.rates:
            found["emissions"] = schedule.emissions(month.supply)
            edges = np.arange(np.floor(schedule.edges[0]), schedule.edges[-1] + 1)
            clock = to_times(edges[:-1] - 12, instant(day, 12, self.zone)).hour
            for method, rates in month.rates.items():
                if not np.isnan(rates[clock]).any():
                    found[method] = schedule.bill(Profile(edges, rates[clock]))
        return found | {"price_error": month.price_error.get(day, np.nan)}


def covered(
    engine: Engine, history: History, asked: Iterable[pd.Timestamp], what: str = "day"
) -> tuple[list[pd.Timestamp], dict[str, str]]:
    """Return the days that the series cover, and what each of the others lacks."""
    days, skipped = [], {}
    for day in asked:
        hours = engine.horizon(day)
        try:
            history.profile("net_demand", day, *hours)
            history.profile("prices", day, *hours)
            history.profile("net_demand", day - engine.lag, *hours)
            days.append(day)
        except LookupError as reason:
            skipped[f"{day:%F}"] = str(reason)
    if not days:
        raise ValueError(f"no {what} can be run. {_listed(skipped)}")
    return days, skipped


@documented(policies=ABOUT_POLICIES, options=OPTIONS, columns=COLUMNS)
def run_study(
    net_demand: pd.Series,
    prices: pd.Series,
    emissions: pd.Series | None = None,
    *,
    dates: Date | Iterable[Date] | None = None,
    policies: str | Iterable[str] = ("asap", "public", "private"),
    offers: int | None = 3,
    design_dates: Date | Iterable[Date] | None = None,
    timezone: str | dt.tzinfo | None = None,
    check_units: bool = True,
    progress: bool | None = None,
    **drivers: Any,
) -> pd.DataFrame:
    """Compare charging policies day by day, on any grid.

    Each calendar month gets a supply curve from `fit_supply`; a month with under 14
    days of data borrows the nearest. Each day is planned alone, from its first arrival
    to its last departure. Money is in the prices' currency, ``theta`` and ``value``
    too. `summarise_study` turns the table into savings.

    Parameters
    ----------
    net_demand, prices, emissions, check_units
        As for `fit_supply`. Net demand is load less wind and solar.
    dates : date or iterable of dates, optional
        The default is every day. One that the data do not cover is left out with a
        warning, and ``.attrs["skipped"]`` gives each such day's reason.
    {policies}
    timezone : str, optional
        The drivers' clock. The default is the zone of ``net_demand``, or of ``prices``
        if only they have a local one. If both are in UTC, a warning asks for it.
    progress : bool, optional
        Whether to show a bar. The default is yes in a terminal or live notebook.
    {options}

    Returns
    -------
    {columns}
        - ``bill``: the charging at the prices that really occurred. ``cost`` is at the
          fitted curve's, which rise as the cars come on.
        - ``emissions_by_hour``, ``emissions_by_change``: two more estimates beside
          ``emissions``, from the month's slope of emissions on net demand at each clock
          hour: of their levels, and of their changes from the hour before. Quote the
          range. All three are NaN if no emissions are given.
        - ``price_error``: the day's root-mean-square error in price, on a curve fitted
          without that quarter of the month. ``.attrs["r_squared"]`` has each month's R²
          on the same unseen days, and a warning names any that is below zero.

    Examples
    --------
    >>> hours = pd.date_range("2024-06-03", periods=72, freq="h", tz="Europe/Berlin")
    >>> net_demand = pd.Series(np.where(hours.hour >= 17, 50e6, 30e6), hours)
    >>> table = run_study(net_demand, net_demand / 500e6, dates="2024-06-03",
    ...                   vehicles=1000, arrivals=18)
    >>> table.set_index("policy")["bill"].round().to_dict()
    {'asap': 2000.0, 'public': 1680.0, 'private': 1680.0}
    """
    for name in drivers:
        require_choice("an option's name", name, [f.name for f in fields(Drivers)])
    history = History(net_demand, prices, emissions, timezone, check_units)
    drivers |= {"offers": offers, "design_dates": design_dates}
    cars, grid = Drivers(**{"tolerance": 0.003, **drivers}), FittedGrid(history)
    peak, daily = history.table["net_demand"].abs().max(), cars.vehicles * cars.energy
    if check_units and daily > 24 * peak:
        raise ValueError(
            f"net_demand must be in kW, but never passes {peak:,.0f}, while "
            f"{cars.vehicles:,.0f} vehicles would add {daily / 24:,.0f} kW all day. "
            "If it is in MW, multiply by 1000; if the grid is small, pass fewer "
            f"vehicles=. {UNCHECKED}"
        )
    engine, chosen = Engine(cars, grid), policies_of(policies, cars)
    asked = history.days() if dates is None else days_of(dates)
    days, skipped = covered(engine, history, asked)
    menu, seen = None, days
    if "standing" in chosen and cars.design_dates:
        wanted = days_of(cars.design_dates)
        seen, unseen = covered(engine, history, wanted, "day of design_dates")
        if unseen:
            left_out = f"{len(unseen):,} of design_dates left out. {_listed(unseen)}"
            warnings.warn(left_out, stacklevel=2)
    if "standing" in chosen:
        menu = engine.menu(seen, drivers.get("tolerance", 1e-3), progress)
    table = engine.run(days, chosen, progress, menu, grid.columns)
    table.attrs["skipped"] = skipped
    table.attrs["r_squared"] = {f"{d:%Y-%m}": grid.month(d).r_squared for d in days}
    if timezone is None and table.attrs["timezone"] == "UTC":
        warnings.warn(
            "the series are in UTC, so arrivals= is taken as UTC too. Name the "
            "drivers' clock with timezone=",
            stacklevel=2,
        )
    for caution in _cautions(table, peak, emissions is not None):
        warnings.warn(caution, stacklevel=2)
    return table


def _cautions(table: pd.DataFrame, peak: float, has_emissions: bool) -> Iterable[str]:
    if skipped := table.attrs["skipped"]:
        yield (
            f"{len(skipped):,} day(s) left out, as .attrs['skipped'] lists. "
            f"{_listed(skipped)}"
        )
    if table["peak"].max() > 1.25 * peak:
        yield (
            f"charging takes net demand to {table['peak'].max():,.0f} kW, but the "
            f"prices say nothing above {peak:,.0f}. Is net_demand in kW, and does "
            "vehicles= suit this grid?"
        )
    if poor := [month for month, r2 in table.attrs["r_squared"].items() if r2 < 0]:
        yield (
            f"in {', '.join(poor)} the curve predicts prices worse than their mean "
            "(R² < 0 on unseen days), so judge the plans by their bill. Is net_demand "
            "the load less wind and solar, and on the prices' clock?"
        )
    unknown = has_emissions & table["emissions"].isna()
    # A standing menu's search gives its own warning.
    wide = (table["gap"] > WIDEST_GAP) & (table["policy"] != "standing")
    doubts = {
        "emissions cover under half the month, so are NaN on": unknown,
        f"the certified gap is over {WIDEST_GAP:.1%} on": wide,
    }
    for doubt, rows in doubts.items():
        if rows.any():
            days = table["date"][rows]
            yield f"{doubt} {days.nunique():,} day(s), first {days.iloc[0]:%F}"


def _listed(skipped: dict[str, str]) -> str:
    """Name every day, a run of days at a time. The first runs say how they begin."""
    days = np.array(sorted(skipped), "datetime64[D]")
    runs = np.split(days, np.flatnonzero(np.diff(days).astype(int) > 1) + 1)
    return "; ".join(
        (f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}")
        + (f": {skipped[str(run[0])]}" if n < _MOST_REASONS else "")
        for n, run in enumerate(runs)
    )
