"""Choosing the menus: the completion time and price for each arrival time and class."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.profile import Profile
from ..model.records import ROUNDING, Floats, Record, require_type
from ..model.schedule import Schedule
from ..scheduling.splitting import optimal_schedule
from .bound import Relaxation, require_firm
from .market import Market
from .prices import information_rent, menu_prices, require_position
from .search import Search, node_budget, relative_gap


@dataclass(frozen=True, eq=False, repr=False)
class Design(Record):
    """Menus for a market, and what they cost in dollars at the expected class counts.

    Attributes
    ----------
    market : Market
    firm : {"public", "private"}
    stay : ndarray
        Hours from arrival to completion, arrivals x classes.
    prices : ndarray
        Per charge, arrivals x classes. A private firm charges the most that it can,
        unless ``position`` is below 1. A public firm takes those prices for its own
        stays and returns any profit as an equal rebate, which can make a price
        negative. NaN if the stays are out of order.
    schedule : Schedule
        The optimal schedule of ``market.fleet(stay)``.
    charging_cost, inconvenience : float
        The cost of generation, and the drivers' waiting loss.
    rent : float
        The least information rent that these stays imply, whichever firm offers them.
    lower_bound : float
        No menus on the grid of stays have a smaller objective.
    bound_prices : Profile or None
        The electricity prices, in $/kWh, that gave the search its best bound before it
        branched; None if nothing was searched. With the same firm and step,
        `price_bound` at these prices equals ``lower_bound`` if the search did not
        branch. Otherwise it may be less, since each branch has prices of its own. (For
        `first_best` it may also be more: `price_bound` keeps the stays in order.)
    """

    market: Market
    firm: str
    stay: Floats
    prices: Floats
    schedule: Schedule
    charging_cost: float
    inconvenience: float
    rent: float
    lower_bound: float
    bound_prices: Profile | None = None

    @property
    def delay(self) -> Floats:
        """Hours beyond the shortest stay, arrivals x classes."""
        return self.market._delays(self.stay)

    @property
    def objective(self) -> float:
        """Charging cost plus waiting loss, plus rent for a private firm."""
        return (
            self.charging_cost
            + self.inconvenience
            + (self.rent if self.firm == "private" else 0)
        )

    @property
    def gap(self) -> float:
        """The most that other menus could save, as a share of the objective."""
        return relative_gap(self.objective, self.lower_bound)

    @property
    def revenue(self) -> float:
        """What the drivers pay in all."""
        return float((self.market.counts * self.prices).sum())

    @property
    def profit(self) -> float:
        """Revenue less charging cost."""
        return self.revenue - self.charging_cost

    def to_frame(self) -> pd.DataFrame:
        """Return one row per offer: arrival, class, vehicles, stay, deadline, price."""
        fleet = self.schedule.fleet
        return pd.DataFrame(
            {
                "arrival": fleet.arrival,
                "class": np.arange(len(fleet)) % len(self.market.classes),
                "vehicles": fleet.count,
                "stay": self.stay.ravel(),
                "deadline": fleet.deadline,
                "price": self.prices.ravel(),
            }
        )


def evaluate_menu(
    market: Market,
    stay: ArrayLike,
    firm: Literal["public", "private"] = "public",
    *,
    position: float = 1,
) -> Design:
    """Schedule, cost and price stays of your own choosing.

    ``stay`` is in hours, arrivals x classes; one row or one number serves for all.
    Nothing is searched, so the lower bound is minus infinity. No prices support stays
    that increase with theta: a private firm's then raise ValueError, and a public
    firm's prices and rent are NaN. ``position`` is as for `design_menu`.

    Examples
    --------
    >>> from smartcharge import Classes, Profile, QuadraticCost
    >>> base, classes = Profile.hourly([4, 20, 0]), Classes([7, 8], [0.8, 0.2], abs)
    >>> market = Market(base, QuadraticCost(), classes, arrivals=0, vehicles=10,
    ...                 energy=1, max_rate=1, max_stay=3, value=50)
    >>> evaluate_menu(market, stay=[1, 1]).objective
    180.0
    """
    require_type("market", market, Market)
    require_firm(firm)
    require_position(position)
    schedule = optimal_schedule(market.base, market.fleet(stay))
    return _price(market, firm, schedule, market._stays(stay), position)


def _price(
    market: Market, firm: str, schedule: Schedule, stay: Floats, position: float
) -> Design:
    classes, counts, delay = market.classes, market.counts, market._delays(stay)
    cost = schedule.cost(market.supply)
    waiting = float((counts * classes.loss(delay)).sum())
    prices, rent = np.full(stay.shape, np.nan), np.nan
    if firm == "private" or (np.diff(delay) <= ROUNDING).all():
        prices = np.array(
            [menu_prices(classes, menu, market.value, position) for menu in delay]
        )
        rent = float(
            (counts * [information_rent(classes, menu) for menu in delay]).sum()
        )
        if firm == "public" and counts.any():
            prices -= max((counts * prices).sum() - cost, 0) / counts.sum()
    stay.flags.writeable = prices.flags.writeable = False
    return Design(market, firm, stay, prices, schedule, cost, waiting, rent, -np.inf)


def design_menu(
    market: Market,
    firm: Literal["public", "private"] = "public",
    step: float = 0.25,
    *,
    tolerance: float = 1e-3,
    max_nodes: int = 200,
    position: float = 1,
) -> Design:
    """Choose the stays and prices that suit a firm best, with a certificate.

    A public firm minimises charging cost plus waiting loss. A private firm maximises
    profit, which adds the information rent to that sum. Either serves every class, and
    must offer more patient classes stays at least as long; where that binds, classes
    share an offer.

    Parameters
    ----------
    market : Market
    firm : {"public", "private"}, optional
    step : float, optional
        Hours. The stays considered are the shortest stay plus multiples of ``step``.
    tolerance : float, optional
        The search stops once the result's ``gap`` is this small.
    max_nodes : int, optional
        It also stops after this many branches. The bound is still valid, and ``gap``
        says how much may be left.
    position : float, optional
        Where each price sits in its interval, as for `menu_prices`. At 1, a class that
        is a little less patient than assumed takes another offer; 0.5 leaves it room.
        This moves the prices and the profit, but not the stays, rent or objective.

    Examples
    --------
    >>> from smartcharge import Classes, Profile, QuadraticCost
    >>> base, classes = Profile.hourly([9, 5, 0]), Classes([1, 12], 0.5)
    >>> market = Market(base, QuadraticCost(), classes, arrivals=0, vehicles=2,
    ...                 energy=1, max_rate=1, max_stay=3, value=30)
    >>> design = design_menu(market, firm="private", step=1)
    >>> design.stay, design.prices
    (array([[3., 1.]]), array([[26., 30.]]))
    """
    problem = Relaxation(market, firm, step, ordered=True)
    return _best(problem, firm, tolerance, max_nodes, require_position(position))


def first_best(
    market: Market, step: float = 0.25, *, tolerance: float = 1e-3, max_nodes: int = 200
) -> Design:
    """Choose the stays of a public firm that can see each customer's class.

    It is `design_menu` without the ordering. With unequal shares a less patient class
    may then wait longer; no prices would make customers choose that, so they are NaN.

    Examples
    --------
    >>> from smartcharge import Classes, Profile, QuadraticCost
    >>> base, classes = Profile.hourly([4, 20, 0]), Classes([7, 8], [0.8, 0.2], abs)
    >>> market = Market(base, QuadraticCost(), classes, arrivals=0, vehicles=10,
    ...                 energy=1, max_rate=1, max_stay=3, value=50)
    >>> best = first_best(market, step=1)
    >>> best.stay, best.objective
    (array([[1., 3.]]), 164.0)
    """
    problem = Relaxation(market, "public", step, ordered=False)
    return _best(problem, "public", tolerance, max_nodes, position=1)


def _best(
    problem: Relaxation, firm: str, tolerance: float, max_nodes: int, position: float
) -> Design:
    turns = node_budget(max_nodes)
    search = Search(problem, tolerance)
    bound = search.run(turns)
    design = _price(
        problem.market, firm, search.schedule, problem.stays[search.choice], position
    )
    # The search adds the same terms in another order, so its bound can round higher.
    bound = min(bound, design.objective)
    prices = Profile(problem.edges, search.price)
    return replace(design, lower_bound=bound, bound_prices=prices)
