"""What customers do when they are shown any menu, well designed or not."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.classes import Classes
from ..model.records import Floats, Ints, columns, number
from .prices import per_class

#: What `choose` gives for a class that buys nothing.
WALK_AWAY = -1


def _surplus(
    classes: Classes,
    delay: ArrayLike,
    prices: ArrayLike,
    value: ArrayLike,
    tolerance: float,
) -> tuple[Floats, Floats, float]:
    """Return the delays, each class's surplus from each offer, and a tie's size."""
    worth = per_class(classes, "value", value)
    hours, dollars = columns("offer", delay=delay, prices=prices).values()
    if number("tolerance", tolerance) < 0:
        raise ValueError(f"tolerance must not be negative, but is {tolerance:g}")
    surplus = worth[:, None] - np.outer(classes.theta, classes.delta(hours)) - dollars
    return hours, surplus, tolerance * np.abs(np.r_[worth, dollars]).max()


def choose(
    classes: Classes,
    delay: ArrayLike,
    prices: ArrayLike,
    value: ArrayLike,
    *,
    tolerance: float = 1e-9,
) -> Ints:
    """Return the offer that each class picks, or -1 (``WALK_AWAY``) if it buys nothing.

    Ties go the firm's way. A customer buys rather than walks away. Among equally good
    offers it takes its own, if the menu has one per class, and otherwise the longest
    delay.

    Parameters
    ----------
    classes : Classes
    delay, prices : array_like
        Any number of offers, in any order: hours beyond the shortest stay, and dollars.
    value : float or array_like, shape (I,)
        Dollars that a prompt charge is worth, above the reservation utility.
    tolerance : float, optional
        The difference that counts as a tie, relative to the largest price or value.

    Examples
    --------
    >>> choose(Classes([1, 2, 4], 1 / 3), delay=[2, 0], prices=[1, 11], value=10)
    array([ 0,  0, -1])
    """
    hours, surplus, tie = _surplus(classes, delay, prices, value, tolerance)
    picks = np.full(len(classes), WALK_AWAY)
    for i, gains in enumerate(surplus):
        best = np.flatnonzero(gains >= gains.max(initial=0) - tie)
        if len(hours) == len(classes) and i in best:
            picks[i] = i
        elif best.size:
            picks[i] = best[hours[best].argmax()]
    return picks


def menu_violations(
    classes: Classes,
    delay: ArrayLike,
    prices: ArrayLike,
    value: ArrayLike,
    *,
    tolerance: float = 1e-9,
) -> list[str]:
    """Name each incentive or participation constraint that a menu breaks.

    Offer i is meant for class i, and the messages count both from 1. The arguments are
    otherwise as for `choose`.

    Examples
    --------
    >>> menu_violations(Classes([1, 2, 4], 1 / 3), [2, 1, 0], [6, 8, 10.5], value=10)
    ['incentive: Class 1 gains $1 by taking Offer 2',
     'participation: Class 3 gains $0.5 by walking away']
    """
    delay = per_class(classes, "delay", delay)
    prices = per_class(classes, "prices", prices)
    _, surplus, tie = _surplus(classes, delay, prices, value, tolerance)
    # In capitals, as in a legend: assignments in use add 1 to a lower-case "class i".
    found = []
    for i, gains in enumerate(surplus):
        for j in np.flatnonzero(gains > gains[i] + tie):
            found.append(
                f"incentive: Class {i + 1} gains ${gains[j] - gains[i]:.4g} by taking "
                f"Offer {j + 1}"
            )
        if gains[i] < -tie:
            found.append(
                f"participation: Class {i + 1} gains ${-gains[i]:.4g} by walking away"
            )
    return found
