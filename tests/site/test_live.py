"""Charging without foresight."""

import os

import numpy as np
import pandas as pd
import pytest
from small_sites import P, random_site, sessions

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error", "ignore:behind")
SEEDS = range(8 * int(os.environ.get("PROPERTY_TEST_LENGTH", "1")))


def charged_by(schedule, hours):
    """The kWh that each vehicle has by each of some hours."""
    start, end = schedule.edges[:-1, None], schedule.edges[1:, None]
    return schedule.rates @ (np.clip(hours, start, end) - start)


@pytest.mark.filterwarnings("ignore:exports sometimes")
@pytest.mark.parametrize("seed", SEEDS)
def test_later_arrivals_never_change_earlier_charging(seed):
    given = random_site(seed, cars=12, concave=seed % 5 == 4)
    given["min_rate"] = 1.4 if seed % 3 == 0 else None
    log, known = given["sessions"], 7
    rng = np.random.default_rng(seed)
    said = log.departure + pd.to_timedelta(rng.uniform(-4, 30, len(log)), unit="h")
    asked = log.energy * rng.uniform(0.7, 2, len(log))
    site = sc.prepare_site(**given)
    fewer = sc.prepare_site(
        **given | {"sessions": log[:known], "max_rate": given["max_rate"][:known]}
    )
    hours = np.linspace(0, site.fleet.arrival[known], 200)
    for stated in ((), (said, asked)):
        schedule = site.replan(*stated)
        np.testing.assert_allclose(
            charged_by(schedule, hours)[:known],
            charged_by(fewer.replan(*stated), hours),
            atol=1e-7,
        )
        faults = sc.schedule_violations(schedule, optimal=False)
        assert all(fault.endswith("short") for fault in faults)
        assert not faults or stated or given["limit"]
        site.timetable(schedule)  # It warns of a broken limit or least rate.


@pytest.mark.parametrize("seed", SEEDS)
def test_with_nothing_to_learn_it_is_the_cheapest(seed):
    given = random_site(seed)
    given["sessions"]["arrival"] = given["sessions"].arrival[0].normalize()
    # Only foresight sees the building's peak after the last car has gone.
    given["load"] = given["load"].mask(
        given["load"].index >= given["sessions"].departure.max(), 0
    )
    site = sc.prepare_site(**given)
    table = site.compare(policies=["live", "cheapest"])
    assert table.energy["live"] == pytest.approx(table.energy["cheapest"])
    if given["sessions"].departure.max().month == site.origin.month:
        assert table.bill["live"] == pytest.approx(table.bill["cheapest"], abs=0.01)


def test_a_peak_that_is_paid_for_is_used_again():
    log = sessions([0, 24], [1, 33], [6, 6])
    site = sc.prepare_site(log, 11, prices=0.2, demand_charge=10)
    assert site.bill(site.live).peak.tolist() == pytest.approx([6])
    assert site.live.load(24.1) == pytest.approx(6)


def test_a_reserve_that_nobody_claims_is_released():
    log = sessions([0, 24], [1, 33], [6, 24])
    site = sc.prepare_site(log, 11, prices=0.2, demand_charge=10)
    # The 6 kW that are paid for fill the second car in four hours.
    assert site.live.load(np.arange(24.1, 28, 0.25)) == pytest.approx(6)


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ([4, 4, 4, 4, 4], 4),  # Days that are alike need no margin.
        ([1, 2, 3, 4, 10], 7.6),  # The upper quartile, and nine tenths of that again.
        ([4, 4, 4, 4, 4.5], 5),  # The margin is at most twice the spread.
    ],
)
def test_last_months_busy_days_set_the_peak_to_expect(days, expected):
    log = sessions([0, 24, 48, 72, 96, 600], [1, 25, 49, 73, 97, 609], [*days, 9])
    site = sc.prepare_site(log, 11, prices=0.2, demand_charge=10)
    assert site.bill(site.live).peak.iloc[1] == pytest.approx(expected)


