"""A site's schedules: the yardsticks, and the plans that heed its limit and bill."""

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.records import Floats
from ..model.schedule import Schedule
from ..scheduling import baselines, optimal_schedule
from . import _foresight, _live, _rules, _size
from ._bill import itemised
from ._diagnosis import warn_if_short
from ._log import statements
from ._rounding import rounded
from ._spells import Cars, Spells
from ._terms import Terms

if TYPE_CHECKING:
    from .site import Site

# Rounding may lose this share of the money or energy before more spells are worth it.
_SLIGHT = 0.01
# Amounts of money or energy that are this close are the same.
_SAME = 1e-6


def asap(self: "Site") -> Schedule:
    """Every vehicle at full rate from its arrival: a yardstick, with no limit."""
    return baselines.asap(self.base, self.fleet)


def even(self: "Site") -> Schedule:
    """Every vehicle at one rate over its stay: a yardstick, with no limit.

    A vehicle that would be slower than `min_rate` takes that, and stops early.
    """
    _size.require_room(self, "even")
    arrival, deadline, energy, max_rate = Cars.of(self.fleet)
    rate = np.minimum(energy / (deadline - arrival), max_rate)
    if self.min_rate:
        slow, rate = rate < self.min_rate, np.maximum(rate, self.min_rate)
        deadline = np.where(slow, arrival + energy / rate, deadline)
    spells = Spells(np.arange(len(rate)), arrival, deadline, rate)
    return spells.schedule(self.base, self.fleet)


def optimal(self: "Site") -> Schedule:
    """The flattest total load that serves everyone, whatever the limit.

    It has the lowest peak, and the least convex cost.
    """
    _size.warn_of_wait(self, "optimal", stacklevel=3)
    return optimal_schedule(self.base, self.fleet)


def cheapest(self: "Site") -> Schedule:
    """With foresight: as much energy as the limit allows, then the lowest bill.

    Among equally good plans, it evens out the share of its need that each vehicle
    gets. A warning says if anyone is short.

    It is an exact linear programme, with three exceptions. If it asks for less than
    `min_rate`, it is rounded, and gives way to any other plan of this site that keeps
    the same rules and does better. That means running `live`: where this would take
    about a minute or more, a warning bounds the loss instead. A log of more than a few
    thousand sessions is solved some months at a time, each part seeing three days into
    the next. And where a surplus earns more than an import costs, a small site is
    settled with binary variables, while a large one gets a good plan and a warning with
    a bound.
    """
    plan = self._unrounded
    if self.min_rate and Spells.steady(plan).slower_than(self.min_rate):
        plan = _runnable(self, plan)
    return warn_if_short(self, "cheapest", plan)


def _runnable(site: "Site", ideal: Schedule) -> Schedule:
    """Round a plan, and return the best of that and the site's other plans."""

    def outcome(plan: Schedule) -> Floats:
        return np.array([-plan.delivered.sum(), itemised(site, plan).total.sum()])

    best = _rounded(site, ideal)
    bound, least = outcome(ideal), outcome(best)
    if np.all(least - bound < _SAME):
        return best
    costly = bool(np.any(least - bound > _SLIGHT * np.abs(bound)))
    thorough = _size.live_seconds(site) <= _size.SLOW_SECONDS
    for rival in _rivals(site, ideal, costly, thorough):
        more_energy, saving = least - (its := outcome(rival))
        if (
            (more_energy > _SAME or (more_energy > -_SAME and saving > _SAME))
            and not site._over(rival).any()
            and not Spells.steady(rival).slower_than(site.min_rate or 0)
        ):
            best, least = rival, its
    if not thorough and np.any(least - bound >= 0.005):
        kwh, money = np.maximum(least - bound, 0)
        warnings.warn(
            f"rounding to min_rate costs cheapest {money:,.2f} and {kwh:,.2f} kWh. "
            "live or by_rule may lose less, but are too slow to try on this log",
            stacklevel=4,
        )
    return best


