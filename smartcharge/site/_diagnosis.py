"""Who goes short at a site, why, and what its limit and least rate cost."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._clock import to_hours, to_times
from ..model.records import ROUNDING
from ..model.schedule import Schedule
from ._bill import itemised
from ._spells import TINY, Spells

if TYPE_CHECKING:
    from .site import Site

# The kWh that a vehicle must lack to count as short.
_SHORT = 1e-6


def shortfall(self: "Site", schedule: Schedule | None = None) -> pd.DataFrame:
    """Return the sessions that a schedule leaves short; by default, `cheapest`.

    The columns are `session`, `station`, `arrival`, `departure`, and the kWh
    `wanted`, `delivered` and `short`, counted as the log counts them. A warning says
    if `step` has moved any of that energy outside a real stay.
    """
    if schedule is None:
        schedule = self.asap if self.limit is None else self.cheapest
    self._require_own(schedule)
    warn_if_absent(self, schedule, stacklevel=2)
    return lacking(self, schedule)


def lacking(site: "Site", schedule: Schedule) -> pd.DataFrame:
    table = site.sessions[["session", "station", "arrival", "departure"]].assign(
        wanted=site.sessions.energy.to_numpy(float),
        delivered=schedule.delivered * site.efficiency,
    )
    table["short"] = table.wanted - table.delivered
    return table[table.short > _SHORT]


def warn_if_absent(site: "Site", schedule: Schedule, stacklevel: int) -> None:
    """Warn of charging for which the car is not there, as `step` can widen a stay."""
    log, fleet = site.sessions, site.fleet
    came, left = (
        to_hours(times, site.origin) for times in (log.arrival, log.departure)
    )
    if np.all((fleet.arrival > came - TINY) & (fleet.deadline < left + TINY)):
        return
    car, start, end, rate = Spells.of(schedule)
    start, end = np.clip([start, end], came[car], left[car])
    present = Spells(car, start, end, rate)
    lost = (schedule.delivered - present.delivered(len(fleet))) * site.efficiency
    if lost.max() > _SHORT:
        warnings.warn(
            f"the charge of {np.sum(lost > _SHORT):,} of {len(lost):,} sessions runs "
            f"outside the real stay, which step= widened: {lost.sum():,.3g} kWh count "
            f"as delivered, but would not be (most: session {site._name(lost.argmax())}"
            f", {lost.max():,.3g} kWh). For a timetable to run, leave out step=",
            stacklevel=stacklevel + 1,
        )


def warn_if_short(site: "Site", policy: str, schedule: Schedule) -> Schedule:
    short = (site.fleet.energy - schedule.delivered) * site.efficiency
    if site.limit is not None and short.max() > _SHORT:
        enough = np.ceil(round(site.smallest_limit * 100, 6)) / 100
        warnings.warn(
            f"behind {site.limit:g} kW, {policy} leaves {np.sum(short > _SHORT):,} "
            f"of {len(short):,} sessions short, by {short.sum():,.2f} kWh in all "
            f"(most: session {site._name(short.argmax())}, {short.max():,.2f} "
            f"kWh). With foresight{' and no min_rate' if site.min_rate else ''}, "
            f"{enough:,g} kW would serve everyone: see .shortfall(), .bottlenecks "
            "and .one_more_kw",
            stacklevel=4,
        )
    return schedule


def smallest_limit(self: "Site") -> float:
    """The kW of the smallest connection that serves everyone, with foresight.

    It is the flattest schedule's peak, and takes no account of `min_rate`.
    """
    return float(self.optimal.total.values.max())


def bottlenecks(self: "Site") -> pd.DataFrame:
    """The stretches of time in which the limit is too low: the minimum cut.

    Each row has its `start` and `end`, the `sessions` that compete in it, and the
    kWh by which the flattest schedule passes the limit there. Those add up to the
    least that any schedule can be `short`, before rounding.
    """
    flattest, limit = self.optimal, self.limit or np.inf
    edges, total = flattest.edges, flattest.total.values
    excess = np.maximum(total - limit, 0) * np.diff(edges)
    over = np.r_[False, total > limit * (1 + ROUNDING), False]
    first, last = (runs := np.flatnonzero(np.diff(over)).reshape(-1, 2)).T
    rates, names = flattest.rates.tocsc(), self.sessions.session.to_numpy()
    columns = {
        "start": to_times(edges[first], self.origin),
        "end": to_times(edges[last], self.origin),
        "sessions": [list(names[np.unique(rates[:, a:b].indices)]) for a, b in runs],
        "short": [excess[a:b].sum() * self.efficiency for a, b in runs],
    }
    return pd.DataFrame(columns)


def one_more_kw(self: "Site") -> pd.Series:
    """What a limit 1 kW higher would change: the kWh of `energy`, and the `bill`.

    It solves the site again, before any rounding. Where vehicles are short, the
    bill rises with the energy that they gain.
    """
    if self.limit is None:
        raise ValueError("the site has no limit: pass limit= to prepare_site")
    larger = replace(self, limit=self.limit + 1)
    return _change(self, self._unrounded, larger._unrounded)


def rounding_cost(self: "Site") -> pd.Series:
    """What `min_rate` changes in `cheapest`: the kWh of `energy`, and the `bill`.

    Energy is lost only behind a limit that leaves next to no room.
    """
    return _change(self, replace(self, min_rate=None)._unrounded, self.cheapest)


def _change(site: "Site", before: Schedule, after: Schedule) -> pd.Series:
    energy = (after.delivered - before.delivered).sum() * site.efficiency
    bill = itemised(site, after).total.sum() - itemised(site, before).total.sum()
    return pd.Series({"energy": energy, "bill": bill}).round(6) + 0
