"""Simulated pilots, and general solvers of their likelihood that know no intervals."""

from dataclasses import replace

import clarabel
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import norm

import smartcharge as sc

# Each gives the theta below which a share u of the drivers lies.
POPULATIONS = {
    "lognormal": lambda u: 0.03 * np.exp(1.9 * norm.ppf(u)),
    "narrow": lambda u: 0.02 * np.exp(0.4 * norm.ppf(u)),
    "hurried": lambda u: 0.3 * np.exp(1.2 * norm.ppf(u)),
    "uniform": lambda u: 0.1 * u,
    "two humps": lambda u: np.where(u < 0.5, 0.002, 0.2) * 4 ** (2 * u % 1),
    "five classes": lambda u: np.array([0.002, 0.01, 0.03, 0.1, 0.5])[
        (5 * u).astype(int)
    ],
}


def table(delay, price, pick):
    """From arrays of sessions x offers, and the offer that each session took."""
    sessions, offers = np.shape(delay)
    return pd.DataFrame(
        {
            "session": np.repeat(np.arange(sessions), offers),
            "delay": np.ravel(delay),
            "price": np.ravel(price),
            "chosen": np.ravel(np.arange(offers) == np.c_[pick]),
        }
    )


def simulate(sessions, population="lognormal", mistakes=0.1, offers=3, seed=0):
    """Show "now" and random delays of 0.5 to 10 h, at $0.02 to $2 off."""
    rng = np.random.default_rng(seed)
    theta = POPULATIONS.get(population, population)(rng.random(sessions))
    delay = rng.uniform(0.5, 10, (sessions, offers))
    price = 8 - 0.02 * 100 ** rng.random((sessions, offers))
    delay[:, 0], price[:, 0] = 0, 8
    best = (price + theta[:, None] * delay**2).argmin(axis=1)
    slips = rng.random(sessions) < mistakes
    pick = np.where(slips, rng.integers(offers, size=sessions), best)
    return table(delay, price, pick)


def chances(choices, theta):
    """Each session's chance of its choice, for each theta and, last, at random."""
    rows = []
    for _, seen in choices.groupby("session"):
        cost = seen.price.to_numpy() + np.outer(theta, seen.delay**2)
        best = cost == cost.min(axis=1, keepdims=True)
        taken = best[:, seen.chosen.to_numpy()].ravel() / best.sum(axis=1)
        rows.append(np.r_[taken, 1 / len(seen)])
    return np.array(rows)


def every_theta(choices):
    """A theta between each two at which any pair of offers breaks even."""
    pairs = choices.merge(choices, on="session").query("delay_x > delay_y")
    even = (pairs.price_y - pairs.price_x) / (pairs.delay_x**2 - pairs.delay_y**2)
    even = np.unique(even[even > 1e-12].round(12))
    return np.r_[even[0] / 2, (even[1:] + even[:-1]) / 2, even[-1] * 2]


def conic_maximum(chance):
    """The greatest log-likelihood of any mixture of the columns, by Clarabel."""
    chance = sparse.csr_array(np.unique(chance, axis=1))
    sessions, kinds = chance.shape
    # Unknowns: the shares, then each session's t, with (t, 1, chance) in a cone.
    cones = sparse.hstack(
        [
            sparse.kron(chance, np.c_[[0, 0, -1]]),
            sparse.kron(sparse.eye(sessions), np.c_[[-1, 0, 0]]),
        ]
    )
    total = np.r_[np.ones(kinds), np.zeros(sessions)]
    left = sparse.vstack([total[None], -sparse.eye(kinds, len(total)), cones]).tocsc()
    left.eliminate_zeros()
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solved = clarabel.DefaultSolver(
        sparse.csc_matrix((len(total), len(total))),
        total - 1,
        left,
        np.r_[1, np.zeros(kinds), np.tile([0, 1, 0], sessions)],
        [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(kinds)]
        + [clarabel.ExponentialConeT()] * sessions,
        settings,
    ).solve()
    assert "Solved" in str(solved.status), solved.status
    return -solved.obj_val


def gain(market, stay, prices, theta):
    """What posted offers save against ASAP, after the waiting of these drivers."""
    delay = stay - market.shortest_stay
    cost = prices[:, None] + theta[:, None] * delay[:, None] ** 2
    picks = cost.argmin(axis=2)
    taken = np.array([np.bincount(row, minlength=stay.shape[1]) for row in picks])
    counts = market.vehicles[:, None] * taken / len(theta)
    waiting = market.vehicles @ (theta * np.take_along_axis(delay, picks, 1) ** 2)
    plan = sc.optimal_schedule(market.base, market.fleet(stay, counts))
    at_once = sc.asap(market.base, market.fleet(market.shortest_stay))
    return at_once.cost(market.supply) - plan.cost(market.supply) - waiting.mean()


def gain_by_design(markets, classes, theta):
    """Design each day for the classes, at middle prices, and post to these drivers."""
    total = 0
    for market in markets:
        menu = sc.design_menu(replace(market, classes=classes), tolerance=3e-3)
        prices = [sc.menu_prices(classes, x, market.value, 0.5) for x in menu.delay]
        total += gain(menu.market, menu.stay, np.array(prices), theta)
    return total


def losses(markets, population, sessions, pilots):
    """The share of the gain lost, pilot by pilot, against knowing the population."""
    quantile = POPULATIONS[population]
    drivers = quantile((np.arange(2000) + 0.5) / 2000)
    theta, times = np.unique(drivers[25::50], return_counts=True)
    known = gain_by_design(markets, sc.Classes(theta, times / 40), drivers)
    fits = (
        sc.fit_classes(simulate(sessions, population, seed=seed))
        for seed in range(pilots)
    )
    return [1 - gain_by_design(markets, fit.classes, drivers) / known for fit in fits]
