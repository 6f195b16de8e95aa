"""Prices for given delays, and the rent they leave: the paper's Propositions 2 to 4."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.classes import Classes
from ..model.records import ROUNDING, Floats, columns, number, require, require_type


def per_class(classes: Classes, name: str, values: ArrayLike) -> Floats:
    """Return one value per class, repeating a scalar."""
    require_type("classes", classes, Classes)
    return columns("class", **{"classes": classes.theta, name: values})[name]


def require_position(position: float) -> float:
    if not 0 <= number("position", position) <= 1:
        raise ValueError(f"position must be between 0 and 1, but is {position}")
    return float(position)


def _ordered_delta(classes: Classes, delay: ArrayLike) -> Floats:
    hours = per_class(classes, "delay", delay)
    require(
        np.diff(hours) <= ROUNDING,
        lambda i: (
            f"delay must not increase with theta, but class {i + 2} waits "
            f"{hours[i + 1]:g} h and class {i + 1} only {hours[i]:g} h: no prices "
            "make both choose that"
        ),
    )
    return classes.delta(hours)


def _last_value(classes: Classes, value: ArrayLike) -> float:
    worth = per_class(classes, "value", value)
    require(
        np.diff(worth) <= 0,
        lambda i: (
            f"value must not increase with theta, but class {i + 2} has "
            f"{worth[i + 1]:g} after {worth[i]:g}"
        ),
    )
    return float(worth[-1])


def menu_prices(
    classes: Classes, delay: ArrayLike, value: ArrayLike, position: float = 1.0
) -> Floats:
    """Return prices at which each class chooses the delay meant for it.

    The last class pays all that the charge is worth to it. Going backwards, each price
    is the next one less a discount of between theta[i] and theta[i + 1] times the extra
    disutility. Lowering all the prices by the same amount changes nobody's choice.

    Parameters
    ----------
    classes : Classes
    delay : array_like, shape (I,)
        Hours beyond the shortest stay, longest first.
    value : float or array_like, shape (I,)
        Dollars that a prompt charge is worth, above the reservation utility. It may
        fall from class to class, as it does when reservation utilities rise.
    position : float, optional
        Where each price sits in its interval: 1 at the upper end, as a private firm
        would have it, and 0 at the lower.

    Returns
    -------
    ndarray, shape (I,)
        Dollars per charge. A negative price pays the customer to wait.

    Examples
    --------
    >>> classes = Classes(theta=[1, 2, 4], share=1 / 3)
    >>> menu_prices(classes, delay=[2, 1, 0], value=10)
    array([ 5.,  8., 10.])
    >>> menu_prices(classes, delay=[2, 1, 0], value=10, position=0)
    array([ 0.,  6., 10.])
    """
    delta, theta = _ordered_delta(classes, delay), classes.theta
    position = require_position(position)
    discount = (position * theta[:-1] + (1 - position) * theta[1:]) * -np.diff(delta)
    return _last_value(classes, value) - theta[-1] * delta[-1] - _sum_from(discount)


def price_intervals(
    classes: Classes, delay: ArrayLike, prices: ArrayLike, value: ArrayLike
) -> pd.DataFrame:
    """Return the interval in which each price must lie, given the next class's price.

    A menu is incentive compatible and acceptable to all exactly when every price is in
    its interval. ``prices`` is in dollars; the other arguments are as for
    `menu_prices`.

    Examples
    --------
    >>> classes = Classes(theta=[1, 2, 4], share=1 / 3)
    >>> price_intervals(classes, delay=[2, 1, 0], prices=[4, 7, 10], value=10)
           lower  upper
    class
    0        1.0    4.0
    1        6.0    8.0
    2       -inf   10.0
    """
    delta, theta = _ordered_delta(classes, delay), classes.theta
    following, extra = per_class(classes, "prices", prices)[1:], -np.diff(delta)
    lower = np.r_[following - theta[1:] * extra, -np.inf]
    upper = np.r_[
        following - theta[:-1] * extra,
        _last_value(classes, value) - theta[-1] * delta[-1],
    ]
    return pd.DataFrame({"lower": lower, "upper": upper}).rename_axis("class")


def information_rent(classes: Classes, delay: ArrayLike) -> Floats:
    """Return the dollars that each class keeps, per customer, at the private prices.

    Class i keeps the sum over j >= i of (theta[j + 1] - theta[j]) * delta[j + 1].

    Examples
    --------
    >>> information_rent(Classes([1, 2, 4], 1 / 3), delay=[2, 1, 0])
    array([1., 0., 0.])
    """
    delta = _ordered_delta(classes, delay)
    return _sum_from(np.diff(classes.theta) * delta[1:])


def virtual_types(classes: Classes) -> Floats:
    """Return what a unit of each class's disutility costs a private firm, with rent.

    It is theta[i] plus (theta[i] - theta[i - 1]) times the share of all the more
    patient classes, divided by share[i].

    Examples
    --------
    >>> virtual_types(Classes([1, 2, 2.1], 1 / 3))
    array([1. , 3. , 2.3])
    """
    require_type("classes", classes, Classes)
    theta, share = classes.theta, classes.share
    return theta + np.r_[0, np.cumsum(share)[:-1] / share[1:] * np.diff(theta)]


def _sum_from(steps: Floats) -> Floats:
    """Return, for each class i, the sum of steps[i:], which is zero for the last."""
    return np.r_[np.cumsum(steps[::-1])[::-1], 0.0]
