"""Drivers on a grid, day after day, under each policy."""

import datetime as dt
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from .._clock import HOUR, instant
from .._progress import with_progress
from ..model.profile import Profile
from ..model.records import ROUNDING, Floats
from ..model.schedule import Schedule
from ..model.supply import SupplyCurve
from ..model.timeline import cut
from ..pricing.design import Design, design_menu
from ..pricing.market import Market
from ..scheduling.baselines import asap
from ._posting import Response
from ._standing import StandingMenu, standing_menu
from .drivers import Drivers, on_empty_grid
from .options import require_choice

FIRMS = ("public", "private")
POLICIES = ("asap", *FIRMS, "timer", "standing")

# The docstrings of both `run_study`s include these.
ABOUT_POLICIES = """\
policies : iterable of {"asap", "public", "private", "timer", "standing"}
    Under "asap" every car charges on arrival, and its driver pays ``value``. The two
    firms design new menus each day. "standing" posts one menu on every day: the public
    firm's, from `smartcharge.design_standing_menu`. Its sign, with arrivals by the
    clock and stays in real hours, is then ``pd.DataFrame(table.attrs["menu"])``."""
COLUMNS = """\
pandas.DataFrame
    One row for each ``date`` and ``policy``, in the prices' currency.

    - ``cost``, ``emissions``: what the charging adds on the supply curve, in money and
      kg CO2e.
    - ``inconvenience``, ``rent``, ``profit``: the drivers' loss from waiting, their
      information rent, and the firm's revenue less ``cost``.
    - ``peak``: the highest net demand with charging, in kW.
    - ``gap``: (objective - lower bound) / objective for the menus as planned, and zero
      where there is no menu to choose. A standing menu's is over all its design days.
    - ``beyond_capacity``: kWh of charging above the supply curve's last step, priced as
      that step is."""


class Outcome(NamedTuple):
    """A day's charging under one policy, and the drivers' accounts."""

    schedule: Schedule
    inconvenience: float
    rent: float
    revenue: float
    gap: float = 0.0

    def columns(self, supply: Any) -> dict[str, float]:
        schedule, total = self.schedule, self.schedule.total
        cost, ceiling = schedule.cost(supply), supply.start + supply.total_capacity
        beyond = np.clip(total.values - ceiling, 0, schedule.load.values)
        return {
            "cost": cost,
            "emissions": schedule.emissions(supply),
            "inconvenience": self.inconvenience,
            "rent": self.rent,
            "peak": total.values.max(),
            "gap": self.gap,
            "profit": self.revenue - cost,
            "beyond_capacity": float(beyond @ total.durations),
        }


class Grid(Protocol):
    """All that a study needs of a grid. A day's hours are real ones, and noon is 12."""

    @property
    def zone(self) -> dt.tzinfo | str | None: ...
    def base(self, date: pd.Timestamp, start: float, end: float) -> Profile: ...
    def supply(self, date: pd.Timestamp) -> SupplyCurve: ...


