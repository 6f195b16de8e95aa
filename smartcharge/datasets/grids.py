"""Germany and Great Britain in 2024: the records, or a small model of their May."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ..model.records import Record
from ._files import DataSet, Folder
from ._fits import hours_of

__all__ = ["Data", "load", "load_fit"]

RECORDS = DataSet("grids")
ZONES = {"Germany": "Europe/Berlin", "Britain": "Europe/London"}

# kg CO2 a kWh: those of NESO's Carbon Intensity API, and a round figure for lignite.
RATES = {
    "lignite": 1.1,
    "coal": 0.937,
    "oil": 0.935,
    "gas": 0.394,
    "gas turbine": 0.651,
    "other": 0.3,
}
_GERMAN_FUELS = {
    "Braunkohle": "lignite",
    "Steinkohle": "coal",
    "Erdgas": "gas",
    "Sonstige Konventionelle": "other",
}
_BRITISH_FUELS = {
    "COAL": "coal",
    "OIL": "oil",
    "CCGT": "gas",
    "OCGT": "gas turbine",
    "OTHER": "other",
}


@dataclass(frozen=True, eq=False, repr=False)
class Data(Record):
    """Two grids' series, and our study of their whole year beside PJM's.

    Attributes
    ----------
    source : {"records", "fit"}
        The fit is a model of May. Its values are estimates, never observations.
    series : dict of pandas.DataFrame
        For "Germany" and "Britain", by the start of each interval: ``net_demand`` and
        net ``imports`` (kW), ``price`` (euros or pounds a kWh), and the ``emissions``
        of the country's own plants (kg an hour), estimated from their output by fuel.
    results : pandas.DataFrame
        Our run on the records, whichever the source. A row is a ``grid``, ``place``,
        ``month`` and ``policy``, with its number of ``days``, the month's ``r_squared``
        on unseen days, and the widest ``gap``. The rest is the mean for one charge:
        ``cost``, ``bill``, ``inconvenience``, and kg of CO2 by the three methods of
        `smartcharge.run_study`; those marked ``traded_`` count net imports at 0.4 kg.
    mean_day : pandas.DataFrame
        From the same run, the year's mean for each ``grid``, ``place`` and ``hour`` of
        the stay: ``net_demand``, ``price``, each method's kg of CO2 for one more kWh,
        and the kW a car that ``asap`` and ``public`` draw.
    standing : pandas.DataFrame
        Our run of 250,000 of `smartcharge.run_study`'s default drivers on the records.
        A row is a ``grid``, ``month`` and ``policy``, with ``days``, ``gap``, ``cost``,
        ``bill`` and ``inconvenience`` as in ``results``. Beside "asap" and "public" are
        standing menus of three offers, designed on the "year" and on the "last month".
    signs : pandas.DataFrame
        Each ``grid``'s standing menu for the year, a row an offer.

    Examples
    --------
    >>> list(load_fit().series["Germany"])
    ['net_demand', 'price', 'emissions', 'imports']
    """

    source: Literal["records", "fit"]
    series: dict[str, pd.DataFrame]
    results: pd.DataFrame
    mean_day: pd.DataFrame
    standing: pd.DataFrame | None = None
    signs: pd.DataFrame | None = None

    @property
    def credit(self) -> str:
        """A sentence that names the source and its publishers, for a page or chart."""
        records = (
            "the 2024 records of Bundesnetzagentur | SMARD.de, NESO and Elexon, and "
            "the 2016 records of PJM Interconnection"
        )
        if self.source == "records":
            return f"Computed from {records}."
        return (
            "Computed from the package's fit: a small model of May, whose values are "
            f"not observations, and the stored results of our runs on {records}."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a short summary."""
        summary = {
            grid: {
                "source": self.source,
                "days": f"{table.index[0]:%F} to {table.index[-1]:%F}",
                "peak net demand": f"{table['net_demand'].max() / 1e6:.1f} GW",
            }
            for grid, table in self.series.items()
        }
        return pd.DataFrame(summary)


