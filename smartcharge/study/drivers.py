"""The drivers' side of a study, and the comparison of policies day by day."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._progress import with_progress
from ..model.classes import Classes
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import (
    ROUNDING,
    Floats,
    Record,
    columns,
    number,
    require,
    require_nonnegative,
)
from ..model.schedule import Schedule
from ..model.supply import SupplyCurve
from ..model.timeline import cut
from ..pricing.design import Design, design_menu
from ..pricing.market import Market
from ..scheduling.baselines import asap
from .options import Date, day_of, require_choice, within

FIRMS = ("public", "private")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Drivers(Record):
    """The same drivers day after day. A subclass gives ``base`` and ``supply``.

    `smartcharge.pjm.Study` describes the options.
    """

    vehicles: float = 1e6
    arrivals: ArrayLike = (8, 13, 18)
    arrival_share: ArrayLike | None = None
    energy: float = 20
    max_rate: float = 20 / 3
    max_stay: float = 14
    theta: ArrayLike = (0.002, 0.01, 0.03, 0.1, 0.5)
    share: ArrayLike | None = None
    disutility: Callable[[Floats], Floats] = np.square
    value: float = 8
    step: float = 0.25
    plan_on: str = "today"
    timer_start: float = 23
    timer_discount: float | None = None
    tolerance: float = 1e-3

    def __post_init__(self) -> None:
        for name in ("vehicles", "energy", "max_rate", "max_stay", "step"):
            self._store(**{name: number(name, getattr(self, name), positive=True)})
        require_choice("plan_on", self.plan_on, ["today", "yesterday"])
        self._store(timer_start=within("timer_start", self.timer_start, 0, 24))
        self._store(tolerance=within("tolerance", self.tolerance, 0, 1))
        if self.timer_discount is not None:
            self._store(
                timer_discount=within("timer_discount", self.timer_discount, 0, np.inf)
            )
        # Build the drivers' records now, so that a bad figure fails here, not mid-run.
        times = self._arrivals[0]
        self._market(Profile(self._horizon(times), 0), SupplyCurve(1, 0), times)

    if TYPE_CHECKING:

        def base(self, date: Date, start: float = 8, end: float = 32) -> Profile: ...
        def supply(self, date: Date) -> SupplyCurve: ...

    def market(self, date: Date) -> Market:
        """Return the day's demand, supply curve and drivers."""
        return self._market_as_on(day_of(date), day_of(date))

    def design(self, date: Date, firm: str = "public") -> Design:
        """Return a firm's menus for the day, planned as ``plan_on`` says."""
        require_choice("firm", firm, FIRMS)
        day = day_of(date) - pd.Timedelta(days=int(self.plan_on == "yesterday"))
        if (day, firm) not in self._designs:
            market = self._market_as_on(day, day_of(date))
            self._designs[day, firm] = design_menu(
                market, cast(Any, firm), self.step, tolerance=self.tolerance
            )
        return self._designs[day, firm]

    def schedule(self, date: Date, policy: str) -> Schedule:
        """Return the day's charging under "asap", "public", "private" or "timer".

        It has a row for each arrival time and class, in the order of `Market.fleet`. A
        car on the timer counts as arriving when the timer starts it.
        """
        return self._outcome(date, self.market(date), policy)[0]

    def _table(
        self,
        days: list[pd.Timestamp],
        policies: str | Iterable[str],
        progress: bool | None,
    ) -> pd.DataFrame:
        chosen = list(policies) if not isinstance(policies, str) else [policies]
        if not chosen or len(set(chosen)) < len(chosen):
            raise ValueError(
                "policies must hold at least one policy, and no policy twice"
            )
        markets = {day: self.market(day) for day in days}
        shown = with_progress(markets, "day", progress)
        return pd.DataFrame(
            [self._row(d, markets[d], policy) for d in shown for policy in chosen]
        )

    def _row(self, date: pd.Timestamp, market: Market, policy: str) -> dict[str, Any]:
        schedule, accounts = self._outcome(date, market, policy)
        cost, total = schedule.cost(market.supply), schedule.total
        supply = cast(SupplyCurve, market.supply)
        ceiling = supply.start + supply.total_capacity
        beyond = np.clip(total.values - ceiling, 0, schedule.load.values)
        return {
            "date": date,
            "policy": policy,
            "cost": cost,
            "emissions": schedule.emissions(market.supply),
            "inconvenience": accounts["inconvenience"],
            "rent": accounts["rent"],
            "peak": total.values.max(),
            "gap": accounts["gap"],
            "profit": accounts["revenue"] - cost,
            "beyond_capacity": beyond @ total.durations,
        } | self._more_columns(date, market, schedule)

    def _more_columns(
        self, date: pd.Timestamp, market: Market, schedule: Schedule
    ) -> dict[str, Any]:
        return {}

    def _outcome(
        self, date: Date, market: Market, policy: str
    ) -> tuple[Schedule, dict[str, float]]:
        require_choice("policy", policy, ["asap", *FIRMS, "timer"])
        if policy in FIRMS:
            design = self.design(date, policy)
            names = ("inconvenience", "rent", "gap", "revenue")
            accounts = {name: float(getattr(design, name)) for name in names}
            return _on_base(design.schedule, market.base), accounts

        delay, discount = np.zeros(market.counts.shape), 0.0
        if policy == "timer":
            delay, discount = (
                self._timer_delay(day_of(date), market),
                self.timer_discount or 0.0,
            )
        fleet = market.fleet(market.shortest_stay + delay)
        start = fleet.arrival + delay.ravel()
        waiting = Fleet(
            start, fleet.deadline, fleet.energy, fleet.max_rate, fleet.count
        )
        loss = market.classes.loss(delay).ravel()
        paid = discount * (delay.ravel() > 0)
        return asap(market.base, waiting), {
            "inconvenience": float(fleet.count @ loss),
            "rent": float(fleet.count @ np.maximum(paid - loss, 0)),
            "gap": 0.0,
            "revenue": float(fleet.count @ (self.value - paid)),
        }

    def _timer_delay(self, day: pd.Timestamp, market: Market) -> Floats:
        clock = self._arrivals[0]
        wait = (self.timer_start - clock) % 24
        wait += self._clock_shift(day, clock + wait) - self._clock_shift(day, clock)
        wait = wait[:, None]
        waits = wait + market.shortest_stay <= self.max_stay + ROUNDING
        limit = (
            np.inf if self.timer_discount is None else self.timer_discount + ROUNDING
        )
        return wait * (waits & (market.classes.loss(wait) <= limit))

    @cached_property
    def _designs(self) -> dict[tuple[pd.Timestamp, str], Design]:
        return {}

    @cached_property
    def _arrivals(self) -> tuple[Floats, Floats]:
        times = columns("arrival", arrivals=self.arrivals)["arrivals"]
        if not len(times):
            raise ValueError("arrivals needs at least one time, but is empty")
        require(
            (times >= 0) & (times < 24),
            lambda n: (
                f"arrivals must be hours from 0 to 24, but arrival {n} has {times[n]:g}"
            ),
        )
        given = 1 / len(times) if self.arrival_share is None else self.arrival_share
        share = columns("arrival", arrivals=times, arrival_share=given)["arrival_share"]
        require_nonnegative("arrival_share", share, "arrival")
        if abs(share.sum() - 1) > ROUNDING:
            raise ValueError(
                f"arrival_share must sum to 1, but sums to {share.sum():.10g}"
            )
        return times, share

    def _clock_shift(self, day: pd.Timestamp, clock_hours: Floats) -> Floats:
        """Return what a change of the clocks adds to each hour, counting from noon."""
        return np.zeros_like(clock_hours)

    def _arrival_hours(self, day: pd.Timestamp) -> Floats:
        return self._arrivals[0] + self._clock_shift(day, self._arrivals[0])

    def _horizon(self, arrivals: Floats) -> tuple[float, float]:
        """Return the first and last hours of a day that the study looks at."""
        return arrivals.min(), arrivals.max() + self.max_stay

    def _market_as_on(self, seen: pd.Timestamp, day: pd.Timestamp) -> Market:
        """Return one day's drivers with the demand and supply of the day seen."""
        times = self._arrival_hours(day)
        base = self.base(seen, *self._horizon(times))
        return self._market(base, self.supply(seen), times)

    def _market(self, base: Profile, supply: SupplyCurve, times: Floats) -> Market:
        share = 1 / max(np.size(self.theta), 1) if self.share is None else self.share
        classes = Classes(self.theta, share, self.disutility)
        cars = (
            self.vehicles * self._arrivals[1],
            self.energy,
            self.max_rate,
            self.max_stay,
        )
        return Market(base, supply, classes, times, *cars, self.value)


def _on_base(plan: Schedule, base: Profile) -> Schedule:
    """Return the same charging on another base, whose steps may be finer."""
    edges, _ = cut(plan.load, base.edges)
    interval = plan.edges.searchsorted((edges[:-1] + edges[1:]) / 2) - 1
    return Schedule(base, plan.fleet, edges, plan.rates.toarray()[:, interval])
