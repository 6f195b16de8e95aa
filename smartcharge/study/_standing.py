"""One short menu that stands for many days, at prices that leave every class room."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._progress import with_progress
from ..model.records import ROUNDING, Floats, Record, number, require_type
from ..pricing.bound import Relaxation
from ..pricing.market import Market
from ..pricing.prices import require_position
from ..pricing.search import Search, node_budget, relative_gap
from ._discounts import break_even, discounts_at, discounts_at_cost
from ._posting import Response, checked_offers, respond
from ._season import Season
from .drivers import check_step

# A search that ends with a wider gap than this says so.
WIDEST_GAP = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class StandingMenu(Record):
    """One menu for many days. Money is in dollars, and totals are over all the days.

    Attributes
    ----------
    market : Market
        The first day, whose drivers are those of every day.
    firm : {"public", "private"}
    by_arrival : bool
    stay, prices : ndarray
        The offer meant for each class, arrivals x classes, as in `Design`.
    prompt_price : ndarray
        The price of "now" at each arrival time, whether or not a class takes it.
    charging_cost, inconvenience, revenue : float
    objective : float
        Charging cost plus waiting loss; for a private firm, plus the least rent.
    lower_bound : float
        No standing menu with so many offers, on the grid of stays, has a smaller one.
    """

    market: Market
    firm: str
    by_arrival: bool
    stay: Floats
    prices: Floats
    prompt_price: Floats
    charging_cost: float
    inconvenience: float
    revenue: float
    objective: float
    lower_bound: float

    @property
    def gap(self) -> float:
        """The most that other such menus could save, as a share of the objective."""
        return relative_gap(self.objective, self.lower_bound)

    @property
    def profit(self) -> float:
        """Revenue less charging cost."""
        return self.revenue - self.charging_cost

    def post(self, market: Market) -> Response:
        """Return `offer_menu` for these offers and "now", on any day and classes."""
        require_type("market", market, Market)
        ours, theirs = self.market.arrivals, market.arrivals
        # An hour's difference may be only the clocks changing.
        if self.by_arrival and (
            len(theirs) != len(ours)
            or (abs((theirs - ours + 12) % 24 - 12) > 1.01).any()
        ):
            raise ValueError(
                f"market has arrivals at {theirs.tolist()} h, but the menu was "
                f"designed for {ours.tolist()}, in that order"
            )
        now = np.full(len(self.stay), self.market.shortest_stay)
        stay, prices = np.c_[self.stay, now], np.c_[self.prices, self.prompt_price]
        rows = slice(None) if self.by_arrival else 0
        offers = checked_offers(market, stay[rows], prices[rows])
        return respond(market, *offers, len(market.classes) == self.stay.shape[1])

    def to_frame(self) -> pd.DataFrame:
        """Return the sign on the charger: a row an offer, the quickest first.

        ``discount`` is from the price of "now", and ``take_up`` is the share of that
        arrival time's drivers. A menu for all hours has no ``arrival``.
        """
        market = self.market
        rows = [
            (arrival, stay, price, now - price, market.classes.share @ (stays == stay))
            for arrival, stays, prices, now in zip(
                market.arrivals, self.stay, self.prices, self.prompt_price, strict=True
            )
            for stay, price in {
                min(market.shortest_stay, market.max_stay): now,
                **dict(zip(stays[::-1], prices[::-1], strict=True)),
            }.items()
        ]
        columns = ["arrival", "stay", "price", "discount", "take_up"]
        sign = pd.DataFrame(rows, columns=columns)
        return sign if self.by_arrival else sign[columns[1:]].drop_duplicates()


def design_standing_menu(
    markets: Iterable[Market],
    firm: Literal["public", "private"] = "public",
    step: float = 0.25,
    *,
    offers: int | None = 3,
    by_arrival: bool = True,
    position: float | None = None,
    tolerance: float = 1e-3,
    max_nodes: int | None = None,
    progress: bool | None = None,
) -> StandingMenu:
    """Choose one menu for many days, with a certificate.

    It minimises the objective of `design_menu`, summed over the days. Only the menu
    stands: each day's charging is still scheduled for that day's demand.

    A public firm prices each offer at the mean marginal cost of serving it, so that
    drivers sort themselves well whatever their patience. A discount is moved only as
    far as it takes for every class to keep its offer when theta is wrong by up to an
    eighth, or to the middle of a narrower interval. All prices then shift equally, to
    break even over the days. "Now" never costs more than the market's ``value``, and a
    warning says if that leaves either firm a loss.

    Parameters
    ----------
    markets : iterable of Market
        One for each day. They may differ only in ``base`` and ``supply``.
    firm, step
        As for `design_menu`.
    offers : int or None, optional
        The most offers that a driver sees, counting "now", which is always offered.
        None allows one for each class.
    by_arrival : bool, optional
        If False, every arrival time sees the same stays and prices.
    position : float, optional
        Put each price here in its interval instead, as in `menu_prices`. A private
        firm's default is 1, which earns most and leaves no room; 0.5 is the middle. If
        the last class waits, its discount runs from once to twice its loss.
    tolerance : float, optional
        The search stops once the result's ``gap`` is this small.
    max_nodes : int, optional
        It also stops after this many branches: by default, fewer the more days there
        are. The bound is still valid, and ``gap`` says how much may be left. If
        the default leaves over 0.5%, and over ``tolerance``, a warning says so.
    progress : bool, optional
        Whether to show a bar. The default is yes in a terminal or live notebook.

    Examples
    --------
    >>> from smartcharge import Classes, Profile, QuadraticCost
    >>> days = [Market(Profile.hourly(demand), QuadraticCost(), Classes([1, 12], 0.5),
    ...                arrivals=0, vehicles=2, energy=1, max_rate=1, max_stay=3,
    ...                value=30) for demand in ([9, 5, 0], [7, 1, 2])]
    >>> design_standing_menu(days, step=1, offers=2).to_frame()
       arrival  stay  price  discount  take_up
    0      0.0   1.0   17.0       0.0      0.5
    1      0.0   3.0    2.0      15.0      0.5
    """
    if isinstance(markets, Market) or not isinstance(markets, Iterable):
        raise ValueError(
            f"markets must be a list with a Market for each day, not a "
            f"{type(markets).__name__}"
        )
    days = list(markets)
    _require_same_drivers(days)
    check_step(number("step", step), days[0].max_stay - days[0].shortest_stay)
    options = by_arrival, position, tolerance, max_nodes, progress
    return standing_menu(days, firm, step, offers, *options)


def standing_menu(
    days: Sequence[Market],
    firm: str,
    step: float,
    offers: int | None,
    by_arrival: bool = True,
    position: float | None = None,
    tolerance: float = 1e-3,
    max_nodes: int | None = None,
    progress: bool | None = None,
) -> StandingMenu:
    """`design_standing_menu` for a study, whose arrivals move when the clocks do."""
    is_whole = (
        np.asarray(offers).dtype.kind in "iuf" and number("offers", offers) % 1 == 0
    )
    if offers is not None and not (is_whole and offers >= 1):
        raise ValueError(
            f'offers must be a whole number, at least 1 since it counts "now", or '
            f"None, but is {offers!r}"
        )
    if not isinstance(by_arrival, bool | np.bool_):
        raise ValueError(f"by_arrival must be True or False, not {by_arrival!r}")
    if position is not None or firm == "private":
        position = require_position(1 if position is None else position)
    nodes = max(400 // len(days), 8) if max_nodes is None else max_nodes
    turns = node_budget(nodes)

    most = int(min(offers or np.inf, len(days[0].classes) + 1))
    relaxed = [Relaxation(market, firm, step, ordered=True) for market in days]
    season = Season(relaxed, most, by_arrival)
    search = Search(season, tolerance)
    bound = search.run(with_progress(turns, "branch", progress))

    market, choice, cost = days[0], season.by_block(search.choice), search.cost
    classes, stay = market.classes, relaxed[0].stays[choice]
    delay, bills = market._delays(stay), season.mean_bills(search.marginal)
    if position is None:
        discount = discounts_at_cost(classes, delay, bills, choice)
    else:
        discount = discounts_at(position, classes, delay)
    now = np.full(len(stay), market.value - classes.loss(0)[-1])
    if firm == "public":
        needed = cost / len(days) + (market.counts * discount).sum()
        now = break_even(bills[:, 0], market.vehicles, needed, most=now)
    prices = now[:, None] - discount
    stay.flags.writeable = prices.flags.writeable = now.flags.writeable = False
    drivers = len(days) * market.counts
    menu = StandingMenu(
        market,
        firm,
        by_arrival,
        stay,
        prices,
        now,
        charging_cost=cost,
        inconvenience=float((drivers * classes.loss(delay)).sum()),
        revenue=float((drivers * prices).sum()),
        objective=float(search.objective),
        lower_bound=float(bound),
    )
    if -menu.profit > ROUNDING * (abs(cost) + (drivers * abs(discount)).sum()):
        warnings.warn(
            f"the firm loses {-menu.profit / len(days):,.2f} a day, although a prompt "
            "charge is priced at all that it is worth to a driver. Is the market's "
            "value too low?",
            stacklevel=3,
        )
    if max_nodes is None and menu.gap > max(WIDEST_GAP, tolerance + ROUNDING):
        warnings.warn(
            f"the standing menu's certified gap is {menu.gap:.2%}, so another may be "
            f"that much better. The search stopped after {nodes} branches: "
            "design_standing_menu takes a larger max_nodes=",
            stacklevel=3,
        )
    return menu


def _require_same_drivers(days: Sequence[Market]) -> None:
    if not days:
        raise ValueError("markets must hold at least one day, but is empty")
    for n, market in enumerate(days):
        require_type(f"markets[{n}]", market, Market)
    first, *others = map(_drivers, days)
    for n, drivers in enumerate(others, start=1):
        for name, ours in drivers.items():
            if np.shape(ours) != np.shape(first[name]) or not np.allclose(
                ours, first[name], rtol=ROUNDING, atol=0
            ):
                raise ValueError(
                    f"every day must have the same drivers, but markets[{n}] differs "
                    f"from markets[0] in {name}"
                )


def _drivers(market: Market) -> dict[str, Any]:
    classes, delays = market.classes, market._delays(np.array(market.max_stay))
    names = ("vehicles", "energy", "max_rate", "max_stay", "value")
    return {
        "arrivals": market.arrivals.round(6) % 24,
        **{name: getattr(market, name) for name in names},
        "theta": classes.theta,
        "share": classes.share,
        "disutility": classes.delta(np.linspace(0, delays, 8)),
    }
