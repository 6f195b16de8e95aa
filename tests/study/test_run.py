import json
import pickle
import re
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import smartcharge as sc
from smartcharge import pjm
from smartcharge.study.drivers import Drivers

pytestmark = pytest.mark.filterwarnings("error")

CARS = {"vehicles": 1000, "energy": 20, "max_rate": 5}  # 5 MW for four hours
EVERY_POLICY = ["asap", "public", "private", "timer", "standing"]


def grid(first, days, zone="Europe/Berlin", step="h", seed=0):
    """A sunny grid, whose net demand and noisy prices both go below zero."""
    end = pd.Timestamp(first) + pd.Timedelta(days=days)
    times = pd.date_range(first, end, freq=step, tz=zone, inclusive="left")
    rng = np.random.default_rng(seed)
    wave = np.cos((times.hour.to_numpy() - 1) * np.pi / 12)
    demand = pd.Series(1e6 * (1 + 2 * wave + rng.normal(0, 0.5, len(times))), times)
    return demand, demand * 4e-8 + rng.normal(0, 0.01, len(times))


def paid(prices, start):
    """The bill for four real hours from a time, a minute at a time."""
    minutes = pd.date_range(start, periods=240, freq="min")
    return 5000 * prices.reindex(minutes, method="ffill").sum() / 60


def test_a_day_by_hand():
    # Waiting 2 h saves $0.80 and 6 kg a car, and costs the patient half $0.20 each.
    times = pd.date_range("2024-06-01", periods=96, freq="h")
    dear = (times.hour >= 12) & (times.hour < 20)
    demand = pd.Series(np.where(dear, 3000.0, 1000.0) + 100 * (times.day % 2), times)
    prices = pd.Series(np.where(dear, 0.1, 0.02), times)
    emissions = 0.4 * demand + 0.6 * (demand - 2050).clip(lower=0)
    drivers = {"vehicles": 20, "arrivals": 18, "energy": 10, "max_rate": 10, "step": 1}
    table = sc.run_study(
        demand, prices, emissions, dates="2024-06-02", theta=[0.05, 1], **drivers
    )
    columns = [
        "cost",
        "bill",
        "emissions",
        "emissions_by_hour",
        "inconvenience",
        "peak",
    ]
    assert table.loc[0, columns].tolist() == approx([20, 20, 200, 200, 0, 3200])
    assert table.loc[1, columns].tolist() == approx([12, 12, 140, 140, 2, 3100])
    assert table["beyond_capacity"].tolist() == approx([100, 0, 0])
    saved = sc.summarise_study(table)["public"]
    assert saved.tolist() == approx([0.4, 40, 0.4, 40, 3, 3, 30, 30, 0.1, 1])


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Berlin", "2025-03-30"),
        ("Europe/Berlin", "2025-10-26"),
        ("Australia/Adelaide", "2025-04-06"),
        ("America/Santiago", "2025-09-07"),  # midnight does not exist
    ],
)
@pytest.mark.parametrize("arrival", ["01:00", "08:00", "23:10"])
def test_the_bill_at_once_when_the_clocks_change(zone, day, arrival):
    first = pd.Timestamp(day) - pd.Timedelta(days=2)
    demand, prices = grid(first, 5, zone, "15min")[0], grid(first, 5, zone)[1]
    dates = pd.date_range(end=day, periods=2)
    hour = pd.Timedelta(f"{arrival}:00") / pd.Timedelta(hours=1)
    table = sc.run_study(
        demand.tz_convert("UTC"),
        prices,
        dates=dates,
        policies="asap",
        arrivals=hour,
        **CARS,
    )
    starts = [pd.Timestamp(f"{date:%F} {arrival}", tz=zone) for date in dates]
    assert table["bill"].tolist() == approx([paid(prices, start) for start in starts])


