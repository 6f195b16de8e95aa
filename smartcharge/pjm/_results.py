"""The case study's results that take observations, which the fit stores ready made."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..datasets.pjm import RECORDS, Data, sound_generation
from ..model.profile import Profile
from ..model.records import require_type
from ..study.options import require_choice
from ._grid import AUGUST, DAY_START, Grid
from ._study import Study

_PEAK_DAY = "2016-08-11"
_SERIES = ["day_ahead", "real_time"]
_FUELS = ["nuclear", "coal", "gas"]
_PAIR = ["asap", "public"]


def from_records(data: Data, name: str) -> pd.DataFrame:
    """Return one of the case study's results that the fit's model cannot give.

    On the records it is computed now. On the fit it is the stored result of the same
    run, and takes no account of changes to ``data``. The table's ``attrs["source"]``
    is a sentence that says which. Units are kW, $/kWh, dollars and kg.

    Parameters
    ----------
    data : Data
    name : str
        - "screening": nameplate, operable and replaced capacity, and their plants.
        - "peak_day_prices": 11 August's mean real-time price in spells of six hours.
        - "peak_day_error": that day's root-mean-square error by scaling factor.
        - "mean_day": August's actual and modelled prices and output, by clock hour.
        - "price_errors": how four models miss August's prices.
        - "slopes": the shares of extra demand that coal and gas meet.
        - "as_reported": the public firm's savings with eGRID's unscreened rates.
        - "year": each month's totals under ASAP and the public firm.
        - "actual_bills": a thousand cars' bills, planned a day ahead, at the actual
          and the modelled prices.
        - "july_menu": the sign of the "standing" policy's menu, designed on July.

    Examples
    --------
    >>> from smartcharge import pjm
    >>> pjm.from_records(pjm.load_fit(), "year")["days"].sum().item()
    365
    """
    require_type("data", data, Data)
    require_choice("name", name, RUNS)
    if data.source == "records":
        table, source = RUNS[name](data), "Computed from the records."
    else:
        stored = RECORDS.fit()["results"][name]
        table = pd.DataFrame(stored["columns"], stored["index"])
        source = "A stored result of our run on the records."
    table = table.rename_axis(index=None, columns=None)
    table.attrs["source"] = source
    return table


def _screening(data: Data) -> pd.DataFrame:
    plants = data.plants
    capacity = plants[["nameplate", "operable"]]
    capacity = capacity.assign(replaced=plants["operable"] * plants["replaced"])
    return pd.DataFrame({"capacity": capacity.sum(), "plants": (capacity > 0).sum()})


def _peak_day_prices(data: Data) -> pd.DataFrame:
    prices = _actual_prices(data, pd.Timestamp(_PEAK_DAY)).values
    means = prices.reshape(4, 6).mean(axis=1)
    return pd.DataFrame({"price": means}, DAY_START + 6 * np.arange(4))


def _peak_day_error(data: Data) -> pd.DataFrame:
    curve = Grid(data).error_curve(_PEAK_DAY)
    alpha = np.arange(np.ceil(1000 * curve["start"].min()), 1001) / 1000
    step = curve["end"].searchsorted(alpha)
    return pd.DataFrame({"error": curve["error"].to_numpy()[step]}, alpha)


def _mean_day(data: Data) -> pd.DataFrame:
    columns = {}
    for series in _SERIES:
        price = Grid(data, prices=series).dispatch()["price"]
        columns[f"actual_{series}"] = data.hourly[series][price.index]
        columns[f"modelled_{series}"] = price
    modelled, metered = _output(data)
    for fuel in _FUELS:
        columns[f"actual_{fuel}"] = metered[fuel]
        columns[f"modelled_{fuel}"] = modelled[fuel]
    table = pd.DataFrame(columns)
    return table.groupby(pd.DatetimeIndex(table.index).hour).mean()


def _price_errors(data: Data) -> pd.DataFrame:
    def score(hours: pd.DataFrame, series: str = "real_time") -> dict[str, float]:
        actual = data.hourly[series][hours.index]
        error = hours["price"] - actual
        squared = error**2
        return {
            "r_squared": 1 - squared.mean() / actual.var(ddof=0),
            "rmse": squared.mean() ** 0.5,
            "mean": error.mean(),
            "night": error.between_time("00:00", "05:00").mean(),
            "worst_ten": squared.nlargest(10).sum() / squared.sum(),
        }

    grid = Grid(data)
    stale = pd.concat(
        Grid(data, scaling=grid.scaling_factor(yesterday)).dispatch(day)
        for yesterday, day in pairwise(AUGUST)
    )
    rows = {name: score(Grid(data, prices=name).dispatch(), name) for name in _SERIES}
    rows["yesterday"] = score(stale)
    rows["unscaled"] = score(Grid(data, scaling=1).dispatch())
    return pd.DataFrame(rows).T


def _slopes(data: Data) -> pd.DataFrame:
    modelled, metered = _output(data)
    sources = {
        "modelled": modelled.assign(total=modelled["net_demand"]),
        "metered": metered.assign(total=metered.sum(axis=1)),
    }
    rows = {}
    for spell, start, end in [
        ("night", "0:00", "5:00"),
        ("afternoon", "13:00", "18:00"),
    ]:
        for source, output in sources.items():
            hours = output.between_time(start, end)
            lines = np.polyfit(hours["total"], hours[["coal", "gas"]], 1)
            rows[f"{spell}, {source}"] = lines[0]
    return pd.DataFrame(rows, ["coal", "gas"]).T


def _as_reported(data: Data) -> pd.DataFrame:
    def saved(**changes: Any) -> dict[str, float]:
        study = Study(data, heat_rates="reported", **changes)
        total = study.run(None, _PAIR, progress=False).groupby("policy")
        asap, public = total.sum(numeric_only=True).loc[_PAIR].to_dict("records")
        energy = len(AUGUST) * study.vehicles * study.energy
        shares = {name: 1 - public[name] / asap[name] for name in ("cost", "emissions")}
        return shares | {"overflow": asap["beyond_capacity"] / energy}

    rows = {
        "As reported": saved(),
        "and 3m cars": saved(vehicles=3e6),
        "and nameplate": saved(vehicles=3e6, capacity="nameplate"),
    }
    return pd.DataFrame(rows).T


def _year(data: Data) -> pd.DataFrame:
    assert data.fuel_prices is not None
    year = pd.date_range("2016-01-01", "2016-12-30")
    rows = {}
    for month, fuel_prices in enumerate(data.fuel_prices.to_dict("records"), 1):
        days = year[year.month == month]
        study = Study(data, fuel_prices={str(f): p for f, p in fuel_prices.items()})
        table = study.run(days, _PAIR, progress=False)
        total = table.groupby("policy")[["cost", "emissions"]].sum()
        hours = data.hourly.loc[f"2016-{month:02}"]
        rows[month] = {
            **{f"{p}_{name}": total[name][p] for p in _PAIR for name in total},
            "days": table["date"].nunique(),
            "gap": table["gap"].max(),
            "scaling": np.median([study.scaling_factor(day) for day in days]),
            "net_demand": hours["net_demand"].mean(),
            "real_time": hours["real_time"].mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _actual_bills(data: Data) -> pd.DataFrame:
    small = Study(data, vehicles=1000, plan_on="yesterday")
    actual = {
        policy: sum(
            small.schedule(day, policy).bill(_actual_prices(data, day))
            for day in AUGUST
        )
        for policy in _PAIR
    }
    modelled = small.run(None, _PAIR, progress=False).groupby("policy")["cost"].sum()
    return pd.DataFrame({"actual": pd.Series(actual), "modelled": modelled})


def _july_menu(data: Data) -> pd.DataFrame:
    study = Study(data, design_dates=pd.date_range("2016-07-01", "2016-07-31"))
    return pd.DataFrame(study.run(_PEAK_DAY, "standing", progress=False).attrs["menu"])


def _actual_prices(data: Data, day: pd.Timestamp) -> Profile:
    prices = data.hourly["real_time"][f"{day:%F} {DAY_START}:00" :].iloc[:24]
    return Profile.hourly(prices, start=DAY_START)


def _output(data: Data) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return August's modelled and metered output by fuel, in the same hours."""
    modelled = Grid(data).dispatch()
    metered = sound_generation(data).loc[modelled.index].dropna(how="all")
    return modelled.loc[metered.index], metered


RUNS: dict[str, Callable[[Data], pd.DataFrame]] = {
    "screening": _screening,
    "peak_day_prices": _peak_day_prices,
    "peak_day_error": _peak_day_error,
    "mean_day": _mean_day,
    "price_errors": _price_errors,
    "slopes": _slopes,
    "as_reported": _as_reported,
    "year": _year,
    "actual_bills": _actual_bills,
    "july_menu": _july_menu,
}