def load(folder: Folder = None) -> Data:
    """Return the records if they are at hand, and otherwise the package's fit.

    They are looked for in ``folder``, else ``$SMARTCHARGE_DATA``, else the cache that
    ``download("grids")`` fills. A missing or altered file raises ValueError.

    Examples
    --------
    >>> load().source in ("records", "fit")
    True
    """
    return RECORDS.load(folder, _read, load_fit)


def load_fit() -> Data:
    """Return the package's model of May 2024, even if the records are at hand.

    Examples
    --------
    >>> load_fit().source
    'fit'
    """
    fit, series = RECORDS.fit(), {}
    for grid, zone in ZONES.items():
        table = pd.DataFrame({name: hours_of(x) for name, x in fit[grid].items()})
        hours = pd.date_range(fit["first_day"], periods=len(table), freq="h", tz=zone)
        series[grid] = table.set_index(hours.rename("start"))
    stored = ("results", "mean_day", "standing", "signs")
    return Data("fit", series, *(pd.DataFrame(fit[name]) for name in stored))


def _read(folder: Path) -> Data:
    # The checksums pin these files, whose rows are consecutive intervals of the year.
    series = {"Germany": _germany(folder), "Britain": _britain(folder)}
    return replace(load_fit(), source="records", series=series)


def emissions_of(output: pd.DataFrame, fuels: dict[str, str]) -> pd.Series:
    """Return kg an hour, from kW in columns that ``fuels`` maps to keys of RATES."""
    return output[list(fuels)] @ pd.Series(fuels).map(RATES)


def _germany(folder: Path) -> pd.DataFrame:
    def smard(name: str) -> pd.DataFrame:
        form = {"sep": ";", "decimal": ",", "thousands": ".", "na_values": "-"}
        table = RECORDS.table(folder, name, **form).iloc[:, 2:]
        return table.rename(columns=lambda title: title.split(" [")[0])

    # MWh in a quarter of an hour, to kW.
    use = 4000 * smard("smard_consumption_2024.csv")
    output = 4000 * smard("smard_generation_2024.csv")
    hourly_price = smard("smard_prices_2024.csv")["Deutschland/Luxemburg"] / 1000
    table = {
        "net_demand": use["Residuallast"],
        "price": np.repeat(hourly_price.to_numpy(), 4),
        "emissions": emissions_of(output, _GERMAN_FUELS),
        "imports": use["Netzlast inkl. Pumpspeicher"] - output.sum(axis=1),
    }
    return pd.DataFrame(table).set_index(_year("Germany", "15min"))


def _britain(folder: Path) -> pd.DataFrame:
    demand = 1000.0 * RECORDS.table(folder, "neso_demand_2024.csv")["ND"]
    output = 1000.0 * RECORDS.table(folder, "elexon_fuelhh_2024.csv").iloc[:, 3:]
    known = output["NUCLEAR"] > 0  # a missing period is written as zeros
    market = RECORDS.table(folder, "elexon_market_index_2024.csv", encoding="latin-1")
    market = market[market.iloc[:, 2].str.strip() == "APXMIDP"].reset_index(drop=True)
    volume, price = market.iloc[:, 3], market.iloc[:, 4]
    table = {
        "net_demand": (demand - output["WIND"]).where(known),
        "price": price.where(volume > 0) / 1000,
        "emissions": emissions_of(output, _BRITISH_FUELS).where(known),
        "imports": output.filter(regex="^INT").sum(axis=1).where(known),
    }
    return pd.DataFrame(table).set_index(_year("Britain", "30min"))


def _year(grid: str, step: str) -> pd.DatetimeIndex:
    return pd.date_range(
        "2024", "2025", freq=step, tz=ZONES[grid], inclusive="left", name="start"
    )
