"""`fit_classes` against cases done by hand, general solvers and known populations."""

import numpy as np
import pandas as pd
import pilots
import pytest
from scipy.optimize import isotonic_regression

import smartcharge as sc
from smartcharge import pjm

pytestmark = pytest.mark.filterwarnings("ignore:.*lie beyond")


def waits(discount, taken, delay=1):
    """Each session sees "now" at $10, and one delay."""
    price = 10 - np.outer(discount, [0, 1])
    return pilots.table(np.tile([0, delay], (len(price), 1)), price, np.int_(taken))


def ragged(seed):
    """One to five offers on a coarse grid: ties, copies, bad offers and no "now"."""
    rng = np.random.default_rng(seed)
    sessions = []
    for n in range(80):
        delay, price = rng.integers(1, 5, (2, rng.integers(1, 6))) * [[1], [-3]]
        best = (price + rng.lognormal(-0.5) * delay**2).argmin()
        pick = best if rng.random() < 0.8 else rng.integers(len(delay))
        sessions.append(pilots.table([delay], [price], pick).assign(session=f"s{n}"))
    return pd.concat(sessions).sample(frac=1, random_state=seed)


def test_a_case_by_hand():
    # A quarter wait at $1, and at $4 and $9 the take-up falls, so those two pool.
    taken = np.ravel([[1, 0, 0, 0], [1, 1, 1, 1], [1, 1, 0, 0]])
    fit = sc.fit_classes(waits(np.repeat([1, 4, 9], 4), taken))
    assert fit.classes.theta == pytest.approx([0.5, 2, 18])
    assert fit.classes.share == pytest.approx([0.25, 0.5, 0.25])
    assert fit.log_likelihood == pytest.approx(3 * np.log(1 / 4) + 9 * np.log(3 / 4))
    assert (*fit.reach, fit.below, fit.above) == pytest.approx((1, 9, 0.25, 0.25))
    assert fit.mistakes == 0.1 / 112
    for shown in (repr(fit), fit._repr_html_()):
        assert "25.0% of drivers have theta below 1, and 25.0% above 9" in shown
        assert "more choices may be random" in shown
    assert repr(fit).splitlines()[-1].split() == ["3", "18", "25.0%"]


def test_bad_offers_taken_count_the_mistakes():
    # One in ten pays more to wait, and as many random choices go unseen.
    taken = [1] + [0] * 9 + [1] * 3 + [0] * 7
    fit = sc.fit_classes(waits(np.repeat([-1, 2], 10), taken))
    assert fit.mistakes == pytest.approx(0.2, abs=1e-5)
    assert fit.classes.share == pytest.approx([0.25, 0.75], abs=1e-5)
    assert "may be random" not in repr(fit)
    held_out = fit.log_likelihood_of(waits([-5, 3, 9], [1, 1, 0]))
    assert held_out == pytest.approx(np.log(0.1 * 0.3 * 0.1), abs=1e-4)


@pytest.mark.parametrize("population", pilots.POPULATIONS)
def test_without_mistakes_it_reaches_a_general_solver(population):
    choices = pilots.simulate(120, population, mistakes=0)
    chance = pilots.chances(choices, pilots.every_theta(choices))
    fit = sc.fit_classes(choices)
    best = pilots.conic_maximum(chance[:, :-1])
    assert fit.log_likelihood == pytest.approx(best, abs=1e-4)
    assert best - 0.1 < fit.log_likelihood_of(choices) <= best
    assert fit.mistakes == 0.1 / 220


@pytest.mark.parametrize("seed", range(4))
def test_ties_copies_and_mistakes_agree_with_a_general_solver(seed):
    choices, others = ragged(seed), ragged(seed + 10)
    fit = sc.fit_classes(choices)
    best = pilots.conic_maximum(pilots.chances(choices, pilots.every_theta(choices)))
    assert fit.log_likelihood == pytest.approx(best, abs=1e-4)
    shares = np.r_[(1 - fit.mistakes) * fit.classes.share, fit.mistakes]
    # A hair less patience than a tie would take the quicker offer.
    direct = np.log(pilots.chances(others, fit.classes.theta * (1 - 1e-9)) @ shares)
    assert fit.log_likelihood_of(others) == pytest.approx(direct.sum())


def test_one_offer_beside_now_is_isotonic_regression():
    rng = np.random.default_rng(0)
    discount = np.sort(rng.uniform(0, 3, 5000))
    taken = rng.exponential(size=5000) < discount
    take_up = isotonic_regression(taken).x
    classes = sc.fit_classes(waits(discount, taken), count=200).classes
    assert (classes.theta < discount[:, None]) @ classes.share == pytest.approx(
        take_up, abs=1e-5
    )


def test_it_finds_known_classes_and_mistakes():
    fit = sc.fit_classes(pilots.simulate(30_000, "five classes"), count=5)
    assert fit.classes.theta == pytest.approx([0.002, 0.01, 0.03, 0.1, 0.5], rel=0.1)
    assert fit.classes.share == pytest.approx([0.2] * 5, abs=0.015)
    assert fit.mistakes == pytest.approx(0.1, abs=0.01)


