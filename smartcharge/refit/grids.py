"""The fit of the other grids: a model of one month, and our study of the whole year."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..datasets import few_shapes, grids, pjm
from ..model.profile import Profile
from ..model.schedule import Schedule
from ..study.drivers import Drivers
from ..study.engine import Engine
from ..study.history import History
from ..study.run import METHODS, FittedGrid, covered, run_study

__all__: list[str] = []

# The first of June serves the last night of May.
_FIRST_DAY, _LAST_DAY = "2024-05-01", "2024-06-01"
_VEHICLES = 250_000
_POLICIES = ["asap", "public"]
_ARRIVALS = {"work": 8, "home": 18}
_IMPORTED = 0.4  # kg CO2 a kWh: as if from a gas plant abroad
_PJM_FUELS = {name: name for name in ("coal", "gas", "oil", "other")}
_PJM_FUELS["multiple fuels"] = "gas"


class Place:
    """Cars that all arrive at one hour, on the days of a year that a grid covers."""

    def __init__(self, series: pd.DataFrame, arrival: int) -> None:
        demand, price, own = series["net_demand"], series["price"], series["emissions"]
        self.grid = FittedGrid(History(demand, price, own))
        traded = History(demand, price, own + _IMPORTED * series["imports"])
        self.counts = {"": self.grid, "traded_": FittedGrid(traded)}
        self.engine = Engine(Drivers(vehicles=_VEHICLES, arrivals=arrival), self.grid)
        self.days, _ = covered(self.engine, traded, traded.days())
        self.hours = arrival + np.arange(self.engine.drivers.max_stay + 1)

    def by_month(self, days: list[pd.Timestamp]) -> pd.DataFrame:
        """Return the mean for one charge, by month and policy."""

        def columns(day: pd.Timestamp, plan: Schedule) -> dict[str, float]:
            traded = self.counts["traded_"].columns(day, plan)
            found = self.grid.columns(day, plan)
            return found | {f"traded_{method}": traded[method] for method in METHODS}

        table = self.engine.run(days, _POLICIES, more=columns)
        kg = [prefix + method for prefix in self.counts for method in METHODS]
        quality = {day.month: self.grid.month(day).r_squared for day in days}
        months = _a_charge(table, kg)
        return months.assign(r_squared=months["month"].map(quality))

    def conditions(self, day: pd.Timestamp) -> pd.DataFrame:
        """Return a day's demand, price and emission rates in each hour of the stay."""
        hours, history = self.hours, self.grid.history
        base = history.profile("net_demand", day, hours[0], hours[-1])
        profiles = {"net_demand": base}
        profiles["price"] = history.profile("prices", day, hours[0], hours[-1])
        clock = hours[:-1].astype(int) % 24
        for prefix, grid in self.counts.items():
            supply = grid.supply(day)
            rate = supply.emission_rate[supply.marginal_plant(base.values)]
            profiles[f"{prefix}emissions"] = Profile(base.edges, rate)
            for method, rates in grid.month(day).rates.items():
                profiles[prefix + method] = Profile(hours, rates[clock])
        return self._hourly(profiles)

    def charging(self, day: pd.Timestamp) -> pd.DataFrame:
        """Return the kW that a car draws in each hour of the stay, by policy."""
        market = self.engine.market(day)
        loads = {p: self.engine.outcome(day, market, p)[0].load for p in _POLICIES}
        return self._hourly(loads) / _VEHICLES

    def _hourly(self, profiles: dict[str, Profile]) -> pd.DataFrame:
        means = {}
        for name, profile in profiles.items():
            area = np.r_[0, np.cumsum(profile.values * profile.durations)]
            means[name] = np.diff(np.interp(self.hours, profile.edges, area))
        return pd.DataFrame(means, pd.Index(self.hours[:-1], name="hour"))


def estimate(folder: Path) -> dict[str, Any]:
    records, tables = grids.load(folder), defaultdict(list)
    for (grid, name), place in places(folder).items():
        days = (place.conditions(day).join(place.charging(day)) for day in place.days)
        mean_day = pd.concat(days).groupby("hour").mean().reset_index()
        labels = {"grid": grid, "place": name}
        tables["results"].append(place.by_month(place.days).assign(**labels))
        tables["mean_day"].append(mean_day.assign(**labels))
    for grid, series in records.series.items():
        for name, table in zip(["standing", "signs"], standing(series), strict=True):
            tables[name].append(table.assign(grid=grid))
    stored = {name: pd.concat(parts).to_dict("list") for name, parts in tables.items()}
    return may(records) | stored


def may(records: grids.Data) -> dict[str, Any]:
    fit: dict[str, Any] = {"first_day": _FIRST_DAY}
    for grid, table in records.series.items():
        hourly = table[_FIRST_DAY:_LAST_DAY].resample("h").mean().interpolate()
        fit[grid] = {name: few_shapes(column) for name, column in hourly.items()}
    return fit


def places(folder: Path) -> dict[tuple[str, str], Place]:
    series = {"PJM": _pjm_series(folder), **grids.load(folder).series}
    return {
        (grid, name): Place(table, arrival)
        for grid, table in series.items()
        for name, arrival in _ARRIVALS.items()
    }


def standing(
    series: pd.DataFrame, months: Sequence[int] = range(1, 13)
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return daily and standing menus by month, and the sign of the year's menu."""
    run = partial(run_study, series["net_demand"], series["price"], vehicles=_VEHICLES)
    year = pd.date_range("2024-01-01", "2024-12-31")
    with warnings.catch_warnings():
        # The table counts the days that were run, and gives their gap.
        warnings.simplefilter("ignore", UserWarning)
        days, policies = year[year.month.isin(months)], [*_POLICIES, "standing"]
        whole = run(dates=days, policies=policies, design_dates=year)
        tables = [whole.replace({"policy": {"standing": "year"}})]
        for month in sorted(set(months) - {1}):
            this, last = year[year.month == month], year[year.month == month - 1]
            table = run(dates=this, policies="standing", design_dates=last)
            tables.append(table.assign(policy="last month"))
    return _a_charge(pd.concat(tables), []), pd.DataFrame(whole.attrs["menu"])


def _a_charge(table: pd.DataFrame, more: list[str]) -> pd.DataFrame:
    months = table.groupby([table["date"].dt.month.rename("month"), "policy"])
    means = months[["cost", "bill", "inconvenience", *more]].mean() / _VEHICLES
    return means.assign(days=months.size(), gap=months["gap"].max()).reset_index()


def _pjm_series(folder: Path) -> pd.DataFrame:
    """Return PJM's records, from beside the grids', in the same columns as theirs."""
    data = pjm.load(pjm.RECORDS.holder(folder) or pjm.RECORDS.holder(folder.parent))
    if data.source != "records":
        raise ValueError(f"the grids' fit needs PJM's records too; {pjm.GET_RECORDS}")
    output, demand = pjm.sound_generation(data), data.hourly["net_demand"]
    table = {
        "net_demand": demand,
        "price": data.hourly["day_ahead"],
        "emissions": grids.emissions_of(output, _PJM_FUELS),
        "imports": demand - output.sum(axis=1, skipna=False),
    }
    return pd.DataFrame(table)
