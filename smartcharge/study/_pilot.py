"""Classes of driver, estimated from the offers that drivers saw and chose."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..model.classes import Classes
from ..model.records import ROUNDING, Floats, Record, number
from ._choices import Offers, read_offers
from ._likelihood import Evidence, most_likely

# Standard deviations of log theta by which to smooth, the widest first.
_WIDTHS = (0.4, 0.3, 0.2, 0.1, 0.05)


@dataclass(frozen=True, eq=False, repr=False)
class ClassFit(Record):
    """What `fit_classes` found.

    Attributes
    ----------
    classes : Classes
    mistakes : float
        The share of choices made at random, some of which hit the best offer. It is at
        least 0.1 / (sessions + 100), so that no later choice counts as impossible.
    log_likelihood : float
        The maximum, summed over the sessions, before any smoothing or merging. For that
        of ``classes`` and ``mistakes``, see `log_likelihood_of`.
    sessions : int
    reach : tuple of float
        The least and greatest theta that the offers could tell apart: their break-even
        values, less the few outermost (the square root of the number of sessions at
        each end, and at most a twentieth of them).
    below, above : float
        The shares of drivers beyond each end of ``reach``. The pilot says how many they
        are, but not how far beyond: their theta is a stand-in.
    """

    classes: Classes
    mistakes: float
    log_likelihood: float
    sessions: int
    reach: tuple[float, float]
    below: float
    above: float
    _mistakes_hide: bool

    def log_likelihood_of(self, choices: pd.DataFrame) -> float:
        """Return the log-likelihood of other choices, under the classes and mistakes.

        Use it on sessions that were held back from the fit. `fit_classes` gives the
        formula.
        """
        offers = read_offers(choices, self.classes.disutility)
        shares = np.r_[(1 - self.mistakes) * self.classes.share, self.mistakes]
        return _log_likelihood(offers, self.classes.theta, shares)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per class."""
        return self.classes.to_frame()

    def _summary(self) -> list[str]:
        low, high = self.reach
        lines = [
            f"{self.sessions:,} choices, {self.mistakes:.1%} of them made at random.",
            f"Beyond what the offers could tell apart: {self.below:.1%} of drivers "
            f"have theta below {low:.3g}, and {self.above:.1%} above {high:.3g}.",
        ]
        if self._mistakes_hide:
            lines.append("Few offers were plainly bad, so more choices may be random.")
        return lines

    def _table(self) -> pd.DataFrame:
        table = self.to_frame().rename(lambda i: i + 1)
        return table.transform({"theta": "{:.4g}".format, "share": "{:.1%}".format})

    def __repr__(self) -> str:
        return "\n".join([*self._summary(), self._table().to_string()])

    def _repr_html_(self) -> str:
        return f"<p>{' '.join(self._summary())}</p>{self._table().to_html(border=0)}"


def fit_classes(
    choices: pd.DataFrame,
    *,
    count: int = 20,
    disutility: Callable[[Any], Any] = np.square,
) -> ClassFit:
    """Estimate how patient drivers are, from the offers that they saw and chose.

    Each session has a new driver. With probability ``mistakes`` the driver takes any of
    the session's K offers at random, and otherwise the one with the least
    ``price + theta * disutility(delay)``. So an offer is chosen with probability ::

        mistakes / K + (1 - mistakes) * (share of drivers for whom it is best)

    A tie goes to the longer delay, and identical offers split their drivers equally.
    The result maximises the likelihood over ``mistakes`` and every distribution of
    theta >= 0.

    Mistakes show when drivers take a bad offer, which is best for no theta. Without
    such offers they can pass for very patient or very hurried drivers, and ``mistakes``
    is the least share that fits.

    The choices place each class between two break-even values, and its theta is their
    geometric mean. A class with no bound on one side gets half, or twice, the other.

    Noisy choices make the maximum lumpier than the drivers are, and a price in the
    middle of a false gap is a bad one. So if there are mistakes, and most places are
    left empty, the classes are smoothed in log theta: as widely as costs no more
    log-likelihood than one for each lump. Lumps that are really there stay sharp.

    Parameters
    ----------
    choices : pandas.DataFrame
        A row for each offer that a driver saw, in any order: ``session``, ``delay``
        (hours), ``price`` (what the driver pays, in any currency; only differences
        within a session matter) and ``chosen``. That is true, 1, "yes" or "x" once a
        session, and otherwise false, 0, "no" or blank. Offers must not depend on the
        driver's patience: draw them at random.
    count : int, optional
        The most classes to return. If the estimate has more, the nearest merge.
    disutility : callable, optional
        As for `Classes`. It is assumed, not estimated: compare shapes by their
        `ClassFit.log_likelihood_of` held-out sessions.

    Returns
    -------
    ClassFit

    Warns
    -----
    UserWarning
        If most drivers lie beyond what the offers could tell apart.

    Examples
    --------
    An hour's wait is offered for $1 off to four drivers, and one takes it. It is
    offered for $4 off to four more, and all do.

    >>> waits = [1, 0, 0, 0, 1, 1, 1, 1]
    >>> later = pd.DataFrame({"delay": 1, "price": [9] * 4 + [6] * 4, "chosen": waits})
    >>> now = later.assign(delay=0, price=10, chosen=1 - later.chosen)
    >>> fit = fit_classes(pd.concat([now, later]).reset_index(names="session"))
    >>> fit.classes.theta, fit.classes.share.round(6)
    (array([0.5, 2. ]), array([0.25, 0.75]))
    """
    if number("count", count) < 1 or count != int(count):
        raise ValueError(f"count must be a whole number, at least 1, but is {count!r}")
    offers = read_offers(choices, disutility)
    low, high = _reach(offers)
    lower, upper = _cells(offers)
    theta = np.sqrt(lower) * np.sqrt(np.where(np.isinf(upper), 4 * lower, upper))
    theta = np.where(lower > 0, theta, upper / 2)

    shares = most_likely(_evidence(offers, theta))
    shares[shares < ROUNDING] = 0
    used = np.flatnonzero(shares[:-1])
    if not len(used) or ((lower == 0) & np.isinf(upper)).any():
        raise ValueError(
            "the choices look wholly random: no spread of patience explains them "
            "better than chance. Check that chosen marks the offer taken, and that "
            "price is what the driver pays"
        )
    share = shares[used] / shares[used].sum()
    below = float(share @ ((lower == 0) | (upper <= low))[used])
    above = float(share @ (np.isinf(upper) | (lower >= high))[used])
    if below + above > 0.5 + ROUNDING:
        warnings.warn(
            f"{below + above:.0%} of drivers lie beyond what the offers could tell "
            f"apart ({below:.0%} have theta below {low:.3g}, and {above:.0%} above "
            f"{high:.3g}), so their theta is a stand-in: try a wider range of offers",
            stacklevel=2,
        )
    sessions, best = int(offers.chosen.sum()), _log_likelihood(offers, theta, shares)
    theta, mistakes = theta[used], float(shares[-1])
    if mistakes and len(used) < len(lower) / 2:
        theta, share = _smoothed(offers, theta, share, mistakes, best - len(used))
    return ClassFit(
        Classes(*_merged(theta, share, count), disutility),
        max(mistakes, 0.1 / (sessions + 100)),
        best,
        sessions,
        (low, high),
        below,
        above,
        len(np.unique(offers.session[~offers.sensible])) < sessions / 10,
    )


