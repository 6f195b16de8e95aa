"""The fit of the other grids: a model of one month, and our study of the whole year."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import pjm
from ..datasets import DataSet
from ..datasets.grids import FIT_FILE as FIT_FILE
from ..datasets.grids import emissions_of, read_series
from ..model.profile import Profile
from ..study.drivers import Drivers
from ..study.engine import Engine
from ..study.history import History
from ..study.run import METHODS, FittedGrid, covered

__all__: list[str] = []

# The first of June serves the last night of May.
_FIRST_DAY, _LAST_DAY = "2024-05-01", "2024-06-01"
_SHAPES = 4
_VEHICLES = 250_000
_ARRIVALS = {"work": 8, "home": 18}
_IMPORTED = 0.4  # kg CO2 a kWh: as if from a gas plant abroad
_PJM_FUELS = {name: name for name in ("coal", "gas", "oil", "other")}
_PJM_FUELS["multiple fuels"] = "gas"


def estimate(folder: Path, months: range = range(1, 13)) -> dict[str, Any]:
    series = read_series(folder)
    fit: dict[str, Any] = {"first_day": _FIRST_DAY}
    for grid, table in series.items():
        hourly = table[_FIRST_DAY:_LAST_DAY].resample("h").mean().interpolate()
        fit[grid] = {name: _few_shapes(column) for name, column in hourly.items()}

    results, mean_days = [], []
    for grid, table in {"PJM": _pjm_series(folder), **series}.items():
        for place, arrival in _ARRIVALS.items():
            by_month, by_hour = _year(table, arrival, months)
            results.append(by_month.assign(grid=grid, place=place))
            mean_days.append(by_hour.assign(grid=grid, place=place))
    fit["results"] = pd.concat(results).to_dict("list")
    fit["mean_day"] = pd.concat(mean_days).to_dict("list")
    return fit


def _few_shapes(hourly: pd.Series) -> dict[str, Any]:
    days = hourly.to_numpy().reshape(-1, 24)
    mean_day = days.mean(axis=0)
    shapes = np.linalg.svd(days - mean_day)[2][:_SHAPES]
    shapes *= np.sign(shapes[:, [12]])  # either sign is a solution, so choose one
    parts = {"mean_day": mean_day, "shapes": shapes}
    parts["weights"] = (days - mean_day) @ shapes.T
    return {name: part.tolist() for name, part in parts.items()}


def _pjm_series(folder: Path) -> pd.DataFrame:
    """Return PJM's records, from beside the grids', in the same columns as theirs."""
    records = DataSet("pjm")
    data = pjm.load(records.holder(folder) or records.holder(folder.parent))
    if data.source != "records" or data.generation is None:
        raise ValueError(
            "the fit of the grids needs PJM's records too; "
            "smartcharge.datasets.download('pjm') fetches them"
        )
    output, demand = data.generation.copy(), data.hourly["net_demand"]
    output.loc["2016-08-25"] = np.nan  # half of that day's nuclear output is missing
    table = {
        "net_demand": demand,
        "price": data.hourly["day_ahead"],
        "emissions": emissions_of(output, _PJM_FUELS),
        "imports": demand - output.sum(axis=1, skipna=False),
    }
    return pd.DataFrame(table)


def _year(
    series: pd.DataFrame, arrival: int, months: range
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the study by month and policy, and by hour of the stay."""
    domestic, traded = (
        FittedGrid(
            History(series["net_demand"], series["price"], series["emissions"] + abroad)
        )
        for abroad in (0, _IMPORTED * series["imports"])
    )
    engine = Engine(Drivers(vehicles=_VEHICLES, arrivals=arrival), domestic)
    policies, year = ["asap", "public"], domestic.history.days()
    days, _ = covered(engine, domestic.history, year[year.month.isin(months)])
    table = engine.run(days, policies, more=domestic.columns)
    hours = arrival + np.arange(engine.drivers.max_stay + 1)
    with_trade, by_hour = [], []
    for day in days:
        schedules = {
            policy: engine.outcome(day, engine.market(day), policy)[0]
            for policy in policies
        }
        with_trade += [traded.columns(day, plan) for plan in schedules.values()]
        base = schedules["asap"].base
        profiles = {"net_demand": base}
        profiles["price"] = domestic.history.profile(
            "prices", day, base.start, base.end
        )
        for prefix, study in [("", domestic), ("traded_", traded)]:
            month, supply = study.month(day), study.supply(day)
            rate = supply.emission_rate[supply.marginal_plant(base.values)]
            profiles[f"{prefix}emissions"] = Profile(base.edges, rate)
            clock = hours[:-1].astype(int) % 24
            for method, rates in month.rates.items():
                profiles[prefix + method] = Profile(hours, rates[clock])
        means = {name: _means(profile, hours) for name, profile in profiles.items()}
        means |= {p: _means(s.load, hours) / _VEHICLES for p, s in schedules.items()}
        by_hour.append(pd.DataFrame(means, pd.Index(hours[:-1], name="hour")))

    money = table[["cost", "bill", "inconvenience", *METHODS]]
    a_charge = (
        money.join(pd.DataFrame(with_trade)[list(METHODS)].add_prefix("traded_"))
        / _VEHICLES
    )
    groups = [table["date"].dt.month.rename("month"), table["policy"]]
    quality = [domestic.month(day).r_squared for day in table["date"]]
    by_month = (
        a_charge.assign(r_squared=quality)
        .groupby(groups)
        .mean()
        .assign(
            days=table.groupby(groups).size(), gap=table.groupby(groups)["gap"].max()
        )
    )
    return by_month.reset_index(), pd.concat(by_hour).groupby(
        "hour"
    ).mean().reset_index()


def _means(profile: Profile, edges: np.ndarray) -> np.ndarray:
    area = np.r_[0, np.cumsum(profile.values * profile.durations)]
    return np.asarray(np.diff(np.interp(edges, profile.edges, area)) / np.diff(edges))