def test_the_timer_follows_the_clock_and_a_named_zone_wins():
    demand, prices = grid("2025-03-28", 4, "UTC")
    options = {"arrivals": 20, "timer_start": 4, "timezone": "Europe/Berlin"}
    table = sc.run_study(
        demand, prices, dates="2025-03-29", policies="timer", **options, **CARS
    )
    assert table["bill"][0] == approx(paid(prices, pd.Timestamp("2025-03-30 02:00Z")))


@pytest.mark.parametrize("change", ["2025-03-30", "2025-10-26"])
def test_a_standing_menu_goes_by_the_clock_and_its_stays_by_real_hours(change):
    demand, prices = grid(pd.Timestamp(change) - pd.Timedelta(days=2), 6)
    dates = pd.date_range(change, periods=3)  # the first has its 01:00 out of step
    options = {"arrivals": [1, 23], "theta": 1e-4, "offers": 2, "step": 1, **CARS}
    table = sc.run_study(
        demand,
        prices,
        dates=dates - pd.Timedelta(days=1),
        design_dates=dates,
        policies=["asap", "standing"],
        **options,
    )
    sign = pd.DataFrame(table.attrs["menu"])
    assert sign["arrival"].tolist() == [1, 1, 23, 23]
    stays = sign.query("take_up == 1").set_index("arrival")["stay"]
    waiting = 500 * 1e-4 * ((stays - 4) ** 2).sum()
    assert table["inconvenience"].tolist() == approx([0, waiting] * 3)
    # So few cars take the four hours of their stay that have the least demand.
    for day, bill in table.query("policy == 'standing'")[["date", "bill"]].values:
        hours = [
            demand[f"{day:%F} {hour:02.0f}:00" :].iloc[: int(stay)].nsmallest(4).index
            for hour, stay in stays.items()
        ]
        assert bill == approx(2500 * sum(prices[used].sum() for used in hours))


def test_the_sign_is_plain_data_that_travels_with_the_table(capsys):
    options = {"policies": ["asap", "standing"], "progress": True, **CARS}
    with pytest.warns(UserWarning, match="1 of design_dates left out. 2024-05-31: no"):
        table = sc.run_study(
            *grid("2024-06-01", 4),
            dates=["2024-06-02", "2024-06-03"],
            design_dates=iter(["2024-05-31", "2024-06-01"]),
            **options,
        )
    assert "branch" in capsys.readouterr().err
    again = pd.concat([table[:2], pickle.loads(pickle.dumps(table[2:]))])
    assert again.attrs["menu"] == json.loads(json.dumps(table.attrs))["menu"]
    assert sc.summarise_study(again)["standing"]["cost saved a charge"] > 0


def test_yesterdays_plan_survives_a_change_of_step_and_of_the_clocks():
    demand = pd.concat(
        [grid("2025-10-23", 3)[0], grid("2025-10-26", 3, step="15min")[0]]
    )
    dates = pd.date_range("2025-10-24", "2025-10-27")
    options = {"arrivals": [1, 18], "plan_on": "yesterday", "policies": EVERY_POLICY}
    table = sc.run_study(demand, 0 * demand + 0.1, dates=dates, **options, **CARS)
    assert table["bill"].tolist() == approx([2000] * 20)


def test_each_day_left_out_is_named_with_its_reason():
    demand, prices = grid("2024-01-29", 7)
    demand["2024-02-02 03:00"] = np.nan
    prices = prices["2024-01-30":].drop(
        prices["2024-01-31 12:00":"2024-01-31 14:00"].index
    )
    with pytest.warns(UserWarning, match="4 day.*01-31 to 2024-02-01: a gap in prices"):
        table = sc.run_study(demand, prices, policies="asap", **CARS)
    assert table.attrs["skipped"] == {
        "2024-01-29": "no prices before 2024-01-30 00:00",
        "2024-01-31": "a gap in prices at 2024-01-31 12:00",
        "2024-02-01": "a gap in net_demand at 2024-02-02 03:00",
        "2024-02-04": "no net_demand after 2024-02-05 00:00",
    }
    assert table["date"].dt.day.tolist() == [30, 2, 3]
    assert table["emissions"].isna().all()
    # A gap at night does not stop a day at work.
    assert (
        len(sc.run_study(demand, prices, dates="2024-02-01", arrivals=8, **CARS)) == 3
    )


