"""The supply side of the study: each day's calibrated supply curve and net demand."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._clock import instant
from ..datasets.pjm import GET_RECORDS, ZONE, Data
from ..model.profile import Profile
from ..model.records import Ints, Record, number, require_type
from ..model.supply import SupplyCurve
from ..study.options import Date, day_of, days_of, require_choice, within
from ._calibration import best_scaling, error_curve

AUGUST = pd.date_range("2016-08-01", "2016-08-31")

# A study day runs from this hour to the same hour of the next morning.
DAY_START = 8

# $/MMBtu. Fossil fuels: US average delivered cost in August 2016 (EIA, Monthly Energy
# Review, table 9.9). Uranium: 2016, from EIA's Annual Energy Outlook 2018.
FUEL_PRICES = {
    "nuclear": 0.646,
    "coal": 2.11,
    "gas": 2.95,
    "petroleum coke": 1.75,
    "residual oil": 8.55,
    "distillate oil": 11.41,
}

# One less the planned outage rate in NREL's ReEDS model (NERC's data, 2014-2018).
AVAILABILITY = {
    "nuclear": 0.94,
    "coal": 0.88,
    "combined cycle": 0.90,
    "turbine": 0.93,
    "steam": 0.87,
}


@dataclass(frozen=True, eq=False, repr=False)
class Grid(Record):
    """PJM's plants and demand, made into a supply curve for each day as in Appendix B.

    A day runs from 08:00 to 08:00, so that a night's charging belongs to the evening
    before. Its scaling factor is fitted to those same hours. Times are hours on the
    day's own clock, running on past midnight: 26 is 02:00 next morning. They are real
    hours, so on the night that the clocks change they part from the clock by one.

    Parameters
    ----------
    data : Data
    prices : {"real_time", "day_ahead"}
        The prices to which the scaling factors are fitted.
    fuel_prices : mapping, optional
        $/MMBtu for any of "nuclear", "coal", "gas", "petroleum coke", "residual oil"
        and "distillate oil". The others keep their August 2016 prices.
    availability : mapping, optional
        The share of capacity not under maintenance, for any of "nuclear", "coal",
        "combined cycle", "turbine" and "steam" (which burns oil or gas).
    capacity : {"operable", "nameplate"}
        Nameplate counts retired and planned generators too, and needs the records.
    heat_rates : {"screened", "reported"}
        "reported" keeps eGRID's heat and emission rates however implausible, and needs
        the records.
    scaling : float, optional
        One scaling factor for every day, in place of the fitted ones.
    carbon_price : float
        $/kg, so 0.051 is $51 a tonne. It is added to each plant's cost after the
        scaling factors are fitted, since the prices of 2016 did not include it.

    Notes
    -----
    The fit holds no observed prices. With other fuel prices or availability, it refits
    each scaling factor to the prices that its default curve gives.

    Examples
    --------
    >>> from smartcharge import pjm
    >>> grid = pjm.Grid(pjm.load_fit())
    >>> base, supply = grid.base("2016-08-11"), grid.supply("2016-08-11")
    >>> base.start, base.end
    (8.0, 32.0)
    >>> bool(supply.price(base(16)) > 1.5 * supply.price(base(27)))
    True
    """

    zone: ClassVar[str] = ZONE

    data: Data
    _: KW_ONLY
    prices: str = "real_time"
    fuel_prices: Mapping[str, float] = field(default_factory=dict)
    availability: Mapping[str, float] = field(default_factory=dict)
    capacity: str = "operable"
    heat_rates: str = "screened"
    scaling: float | None = None
    carbon_price: float = 0.0

    def __post_init__(self) -> None:
        require_type("data", self.data, Data)
        require_choice("prices", self.prices, ["real_time", "day_ahead"])
        require_choice("capacity", self.capacity, ["operable", "nameplate"])
        require_choice("heat_rates", self.heat_rates, ["screened", "reported"])
        for name, value in [("capacity", "nameplate"), ("heat_rates", "reported")]:
            if self.data.source == "fit" and getattr(self, name) == value:
                raise ValueError(f"{name}={value!r} needs the records; {GET_RECORDS}")
        self._store(
            fuel_prices=_override("fuel_prices", FUEL_PRICES, self.fuel_prices, np.inf),
            availability=_override("availability", AVAILABILITY, self.availability, 1),
            # The limit catches a price per tonne, a thousand times too high.
            carbon_price=within("carbon_price ($/kg)", self.carbon_price, 0, 5),
        )
        if self.scaling is not None:
            number("scaling", self.scaling, positive=True)
            self._store(scaling=within("scaling", self.scaling, 0, 1))

    @cached_property
    def plants(self) -> pd.DataFrame:
        """The plants in merit order: row n is plant n of every day's supply curve.

        It adds ``capacity`` before scaling (kW) and ``cost`` ($/kWh) to `Data.plants`.
        """
        plants = self.data.plants.copy()
        if self.heat_rates == "reported":
            for rate in ("heat_rate", "emission_rate"):
                plants[rate] = plants[f"reported_{rate}"].fillna(plants[rate])
        available = plants["technology"].map(self.availability)
        plants["capacity"] = plants[self.capacity] * available
        plants["cost"] = plants["heat_rate"] * plants["fuel"].map(self.fuel_prices)
        plants["cost"] += self.carbon_price * plants["emission_rate"]
        plants = plants[plants["capacity"] > 0]
        return plants.sort_values(["cost", "emission_rate"], ignore_index=True)

    def base(self, date: Date, start: float = 8, end: float = 32) -> Profile:
        """Return the net demand (kW) between two hours of a day."""
        first, last = np.floor(number("start", start)), np.ceil(number("end", end))
        begin = instant(day_of(date), 12, ZONE) + pd.Timedelta(hours=first - 12)
        hours = pd.date_range(begin, periods=max(int(last - first), 1), freq="h")
        demand = self.data.hourly["net_demand"].to_numpy()[self._rows(date, hours)]
        return Profile.hourly(demand, start=first).between(start, end)

    def supply(self, date: Date) -> SupplyCurve:
        """Return the day's supply curve, scaled."""
        day = day_of(date)
        if day not in self._supplies:
            self._supplies[day] = self._curve(self.scaling_factor(day))
        return self._supplies[day]

    def scaling_factor(self, date: Date) -> float:
        """Return the factor on every capacity that best fits the day's prices."""
        hours = self._day(date)
        if self.scaling is not None:
            return self.scaling
        if self.data.scaling is None:
            prices = hours[self.prices].to_numpy()
        else:
            stored = float(self.data.scaling[self.prices][day_of(date)])
            if self.fuel_prices == FUEL_PRICES and self.availability == AVAILABILITY:
                return stored
            prices = self._default._curve(stored).price(hours["net_demand"])
        return best_scaling(self._untaxed, hours["net_demand"].to_numpy(), prices)

    def error_curve(self, date: Date) -> pd.DataFrame:
        """Return the day's root-mean-square price error against the scaling factor.

        It is a step function: each row has a ``start`` and an ``end`` of the factor,
        and the ``error`` between them in $/kWh. It needs the records.
        """
        if self.prices not in self.data.hourly:
            raise ValueError(f"error_curve needs the records; {GET_RECORDS}")
        hours = self._day(date)
        demand, prices = hours["net_demand"].to_numpy(), hours[self.prices].to_numpy()
        edges, squared = error_curve(self._untaxed, demand, prices)
        error = np.sqrt(np.maximum(squared, 0) / len(hours))
        return pd.DataFrame({"start": edges[:-1], "end": edges[1:], "error": error})

    def dispatch(self, dates: Date | Iterable[Date] | None = None) -> pd.DataFrame:
        """Return what the model makes of each hour, before any charging.

        Parameters
        ----------
        dates : date or iterable of dates, optional
            The default is August 2016.

        Returns
        -------
        pandas.DataFrame
            By hour: the study ``date``, ``net_demand`` (kW), ``scaling``, the marginal
            plant's ``price`` ($/kWh), ``fuel`` and ``emission_rate`` (kg/kWh), and a
            column of output (kW) for each fuel.
        """
        days = []
        for date in days_of(AUGUST if dates is None else dates):
            demand, scaling = self._day(date)["net_demand"], self.scaling_factor(date)
            supply = self._curve(scaling)
            marginal = self.plants.iloc[supply.marginal_plant(demand)].set_index(
                demand.index
            )
            hours = {"date": date, "net_demand": demand, "scaling": scaling}
            hours["price"] = supply.price(demand)
            hours |= {name: marginal[name] for name in ("fuel", "emission_rate")}
            output = supply.dispatch(demand)
            hours |= {
                fuel: output @ (self.plants["fuel"] == fuel) for fuel in FUEL_PRICES
            }
            days.append(pd.DataFrame(hours))
        return pd.concat(days)

    def to_frame(self) -> pd.DataFrame:
        """Return the assumptions."""
        values = {f.name: str(getattr(self, f.name)) for f in fields(self)[1:]}
        return pd.Series({"data": self.data.source} | values).to_frame("value")

    @cached_property
    def _supplies(self) -> dict[pd.Timestamp, SupplyCurve]:
        return {}

    @cached_property
    def _default(self) -> "Grid":
        return Grid(self.data)

    @cached_property
    def _untaxed(self) -> SupplyCurve:
        untaxed = replace(self, carbon_price=0) if self.carbon_price else self
        return untaxed._curve(1)

    def _curve(self, scaling: float) -> SupplyCurve:
        plants = self.plants
        return SupplyCurve(
            scaling * plants["capacity"], plants["cost"], plants["emission_rate"]
        )

    def _day(self, date: Date) -> pd.DataFrame:
        day = day_of(date)
        start, end = (instant(day, DAY_START + later, ZONE) for later in (0, 24))
        hours = pd.date_range(start, end, freq="h", inclusive="left")
        return self.data.hourly.iloc[self._rows(date, hours)]

    def _rows(self, date: Date, hours: pd.DatetimeIndex) -> Ints:
        hourly = self.data.hourly
        rows = hourly.index.get_indexer(hours)
        if (rows < 0).any():
            hint = f"; for the rest of 2016 use the records: {GET_RECORDS}"
            raise ValueError(
                f"date {day_of(date):%Y-%m-%d} needs the hour "
                f"{hours[rows < 0][0]:%Y-%m-%d %H:%M}, but the data run from "
                f"{hourly.index[0]:%Y-%m-%d} to {hourly.index[-1]:%Y-%m-%d}"
                + (hint if self.data.source == "fit" else "")
            )
        return rows


def _override(
    name: str, defaults: dict[str, float], given: Any, high: float
) -> dict[str, float]:
    require_type(name, given, Mapping, pd.Series)
    for key in dict(given):
        require_choice(f"each key of {name}", key, defaults)
    return defaults | {
        key: within(f"{name}[{key!r}]", x, 0, high) for key, x in given.items()
    }