def _reach(offers: Offers) -> tuple[float, float]:
    """Return the range of the break-even values, less its thinly sampled ends."""
    sensible = offers.sensible
    lowest = offers.upper[sensible & (offers.lower == 0) & np.isfinite(offers.upper)]
    highest = offers.lower[sensible & (offers.lower > 0) & np.isinf(offers.upper)]
    if not (telling := min(len(lowest), len(highest))):
        raise ValueError(
            "the offers tell no drivers apart: in every session one offer is best for "
            "all. Some session must offer a longer delay at a lower price (price is "
            "what the driver pays, not the discount)"
        )
    few = int(min(np.sqrt(telling), telling / 20))
    return float(np.sort(lowest)[few]), float(np.sort(highest)[-1 - few])


def _cells(offers: Offers) -> tuple[Floats, Floats]:
    """Return the places worth trying: from a choice's lower end to the next upper end.

    Drivers anywhere else could move to one of these and explain no fewer choices.
    """
    explained = offers.chosen & offers.sensible
    lower = np.unique(np.r_[0, offers.lower[explained]])
    upper = np.unique(np.r_[offers.upper[explained], np.inf])
    following = upper[upper.searchsorted(lower, "right")]
    innermost = following <= np.r_[lower[1:], np.inf]
    return lower[innermost], following[innermost]


def _evidence(offers: Offers, theta: Floats) -> Evidence:
    taken = offers.chosen
    first = theta.searchsorted(offers.lower[taken], "right")
    last = np.maximum(first, theta.searchsorted(offers.upper[taken], "right"))
    luck = offers.copies[taken] / np.bincount(offers.session)
    return Evidence(first, last, luck, len(theta))


def _log_likelihood(offers: Offers, theta: Floats, shares: Floats) -> float:
    chances = _evidence(offers, theta).chances(shares) / offers.copies[offers.chosen]
    return float(np.log(chances).sum())


def _smoothed(
    offers: Offers, theta: Floats, share: Floats, mistakes: float, floor: float
) -> tuple[Floats, Floats]:
    """Spread each class into the widest bell that keeps the log-likelihood's floor."""
    steps = np.linspace(-2.5, 2.5, 15)
    bell = softmax(-(steps**2) / 2)
    for width in _WIDTHS:
        values = np.outer(theta, np.exp(width * steps)).ravel()
        spread, place = np.unique(values, return_inverse=True)
        parts = np.bincount(place, np.outer(share, bell).ravel())
        shares = np.r_[(1 - mistakes) * parts, mistakes]
        if _log_likelihood(offers, spread, shares) >= floor:
            return spread, parts.astype(float)
    return theta, share


def _merged(theta: Floats, share: Floats, count: int) -> tuple[Floats, Floats]:
    """Merge the neighbours that move log theta least, until few enough are left."""
    theta, share = theta.copy(), share.copy()
    while len(theta) > count:
        together, apart = share[:-1] + share[1:], np.diff(np.log(theta))
        harm = share[:-1] * share[1:] / together * apart**2
        # A bell's two tails tie, and rounding should not be what chooses.
        i = (harm <= harm.min() * (1 + 1e-6)).argmax()
        theta[i] *= np.exp(apart[i] * share[i + 1] / together[i])
        share[i] = together[i]
        theta, share = np.delete(theta, i + 1), np.delete(share, i + 1)
    return theta, share
