"""Three garages' charging logs: Caltech's, JPL's and a Norwegian housing block's."""

import warnings
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..readers import read_sessions
from ._files import DataSet, Folder

__all__ = ["TARIFF", "Garages", "load", "load_fit"]

RECORDS = DataSet("sites")

#: Southern California Edison's TOU-EV-4 of 2019, as options for `prepare_site`.
TARIFF: dict[str, Any] = {
    "prices": {
        "Jun-Sep Mon-Fri 12-18": 0.26668,
        "Jun-Sep Mon-Fri 8-23": 0.0925,
        "Jun-Sep": 0.05623,
        "Mon-Fri 12-18": 0.0869,
        "Mon-Fri 8-23": 0.07492,
        "otherwise": 0.06087,
    },
    "demand_charge": 15.51,
}


class Garage(NamedTuple):
    file: str
    zone: str
    max_rate: float
    # The four months that are used.
    first: str
    last: str
    station: str | None = None


_CALIFORNIA = "America/Los_Angeles", 6.656, "2019-05", "2019-08"
GARAGES = {
    "Caltech": Garage("caltech_2019_summer.csv.gz", *_CALIFORNIA),
    "JPL": Garage("jpl_2019_summer.csv.gz", *_CALIFORNIA),
    # The busiest of the file's garages. Its chargers' power is our assumption.
    "Norway": Garage(
        "norway_apartments.csv", "Europe/Oslo", 7.2, "2019-10", "2020-01", "Bl2"
    ),
}
_CREDITS = (
    "ACN-Data (Lee, Li and Low, 2019) and Sørensen, Lindberg, Sartori and Andresen "
    "(2021)"
)


@dataclass(frozen=True)
class Garages:
    """What `load` returns: four months each of "Caltech", "JPL" and "Norway".

    Attributes
    ----------
    folder : pathlib.Path or None
        Where the records are, or None for the fit.
    """

    folder: Path | None

    @property
    def source(self) -> str:
        """Either "records" or "fit"."""
        return "fit" if self.folder is None else "records"

    @property
    def credit(self) -> str:
        """A line that says where a page's figures come from."""
        if self.folder is None:
            return (
                f"Computed from the package's fit to {_CREDITS}. A log that a "
                "cell opens is simulated. Every comparison of garages or of rules is "
                "from our stored runs on the real logs."
            )
        return f"Computed from the charging records of {_CREDITS}."

    def log(self, garage: str, month: str | None = None) -> pd.DataFrame:
        """Return the sessions that begin in a month such as "2019-07", or in all four.

        The columns are those of `read_sessions`, and `max_rate` in kW. Caltech's and
        JPL's records also have `stated_departure` and `stated_energy`, where the driver
        gave them. The fit's sessions are drawn at random, the same ones each time.
        """
        if garage not in GARAGES:
            raise ValueError(f"garage must be one of {list(GARAGES)}, not {garage!r}")
        about = GARAGES[garage]
        months = pd.period_range(about.first, about.last, freq="M").astype(str).tolist()
        if month is not None and month not in months:
            raise ValueError(f"month must be one of {months}, not {month!r}")
        log = _drawn(garage) if self.folder is None else _log(about, self.folder)
        wanted = log.arrival.dt.strftime("%Y-%m").isin([month] if month else months)
        return log[wanted].assign(max_rate=about.max_rate).reset_index(drop=True)

    def results(self, name: str) -> pd.DataFrame:
        """Return a stored table of our runs on the records, which take some minutes.

        It is "garages", "bills", "limits" or "drivers"; smartcharge/refit/sites.py
        computes each. Both sources give the same tables.
        """
        tables = RECORDS.fit()
        if name not in (names := [key for key in tables if key != "arrivals"]):
            raise ValueError(f"name must be one of {names}, not {name!r}")
        return pd.DataFrame(tables[name])


def load(folder: Folder = None) -> Garages:
    """Return the records if they are at hand, and otherwise the fit.

    Examples
    --------
    >>> load_fit().log("JPL", "2019-07").columns.tolist()
    ['session', 'station', 'arrival', 'departure', 'energy', 'problem', 'max_rate']
    """
    return RECORDS.load(folder, _read, load_fit)


def load_fit() -> Garages:
    """Return the fit that ships with the package."""
    return Garages(None)


def _read(folder: Path) -> Garages:
    for name in RECORDS.files:
        RECORDS.read(folder, name)
    return Garages(folder)


def _log(garage: Garage, folder: Path) -> pd.DataFrame:
    file = RECORDS.read(folder, garage.file)
    with warnings.catch_warnings():
        # The files are known, and each unusable row says why under `problem`.
        warnings.simplefilter("ignore", UserWarning)
        log = read_sessions(file, garage.zone)
        if garage.station:
            return log[log.station == garage.station]
    raw = pd.read_csv(BytesIO(file))
    said = pd.to_datetime(raw.estimated_departure, utc=True).dt.tz_convert(garage.zone)
    return log.assign(
        stated_departure=said.where(raw.claimed),
        stated_energy=raw["requested_energy (kWh)"].where(raw.claimed),
    )


def _drawn(garage: str) -> pd.DataFrame:
    """Draw arrivals evenly within each band of hours, with lognormal stays and kWh."""
    about, rng = GARAGES[garage], np.random.RandomState(2019)
    days = pd.date_range(about.first, pd.Period(about.last).end_time, freq="D")
    parts = []
    for band in RECORDS.fit()["arrivals"][garage]:
        alike = days[(days.day_of_week > 4) == band["weekend"]]
        day = alike.repeat(rng.poisson(band["a day"], len(alike)))
        hour = rng.uniform(band["hours"][0], band["hours"][1], len(day))
        normal = rng.standard_normal((len(day), 2)).clip(-2, 2)
        stay, energy = np.exp(band["mean"] + normal @ np.transpose(band["root"])).T
        arrival = (day + pd.to_timedelta(hour, "h").round("s")).tz_localize(
            about.zone, ambiguous=np.ones(len(day), bool), nonexistent="shift_forward"
        )
        stay = np.maximum(stay, energy / about.max_rate)
        departure = arrival + pd.to_timedelta(stay, "h").ceil("s")
        parts.append(
            pd.DataFrame({"arrival": arrival, "departure": departure, "energy": energy})
        )
    log = pd.concat(parts).sort_values("arrival", ignore_index=True)
    names = pd.DataFrame({"session": (log.index + 1).astype(str), "station": ""})
    return names.join(log).assign(problem="")
