"""Say what a plan will take before starting on it, and refuse one that is too large.

Time and memory grow with the pairs of a vehicle and an interval of its stay. Most of a
programme's unknowns are such pairs, and each takes about a kilobyte.
"""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from ..model.records import Floats
from ..model.timeline import MOST_PAIRS
from . import _foresight
from ._rules import RULES
from ._spells import Cars, pairs
from ._terms import Terms

if TYPE_CHECKING:
    from .site import Site

# With a programme: the most pairs and unknowns that fit in 2 GB.
_MOST_PAIRS, _MOST_UNKNOWNS = 8_000_000, 1_000_000
_SLOW_PAIRS, _SLOW_UNKNOWNS, SLOW_SECONDS = 3_000_000, 400_000, 45
# What `live` takes for each plan, and for each unknown in it.
_SECONDS_A_PLAN, _SECONDS_AN_UNKNOWN = 4e-3, 8e-6
# In a plan of this many unknowns, each takes twice as long.
_CROWDED = 6000
# A rule, or rounding to `min_rate`, ranks the vehicles present whenever one is full.
_SECONDS_A_RANKING = 1e-6
_CURE = (
    "Pass step=0.25 (or a longer one) to prepare_site, with a load and prices that are "
    "no finer than that; or take fewer sessions"
)


def needs_programme(site: "Site") -> bool:
    shared = site.limit or site.demand_charge or site.export_prices
    return bool(shared) or site.prices is None


def require_room(site: "Site", policy: str) -> bool:
    """Refuse a plan that would run out of memory. Return whether it will be slow."""
    cars = Cars.of(site.fleet)
    series = [each.edges for each in (site.base, site.prices) if each is not None]
    events = np.unique(np.concatenate([cars.arrival, cars.deadline, *series]))
    size = pairs(cars, events).sum()
    vast, slow = size > MOST_PAIRS, size > _SLOW_PAIRS
    if policy == "cheapest" and needs_programme(site) and size > _SLOW_UNKNOWNS:
        parts = (
            [size] if size > _MOST_PAIRS else _foresight.unknowns(Terms.of(site), cars)
        )
        vast = max(parts) > _MOST_UNKNOWNS
        slow = max(parts) > _SLOW_UNKNOWNS or sum(parts) > _SLOW_PAIRS
    if vast:
        raise ValueError(
            f"{policy} would need gigabytes of memory for these {len(site.fleet):,} "
            f"sessions, whose stays are cut at {len(events):,} different times. {_CURE}"
        )
    return bool(slow)


def live_seconds(site: "Site") -> float:
    """Return roughly how long `live` takes to plan for all present at each arrival."""
    present = _present(site, np.unique(site.fleet.arrival))
    # Each has about half of its stay ahead, cut by the meter and by the others' moves.
    terms = Terms.of(site)
    cuts: list[Floats] = [terms.edges, terms.marks[: None if terms.fees.any() else 0]]
    if site.limit or site.base.values.min() < 0:
        cuts.append(site.fleet.deadline)
    ahead = pairs(Cars.of(site.fleet), np.unique(np.concatenate(cuts))).mean() / 2 + 5
    unknowns = present * ahead
    rankings = present @ present if site.min_rate else 0
    return float(
        _SECONDS_A_PLAN * len(present)
        + _SECONDS_AN_UNKNOWN * unknowns @ (1 + unknowns / _CROWDED)
        + _SECONDS_A_RANKING * rankings
    )


def _present(site: "Site", times: Floats) -> Floats:
    come = np.searchsorted(np.sort(site.fleet.arrival), times, "right")
    return 1.0 * (come - np.searchsorted(np.sort(site.fleet.deadline), times))


def warn_of_wait(site: "Site", policy: str, stacklevel: int) -> None:
    seconds = live_seconds(site) if policy == "live" else 0
    if policy in RULES or (policy == "cheapest" and site.min_rate):
        seconds = _SECONDS_A_RANKING * _present(site, site.fleet.deadline).sum()
    if require_room(site, policy) or seconds > SLOW_SECONDS:
        wait = "hours" if seconds > 3600 else "a minute or more"
        warnings.warn(
            f"{policy} may take {wait} for these {len(site.fleet):,} sessions. {_CURE}",
            stacklevel=stacklevel + 1,
        )
