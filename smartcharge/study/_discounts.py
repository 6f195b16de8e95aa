"""A standing menu's prices: each class's discount from "now", and the price of "now".

Going from class i + 1's offer to class i's, the discount must grow by between theta[i]
and theta[i + 1] times the extra disutility. After the last class comes "now".
"""

import numpy as np

from ..model.classes import Classes
from ..model.records import Floats, Ints

# The share by which theta may be wrong before any class changes its offer.
_ROOM = 1 / 8


def discounts_at(position: float, classes: Classes, delay: Floats) -> Floats:
    """Return the discounts that put each price at one place in its interval."""
    least, most = classes.theta, np.r_[classes.theta[1:], 2 * classes.theta[-1]]
    return _added((position * least + (1 - position) * most) * _extra(classes, delay))


def discounts_at_cost(
    classes: Classes, delay: Floats, bills: Floats, choice: Ints
) -> Floats:
    """Return what each offer saves on ``bills``, kept from its interval's ends."""
    bill = np.c_[np.take_along_axis(bills, choice, axis=1), bills[:, 0]]
    theta, extra = classes.theta, _extra(classes, delay)
    room = np.minimum(_ROOM * theta[1:], np.diff(theta) / 2)
    least = (theta + np.r_[room, _ROOM * theta[-1]]) * extra
    most = np.c_[(theta[1:] - room) * extra[:, :-1], np.full(len(bill), np.inf)]
    return _added(np.clip(np.diff(bill), least, most))


def break_even(start: Floats, vehicles: Floats, needed: float, most: Floats) -> Floats:
    """Shift prices equally until they bring in what is needed, but not past `most`."""
    prices, free = start, np.ones(len(start), dtype=bool)
    while vehicles[free].any():
        prices = prices + free * (needed - vehicles @ prices) / vehicles[free].sum()
        if (prices <= most).all():
            return prices
        prices, free = np.minimum(prices, most), prices < most
    return np.minimum(prices, most)


def _extra(classes: Classes, delay: Floats) -> Floats:
    return -np.diff(classes.delta(np.c_[delay, np.zeros(len(delay))]))


def _added(steps: Floats) -> Floats:
    return np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
