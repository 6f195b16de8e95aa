"""PJM's fit: a model of August's demand and plants, and our runs on the records."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..datasets import few_shapes, hours_of
from ..pjm import RUNS, Grid, load

__all__: list[str] = []

# 31 July serves plans made a day ahead, and 1 September the last night of August.
_DAYS = pd.date_range("2016-07-31", "2016-09-01")
_STEPS = 100


def estimate(folder: Path) -> dict[str, Any]:
    records = load(folder)
    observed = records.hourly["net_demand"][f"{_DAYS[0]:%F}" : f"{_DAYS[-1]:%F}"]
    net_demand = few_shapes(observed)
    error = np.sqrt(np.mean((hours_of(net_demand) - observed) ** 2))

    tables = {name: run(records) for name, run in RUNS.items()}
    statistics, scaling = {"net_demand_error": error / observed.mean()}, {}
    for series in ("real_time", "day_ahead"):
        grid = Grid(records, prices=series)
        scaling[series] = [grid.scaling_factor(day) for day in _DAYS[:-1]]
        errors = tables["price_errors"].loc[series]
        statistics[series] = {name: errors[name] for name in ("r_squared", "rmse")}
    return {
        "first_day": f"{_DAYS[0]:%F}",
        "net_demand": net_demand,
        "plants": _slices(records.plants, Grid(records).fuel_prices).to_dict("list"),
        "scaling": scaling,
        "statistics": statistics,
        "results": {
            name: {"index": table.index.tolist(), "columns": table.to_dict("list")}
            for name, table in tables.items()
        },
    }


def _slices(plants: pd.DataFrame, fuel_prices: Mapping[str, float]) -> pd.DataFrame:
    """Cut each fuel and technology into slices of equal capacity, with average rates.

    Slices do not mix fuels, so that they can be priced again. A kind of plant gets more
    of them the more capacity it has, and the more its costs vary.
    """
    plants = plants[plants["operable"] > 0].sort_values(["heat_rate", "oris_code"])
    cost = plants["heat_rate"] * plants["fuel"].map(fuel_prices)
    kinds = plants.assign(cost=cost).groupby(["fuel", "technology"])
    need = (kinds["operable"].sum() * kinds["cost"].std(ddof=0)) ** 0.5
    counts = np.maximum(1, np.round(_STEPS * need / need.sum())).astype(int)
    tables = []
    for ((fuel, technology), kind), count in zip(kinds, counts, strict=True):
        filled = np.r_[0, kind["operable"].cumsum()]
        cuts = np.linspace(0, filled[-1], count + 1)
        table = {"fuel": fuel, "technology": technology, "operable": np.diff(cuts)}
        for rate in ("heat_rate", "emission_rate"):
            total = np.r_[0, (kind[rate] * kind["operable"]).cumsum()]
            table[rate] = np.diff(np.interp(cuts, filled, total)) / np.diff(cuts)
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)