def test_a_peak_that_hindsight_avoids_is_not_expected_again():
    log = sessions([0, 1, 600], [2, 2, 609], [6, 6, 9])
    site = sc.prepare_site(log, 11, prices=0.2, demand_charge=10)
    timid, wiser = site.bill(site.live).peak
    assert timid > 8.9
    assert wiser == pytest.approx(6)


@pytest.mark.parametrize(("energy", "expected"), [(1, 18), (13, 21)])
def test_nine_tenths_of_the_buildings_peak_is_expected(energy, expected):
    log = sessions([0, 600], [1, 609], [energy, 20])
    load = pd.Series(10.0, pd.date_range(log.arrival[0], periods=720, freq="h"))
    load.iloc[12] = 20
    site = sc.prepare_site(log, 22, load=load, prices=0.2, demand_charge=10)
    assert site.bill(site.live).peak.iloc[1] == pytest.approx(expected)


def test_later_arrivals_never_change_the_peak_to_expect():
    log = sessions(
        [0, 24, 500, 600, 620, 650], [1, 25, 640, 609, 621, 651], [3, 4, 200, 9, 11, 10]
    )
    runs = [
        sc.prepare_site(part, 11, prices=0.2, demand_charge=10).live
        for part in (log, log[:4])
    ]
    hours = np.arange(620)
    np.testing.assert_allclose(
        charged_by(runs[0], hours)[:4], charged_by(runs[1], hours), atol=1e-7
    )


@pytest.mark.parametrize(
    ("leaves", "needs", "says", "asks", "gets", "cost"),
    [
        (4.5, 11, 9, 11, 5.5, 0.55),  # Leaves halfway through the cheapest hour.
        (9, 11, 2, 11, 11, 3.08),  # Hurries for nothing.
        (9, 11, 9, 44, 11, 2.2),  # Is full after the first of four cheap hours.
        (9, 11, 9, 5, 5, 0.5),  # Gets what was asked for.
        (9, 22, 1, 22, 22, 6.38),  # Is still there after the stated time.
    ],
)
def test_plans_follow_words_and_cars_follow_the_log(
    leaves, needs, says, asks, gets, cost
):
    site = sc.prepare_site(sessions(0, leaves, needs), 11, prices=P)
    schedule = site.replan(sessions(0, says).departure, asks)
    assert schedule.delivered == pytest.approx([gets])
    assert site.bill(schedule).total.sum() == pytest.approx(cost)
    assert site.shortfall(schedule).short.sum() == pytest.approx(needs - gets)


def test_missing_and_bad_statements():
    log = sessions(0, 9, [5, 6])
    site = sc.prepare_site(log, 11, prices=P)
    with pytest.warns(UserWarning, match="1 of 2 sessions have no stated departure"):
        assert site.replan(log.departure[1:]).delivered == pytest.approx([5, 6])
    with pytest.raises(ValueError, match="departure must be timestamps"):
        site.replan(log.energy)
    with pytest.raises(ValueError, match="energy must be 0 or more"):
        site.replan(energy=-log.energy)


@pytest.mark.parametrize(
    ("rule", "delivered"),
    [
        ("first come", [2, 0, 1]),
        ("earliest deadline", [2, 1, 1]),
        ("least laxity", [2, 1, 1]),
    ],
)
def test_the_simple_rules(rule, delivered):
    log = sessions([0, 0.5, 1], [4, 2, 4], [2, 1, 1])
    site = sc.prepare_site(log, 1, limit=1)
    assert site.by_rule(rule).delivered == pytest.approx(delivered)


def test_least_laxity_starts_a_long_charge_that_earliest_deadline_loses():
    site = sc.prepare_site(sessions(0, [2, 2, 3], [1, 1, 3]), 1, limit=2)
    short = site.compare(policies=["earliest deadline", "least laxity"]).short
    assert short.tolist() == pytest.approx([1, 0])
    with pytest.raises(ValueError, match="rule must be one of"):
        site.by_rule("fastest")
