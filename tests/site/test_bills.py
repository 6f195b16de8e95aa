"""A commercial bill: sums of prices, demand charges in windows, and its labels."""

import os
import pickle

import numpy as np
import pandas as pd
import pytest
import site_peer
from small_sites import MONDAY, P, hourly, random_site, sessions

import smartcharge as sc
from smartcharge.datasets import sites

pytestmark = pytest.mark.filterwarnings("error", "ignore:behind")
SEEDS = range(8 * int(os.environ.get("PROPERTY_TEST_LENGTH", "1")))
both = pytest.mark.parametrize("policy", ["cheapest", "live"])
ON_PEAK = "Mon-Fri 12-18"


def total(site, schedule):
    return site.bill(schedule).total.sum()


def commercial_site(seed, cars=6):
    rng = np.random.default_rng([seed, 1])
    windows = rng.permutation(list(site_peer.WINDOWS))[: rng.integers(1, 4)].tolist()
    paid = {window: rng.uniform(0, 12) for window in windows}
    return random_site(seed, cars) | {
        "demand_charge": {window: rng.choice([0, 0.5, 12, 20]) for window in windows},
        "demand_interval": [1, 0.5, 1 / 3, 0.25, 1 / 12][seed % 5],
        "peak_so_far": [None, 7, paid][seed % 3],
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_windows_match_an_independent_programme_and_bill(seed):
    given = commercial_site(seed)
    site = sc.prepare_site(**given)
    most, lowest = site_peer.best(site, given)
    assert site.cheapest.delivered.sum() == pytest.approx(most, abs=1e-6)
    assert total(site, site.cheapest) == pytest.approx(lowest, abs=1e-3)
    for plan in (site.cheapest, site.live):
        theirs = site_peer.bill(site, given, site.timetable(plan))
        assert total(site, plan) == pytest.approx(theirs, abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_live_plans_for_every_window(seed):
    """With all the cars there from the start, it has nothing to learn."""
    given = commercial_site(seed)
    stay = np.random.default_rng(seed).uniform(13, 47, 6)
    given |= {"sessions": sessions(7.6, stay, np.full(6, 15)), "load": None}
    prices = hourly(np.tile(P, 6))
    site = sc.prepare_site(**given | {"prices": prices, "export_prices": None})
    assert total(site, site.live) == pytest.approx(total(site, site.cheapest), abs=0.01)


def test_a_month_at_jpl_with_two_demand_charges(sites_folder):
    log = sites.load(sites_folder).log("JPL", "2019-07")
    fees = {"always": 15.51, ON_PEAK: 20}
    with pytest.warns(UserWarning, match="left out 1 of"):
        site = sc.prepare_site(
            log, log.max_rate, **sites.TARIFF | {"demand_charge": fees}
        )
    bills = [total(site, plan) for plan in (site.asap, site.cheapest)]
    assert bills == pytest.approx([8913, 5910], abs=0.5)


def test_the_bill_itemises_each_window():
    # 10 kW until 12:30, which is half of the window's first hour.
    options = {"demand_interval": 1, "prices": 0.1}
    fees = {"always": 2, ON_PEAK: 3, "Sat": 100}
    site = sc.prepare_site(sessions(10, 20, 25), 10, demand_charge=fees, **options)
    assert site.bill(site.asap).iloc[0].to_dict() == pytest.approx(
        {"energy": 25, "exports": 0, "peak": 10}
        | {"energy_charge": 2.5, "export_credit": 0, "demand_charge": 35, "total": 37.5}
        | {"peak: always": 10, "demand_charge: always": 20}
        | {f"peak: {ON_PEAK}": 5, f"demand_charge: {ON_PEAK}": 15}
        | {"peak: Sat": 0, "demand_charge: Sat": 0}
    )
    fees = {"10-12": 2, "otherwise": 3}
    site = sc.prepare_site(sessions(10, 20, 25), 10, demand_charge=fees, **options)
    assert site.bill(site.asap)["peak: otherwise"].tolist() == pytest.approx([5])


@both
@pytest.mark.parametrize("min_rate", [None, 1.4])
def test_plans_keep_out_of_a_dear_window(policy, min_rate):
    fees = {"always": 1, ON_PEAK: 20}
    log = sessions(10, 20, [20, 1])
    site = sc.prepare_site(log, 11, demand_charge=fees, min_rate=min_rate)
    assert total(site, getattr(site, policy)) == pytest.approx(21 / 4, rel=0.011)


@both
def test_prices_in_a_list_are_added(policy):
    spot = hourly([0.15] * 17 + [0.10] * 4 + [0.15] * 3)
    fee = sc.Tariff("17-21: 0.20; otherwise: 0.05")
    site = sc.prepare_site(sessions(17, 23, 10), 10, prices=[spot, fee])
    assert site.compare(policies=["asap", policy]).cost.tolist() == pytest.approx(
        [3, 2]
    )


def test_a_sum_has_the_edges_and_the_gaps_of_all_its_parts():
    spot, fee = hourly([1, 2, np.nan, 4]), hourly([10, 20] * 3 + [0], step="30min")
    log = sessions([0.5, 2.5, 3], [1.5, 3, 4], [1, 1, 1])
    with pytest.warns(UserWarning, match="left out 2 of 3"):
        site = sc.prepare_site(
            log, 2, prices=(spot, fee, 100), export_prices=[spot, -0.5]
        )
    assert site.prices([0.2, 0.7, 1.2, 3.2]).tolist() == [111, 121, 112, 104]
    assert site.export_prices([0.2, 1.2]).tolist() == [0.5, 1.5]
    assert site.left_out.reason.tolist() == [
        "stay meets a gap in the prices",
        "stay is not within the dates of the prices",
    ]


@pytest.mark.parametrize(
    ("day", "zone", "interval", "hours", "peak"),
    [
        ("2024-06-10", "Europe/Oslo", 1, (8, 8.5), 5),
        ("2024-06-10", "Europe/Oslo", 1, (8.75, 9.25), 2.5),
        ("2024-06-10", "Asia/Kathmandu", 1, (8.25, 8.75), 5),
        ("2024-10-27", "Europe/Oslo", 1, (2.75, 3.25), 2.5),  # 02:00 comes twice.
        ("2024-03-31", "Europe/Oslo", 2, (4.75, 5.25), 1.25),  # 06:00 is hour 5.
        ("2024-10-06", "Australia/Lord_Howe", 1, (7.25, 7.75), 2.5),  # Half an hour.
    ],
)
def test_peaks_are_averaged_by_the_clock(day, zone, interval, hours, peak):
    log = sessions(*hours, 5, pd.Timestamp(day, tz=zone))
    site = sc.prepare_site(log, 10, demand_charge=1, demand_interval=interval)
    assert site.bill(site.asap).peak.tolist() == pytest.approx([peak])


@both
def test_a_peak_that_is_paid_for_is_free_in_the_first_month_only(policy):
    log = sessions([8, 8 + 24 * 21], [12, 12 + 24 * 21], [20, 20])
    options = {"prices": "8-10: 0.1; otherwise: 0.3", "demand_charge": 10}
    site = sc.prepare_site(log, 11, peak_so_far=12, **options)
    bill = site.bill(getattr(site, policy))[["peak", "energy_charge", "total"]]
    assert bill.iloc[0].tolist() == pytest.approx([12, 2, 122])
    if policy == "cheapest":
        assert bill.iloc[1].tolist() == pytest.approx([5, 4, 54])
        assert site.compare(policies=policy).cost[policy] == pytest.approx(2 + 54)


def test_a_plan_that_needs_no_rounding_gets_none():
    options = {"prices": "9-10: 0.1; otherwise: 0.3", "demand_charge": 12}
    site = sc.prepare_site(sessions(8 + 1 / 6, 10, 11), 22, min_rate=1.4, **options)
    bills = site.compare().bill
    assert bills[["even", "live", "cheapest"]].tolist() == pytest.approx(
        [74.1, 68.2, 68.2]
    )
    assert site.rounding_cost.tolist() == [0, 0]


def test_rounding_one_car_does_not_spoil_anothers_plan():
    options = {"prices": "9-10: 0.1; otherwise: 0.3", "demand_charge": 12}
    log = sessions([8 + 1 / 6, 12], [10, 21], [11, 1])
    site = sc.prepare_site(log, 22, min_rate=1.4, **options)
    assert site.timetable(site.cheapest).rate.min() >= 1.4
    assert total(site, site.cheapest) == pytest.approx(68.2 + 0.3)


@pytest.mark.parametrize("seed", [*SEEDS, 11])
def test_cheapest_never_loses_to_a_plan_that_keeps_the_rules(seed):
    given = random_site(seed, cars=10 if seed == 11 else 3) | {"demand_charge": 12}
    site = sc.prepare_site(**given, min_rate=1.4)
    energy, bill = site.cheapest.delivered.sum(), total(site, site.cheapest)
    assert site.timetable(site.cheapest).rate.min() > 1.4 - 1e-6  # or warns of a limit
    rules = ["first come", "earliest deadline", "least laxity"]
    others = site.compare(policies=["asap", "even", "live", *rules])
    if site.limit:
        others = others[others.hours_over == 0]
    assert others.energy.max() < energy + 1e-5
    assert (others.bill[others.energy > energy - 1e-6] > bill - 1e-5).all()


def long_log():
    """Four cars that rounding serves badly, then many that need no plan."""
    later = 24 * 31 + 2 * np.arange(520)
    arrival = np.r_[10.9, 11.2, 9.7, 11.9, later]
    stay = np.r_[2.2, 4.2, 1.3, 3.8, [1] * 520]
    log = sessions(arrival, arrival + stay, np.r_[4.8, 6.5, 6.4, 8.2, [11] * 520])
    options = {"prices": "9-10: 0.1; otherwise: 0.3", "demand_charge": 12}
    return sc.prepare_site(log, 11, min_rate=1.4, **options)


def test_a_slight_loss_on_a_long_log_gives_way_to_live():
    site = long_log()
    assert total(site, site.cheapest) <= total(site, site.live)


def test_where_live_is_too_slow_to_try_the_loss_is_bounded(monkeypatch):
    monkeypatch.setattr("smartcharge.site._size.SLOW_SECONDS", 1)
    site = long_log()
    with pytest.warns(UserWarning, match=r"costs cheapest 12\.64 and 0\.00 kWh"):
        assert total(site, site.cheapest) == pytest.approx(2056.23, abs=0.01)


@pytest.mark.parametrize("known", [slice(6, None), slice(18), [*range(18), 23]])
def test_load_without_a_price_sets_the_peak_and_is_reported(known):
    load = hourly([36] + [2] * 19 + [36] + [2] * 3)
    prices = hourly([0.5] * 24).iloc[known]
    site = sc.prepare_site(
        sessions(8, 12, 8), 4, load=load, prices=prices, demand_charge=15
    )
    unpriced = load.drop(prices.index).sum()
    told = f"leaves out {24 - len(prices)} h .* building's {unpriced} kWh"
    with pytest.warns(UserWarning, match=told):
        bill = site.bill(site.cheapest).iloc[0]
    assert bill.demand_charge == pytest.approx(540)
    assert bill.energy_charge == pytest.approx(0.5 * (load.sum() + 8 - unpriced))


@pytest.mark.parametrize("method", ["shortfall", "timetable"])
def test_a_step_that_widens_a_stay_is_reported_with_the_plan(method):
    log = sessions([0.25, 2.1], [0.75, 5.9], [3, 3], session=["brief", "long"])
    with pytest.warns(UserWarning, match="widened"):
        site = sc.prepare_site(log, 7, step=1)
    told = "1 of 2 sessions runs outside the real stay.*'brief', 1.5 kWh"
    with pytest.warns(UserWarning, match=told):
        getattr(site, method)(site.optimal)


def test_a_comparison_tells_its_two_peaks_and_its_two_bests_apart():
    site = sc.prepare_site(sessions(0, 1, 0.9), 11, prices=0.2, demand_charge=10)
    table = site.compare()
    assert table.loc["asap", ["peak", "billed_peak"]].tolist() == pytest.approx(
        [11, 3.6]
    )
    for shown in (repr(table.round(1)), table.round(1)._repr_html_()):
        assert "peak: kW at any instant" in shown
        assert "optimal: the flattest load, not the lowest bill" in shown
    assert "instant" not in repr(table[["bill"]])
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(table)), pd.DataFrame(table)
    )


