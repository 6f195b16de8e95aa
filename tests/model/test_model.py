"""Profiles, fleets, supply curves, classes and markets."""

from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smartcharge as sc

BASE = sc.Profile.hourly([1, 2, 3, 4])
CLASSES = sc.Classes([1, 2], 0.5)
MARKET = sc.Market(BASE, sc.QuadraticCost(), CLASSES, [0, 1], 4, 1, 1, 3, 9)
SUPPLY = sc.SupplyCurve([10, 0, 20, 5], [3, 9, 1, 7], [0.5, 9, 1, 0.25])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sc.Profile([0, 1], [1, 2]), "values needs one entry per interval"),
        (
            lambda: sc.Profile([0, 1, 1], [1, 2]),
            "edges must be strictly increasing.*edge 2",
        ),
        (lambda: sc.Profile([0], []), "edges needs at least"),
        (lambda: sc.Profile.hourly([]), "values needs at least"),
        (lambda: sc.Profile.hourly([1, np.nan]), "values must be finite.*interval 1"),
        (
            lambda: sc.Profile.hourly([1, "two"]),
            "values must be numbers.*interval 1 has 'two'",
        ),
        (
            lambda: sc.Profile.hourly(pd.Series([1, None], dtype="Int64")),
            "values.*interval 1",
        ),
        (
            lambda: sc.Profile.hourly(np.ma.array([1, 2], mask=[0, 1])),
            "values.*interval 1",
        ),
        (lambda: sc.Profile.hourly([[1, 2]]), "values must be one-dimensional"),
        (
            lambda: sc.Profile(pd.date_range("2020", periods=2), [1]),
            "edges.*times in hours",
        ),
        (
            lambda: sc.Profile(pd.date_range("2020", periods=2, tz="UTC"), [1]),
            "edges.*Timestamp",
        ),
        (lambda: BASE(4.5), "t = 4.5 is outside"),
        (lambda: BASE.between(3, 5), "within 0 to 4"),
        (lambda: sc.Fleet(0, 1, [1, -1], 1), "energy must not be negative.*vehicle 2"),
        (lambda: sc.Fleet(0, 1, 0, [1, 0]), "max_rate must be positive.*vehicle 2"),
        (lambda: sc.Fleet(0, 1, 1, 1, -2), "count must not be negative.*vehicle 1"),
        (
            lambda: sc.Fleet([0, 2], 1, 0, 1),
            "vehicle 2 has its deadline .1. before its arrival",
        ),
        (
            lambda: sc.Fleet(0, [3, 2], 20, 7.2),
            "vehicle 2 needs 20 kWh but can take only 14.4",
        ),
        (lambda: sc.Fleet(1, 1, 1e-20, 1), "vehicle 1 needs"),
        (lambda: sc.Fleet([0, 0], [1, 1, 1], 1, 1), "arrival has 2, deadline has 3"),
        (lambda: sc.Fleet(0, np.inf, 1, 1), "deadline must be finite"),
        (lambda: sc.Fleet(0, 1, 1, 1).on_grid(0), "step must be positive"),
        (lambda: sc.SupplyCurve([1, -1], 1), "capacity must not be negative.*plant 2"),
        (lambda: sc.SupplyCurve([], []), "at least one plant"),
        (lambda: sc.QuadraticCost(-1), "a must be positive"),
        (lambda: sc.Classes([2, 1], 0.5), "theta must be strictly increasing.*class 2"),
        (lambda: sc.Classes([-1, 1], 0.5), "theta must not be negative"),
        (
            lambda: sc.Classes([1, 2], [0.5, 0.4]),
            "share must sum to 1, but sums to 0.9",
        ),
        (lambda: sc.Classes([1, 2], [1, 0]), "share must be positive.*class 2"),
        (lambda: sc.Classes(1, 1, 2), "disutility must be a function"),
        (lambda: sc.Classes(1, 1, np.negative).delta([0, 1]), "strictly increasing"),
        (lambda: CLASSES.loss([1, 2, 3]), "one value per class"),
        (lambda: replace(MARKET, max_stay=3.5), "base must cover.*from 1 to 4.5 h"),
        (
            lambda: replace(MARKET, max_stay=0.5),
            "max_stay is 0.5 h, but the charge takes 1",
        ),
        (
            lambda: replace(MARKET, vehicles=[1, -1]),
            "vehicles must not be negative.*arrival 1",
        ),
        (lambda: replace(MARKET, supply=CLASSES), "supply must be a SupplyCurve or"),
        (lambda: replace(MARKET, energy=[1, 2]), "energy must be a single number"),
        (lambda: MARKET.fleet([[1, 1], [4, 1]]), "class 1, arriving at 1 h, has 4"),
        (lambda: MARKET.fleet([1, 1, 1]), "stay must be arrivals x classes"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_profile_steps_start_at_their_edges():
    base = sc.Profile.hourly(pd.Series([5, -2, 7], index=[9, 8, 7]), start=8)
    assert base([8, 8.99, 9, 11]).tolist() == [5, 5, -2, 7]
    assert base.between(8.5, 10.25).integral() == 2.5 - 2 + 1.75


@pytest.mark.parametrize("record", [BASE, CLASSES, MARKET, SUPPLY, MARKET.fleet(2)])
def test_records_are_frozen_tables(record):
    assert "<table" in record._repr_html_()
    assert record.to_frame().columns[-1] in repr(record)
    with pytest.raises(FrozenInstanceError):
        record.cost = 1


def test_merit_order_by_hand():
    loads = [-4, 0, 20, 25, 40]
    assert SUPPLY.price(loads).tolist() == [0, 1, 3, 3, 7]
    assert SUPPLY.hourly_cost(loads).tolist() == [0, 0, 20, 35, 20 + 30 + 70]
    assert SUPPLY.hourly_emissions(loads).tolist() == [0, 0, 20, 22.5, 20 + 5 + 2.5]
    assert SUPPLY.marginal_plant(loads).tolist() == [2, 2, 0, 0, 3]
    assert SUPPLY.dispatch([25, 40]).tolist() == [[5, 0, 20, 0], [10, 0, 20, 10]]


def test_a_negative_cost_keeps_the_curve_convex():
    assert sc.SupplyCurve([1, 1], [-2, 3]).hourly_cost([-1, 0, 1, 2]).tolist() == [
        2,
        0,
        -2,
        1,
    ]


def test_a_window_of_exactly_the_shortest_stay_fits():
    arrival = np.arange(1, 200) * 43.7
    fleet = sc.Fleet(arrival, arrival + 0.001 / 7.2, 0.001, 7.2)
    schedule = sc.optimal_schedule(sc.Profile([0, 8760], 1), fleet)
    assert_allclose(schedule.delivered, 0.001, rtol=1e-7)


def test_rounding_shrinks_windows_but_keeps_a_short_stay():
    fleet = sc.Fleet([0.1, 1.05, 0.3], [2.9, 1.1, 0.6], [1, 0.3, 0], 7)
    with pytest.warns(UserWarning, match=r"1 of 3 vehicles \(first: vehicle 2\)"):
        coarse = fleet.on_grid(0.25)
    assert coarse.arrival.tolist() == [0.25, 1, 0.5]
    assert coarse.deadline.tolist() == [2.75, 1.25, 0.5]
    assert coarse.energy.tolist() == [1, 0.3, 0]


@pytest.mark.parametrize("start", [8760, -8760, 87600])
def test_a_full_rate_window_survives_a_change_of_origin_and_unit(start):
    second = np.arange(200)
    arrival, deadline = ((s / 3600 + start) * 60 for s in (second, second + 3))
    fleet = sc.Fleet(arrival, deadline, energy=0.05, max_rate=1)
    schedule = sc.optimal_schedule(sc.Profile([arrival[0], deadline[-1]], 0), fleet)
    assert schedule.delivered == pytest.approx(0.05, rel=1e-7)
    with pytest.raises(ValueError, match="can take only"):
        sc.Fleet(arrival, deadline, energy=0.05001, max_rate=1)