class Engine:
    """Plans each day alone, from first arrival to last departure and over ``span``."""

    def __init__(
        self, drivers: Drivers, grid: Grid, span: Iterable[float] = ()
    ) -> None:
        self.drivers, self.grid, self.span = drivers, grid, tuple(span)
        self.usual = on_empty_grid(drivers)
        self.lag = pd.Timedelta(days=int(drivers.plan_on == "yesterday"))
        self._designs: dict[tuple[pd.Timestamp, str], Design] = {}
        self._menus: dict[tuple[Any, ...], StandingMenu] = {}

    def horizon(self, day: pd.Timestamp) -> tuple[float, float]:
        """Return the first and last hours of a day that the study looks at."""
        times = self._real(day, self.usual.arrivals)
        hours = [*self.span, times.min(), times.max() + self.usual.max_stay]
        return min(hours), max(hours)

    def market(self, day: pd.Timestamp, as_planned: bool = False) -> Market:
        """Return a day's drivers, on its grid as it was or as the planner saw it."""
        seen = day - self.lag if as_planned else day
        return replace(
            self.usual,
            base=self.grid.base(seen, *self.horizon(day)),
            supply=self.grid.supply(seen),
            arrivals=self._real(day, self.usual.arrivals),
        )

    def design(self, day: pd.Timestamp, firm: Any) -> Design:
        require_choice("firm", firm, FIRMS)
        if (day, firm) not in self._designs:
            market, drivers = self.market(day, as_planned=True), self.drivers
            self._designs[day, firm] = design_menu(
                market, firm, drivers.step, tolerance=drivers.tolerance
            )
        return self._designs[day, firm]

    def menu(
        self, days: list[pd.Timestamp], tolerance: float, progress: bool | None = None
    ) -> StandingMenu:
        """Return the public firm's standing menu for some days, by clock time."""
        if (key := (tolerance, *days)) not in self._menus:
            markets = [self.market(day) for day in days]
            terms = markets, "public", self.drivers.step, self.drivers.offers
            menu = standing_menu(*terms, tolerance=tolerance, progress=progress)
            self._menus[key] = replace(menu, market=self.usual)
        return self._menus[key]

    def outcome(
        self,
        day: pd.Timestamp,
        market: Market,
        policy: str,
        menu: StandingMenu | None = None,
    ) -> Outcome:
        require_choice("policy", policy, POLICIES)
        if policy == "asap":
            return _at_full_rate(market, np.zeros(market.counts.shape), 0)
        if policy == "timer":
            discount = self.drivers.timer_discount or 0
            return _at_full_rate(market, self._timer_delay(day), discount)
        plan: Design | Response
        if menu is not None and policy == "standing":
            plan, gap = menu.post(self.market(day, as_planned=True)), menu.gap
        else:
            plan = self.design(day, policy)
            gap = plan.gap
        schedule = _on_base(plan.schedule, market.base)
        return Outcome(schedule, plan.inconvenience, plan.rent, plan.revenue, gap)

    def run(
        self,
        days: list[pd.Timestamp],
        policies: list[str],
        progress: bool | None = None,
        menu: StandingMenu | None = None,
        more: Callable[[pd.Timestamp, Schedule], dict[str, float]] = lambda *_: {},
    ) -> pd.DataFrame:
        """Return a row for each day and policy, with `COLUMNS` and any ``more``."""
        markets, rows = {day: self.market(day) for day in days}, []
        for day in with_progress(markets, "day", progress):
            for policy in policies:
                outcome = self.outcome(day, markets[day], policy, menu)
                row = outcome.columns(markets[day].supply) | more(day, outcome.schedule)
                rows.append({"date": day, "policy": policy} | row)
        table, zone = pd.DataFrame(rows), self.grid.zone and str(self.grid.zone)
        table.attrs = {"vehicles": self.drivers.vehicles, "timezone": zone}
        if menu is not None:
            # Plain records, since pandas compares and stores a table's attrs.
            table.attrs["menu"] = menu.to_frame().to_dict("records")
        return table

    def _real(self, day: pd.Timestamp, clock: Floats) -> Floats:
        """Return the hours of a day at which its clock shows these times."""
        noon = instant(day, 12, self.grid.zone)
        real = [12 + (instant(day, x, self.grid.zone) - noon) / HOUR for x in clock]
        return np.asarray(clock + np.round((real - clock) * 60) / 60)

    def _timer_delay(self, day: pd.Timestamp) -> Floats:
        market, drivers = self.usual, self.drivers
        start = market.arrivals + (drivers.timer_start - market.arrivals) % 24
        wait = self._real(day, start) - self._real(day, market.arrivals)
        wait = np.maximum(wait, 0)[:, None]
        in_time = wait + market.shortest_stay <= market.max_stay + ROUNDING
        limit = np.inf if drivers.timer_discount is None else drivers.timer_discount
        return wait * (in_time & (market.classes.loss(wait) <= limit + ROUNDING))


def policies_of(policies: Any, drivers: Drivers) -> list[str]:
    several = isinstance(policies, Iterable) and not isinstance(policies, str)
    chosen = list(policies) if several else [policies]
    for policy in chosen:
        require_choice("in policies, each policy", policy, POLICIES)
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError("policies must hold at least one policy, and no policy twice")
    if "standing" not in chosen and (drivers.design_dates or drivers.offers != 3):
        warnings.warn(
            'offers and design_dates do nothing unless policies has "standing"',
            stacklevel=3,
        )
    return chosen


def _at_full_rate(market: Market, delay: Floats, discount: float) -> Outcome:
    fleet = market.fleet(market.shortest_stay + delay)
    loss, paid = market.classes.loss(delay).ravel(), discount * (delay.ravel() > 0)
    schedule = asap(market.base, replace(fleet, arrival=fleet.arrival + delay.ravel()))
    each = loss, np.maximum(paid - loss, 0), market.value - paid
    return Outcome(schedule, *(float(fleet.count @ amount) for amount in each))


def _on_base(plan: Schedule, base: Profile) -> Schedule:
    """Return the same charging on another base, whose steps may be finer."""
    edges, _ = cut(plan.load, base.edges)
    interval = plan.edges.searchsorted((edges[:-1] + edges[1:]) / 2) - 1
    return Schedule(base, plan.fleet, edges, plan.rates.toarray()[:, interval])
