"""What a market's drivers do with a menu, whoever designed it and for whom."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.records import Floats, Ints, Record, numbers, require, require_type
from ..model.schedule import Schedule
from ..pricing.choice import WALK_AWAY, choose
from ..pricing.market import Market
from ..scheduling.splitting import optimal_schedule


@dataclass(frozen=True, eq=False, repr=False)
class Response(Record):
    """One day under a posted menu. Money is in dollars.

    Attributes
    ----------
    market : Market
    stay, prices : ndarray
        The offer that each class takes, arrivals x classes. NaN if it leaves.
    schedule : Schedule
        The optimal schedule of those who stay. Those who leave have a count of zero.
    charging_cost, inconvenience, revenue : float
        The cost of generation, the drivers' waiting loss, and what they pay.
    rent : float
        What drivers gain over taking the quickest offer, or leaving if that is better.
    left : float
        How many drivers leave. They cost nothing here, so look before quoting a saving.
    """

    market: Market
    stay: Floats
    prices: Floats
    schedule: Schedule
    charging_cost: float
    inconvenience: float
    revenue: float
    rent: float
    left: float

    def to_frame(self) -> pd.DataFrame:
        """Return one row per arrival time and class, with the offer that it takes."""
        arrival, kind = np.indices(self.stay.shape).reshape(2, -1)
        return pd.DataFrame(
            {
                "arrival": self.market.arrivals[arrival],
                "class": kind,
                "vehicles": self.market.counts.ravel(),
                "stay": self.stay.ravel(),
                "price": self.prices.ravel(),
                "leaves": np.isnan(self.stay.ravel()),
            }
        )


def offer_menu(market: Market, stay: ArrayLike, prices: ArrayLike) -> Response:
    """Post any offers, let the market's own classes choose or leave, and schedule them.

    Among equally good offers a class takes the longest stay, or its own if there is one
    for each class, the longest first, as in a `Design`. To see what a wrong theta does,
    design the menu for one market and offer it to another.

    Parameters
    ----------
    market : Market
    stay, prices : array_like
        Hours from arrival to completion, and dollars a charge: arrivals x offers. One
        row serves for all arrivals. Where a menu is shorter, repeat one of its offers.

    Examples
    --------
    >>> from smartcharge import Classes, Profile, QuadraticCost
    >>> base, classes = Profile.hourly([3, 2, 0]), Classes([1, 2, 4], 1 / 3)
    >>> market = Market(base, QuadraticCost(), classes, arrivals=0, vehicles=3,
    ...                 energy=1, max_rate=1, max_stay=3, value=10)
    >>> day = offer_menu(market, stay=[3, 1], prices=[5, 10])
    >>> day.stay, day.charging_cost, day.revenue
    (array([[3., 1., 1.]]), 17.0, 25.0)
    """
    require_type("market", market, Market)
    stays, asked = checked_offers(market, stay, prices)
    by_class = stays.shape[1] == len(market.classes) and (np.diff(stays) <= 0).all()
    return respond(market, stays, asked, bool(by_class))


def respond(market: Market, stays: Floats, asked: Floats, by_class: bool) -> Response:
    """`offer_menu`, told whether the first offers are meant for the classes in turn."""
    classes, delays = market.classes, market._delays(stays)
    menus = zip(delays, asked, strict=True)
    picks = np.array([_picks(market, *menu, by_class) for menu in menus])
    leaves = picks == WALK_AWAY
    counts = np.where(leaves, 0, market.counts)
    taken, paid = (np.take_along_axis(x, picks, axis=1) for x in (stays, asked))
    schedule = optimal_schedule(market.base, market.fleet(taken, counts))

    full_cost = asked[..., None] + classes.loss(delays[..., None])
    is_quickest = (delays == delays.min(axis=1, keepdims=True))[..., None]
    otherwise = full_cost.min(axis=1, where=is_quickest, initial=market.value)
    loss = classes.loss(market._delays(taken))
    taken, shown = (np.where(leaves, np.nan, x) for x in (taken, paid))
    taken.flags.writeable = shown.flags.writeable = False
    return Response(
        market,
        taken,
        shown,
        schedule,
        charging_cost=schedule.cost(market.supply),
        inconvenience=float((counts * loss).sum()),
        revenue=float((counts * paid).sum()),
        rent=float((counts * np.maximum(otherwise - paid - loss, 0)).sum()),
        left=float(market.counts[leaves].sum()),
    )


def _picks(market: Market, delay: Floats, prices: Floats, by_class: bool) -> Ints:
    classes, count = market.classes, len(market.classes)
    # Repeats keep `choose` from taking as many offers as classes to be one for each.
    more = np.arange(len(delay) + count) % len(delay)
    picks = choose(classes, delay[more], prices[more], market.value)
    if by_class:
        own = choose(classes, delay[:count], prices[:count], market.value)
        return np.where(picks < count, own, picks)
    return picks


def checked_offers(
    market: Market, stay: ArrayLike, prices: ArrayLike
) -> tuple[Floats, Floats]:
    """Check the offers and spread them to arrivals x offers."""
    stays, asked = (
        np.atleast_2d(numbers(name, given, "entry"))
        for name, given in {"stay": stay, "prices": prices}.items()
    )
    shape = arrivals, offers = len(market.arrivals), stays.shape[-1]
    if not offers or not {stays.shape, asked.shape} <= {shape, (1, offers)}:
        raise ValueError(
            f"stay and prices must hold the same offers, at least one, in one row or "
            f"in a row for each of the {arrivals} arrival time(s), but have shapes "
            f"{stays.shape} and {asked.shape}"
        )
    require(
        market._allows(stays),
        lambda k: (
            f"stay must be between {market.shortest_stay:g} h, which the charge itself "
            f"takes, and {market.max_stay:g} h, but offer {k % offers + 1} has "
            f"{stays.flat[k]:g}"
        ),
    )
    return np.broadcast_to(stays, shape), np.broadcast_to(asked, shape)
