"""The study on any grid, from its net demand and prices."""

import datetime as dt
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._clock import HOUR, to_times
from ..model.profile import Profile
from ..model.records import Floats
from ..model.schedule import Schedule
from ..model.supply import SupplyCurve
from ..pricing.market import Market
from .drivers import Drivers
from .fitting import rates_by_hour, staircase, unseen_errors
from .history import UNCHECKED, History
from .options import Date, day_of, days_of, require_choice

METHODS = ("emissions", "emissions_by_hour", "emissions_by_change")

_FEWEST_DAYS = 14
_WIDEST_GAP = 0.005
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


@dataclass(frozen=True, eq=False, repr=False)
class SeriesStudy(Drivers):
    """`Drivers` on a supply curve for each month, fitted to a `History`."""

    history: History

    def base(self, date: Date, start: float = 8, end: float = 32) -> Profile:
        return self.history.profile("net_demand", day_of(date), start, end)

    def supply(self, date: Date) -> SupplyCurve:
        return self.month(date).supply

    def month(self, date: Date) -> Month:
        day = day_of(date)
        month = day.year, day.month
        if month not in self._months:
            self._months[month] = Month(self.history.table, day.to_period("M"))
        return self._months[month]

    def run(
        self,
        dates: Date | Iterable[Date] | None = None,
        policies: str | Iterable[str] = ("asap", "public", "private"),
        *,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        asked = list(self.history.days()) if dates is None else days_of(dates)
        skipped = {f"{day:%F}": why for day in asked if (why := self._obstacle(day))}
        days = [day for day in asked if f"{day:%F}" not in skipped]
        if not days:
            raise ValueError(f"no day can be run. {_listed(skipped)}")
        table = self._table(days, policies, progress)
        table.attrs = {
            "vehicles": self.vehicles,
            "timezone": self.history.zone and str(self.history.zone),
            "skipped": skipped,
            "r_squared": {f"{d:%Y-%m}": self.month(d).r_squared for d in days},
        }
        return table

    def emissions(self, date: Date, schedule: Schedule) -> dict[str, float]:
        """Return the kg that a day's charging adds, by each method."""
        month, day = self.month(date), day_of(date)
        found = dict.fromkeys(METHODS, np.nan)
        if month.rates:
            found["emissions"] = schedule.emissions(month.supply)
            edges = np.arange(np.floor(schedule.edges[0]), schedule.edges[-1] + 1)
            clock = to_times(edges[:-1] - 12, self.history.instant(day, 12)).hour
            for method, rates in month.rates.items():
                if not np.isnan(rates[clock]).any():
                    found[method] = schedule.bill(Profile(edges, rates[clock]))
        return found

    def _more_columns(
        self, date: pd.Timestamp, market: Market, schedule: Schedule
    ) -> dict[str, Any]:
        prices = self.history.profile(
            "prices", date, market.base.start, market.base.end
        )
        return {
            "bill": schedule.bill(prices),
            **self.emissions(date, schedule),
            "price_error": self.month(date).price_error.get(date, np.nan),
        }

    def _obstacle(self, day: pd.Timestamp) -> str | None:
        hours = self._horizon(self._arrival_hours(day))
        needs = [("net_demand", day), ("prices", day)]
        if self.plan_on == "yesterday":
            needs.append(("net_demand", day - pd.Timedelta(days=1)))
        try:
            for name, when in needs:
                self.history.profile(name, when, *hours)
        except LookupError as reason:
            return str(reason)
        return None

    def _clock_shift(self, day: pd.Timestamp, clock_hours: Floats) -> Floats:
        noon = self.history.instant(day, 12)
        real = [12 + (self.history.instant(day, x) - noon) / HOUR for x in clock_hours]
        return np.round((real - clock_hours) * 60) / 60

    @cached_property
    def _months(self) -> dict[tuple[int, int], Month]:
        return {}


def run_study(
    net_demand: pd.Series,
    prices: pd.Series,
    emissions: pd.Series | None = None,
    *,
    dates: Date | Iterable[Date] | None = None,
    policies: str | Iterable[str] = ("asap", "public", "private"),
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
    policies : iterable of {"asap", "public", "private", "timer"}
        Under "asap" every car charges on arrival.
    timezone : str, optional
        The drivers' clock. The default is the zone of ``net_demand``, or of ``prices``
        if only they have a local one. If both are in UTC, a warning asks for it.
    progress : bool, optional
        Whether to show a bar. The default is yes in a terminal or live notebook.
    **drivers
        ``vehicles`` (a million a day), ``arrivals`` (clock hours 8, 13 and 18),
        ``energy``, ``max_rate``, ``max_stay``, ``theta`` and the other options of
        `smartcharge.pjm.Study`, with its defaults, but a ``tolerance`` of 0.003.

    Returns
    -------
    pandas.DataFrame
        The table of `smartcharge.pjm.run_study`, where ``beyond_capacity`` is charging
        above the month's highest net demand, and these columns.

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
    drivers.setdefault("tolerance", 0.003)
    study = SeriesStudy(history, **drivers)
    peak, daily = history.table["net_demand"].abs().max(), study.vehicles * study.energy
    if check_units and daily > 24 * peak:
        raise ValueError(
            f"net_demand must be in kW, but never passes {peak:,.0f}, while "
            f"{study.vehicles:,.0f} vehicles would add {daily / 24:,.0f} kW all day. "
            "If it is in MW, multiply by 1000; if the grid is small, pass fewer "
            f"vehicles=. {UNCHECKED}"
        )
    table = study.run(dates, policies, progress=progress)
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
    doubts = {
        "emissions cover under half the month, so are NaN on": has_emissions
        & table["emissions"].isna()
    }
    doubts[f"the certified gap is over {_WIDEST_GAP:.1%} on"] = (
        table["gap"] > _WIDEST_GAP
    )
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
