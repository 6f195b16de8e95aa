"""A site's schedules: the yardsticks, and the plans that heed its limit and bill."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.schedule import Schedule
from ..scheduling import baselines, optimal_schedule
from . import _foresight, _live, _rules
from ._diagnosis import warn_if_short
from ._log import statements
from ._rounding import rounded
from ._spells import Cars, Spells
from ._terms import Terms

if TYPE_CHECKING:
    from .site import Site


def asap(self: "Site") -> Schedule:
    """Every vehicle at full rate from its arrival: a yardstick, with no limit."""
    return baselines.asap(self.base, self.fleet)


def even(self: "Site") -> Schedule:
    """Every vehicle at one rate over its stay: a yardstick, with no limit.

    A vehicle that would be slower than `min_rate` takes that, and stops early.
    """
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
    return optimal_schedule(self.base, self.fleet)


def cheapest(self: "Site") -> Schedule:
    """With foresight: as much energy as the limit allows, then the lowest bill.

    Among equally good plans, it evens out the share of its need that each vehicle
    gets. A warning says if anyone is short.

    It is an exact linear programme, with three exceptions. With `min_rate`, the
    answer is then rounded. A log of more than a few thousand sessions is solved
    some months at a time, each part seeing three days into the next. And where a
    surplus earns more than an import costs, a small site is settled with binary
    variables, while a large one gets a good plan and a warning with a bound.
    """
    plan = self._unrounded
    if self.min_rate:
        spells, terms = Spells.of(plan), Terms.of(self)
        peaks = terms.peaks(spells, self.base.start, self.base.end)
        if not self.demand_charge:
            peaks[:] = np.inf
        spells = rounded(terms, Cars.of(self.fleet), spells, peaks, {})
        plan = spells.schedule(self.base, self.fleet)
    return warn_if_short(self, "cheapest", plan)


def unrounded(self: "Site") -> Schedule:
    _require_objective(self, "the cheapest")
    alone = not (self.limit or self.demand_charge or self.export_prices)
    if alone and self.prices is not None:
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
    costs nothing. It counts as paid for the month's peak so far, or what last month
    suggests: nine tenths of the building's peak, what the vehicles had to add to it
    on a busy day, and a margin for chance. It keeps some of that in reserve for
    later arrivals, replanning to use it when none come. It knows the prices and the
    building's load for the stays in hand, and each vehicle's true departure and
    energy; see `replan` for less.
    """
    return warn_if_short(self, "live", replan(self))


def replan(
    self: "Site", departure: pd.Series | None = None, energy: ArrayLike | None = None
) -> Schedule:
    """Run `live` on what the drivers said, while the vehicles do what the log says.

    A vehicle stops when it leaves, is full or has what its driver asked for. One
    that is still waiting after its stated time is expected to stay an hour more, or
    as long as it needs. `shortfall` then says what the misstatements cost.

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
    return _live.replan(Terms.of(self), cars, stated).schedule(self.base, self.fleet)


def by_rule(self: "Site", rule: str) -> Schedule:
    """Share the limit by a simple rule, which ignores the bill.

    The vehicles get full power in the order of `rule` until the limit is reached:
    ``"first come"``, ``"earliest deadline"`` or ``"least laxity"``. Laxity is the
    time that a vehicle could still idle, and is ranked every five minutes.
    """
    if rule not in _rules.RULES:
        raise ValueError(f"rule must be one of {_rules.RULES}, but is {rule!r}")
    spells = _rules.by_rule(Terms.of(self), Cars.of(self.fleet), rule)
    return spells.schedule(self.base, self.fleet)


def _require_objective(site: "Site", which: str) -> None:
    if site.prices is None and site.limit is None and site.demand_charge is None:
        raise ValueError(f"{which} schedule needs prices: pass prices= to prepare_site")
