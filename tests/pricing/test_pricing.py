"""Prices, rent and choice against the definitions and worked cases."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import smartcharge as sc

CLASSES, DELAY = sc.Classes([1, 2, 4], 1 / 3), [2, 1, 0]


def test_worked_case():
    assert sc.menu_prices(CLASSES, DELAY, 10).tolist() == [5, 8, 10]
    assert sc.menu_prices(CLASSES, DELAY, 10, position=0).tolist() == [0, 6, 10]
    assert sc.information_rent(CLASSES, DELAY).tolist() == [1, 0, 0]
    assert_allclose(sc.virtual_types(sc.Classes([1, 2, 2.1], 1 / 3)), [1, 3, 2.3])


def test_one_class_pays_all_that_the_charge_is_worth():
    alone = sc.Classes(2, 1)
    assert sc.menu_prices(alone, 1.5, 10).tolist() == [5.5]
    assert sc.information_rent(alone, 1.5).tolist() == [0]
    assert sc.virtual_types(alone).tolist() == [2]


@pytest.mark.parametrize("seed", range(10))
def test_upper_ends_maximise_revenue_over_all_constraints(seed):
    rng = np.random.default_rng(seed)
    classes = sc.Classes(np.sort(rng.uniform(0, 3, 4)), rng.dirichlet(np.ones(4)))
    delay = np.sort(rng.uniform(0, 3, 4))[::-1]
    value = np.sort(rng.uniform(5, 9, 4))[::-1]
    loss, unit = np.outer(classes.theta, delay**2), np.eye(4)
    pairs = [(i, j) for i in range(4) for j in range(4)]
    best = linprog(
        -classes.share,
        [*(unit[i] - unit[j] for i, j in pairs), *unit],
        [*(loss[i, j] - loss[i, i] for i, j in pairs), *(value - loss.diagonal())],
        bounds=(None, None),
    )
    assert_allclose(sc.menu_prices(classes, delay, value), best.x)


def test_intervals_hold_exactly_the_menus_without_violations():
    menus = np.random.default_rng(0).integers([-2, 4, 8], [8, 10, 12], (400, 3))
    verdicts = set()
    for prices in menus:
        band = sc.price_intervals(CLASSES, DELAY, prices, 10)
        inside = bool(((band.lower <= prices) & (prices <= band.upper)).all())
        assert inside == (sc.menu_violations(CLASSES, DELAY, prices, 10) == [])
        verdicts.add(inside)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("delay", "prices", "picks"),
    [
        ([2, 1, 0], [5, 8, 10], [0, 1, 2]),
        ([2, 1, 0], [0, 6, 10], [0, 1, 2]),
        ([2, 1, 0], [5.01, 8, 10.01], [1, 1, -1]),
        ([0, 1], [10, 8], [1, 1, 0]),
        ([], [], [-1, -1, -1]),
    ],
)
def test_choices_follow_the_tie_rule(delay, prices, picks):
    assert sc.choose(CLASSES, delay, prices, 10).tolist() == picks


def test_every_broken_constraint_is_named():
    assert sc.menu_violations(CLASSES, DELAY, [-9, 8, 10], 10) == [
        "incentive: Class 2 gains $11 by taking Offer 1",
        "incentive: Class 3 gains $3 by taking Offer 1",
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: sc.menu_prices(CLASSES, [0, 1, 0], 10),
            "class 2 waits 1 h and class 1 only 0",
        ),
        (lambda: sc.information_rent(CLASSES, [0, 0, 1]), "delay must not increase"),
        (lambda: sc.menu_prices(CLASSES, [1, 0], 10), "classes has 3, delay has 2"),
        (
            lambda: sc.menu_prices(CLASSES, [1, 0, -1], 10),
            "delay must not be negative.*offer 3",
        ),
        (lambda: sc.menu_prices(CLASSES, DELAY, [8, 9, 9]), "value must not increase"),
        (lambda: sc.menu_prices(CLASSES, DELAY, 10, 1.5), "position must be between"),
        (
            lambda: sc.choose(CLASSES, DELAY, [1, np.nan, 1], 10),
            "prices must be finite.*offer 2",
        ),
        (
            lambda: sc.choose(CLASSES, DELAY, 1, 10, tolerance=-1),
            "tolerance must not be",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
