"""PJM's hourly records, put on one clock and into kW and $/kWh."""

from pathlib import Path

import numpy as np
import pandas as pd

from ._files import DataSet

RECORDS = DataSet("pjm")
ZONE = "America/New_York"
HOURS = pd.date_range("2016-01-01", "2016-12-31 23:00", freq="h", tz=ZONE, name="time")
RENEWABLES = {
    "Wind": "wind",
    "Solar": "solar",
    "Hydro": "hydro",
    "Other Renewables": "other_renewables",
}


def read_hourly(folder: Path) -> pd.DataFrame:
    """Return load, renewables, net demand and prices for every hour of 2016."""
    hourly = pd.concat([_load(folder), _renewables(folder)], axis=1) * 1000
    gaps = hourly.isna().any(axis=1)
    hourly = hourly.interpolate()
    renewables = hourly[list(RENEWABLES.values())].sum(axis=1)
    hourly["net_demand"] = hourly["load"] - renewables
    return hourly.join(_prices(folder)).assign(interpolated=gaps)


def read_generation(folder: Path) -> pd.DataFrame:
    """Return what each conventional fuel really generated."""
    fuels = {f"gen_{fuel}": fuel for fuel in ("nuclear", "coal", "gas", "oil")}
    fuels |= {"gen_multi": "multiple fuels", "gen_other": "other"}
    # These rows are consecutive hours, and the hours that PJM missed hold zeros.
    table = RECORDS.table(folder, "pjm_gen_by_fuel_wide_2016.csv").set_index(HOURS)
    table = table[list(fuels)].rename(columns=fuels) * 1000
    return table.where(table["nuclear"] > 0, axis=0)


def _load(folder: Path) -> pd.Series:
    # These rows are clock hours, 24 to every day, whether or not the clocks changed.
    load = RECORDS.table(folder, "pjm_hourly_loads_2016.csv")["load"].to_numpy()
    row = 24 * (np.asarray(HOURS.day_of_year) - 1) + np.asarray(HOURS.hour)
    return pd.Series(load[row], HOURS, name="load")


def _renewables(folder: Path) -> pd.DataFrame:
    table = RECORDS.table(folder, "pjm_renewable_generation_2016.csv")
    table["time"] = _local(table, "%m/%d/%Y %H:%M")
    table = table.drop_duplicates(["time", "fuel_type"])  # 23 December is there twice
    by_fuel = table.pivot(index="time", columns="fuel_type", values="mw")
    return by_fuel[list(RENEWABLES)].rename(columns=RENEWABLES).reindex(HOURS)


def _prices(folder: Path) -> pd.DataFrame:
    series = {"total_lmp_rt": "real_time", "total_lmp_da": "day_ahead"}
    table = RECORDS.table(folder, "pjm_rto_lmps_2016.csv")
    table = table.set_index(_local(table, "%m/%d/%Y %I:%M:%S %p"))
    return table[list(series)].rename(columns=series).reindex(HOURS) / 1000


def _local(table: pd.DataFrame, written: str) -> pd.Series:
    utc = pd.to_datetime(table["datetime_beginning_utc"], format=written, utc=True)
    return utc.dt.tz_convert(ZONE)
