"""Who goes short at a site, why, and what its limit and least rate cost."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._clock import to_times
from ..model.records import ROUNDING
from ..model.schedule import Schedule
from ._bill import itemised

if TYPE_CHECKING:
    from .site import Site

# The kWh that a vehicle must lack to count as short.
_SHORT = 1e-6


def shortfall(self: "Site", schedule: Schedule | None = None) -> pd.DataFrame:
    """Return the sessions that a schedule leaves short; by default, `cheapest`.

    The columns are `session`, `station`, `arrival`, `departure`, and the kWh
    `wanted`, `delivered` and `short`, counted as the log counts them.
    """
    if schedule is None:
        schedule = self.asap if self.limit is None else self.cheapest
    self._require_own(schedule)
    table = self.sessions[["session", "station", "arrival", "departure"]].assign(
        wanted=self.sessions.energy.to_numpy(float),
        delivered=schedule.delivered * self.efficiency,
    )
    table["short"] = table.wanted - table.delivered
    return table[table.short > _SHORT]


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