def test_the_warning_names_every_day_however_many():
    demand, prices = grid("2024-06-01", 30)
    demand[(demand.index.day % 2 == 0) & (demand.index.hour == 12)] = np.nan
    with pytest.warns(UserWarning) as caught:
        sc.run_study(demand, prices, policies="asap", arrivals=8, **CARS)
    named = re.findall(r"[.;] 2024-06-(\d\d)", str(caught[0].message))
    assert list(map(int, named)) == list(range(2, 31, 2))


def test_a_doubtful_clock_is_not_passed_over():
    demand, prices = grid("2024-10-25", 4)
    options = {"dates": "2024-10-25", "policies": "asap", **CARS}
    with pytest.warns(UserWarning, match="arrivals= is taken as UTC"):
        sc.run_study(demand.tz_convert("UTC"), prices.tz_convert("UTC"), **options)
    with pytest.raises(ValueError, match="2024-10-27 02:00:00 twice"):
        sc.run_study(demand.tz_localize(None), prices.tz_localize(None), **options)


@pytest.mark.parametrize("scale", [1e-3, 1, 100])
@pytest.mark.parametrize("shift", [-0.3, -0.04, 0])
def test_days_are_certified_on_any_size_of_grid_and_sign_of_price(scale, shift):
    demand, prices = grid("2024-06-01", 4, zone=None)
    dates = ["2024-06-01", "2024-06-02"]
    table = sc.run_study(
        scale * demand, prices + shift, dates=dates, vehicles=1e5 * scale
    )
    assert table["gap"].between(0, 0.005).all()
    burden = (table["cost"] + table["inconvenience"]).to_numpy().reshape(2, 3)
    assert (burden[:, 1] < burden[:, 0]).all()


@pytest.mark.parametrize("price", [0, 0.1, -0.05])
def test_nobody_waits_for_a_flat_price(price):
    demand, prices = grid("2024-06-01", 3)
    table = sc.run_study(demand, 0 * prices + price, dates="2024-06-01", **CARS)
    assert table["cost"].tolist() == approx([20_000 * price] * 3)
    assert table[["inconvenience", "gap"]].to_numpy() == approx(0, abs=1e-3)
    assert sc.summarise_study(table)["public"].isna()["cost saved, %"] == (price <= 0)


def test_each_month_has_its_own_curve_judged_on_days_it_did_not_see():
    demand, prices = grid("2024-01-01", 60)
    prices[:] = 0.1
    prices["2024-02"] = 0.2
    prices["2024-02-01":"2024-02-08"] = 0.5  # the first quarter of February
    dates = ["2024-01-10", "2024-02-03"]
    with pytest.warns(UserWarning, match="^in 2024-02 the curve predicts prices worse"):
        table = sc.run_study(demand, prices, dates=dates, policies="asap", **CARS)
    assert table["price_error"].tolist() == approx([0, 0.3])
    assert table.attrs["r_squared"]["2024-02"] < 0
    assert table["bill"].tolist() == approx([2000, 10_000])
    assert table["cost"][0] == approx(2000)


def test_a_part_month_borrows_the_nearest_days():
    demand, prices = grid("2024-01-01", 32)
    prices[:] = np.where(prices.index.month == 1, 0.1, 0.24)
    options = {"dates": "2024-02-01", "policies": "asap", "arrivals": 8}
    with pytest.warns(UserWarning, match="predicts prices worse"):
        table = sc.run_study(0 * demand + 1e6, prices, **options, **CARS)
    assert table["cost"][0] == approx(20_000 * (13 * 0.1 + 0.24) / 14)


