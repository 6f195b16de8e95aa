"""The most likely shares, when each choice is explained by a run of adjacent cells.

The log-likelihood is concave in the shares, and few of them are positive at its
maximum. So each round adds the most promising cells to those in use, and takes a Newton
step that keeps the shares from going negative.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from ..model.records import Floats, Ints

# The log-likelihood ends within this much, for each choice, of its maximum.
_TOLERANCE = 1e-9
# Where drivers and mistakes explain the choices equally well, this favours drivers.
_HANDICAP = 1 - 1e-6
_RIDGE = 1e-11
_ROUNDS = 500


class Evidence(NamedTuple):
    """Choice n is certain in cells first[n] to last[n] - 1, and impossible in the rest.

    A driver who chooses at random makes it with probability ``luck[n]``. In a vector of
    shares, such drivers come last.
    """

    first: Ints
    last: Ints
    luck: Floats
    cells: int

    def chances(self, shares: Floats) -> Floats:
        below = np.r_[0, np.cumsum(shares[:-1])]
        return below[self.last] - below[self.first] + shares[-1] * self.luck

    def totals(self, weights: Floats) -> Floats:
        """Add up the weights of the choices that each cell explains, and luck does."""
        opened = np.bincount(self.first, weights, self.cells + 1)
        closed = np.bincount(self.last, weights, self.cells + 1)
        return np.r_[np.cumsum(opened - closed)[:-1], weights @ self.luck]

    def curvature(self, weights: Floats) -> Floats:
        """Likewise for the choices that both of two cells explain."""
        size = self.cells + 1
        runs = np.bincount(self.first * size + self.last, weights, size**2)
        begun = runs.reshape(size, size).cumsum(axis=0)
        both = np.zeros((size, size))
        both[:, :-1] = begun[:, :0:-1].cumsum(axis=1)[:, ::-1]
        both[:, -1] = self.totals(weights * self.luck)
        return np.triu(both) + np.triu(both, 1).T

    def among(self, kept: Ints) -> "Evidence":
        place = kept.searchsorted(np.arange(self.cells + 1))
        return Evidence(place[self.first], place[self.last], self.luck, len(kept))


def most_likely(evidence: Evidence) -> Floats:
    """Return the share of each cell and, last, that of the choices made at random."""
    evidence = evidence._replace(luck=evidence.luck * _HANDICAP)
    shares = np.r_[np.zeros(evidence.cells), 1]
    for _ in range(_ROUNDS):
        chances = evidence.chances(shares)
        slope = evidence.totals(1 / chances) / len(chances) - 1
        # By concavity, no other shares gain more than the steepest slope.
        if slope.max() <= _TOLERANCE:
            return shares
        used = np.flatnonzero(shares[:-1])
        gaps = np.split(np.arange(evidence.cells), used)
        best = [gap[slope[gap].argmax()] for gap in gaps if len(gap)]
        kept = np.union1d(used, best).astype(np.intp)
        moved = np.r_[kept, -1]
        shares[moved] = _step(evidence.among(kept), shares[moved], slope[moved])
    raise RuntimeError(f"the shares did not settle in {_ROUNDS} rounds")


def _step(evidence: Evidence, shares: Floats, slope: Floats) -> Floats:
    """Raise mean(log chance) - sum(shares), at whose maximum the shares sum to 1."""
    chances = evidence.chances(shares)
    curvature = evidence.curvature(chances**-2 / len(chances))
    scale = np.sqrt(curvature.diagonal())
    root = cholesky(curvature / np.outer(scale, scale) + _RIDGE * np.eye(len(scale)))
    target = root @ (shares * scale) + solve_triangular(root, slope / scale, trans="T")
    move = nnls(root, target, maxiter=30 * len(scale))[0] / scale - shares
    change = evidence.chances(move) / chances
    # A chance that fell nearly to zero would take many rounds to recover.
    length = 0.9 / max(-change.min(), 0.9)
    while (
        np.log1p(length * change).mean() - length * move.sum()
        < length * (slope @ move) / 4 - 1e-15
    ):
        length /= 2
    shares = shares + length * move
    return shares / shares.sum()