def test_smoothing_fills_false_gaps_and_leaves_true_ones():
    classes = sc.fit_classes(pilots.simulate(1000, "narrow")).classes
    quantiles = np.arange(1, 10) / 10
    below = classes.share.cumsum() - classes.share / 2
    found = np.interp(quantiles, below, classes.theta)
    assert found == pytest.approx(pilots.POPULATIONS["narrow"](quantiles), rel=0.15)
    assert len(classes) == 20
    classes = sc.fit_classes(pilots.simulate(5000, lambda u: 0.02 + 0 * u)).classes
    assert classes.share[abs(classes.theta - 0.02) < 0.0005].sum() > 0.97


def test_it_counts_the_drivers_beyond_the_offers():
    def population(u):
        return np.select([u < 0.2, u < 0.7], [1e-9, 0.03], 1e4)

    fit = sc.fit_classes(pilots.simulate(20_000, population))
    assert (fit.below, fit.above) == pytest.approx((0.2, 0.3), abs=0.05)
    with pytest.warns(UserWarning, match=r"100% of drivers lie beyond .* above 2\)"):
        assert len(sc.fit_classes(waits([1, 2], [0, 0])).classes) == 1


@pytest.mark.parametrize("money", [1e-8, 1e8])
def test_money_and_disutility_only_scale_theta(money):
    choices = pilots.simulate(500)
    fit = sc.fit_classes(choices)
    other = choices.assign(price=money * choices.price, delay=choices.delay**2)
    scaled = sc.fit_classes(other, disutility=lambda x: 60 * float(x))
    assert 60 * scaled.classes.theta / money == pytest.approx(fit.classes.theta)
    assert scaled.classes.share == pytest.approx(fit.classes.share, abs=1e-6)
    assert scaled.classes.delta(2) == 120


def test_no_class_hides_in_a_rounding_error():
    # Both break even at 0.1, so the two choices cannot both be certain.
    choices = pilots.table([[0, 1], [0, 3]], [[8, 7.9], [8, 7.7]], [0, 1])
    for pick in (choices.chosen, ~choices.chosen):
        fit = sc.fit_classes(choices.assign(chosen=pick), disutility=abs)
        assert fit.log_likelihood == pytest.approx(np.log(1 / 4))


@pytest.mark.parametrize("population", pilots.POPULATIONS)
def test_menus_for_the_estimate_keep_nearly_all_the_gain(population):
    market = pjm.Study(pjm.load_fit()).market("2016-08-11")
    assert abs(np.mean(pilots.losses([market], population, 1000, 4))) < 0.03


@pytest.mark.parametrize(
    ("yes", "no"),
    [(1, 0), (1.0, np.nan), ("Yes", " no"), ("TRUE", "false"), ("x", ""), ("y", None)],
)
def test_chosen_is_read_as_people_write_it(yes, no):
    choices = pilots.simulate(50)
    written = choices.assign(chosen=[yes if c else no for c in choices.chosen])
    assert repr(sc.fit_classes(written)) == repr(sc.fit_classes(choices))


@pytest.mark.parametrize(
    ("column", "value", "complaint"),
    [
        ("chosen", False, "one chosen offer, but session 'B' has none"),
        ("chosen", "maybe", "yes or no, .* session 'B' has 'maybe'"),
        ("chosen", 2, "yes or no, .* session 'B' has 2"),
        ("session", "A", "one chosen offer, but session 'A' has 2"),
        ("session", None, "session is missing in row 3"),
        ("price", None, "price must be a number, but session 'B' has none"),
        ("price", "$8", r"price must be a number, but session 'B' has '\$8'"),
        ("delay", -1, "delay must be zero or more, but session 'B' has -1"),
        ("delay", np.inf, "delay must be a number of hours, but session 'B' has inf"),
    ],
)
def test_a_bad_cell_is_named(column, value, complaint):
    choices = waits([1, 2], [0, 1]).assign(session=list("AABB")).astype(object)
    choices.loc[3, column] = value
    with pytest.raises(ValueError, match=complaint):
        sc.fit_classes(choices)


GOOD = waits([1, 2], [0, 1])


@pytest.mark.parametrize(
    ("choices", "options", "complaint"),
    [
        (waits([-1, 0], [0, 1]), {}, "tell no drivers apart"),
        (waits([1, 2], [0, 1], delay=0), {}, "tell no drivers apart"),
        (GOOD[GOOD.chosen], {}, "tell no drivers apart"),
        (waits([-1, -1, 1, 1], [1, 1, 0, 1]), {}, "look wholly random"),
        (GOOD.drop(columns="price"), {}, "check 'price'"),
        (GOOD.assign(delay=pd.to_timedelta(GOOD.delay, "h")), {}, "number of hours"),
        (GOOD[:0], {}, "has no rows"),
        ("pilot.csv", {}, "must be a DataFrame"),
        (GOOD, {"count": 0}, "count must be a whole number"),
        (GOOD, {"count": 2.5}, "count must be a whole number"),
        (GOOD, {"disutility": np.negative}, "strictly increasing"),
    ],
)
def test_a_useless_pilot_is_refused(choices, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        sc.fit_classes(choices, **options)