def test_the_three_estimates_of_emissions():
    demand, prices = grid("2024-06-01", 30)
    options = {"dates": "2024-06-10", "policies": "asap", "arrivals": 8, **CARS}
    methods = ["emissions", "emissions_by_hour", "emissions_by_change"]
    table = sc.run_study(demand, prices, 1e6 + 0.5 * demand, **options)
    assert table.loc[0, methods].tolist() == approx([10_000] * 3)
    # A daily level that follows demand moves the slope of levels, and not of changes.
    windy = pd.Series(1e6 * (demand.index.day % 3), demand.index)
    table = sc.run_study(demand + windy, prices, 0.5 * demand + windy, **options)
    assert table["emissions_by_change"][0] == approx(10_000)
    assert table["emissions_by_hour"][0] > 15_000


def test_doubtful_results_come_with_a_warning():
    demand, prices = grid("2024-06-01", 4)
    options = {"dates": "2024-06-01", "policies": "asap"}
    with pytest.warns(UserWarning, match="prices say nothing above"):
        sc.run_study(demand, prices, vehicles=2e6, **options)
    with pytest.warns(UserWarning, match="step is in hours: for 10 minutes"):
        sc.run_study(demand, prices, step=10, **options, **CARS)
    with pytest.warns(UserWarning, match='do nothing unless policies has "standing"'):
        sc.run_study(demand, prices, design_dates="2024-06-02", **options, **CARS)
    with pytest.warns(UserWarning, match="emissions cover under half"):
        table = sc.run_study(demand, prices, demand[:9], **options, **CARS)
    assert table["emissions"].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicles": 1e8}, "If it is in MW"),
        ({"cars": 5}, "one of 'vehicles'.* not 'cars'"),
        (
            {"dates": "2023-06-01"},
            "no day can be run. 2023-06-01: no net_demand before",
        ),
        ({"tolerance": -1}, "tolerance must be from 0 to 1"),
        ({"timezone": "Berlin"}, "timezone must be a name"),
        ({"timezone": 2}, "timezone must be a name"),
        ({"timezone": ""}, "timezone must be a name"),
        ({"step": 15}, "step is in hours: for 15 minutes, pass step=15 / 60"),
        ({"policies": None}, "in policies, each policy must be .* not None"),
        ({"policies": [["asap"]]}, "each policy must be one of"),
        ({"policies": "standing", "offers": 0}, "offers must be a whole number"),
        ({"design_dates": []}, "design_dates must hold at least one day"),
        ({"design_dates": "June"}, "in design_dates, each date must be a day"),
        (
            {"policies": "standing", "design_dates": "2023-06-01"},
            "no day of design_dates can be run. 2023-06-01: no net_demand before",
        ),
        ({"policies": "smart"}, "policy must be one of"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sc.run_study(*grid("2024-06-01", 3), **options)


@pytest.mark.parametrize("function", [sc.run_study, pjm.run_study, pjm.Study])
def test_help_describes_every_option(function):
    headings = re.findall(r"^([\w, ]+)(?: :|$)", function.__doc__, re.MULTILINE)
    assert {f.name for f in fields(Drivers)} <= set(", ".join(headings).split(", "))


def test_a_summary_needs_a_whole_comparison():
    table = sc.run_study(
        *grid("2024-06-01", 3), dates=["2024-06-01", "2024-06-02"], **CARS
    )
    assert list(sc.summarise_study(table[:3])) == ["public", "private"]
    for part in (table[1:], table[table["policy"] != "asap"]):
        with pytest.raises(ValueError, match='must have "asap"'):
            sc.summarise_study(part)


def test_the_search_stops_at_the_tolerance():
    options = {"vehicles": 3e5, "policies": "public"}
    with pytest.warns(UserWarning, match="left out"):
        wide, narrow = (
            sc.run_study(*grid("2024-06-01", 4), tolerance=gap, **options).gap.max()
            for gap in (0.004, 0.0005)
        )
    assert narrow <= 0.0005 < wide <= 0.004
