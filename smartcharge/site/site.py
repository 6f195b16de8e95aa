"""A site in the model's terms. Its methods stand in a file for each job."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._clock import to_times, written
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import ROUNDING, Floats, Record, number, require, require_type
from ..model.schedule import Schedule
from . import _bill, _comparison, _diagnosis, _export, _ocpp, _plans
from ._demand import ByWindow, amount, by_window, charges, minutes_in


@dataclass(frozen=True, eq=False, repr=False)
class Site(Record):
    """What `prepare_site` returns. It shows as the sessions used and left out.

    Attributes
    ----------
    fleet : Fleet
        A vehicle for each row of `sessions`, with times in hours since `origin`.
    base : Profile
        The other load in kW, or zero, over the days of those sessions. Where the data
        has a gap, no vehicle is present and it holds its lowest known value.
    prices, export_prices : Profile or None
        Currency per kWh, likewise, for as much of those days as was given.
    origin : pandas.Timestamp
        Hour 0: the midnight before the log's first arrival.
    sessions, left_out : pandas.DataFrame
        The rows of the log that are used, and the rest with a `reason` each. Both gain
        `mean_rate`, the kW that would deliver the energy over the whole stay.
    limit, demand_charge, demand_interval, peak_so_far, min_rate, efficiency
        As given to `prepare_site`.
    gaps, load_gaps : numpy.ndarray
        The start and end, in hours, of each stretch without a load or a price; and of
        those without a load.
    outlook : dict of Profile
        The load and prices for up to a week after `base`, for drivers who say that they
        will stay on.
    """

    fleet: Fleet
    base: Profile
    prices: Profile | None
    origin: pd.Timestamp
    sessions: pd.DataFrame
    left_out: pd.DataFrame
    limit: float | None = None
    demand_charge: ByWindow | None = None
    export_prices: Profile | None = None
    min_rate: float | None = None
    efficiency: float = 1
    gaps: Floats | None = None
    outlook: dict[str, Profile] | None = None
    demand_interval: float = 0.25
    peak_so_far: ByWindow | None = None
    load_gaps: Floats | None = None

    def __post_init__(self) -> None:
        if self.limit is not None:
            self._store(limit=number("limit", self.limit, positive=True))
        if self.min_rate is not None:
            self._store(min_rate=amount("min_rate", self.min_rate))
        for name in ("demand_charge", "peak_so_far"):
            if (value := getattr(self, name)) is not None:
                self._store(**{name: by_window(name, value)})
        self._store(demand_interval=minutes_in(self.demand_interval) / 60)
        charges(self.demand_charge, self.peak_so_far, self.demand_interval)
        if self.min_rate:
            require(
                self.fleet.max_rate >= self.min_rate,
                lambda n: (
                    f"min_rate ({self.min_rate:g} kW) must not exceed max_rate, but "
                    f"session {self._name(n)} has {self.fleet.max_rate[n]:g}"
                ),
            )
        if self.limit is not None:
            require(
                self.base.values <= self.limit * (1 + ROUNDING),
                lambda j: (
                    f"the load alone passes the limit of {self.limit:g} kW: it is "
                    f"{self.base.values[j]:g} kW at {self._time(self.base.edges[j])}"
                ),
            )

    asap = cached_property(_plans.asap)
    even = cached_property(_plans.even)
    optimal = cached_property(_plans.optimal)
    cheapest = cached_property(_plans.cheapest)
    live = cached_property(_plans.live)
    replan = _plans.replan
    by_rule = _plans.by_rule
    _unrounded = cached_property(_plans.unrounded)
    _replanned = cached_property(_plans.replan)

    bill = _bill.bill
    compare = _comparison.compare

    shortfall = _diagnosis.shortfall
    smallest_limit = property(_diagnosis.smallest_limit)
    bottlenecks = property(_diagnosis.bottlenecks)
    one_more_kw = cached_property(_diagnosis.one_more_kw)
    rounding_cost = property(_diagnosis.rounding_cost)

    timetable = _export.timetable
    ocpp = _ocpp.ocpp
    save = _export.save

    def to_frame(self) -> pd.DataFrame:
        """Count the sessions and their kWh: used, or left out for each reason."""
        # A reader's reasons may quote the cell after a colon.
        reasons = [
            f"left out: {reason.split(':')[0]}" for reason in self.left_out.reason
        ]
        energy = np.append(
            self.sessions.energy.to_numpy(float), self.left_out.energy.to_numpy(float)
        )
        fates = pd.Series(energy).groupby(
            np.array(["used"] * len(self.sessions) + reasons), sort=False
        )
        return pd.DataFrame({"sessions": fates.size(), "energy": fates.sum()})

    def _require_own(self, schedule: Schedule) -> None:
        require_type("schedule", schedule, Schedule)
        if not schedule.fleet.to_frame().equals(self.fleet.to_frame()):
            raise ValueError("schedule must be for this site's fleet")

    def _over(self, schedule: Schedule) -> np.ndarray:
        return schedule.total.values > (self.limit or np.inf) * (1 + 1e-6)

    def _name(self, vehicle: int | np.intp) -> str:
        return repr(self.sessions.session.iloc[vehicle])

    def _time(self, hour: float) -> str:
        return written(to_times(np.array([hour]), self.origin)[0])
