"""A grid's net demand, prices and emissions, put on one clock."""

import datetime as dt
from functools import reduce

import numpy as np
import pandas as pd

from .._clock import HOUR, Steps, instant, to_times, written, zone_of
from ..model.profile import Profile
from ..model.records import Floats, require_type

UNCHECKED = "If the figures are right, pass check_units=False"

# Hours are rounded to this many places, so that an instant is one number everywhere.
_PLACES = 8


class History:
    """Series that may differ in step, span and zone, and may have gaps.

    ``table`` has a row for each stretch in which none of them changes and both demand
    and price are known: its local ``date`` and clock ``hour``, its length in ``hours``,
    ``net_demand``, ``price``, and ``emissions``, which may be NaN.
    """

    def __init__(
        self,
        net_demand: pd.Series,
        prices: pd.Series,
        emissions: pd.Series | None = None,
        timezone: str | dt.tzinfo | None = None,
        check_units: bool = True,
    ) -> None:
        given = {"net_demand": net_demand, "prices": prices}
        if emissions is not None:
            given["emissions"] = emissions
        self.zone = _zone(given, timezone)
        self.origin = pd.Timestamp("2020-01-01", tz=self.zone)
        self.steps = {name: Steps(name, x, self.origin) for name, x in given.items()}
        self.table = self._align()
        if check_units:
            _check_units(self.table)

    def days(self) -> pd.DatetimeIndex:
        """Return every local day that the demand or the prices touch."""
        ends = np.array(
            [self.steps[n].edges[[0, -1]] for n in ("net_demand", "prices")]
        )
        first, last = self._local(np.array([ends.min(), ends.max() - 1e-4])).normalize()
        return pd.date_range(first, last)

    def profile(
        self, name: str, day: pd.Timestamp, start: float, end: float
    ) -> Profile:
        """Return a series between two hours of a day, whose noon is hour 12.

        Raises LookupError, saying why, if any of it is missing.
        """
        steps = self.steps[name]
        zero = (instant(day, 12, self.zone) - self.origin) / HOUR - 12
        low, high = steps.edges.searchsorted([zero + start - 1, zero + end + 1])
        near = slice(max(low - 1, 0), high + 1)
        edges = (steps.edges[near] - zero).round(_PLACES)
        first, last = edges.searchsorted(start, "right") - 1, edges.searchsorted(end)
        if first < 0:
            raise LookupError(f"no {name} before {self._show(steps.edges[0])}")
        if last == len(edges):
            raise LookupError(f"no {name} after {self._show(steps.edges[-1])}")
        values = steps.values[near][first:last]
        if np.isnan(values).any():
            gap = zero + max(edges[first + np.isnan(values).argmax()], start)
            raise LookupError(f"a gap in {name} at {self._show(gap)}")
        return Profile(np.r_[start, edges[first + 1 : last], end], values)

    def _local(self, hours: Floats) -> pd.DatetimeIndex:
        return to_times(hours, self.origin).tz_localize(None).round("ms")

    def _show(self, hour: float) -> str:
        return written(self._local(np.array([hour]))[0])

    def _align(self) -> pd.DataFrame:
        edges = reduce(
            np.union1d, (s.edges.round(_PLACES) for s in self.steps.values())
        )
        middle = (edges[:-1] + edges[1:]) / 2
        found = {
            name: np.r_[np.nan, steps.values, np.nan][steps.edges.searchsorted(middle)]
            for name, steps in self.steps.items()
        }
        shared = ~np.isnan(found["net_demand"])
        for name in list(found)[1:]:
            if not (shared & ~np.isnan(found[name])).any():
                spans = "; ".join(
                    f"{n} from {self._show(s.edges[0])} to {self._show(s.edges[-1])}"
                    for n, s in self.steps.items()
                )
                raise ValueError(f"the series do not overlap in time: {spans}")
            shared &= ~np.isnan(found["prices"])
        local = self._local(middle)
        table = {
            "date": local.normalize(),
            "hour": local.hour,
            "hours": np.diff(edges),
            "net_demand": found["net_demand"],
            "price": found["prices"],
            "emissions": found.get("emissions", np.nan),
        }
        return pd.DataFrame(table)[shared]


def _zone(
    given: dict[str, pd.Series], timezone: str | dt.tzinfo | None
) -> dt.tzinfo | None:
    """Return the drivers' clock: the one named, else the first that is not just UTC."""
    zones = {}
    for name, series in given.items():
        require_type(name, series, pd.Series)
        if not isinstance(series.index, pd.DatetimeIndex):
            raise ValueError(
                f"{name} must be indexed by the time at which each interval starts"
            )
        zones[name] = series.index.tz
    known = [zone for zone in zones.values() if zone is not None]
    if len(known) < len(zones) and (known or timezone is not None):
        name = next(name for name, zone in zones.items() if zone is None)
        raise ValueError(
            f"{name} has no time zone: give timezone= to its reader, or use "
            f"{name}.tz_localize()"
        )
    for name, series in given.items():
        if not known and series.index.has_duplicates:
            raise ValueError(
                f"{name} has {series.index[series.index.duplicated()][0]} twice. If "
                "the clocks went back then, give timezone= to every reader"
            )
    if timezone is None:
        return min(known, key=_is_fixed, default=None)
    return zone_of(timezone)


def _is_fixed(zone: dt.tzinfo) -> tuple[bool, bool]:
    offset = zone.utcoffset(None)
    return offset is not None, offset == dt.timedelta(0)


def _check_units(table: pd.DataFrame) -> None:
    """Refuse figures that no grid has, but that a slip of a thousand gives."""
    demand, prices = table["net_demand"].abs(), table["price"].abs()
    prices = prices[prices > 0]
    if prices.median() > 5:
        raise ValueError(
            f"prices must be per kWh, but are typically {prices.median():,.4g}. For "
            "a price per MWh, divide by 1000; for cents or pence, by 100. (Or are "
            f"net_demand and prices swapped?) {UNCHECKED}; in a currency such as the "
            "yen, give the drivers' theta and value in it too"
        )
    if prices.quantile(0.9) < 0.001:
        raise ValueError(
            f"prices must be per kWh, but are typically {prices.median():.2g}. The "
            f"readers have already divided a price per MWh by 1000. {UNCHECKED}"
        )
    if demand.max() > 3e9:
        raise ValueError(
            f"net_demand must be in kW, but reaches {demand.max():.3g}, more than any "
            f"grid's: if it is in W, divide by 1000. {UNCHECKED}"
        )
    emitted = table["emissions"].abs().mean()
    if emitted > 0 and not 0.002 * demand.mean() < emitted < 20 * demand.mean():
        raise ValueError(
            "emissions must be in kg an hour and net_demand in kW, but they average "
            f"{emitted:,.4g} and {demand.mean():,.4g}, and a kWh emits 1 kg or less. "
            "Multiply tonnes, or MW, by 1000, and a rate per kWh by the generation. "
            f"{UNCHECKED}"
        )
