"""PJM in 2016: the published records, or a small model of their August."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..model.records import Record
from ._files import Folder
from ._fits import hours_of
from ._pjm_hours import RECORDS as RECORDS
from ._pjm_hours import ZONE as ZONE
from ._pjm_hours import read_generation, read_hourly
from ._pjm_plants import read_fuel_prices, read_plants

GET_RECORDS = "smartcharge.pjm.download() fetches them"


@dataclass(frozen=True, eq=False, repr=False)
class Data(Record):
    """PJM's demand, prices and plants in 2016, as `load` returns them.

    Attributes
    ----------
    source : {"records", "fit"}
        The fit is a model of August. Its values are estimates, never observations.
    hourly : pandas.DataFrame
        ``net_demand`` (kW) by the start of each hour, Eastern time. The records add
        ``load``, ``wind``, ``solar``, ``hydro`` and ``other_renewables`` (kW),
        ``real_time`` and ``day_ahead`` prices ($/kWh), and ``interpolated``, which
        marks the 16 hours with a gap in the files.
    plants : pandas.DataFrame
        ``fuel``, ``technology``, ``operable`` capacity (kW), ``heat_rate`` (MMBtu/kWh)
        and ``emission_rate`` (kg/kWh). A row of the fit is a slice of similar capacity.
        The records add ``oris_code``, ``name``, ``nameplate`` (kW),
        ``reported_heat_rate``, ``reported_emission_rate`` and ``replaced``. That marks
        a plant with a rate missing, or a heat rate outside 5 to 25 MMBtu/MWh, which was
        given the median rates of its fuel and technology.
    generation : pandas.DataFrame or None
        Records only: what each conventional fuel generated in each hour (kW).
    fuel_prices : pandas.DataFrame or None
        Records only: US average delivered fuel costs by month ($/MMBtu).
    scaling : pandas.DataFrame or None
        Fit only: each day's scaling factor, for each price series.
    statistics : dict or None
        Fit only: how closely it and its supply curves followed the records.

    Examples
    --------
    >>> data = load_fit()
    >>> data.source, len(data.hourly.loc["2016-08"])
    ('fit', 744)
    """

    source: Literal["records", "fit"]
    hourly: pd.DataFrame
    plants: pd.DataFrame
    generation: pd.DataFrame | None = None
    fuel_prices: pd.DataFrame | None = None
    scaling: pd.DataFrame | None = None
    statistics: dict[str, Any] | None = None

    @property
    def credit(self) -> str:
        """A sentence that names the source and its publishers, for a page or chart."""
        records = (
            "the 2016 records of PJM Interconnection, the US EPA (eGRID) and the US EIA"
        )
        if self.source == "records":
            return f"Computed from {records}."
        return (
            f"Computed from the package's fit, a small model estimated from {records}. "
            "Its demands, plants and prices are fitted values, not observations."
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a short summary."""
        first, last = self.hourly.index[[0, -1]]
        summary = {
            "source": self.source,
            "hours": f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}",
            "peak net demand": f"{self.hourly['net_demand'].max() / 1e6:.1f} GW",
            "operable capacity": f"{self.plants['operable'].sum() / 1e6:.1f} GW",
        }
        return pd.Series(summary).to_frame("PJM")


def load(folder: Folder = None) -> Data:
    """Return the PJM records if they are at hand, and otherwise the package's fit.

    They are looked for in ``folder``, else ``$SMARTCHARGE_DATA``, else the cache that
    `download` fills. A missing or altered file raises ValueError.

    Examples
    --------
    >>> load().source in ("records", "fit")
    True
    """
    return RECORDS.load(folder, _read, load_fit)


def load_fit() -> Data:
    """Return the package's model of August 2016, even if the records are at hand.

    Examples
    --------
    >>> load_fit().source
    'fit'
    """
    fit = RECORDS.fit()
    demand = hours_of(fit["net_demand"])
    hours = pd.date_range(
        fit["first_day"], periods=len(demand), freq="h", tz=ZONE, name="time"
    )
    scaling = pd.DataFrame(fit["scaling"])
    scaling.index = pd.date_range(fit["first_day"], periods=len(scaling), name="date")
    return Data(
        "fit",
        pd.DataFrame({"net_demand": demand}, hours),
        pd.DataFrame(fit["plants"]),
        scaling=scaling,
        statistics=fit["statistics"],
    )


def download(folder: Folder = None) -> Path:
    """Fetch the 2016 records (13 MB) into a folder or the cache, and return where.

    It is `smartcharge.datasets.download` for "pjm". PJM's data carry PJM's own terms.

    Examples
    --------
    >>> from smartcharge import pjm
    >>> pjm.load(pjm.download()).source  # doctest: +SKIP
    'records'
    """
    return RECORDS.download(folder)


def sound_generation(records: Data) -> pd.DataFrame:
    """Return the output by fuel, with NaN in the hours for which the file is faulty."""
    assert records.generation is not None
    # On 25 August nuclear output halves for 19 hours, with nothing to replace it.
    return records.generation.where(records.generation["nuclear"] > 20e6, axis=0)


def _read(folder: Path) -> Data:
    readers = read_hourly, read_plants, read_generation, read_fuel_prices
    hourly, plants, generation, fuel_prices = (read(folder) for read in readers)
    return Data("records", hourly, plants, generation, fuel_prices)