def _rounded(site: "Site", plan: Schedule, closely: bool = False) -> Schedule:
    spells, terms = Spells.of(plan), Terms.of(site)
    peaks = terms.peaks(spells, site.base.start, site.base.end)
    peaks[terms.fees == 0] = np.inf
    spells = rounded(terms, Cars.of(site.fleet), spells, peaks, {}, closely=closely)
    return spells.schedule(site.base, site.fleet)


def _rivals(
    site: "Site", ideal: Schedule, costly: bool, thorough: bool
) -> Iterator[Schedule]:
    yield from (site.asap, site.even, site.optimal)
    if costly:
        yield _rounded(site, ideal, closely=True)
    if thorough:
        yield site._replanned
        yield from map(site.by_rule, _rules.RULES if site.limit else ())


def unrounded(self: "Site") -> Schedule:
    _require_objective(self, "the cheapest")
    _size.warn_of_wait(self, "cheapest", stacklevel=5)
    if self.prices is not None and not _size.needs_programme(self):
        return baselines.cheapest_schedule(self.prices, self.fleet, self.base)
    spells, gap = _foresight.cheapest(Terms.of(self), self.base, self.fleet)
    if gap >= 0.005:
        warnings.warn(
            "exports sometimes earn more than imports cost, which makes the lowest "
            f"bill hard to find: this plan's is at most {gap:,.2f} above it",
            stacklevel=5,
        )
    return spells.schedule(self.base, self.fleet)


def live(self: "Site") -> Schedule:
    """Without foresight: it learns of a vehicle when it arrives, and replans.

    Each plan is the cheapest for the vehicles present, and charges early where that
    costs nothing. In each demand window, it counts as paid for the month's peak so far,
    or what last month suggests: nine tenths of the building's peak, what the vehicles
    had to add to it on a busy day, and a margin for chance. It keeps some of that in
    reserve for later arrivals, replanning to use it when none come. It knows the prices
    and the building's load for the stays in hand, and each vehicle's true departure and
    energy; see `replan` for less.
    """
    return warn_if_short(self, "live", self._replanned)


def replan(
    self: "Site", departure: pd.Series | None = None, energy: ArrayLike | None = None
) -> Schedule:
    """Run `live` on what the drivers said, while the vehicles do what the log says.

    A vehicle stops when it leaves, is full or has what its driver asked for. One
    that is still waiting after its stated time is expected to stay an hour more, or
    as long as it needs. `shortfall` then says what the misstatements cost. If the
    file has them: ``site.replan(log.stated_departure, log.stated_energy)``.

    Parameters
    ----------
    departure : pandas.Series, optional
        The stated times, matched to the log by its index.
    energy : pandas.Series or float, optional
        The stated kWh, likewise. Where either is missing, the plan is given the
        truth, with a warning.
    """
    _require_objective(self, "a live")
    cars = Cars.of(self.fleet)
    hours, kwh = statements(self.sessions, self.origin, departure, energy)
    stated = cars._replace(
        deadline=np.where(np.isnan(hours), cars.deadline, hours),
        energy=np.where(np.isnan(kwh), cars.energy, kwh / self.efficiency),
    )
    _size.warn_of_wait(self, "live", stacklevel=2)
    return _live.replan(Terms.of(self), cars, stated).schedule(self.base, self.fleet)


def by_rule(self: "Site", rule: str) -> Schedule:
    """Share the limit by a simple rule, which ignores the bill.

    The vehicles get full power in the order of `rule` until the limit is reached:
    ``"first come"``, ``"earliest deadline"`` or ``"least laxity"``. Laxity is the
    time that a vehicle could still idle, and is ranked every five minutes.
    """
    if rule not in _rules.RULES:
        raise ValueError(f"rule must be one of {_rules.RULES}, but is {rule!r}")
    _size.warn_of_wait(self, rule, stacklevel=2)
    spells = _rules.by_rule(Terms.of(self), Cars.of(self.fleet), rule)
    return spells.schedule(self.base, self.fleet)


def _require_objective(site: "Site", which: str) -> None:
    if site.prices is None and site.limit is None and site.demand_charge is None:
        raise ValueError(f"{which} schedule needs prices: pass prices= to prepare_site")
