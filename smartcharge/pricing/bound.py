"""A lower bound on the menu problem, from any curve of prices."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..model.profile import Profile
from ..model.records import ROUNDING, Floats, Ints, Record, number, require_type
from ..model.schedule import Schedule
from ..model.timeline import cut, on_edges, require_covered
from ..scheduling.splitting import optimal_schedule
from .market import Market
from .prices import virtual_types

_MOST_ENTRIES = 20_000_000


def require_firm(firm: str) -> None:
    if firm not in ("public", "private"):
        raise ValueError(f'firm must be "public" or "private", but is {firm!r}')


class Relaxation:
    """The menu problem when drivers buy at given prices and generators sell at them.

    The two sides then no longer need to agree, and each is easy to solve. A *block* is
    the vehicles of one arrival time and class, and its *choice* is an index into
    ``stays``.
    """

    def __init__(
        self, market: Market, firm: str, step: float, ordered: bool, *more_edges: Floats
    ) -> None:
        require_type("market", market, Market)
        require_firm(firm)
        step = number("step", step, positive=True)
        self.market, self.ordered, self.counts = market, ordered, market.counts
        options = (
            int(max(market.max_stay - market.shortest_stay, 0) / step + ROUNDING) + 1
        )
        self._require_small(len(market.arrivals) * options**2, step)
        self.stays = np.minimum(
            market.shortest_stay + step * np.arange(options), market.max_stay
        )
        theta = (
            virtual_types(market.classes) if firm == "private" else market.classes.theta
        )
        self.waiting = (self.counts * theta)[..., None] * market.classes.delta(
            market._delays(self.stays)
        )

        deadlines = (market.arrivals[:, None] + self.stays).ravel()
        self.edges, (first, last, *_) = cut(
            market.base, market.arrivals, deadlines, *more_edges
        )
        self.hours, self.demand = np.diff(self.edges), on_edges(market.base, self.edges)
        self.last = last.reshape(-1, options)
        # The intervals of each arrival's longest window, padded with ones that it
        # cannot use.
        longest = first[:, None] + np.arange((self.last[:, -1] - first).max())
        self._require_small(longest.size * options, step)
        self.window = np.minimum(longest, len(self.hours) - 1)
        in_time = longest[..., None] < self.last[:, None, :]
        self._usable = in_time * self.hours[self.window][..., None]
        self._arrival = np.arange(len(first))[:, None]
        self.idle_cost = market.supply.hourly_cost(self.demand)
        self.most_load = self.load(
            self._usable, np.full(self.counts.shape, options - 1)
        )

    @staticmethod
    def _require_small(entries: int, step: float) -> None:
        if entries > _MOST_ENTRIES:
            raise ValueError(
                f"step = {step:g} h gives too many stays to compare: use a longer "
                "step, or fewer arrivals"
            )

    def respond(self, price: Floats, waiting: Floats) -> tuple[Ints, Floats, float]:
        """Return the drivers' best choices at these prices, their load and cost."""
        used, bill = self.cheapest_hours(price)
        choice, cost = self._choose(waiting + self.counts[..., None] * bill[:, None])
        return choice, self.load(used, choice), cost

    def cheapest_hours(self, price: Floats) -> tuple[Floats, Floats]:
        """Return, by arrival and stay, the hours used of each interval and the bill."""
        local = price[self.window]
        order = (self._arrival, np.argsort(local, axis=1))
        usable = self._usable[order]
        filled = np.minimum(np.cumsum(usable, axis=1), self.market.shortest_stay)
        filled[:, 1:] -= filled[:, :-1].copy()
        usable[order] = filled
        return usable, self.market.max_rate * (local[:, None, :] @ usable)[:, 0]

    def load(self, used: Floats, choice: Ints) -> Floats:
        """Return the load in kW when each block uses the hours for its chosen stay."""
        hours = (self.counts[:, None, :] @ used[self._arrival, :, choice])[:, 0]
        return (
            self.market.max_rate
            * np.bincount(self.window.ravel(), hours.ravel(), len(self.hours))
            / self.hours
        )

    def _choose(self, cost: Floats) -> tuple[Ints, float]:
        """Return the cheapest choices and their cost, from arrival x class x stay."""
        if not self.ordered:
            return cost.argmin(axis=2), float(cost.min(axis=2).sum())
        # best[:, i, k]: the least cost of classes i onwards, if class i has stay k.
        best = cost.copy()
        for i in range(cost.shape[1] - 2, -1, -1):
            best[:, i] += np.minimum.accumulate(best[:, i + 1], axis=1)
        choice = np.empty(cost.shape[:2], dtype=np.intp)
        for arrival, table in enumerate(best):
            k = len(self.stays)
            for i, costs in enumerate(table):
                choice[arrival, i] = k = costs[: k + 1].argmin()
        return choice, float(best[:, 0].min(axis=1).sum())

    def compromise(self, choices: Ints) -> Ints:
        """Return each block's median choice: medians of ordered menus are ordered."""
        return np.sort(choices, axis=0)[len(choices) // 2]

    def serve(self, choice: Ints) -> tuple[float, Floats, Schedule]:
        """Return the true cost of these stays, the prices they set, and a schedule."""
        market = self.market
        schedule = optimal_schedule(market.base, market.fleet(self.stays[choice]))
        price = self.marginal_cost(on_edges(schedule.total, self.edges))
        return schedule.cost(market.supply), price, schedule

    def marginal_cost(self, load: Floats) -> Floats:
        return self.market.supply._price(load)

    def generators_profit(self, price: Floats) -> float:
        """Return the most that generators could make from extra sales at this price."""
        supply = self.market.supply
        sold = np.clip(supply._output(price) - self.demand, 0, self.most_load)
        return float(
            (price * sold - supply._cost(self.demand + sold) + self.idle_cost)
            @ self.hours
        )


@dataclass(frozen=True, eq=False, repr=False)
class PriceBound(Record):
    """What drivers and generators would each do at given prices. Money is in dollars.

    Attributes
    ----------
    stay : ndarray
        The ordered stays that are cheapest at these prices: hours, arrivals x classes.
    load : Profile
        The charging, in kW, if each vehicle then takes its cheapest hours.
    drivers_cost : float
        Their bills at these prices plus their waiting loss (and rent, for a private
        firm).
    generators_profit : float
        The most that generators could make by selling, at each time, anything from
        nothing to what the vehicles that may be present could draw.
    """

    stay: Floats
    load: Profile
    drivers_cost: float
    generators_profit: float

    @property
    def bound(self) -> float:
        """The drivers' cost less the generators' profit: no objective is smaller."""
        return self.drivers_cost - self.generators_profit

    def to_frame(self) -> pd.DataFrame:
        """Return the figures as one row."""
        names = ("drivers_cost", "generators_profit", "bound")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])


def price_bound(
    market: Market,
    prices: Profile,
    firm: Literal["public", "private"] = "public",
    step: float = 0.25,
) -> PriceBound:
    """Bound the objective of `design_menu` from below, using any prices in $/kWh.

    The nearer the prices are to the marginal cost under the best menus, the better the
    bound.

    Examples
    --------
    >>> from smartcharge import Classes, QuadraticCost
    >>> base, classes = Profile.hourly([9, 5, 0]), Classes([1, 12], 0.5)
    >>> market = Market(base, QuadraticCost(), classes, arrivals=0, vehicles=2,
    ...                 energy=1, max_rate=1, max_stay=3, value=30)
    >>> price_bound(market, Profile.hourly([20, 10, 2]), step=1).bound
    24.0
    """
    require_type("market", market, Market)
    require_covered(prices, market.fleet(market.max_stay), "prices")
    changes = np.clip(prices.edges, market.base.start, market.base.end)
    problem = Relaxation(market, firm, step, True, changes)
    price = on_edges(prices, np.clip(problem.edges, prices.start, prices.end))
    choice, load, cost = problem.respond(price, problem.waiting)
    profit = problem.generators_profit(price)
    return PriceBound(problem.stays[choice], Profile(problem.edges, load), cost, profit)