@pytest.mark.parametrize(
    "options",
    [
        {"prices": "8-9: 0.3; otherwise: 0.1"},
        {"prices": [0.1, sc.Tariff("8-9: 0.3; otherwise: 0.1")]},
        {"prices": 0.1, "export_prices": "8-9: 0.03; otherwise: 0.01"},
        {"demand_charge": {"8-9": 5}},
    ],
)
def test_hours_need_the_sites_own_zone(options):
    file = b"Start,End,kWh\n2024-06-10T08:00+02:00,2024-06-10T12:00+02:00,5"
    with pytest.warns(UserWarning, match="taken as UTC.*timezone="):
        sc.prepare_site(sc.read_sessions(file), 7, **options)
    for zone in ("Europe/Oslo", "Etc/UTC"):
        sc.prepare_site(sc.read_sessions(file, zone), 7, **options)
    sc.prepare_site(sc.read_sessions(file), 7, prices=0.1, demand_charge={"always": 5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"demand_charge": 1e25}, r"demand_charge must be at most 1e\+09"),
        (
            {"demand_charge": {"8-9": -1}},
            r"demand_charge\['8-9'\] must not be negative",
        ),
        ({"demand_charge": {}}, "a dict with one for each window"),
        ({"demand_charge": {"": 1}}, "a dict with one for each window"),
        ({"demand_charge": "always: 15"}, "a dict with one for each window"),
        ({"demand_charge": {"peak": 1}}, "cannot read 'peak' in the demand charge's"),
        ({"demand_charge": {"8:10-9": 1}}, "within one of the meter's periods of 15"),
        ({"demand_charge": {"always": 1, "otherwise": 2}}, "'otherwise' is unclear"),
        ({"demand_interval": 15}, "demand_interval is in hours"),
        ({"demand_interval": 0.001}, "demand_interval is in hours"),
        ({"demand_interval": 0}, "demand_interval must be positive"),
        ({"peak_so_far": 5}, "needs demand_charge= too"),
        ({"demand_charge": 1, "peak_so_far": -5}, "peak_so_far must not be negative"),
        ({"demand_charge": 1, "peak_so_far": {"8-9": 5}}, "must name the windows"),
        ({"prices": []}, "a Series, a Tariff or a number"),
        ({"prices": [P, None]}, "not a NoneType"),
        ({"prices": [P[:4], P[5:]]}, "no time in common"),
        (
            {"prices": [hourly([1, 1], MONDAY - pd.Timedelta("9D")), 1]},
            "not within the",
        ),
        ({"prices": 1e25}, "prices must be at most"),
        ({"load": sc.Tariff("otherwise: 1")}, "load must be a Series"),
        ({"stay": 1e12}, "stay must be at most 2160"),
    ],
)
def test_bad_terms(options, message):
    with pytest.raises(ValueError, match=message):
        sc.prepare_site(sessions(), 7, **options)


def test_a_peak_so_far_is_not_charged_in_another_season_s_window():
    fees = {"Dec-Feb": 10, "Jun-Aug": 3, "Sat-Sun": 1}
    site = sc.prepare_site(sessions(0, 4, 8), 11, demand_charge=fees, peak_so_far=5)
    assert total(site, site.cheapest) == pytest.approx(5 * (3 + 1))


def test_a_charger_s_power_in_watts_is_questioned():
    with pytest.warns(UserWarning, match="is 7400: if you mean watts, write 7.4"):
        sc.prepare_site(sessions(), 7400)


def test_a_stated_energy_beyond_the_solver_is_refused():
    site = sc.prepare_site(sessions(), 11, prices=P)
    with pytest.raises(ValueError, match=r"energy must be .* row 0 has 1e\+25"):
        site.replan(energy=pd.Series([1e25]))
