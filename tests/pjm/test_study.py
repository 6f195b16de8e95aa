import sys
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import smartcharge as sc
from smartcharge import pjm

DAY = "2016-08-11"


@pytest.fixture
def toy(fit):
    """A clean plant at 2 cents and a dirty one at 10, which runs from 12:00 to 20:00.

    On 10 August alone the dirty plant is not needed.
    """
    hours = fit.hourly.index
    busy = (hours.hour >= 12) & (hours.hour < 20) & (hours.day != 10)
    plants = {"fuel": "gas", "technology": "turbine", "operable": [1000, 150]}
    plants |= {"heat_rate": [0.02, 0.1], "emission_rate": [0.4, 1.0]}
    data = replace(
        fit,
        hourly=pd.DataFrame({"net_demand": np.where(busy, 1000.0, 500.0)}, hours),
        plants=pd.DataFrame(plants),
    )
    grid = {"fuel_prices": {"gas": 1}, "availability": {"turbine": 1}, "scaling": 1}
    drivers = {"vehicles": 20, "arrivals": 18, "energy": 10, "max_rate": 10}
    return pjm.Study(data, **grid, **drivers, theta=[0.05, 1], step=1)


def test_a_day_by_hand(toy):
    # Waiting 2 h saves $0.80 a car, and costs the patient half $0.20 each.
    table = toy.run(DAY).set_index("policy")
    columns = ["cost", "emissions", "inconvenience", "rent", "peak", "profit"]
    assert table.loc["asap", columns].tolist() == approx([20, 200, 0, 0, 1200, 140])
    assert table.loc["public", columns].tolist() == approx([12, 140, 2, 0, 1100, 0])
    assert table.loc["private", columns].tolist() == approx([12, 140, 2, 0, 1100, 146])
    assert table["beyond_capacity"].tolist() == approx([50, 0, 0])


def test_the_timer_by_hand(toy):
    columns = ["cost", "inconvenience", "rent", "profit"]
    everyone = replace(toy, timer_start=20).run(DAY, "timer").loc[0, columns]
    assert everyone.tolist() == approx([4, 42, 0, 156])
    patient = replace(toy, timer_start=20, timer_discount=0.5).run(DAY, "timer")
    assert patient.loc[0, columns].tolist() == approx([12, 2, 3, 143])


def test_the_timer_runs_past_midnight_but_never_past_the_longest_stay(toy):
    load = replace(toy, arrivals=[8, 18], timer_start=1).schedule(DAY, "timer").load
    assert load([8.5, 18.5, 25.5]) == approx([100, 0, 100])


@pytest.mark.parametrize(
    "eve", ["2016-03-11", "2016-03-12", "2016-03-13", "2016-11-05", "2016-11-06"]
)
def test_the_timer_and_the_arrivals_follow_the_clock(records, eve):
    study = pjm.Study(records, arrivals=[0.5, 18], timer_start=3)
    noon = pd.Timestamp(f"{eve} 12:00", tz="America/New_York")
    for policy, clock in [("asap", ["00:30", "18:00"]), ("timer", ["03:00", "03:00"])]:
        starts = study.schedule(eve, policy).fleet.arrival[::5]
        times = noon + pd.to_timedelta(starts - 12, "h")
        assert times.strftime("%H:%M").tolist() == clock


def test_classes_stand_for_theta_share_and_disutility(fit):
    parts = {"theta": [0.01, 0.2], "share": [0.3, 0.7], "disutility": abs}
    whole = pjm.Study(fit, classes=sc.Classes(**parts))
    assert whole.run(DAY).equals(pjm.run_study(fit, dates=DAY, **parts))
    assert replace(whole, share=0.5).market(DAY).classes.share == approx([0.5, 0.5])
    with pytest.raises(ValueError, match="not both"):
        pjm.Study(fit, classes=sc.Classes(**parts), share=0.5)


def test_a_standing_menu_by_hand(toy):
    # Waiting saves $0.80 on the 11th and nothing on the 10th, so $0.40 on average.
    table = toy.run(["2016-08-10", DAY], ["asap", "standing"])
    standing = table[table["policy"] == "standing"]
    assert standing["cost"].tolist() == approx([4, 12])
    assert standing["inconvenience"].tolist() == approx([2, 2])
    assert standing["profit"].sum() == approx(0, abs=1e-9)
    sign = pd.DataFrame(table.attrs["menu"])
    # The discount covers the wait of a theta that is higher by an eighth of the next.
    assert sign.drop(columns="price").to_numpy() == approx(
        np.array([[18, 1, 0, 0.5], [18, 3, (0.05 + 1 / 8) * 2**2, 0.5]])
    )
    assert sc.summarise_study(table)["standing"]["cost saved a charge"] == approx(0.2)


@pytest.mark.parametrize(
    ("options", "cost"),
    [({}, 12), ({"design_dates": "2016-08-10"}, 20), ({"offers": 1}, 20)],
)
def test_the_standing_menu_follows_its_options(toy, options, cost):
    study = replace(toy, **options)
    assert study.run(DAY, "standing")["cost"][0] == approx(cost)
    assert study.schedule(DAY, "standing").cost(toy.supply(DAY)) == approx(cost)


def test_a_standing_menu_is_scheduled_as_plan_on_says(toy):
    # On the 10th's flat demand, all 200 kWh are spread as evenly as they can be.
    for plan_on, kw in [("today", [100, 0, 100]), ("yesterday", [100, 50, 50])]:
        load = replace(toy, plan_on=plan_on).schedule(DAY, "standing").load
        assert load([18.5, 19.5, 20.5]) == approx(kw)


def test_the_standing_policy_is_the_public_firm_s_standing_menu(fit):
    week = pd.date_range(DAY, periods=7)
    table = pjm.run_study(fit, dates=week, policies="standing", offers=2)
    menu = sc.design_standing_menu(map(pjm.Study(fit).market, week), offers=2)
    assert pd.DataFrame(table.attrs["menu"]).equals(menu.to_frame())
    assert table["cost"].sum() == approx(menu.charging_cost)
    assert (table["gap"] == menu.gap).all()


def test_the_summary_by_hand(toy):
    assert sc.summarise_study(toy.run(DAY))["public"].to_dict() == approx(
        {
            "cost saved a charge": 0.4,
            "cost saved, %": 40,
            "CO2 saved, kg a charge": 3,
            "CO2 saved, %": 30,
            "waiting loss a charge": 0.1,
        }
    )


def test_yesterdays_plan_is_costed_on_today(toy):
    late = replace(toy, plan_on="yesterday")
    table = late.run([DAY, "2016-08-10"], "public")
    assert table["cost"].tolist() == approx([20, 4])
    assert table["inconvenience"].tolist() == approx([0, 2])


def test_a_carbon_price_enters_the_objective(toy):
    # At $0.60 a kg, waiting saves $4.40 a car, enough for the hurried half too.
    row = replace(toy, carbon_price=0.6).run(DAY, "public").loc[0]
    assert [row["emissions"], row["cost"]] == approx([80, 4 + 0.6 * 80])


@pytest.mark.parametrize("firm", ["public", "private"])
def test_a_real_day_against_brute_force(fit, firm):
    study = pjm.Study(fit, arrivals=13, theta=[0.002, 0.03, 0.1], step=2, vehicles=5e5)
    market = study.market(DAY)
    menus = combinations_with_replacement([13, 11, 9, 7, 5, 3], 3)
    best = min(sc.evaluate_menu(market, stay, firm).objective for stay in menus)
    design = study.design(DAY, firm)
    assert design.lower_bound <= best * (1 + 1e-9)
    assert design.objective == approx(best, rel=1e-3)


def saved(table):
    totals = table.groupby("policy")[["cost", "emissions"]].sum()
    return 100 * (1 - totals / totals.loc["asap"])


@pytest.mark.parametrize("source", ["records", "fit"])
def test_every_day_of_the_month_is_certified(request, source):
    table = pjm.run_study(request.getfixturevalue(source))
    assert list(table)[:8] == [
        "date",
        "policy",
        "cost",
        "emissions",
        "inconvenience",
        "rent",
        "peak",
        "gap",
    ]
    assert len(table) == 31 * 3
    assert table["gap"].between(0, 0.005).all()
    burden = table.assign(all=table["cost"] + table["inconvenience"])
    burden = burden.pivot(index="date", columns="policy", values="all")
    assert (burden["public"] <= burden[["asap", "private"]].min(axis=1) * 1.005).all()


@pytest.mark.parametrize(
    ("options", "points"),
    [
        ({}, 2),
        ({"prices": "day_ahead"}, 2),
        # With other fuel prices the fit has only its own prices to calibrate to.
        *(({"fuel_prices": {"gas": gas}}, 3) for gas in (2, 2.5, 6)),
    ],
    ids=str,
)
def test_the_fit_saves_what_the_records_do(records, fit, options, points):
    ours, theirs = (saved(pjm.run_study(data, **options)) for data in (fit, records))
    assert (ours - theirs).abs().max().max() < points


def test_asap_cost_against_a_dispatch_plant_by_plant(records):
    grid = pjm.Grid(records)
    capacity = grid.plants["capacity"] * grid.scaling_factor(DAY)
    below = capacity.cumsum() - capacity
    capacity.iloc[-1] = np.inf  # the cars take this day beyond the last plant
    added = 0
    for hour in (8, 9, 10, 13, 14, 15, 18, 19, 20):
        demand = records.hourly["net_demand"][f"{DAY} {hour}:00"]
        without, with_cars = (
            (load - below).clip(0, capacity)
            for load in (demand, demand + 1e6 / 3 * 20 / 3)
        )
        added += (with_cars - without) @ grid.plants[["cost", "emission_rate"]]
    row = pjm.run_study(records, dates=DAY, policies="asap").loc[0]
    assert row[["cost", "emissions"]].tolist() == approx(added.tolist())


@pytest.mark.parametrize("plan_on", ["today", "yesterday"])
def test_every_car_is_charged_through_both_clock_changes(records, plan_on):
    study = pjm.Study(records, arrivals=[6.25, 20], plan_on=plan_on)
    for day in ("2016-03-12", "2016-03-13", "2016-11-05", "2016-11-06", "2016-12-30"):
        for policy in ("asap", "public", "timer", "standing"):
            schedule = study.schedule(day, policy)
            assert schedule.load.integral() == approx(20e6)
            assert sc.schedule_violations(schedule, optimal=False) == []


def test_the_bar_shows_only_when_someone_is_waiting(toy, capsys, monkeypatch):
    toy.run(DAY)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    toy.run(DAY, progress=False)
    assert capsys.readouterr().err == ""
    toy.run(DAY)
    assert "0/1" in capsys.readouterr().err
    monkeypatch.setenv("SMARTCHARGE_STATIC", "1")
    toy.run(DAY)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("live", [True, False])
def test_a_live_notebook_is_told_from_a_book_build(live):
    manager = pytest.importorskip("jupyter_client.manager")
    kernel, client = manager.start_new_kernel()
    try:
        code = "from smartcharge._progress import person_is_waiting\n"
        code += f"assert person_is_waiting() is {live}"
        reply = client.execute_interactive(code, allow_stdin=live, timeout=60)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vehicle": 5}, "must be one of .*'vehicles'.* not 'vehicle'"),
        ({"vehicles": -1}, "vehicles must be positive"),
        ({"arrivals": [8, 25]}, "arrival 1 has 25"),
        ({"arrivals": []}, "arrivals needs at least one"),
        ({"arrival_share": [0.5, 0.5]}, "arrivals has 3, arrival_share has 2"),
        ({"arrival_share": [0.5, 0.5, 0.5]}, "arrival_share must sum to 1"),
        ({"theta": [2, 1]}, "theta must be strictly increasing"),
        ({"max_stay": 2}, "max_stay is 2 h, but the charge takes 3"),
        ({"plan_on": "tomorrow"}, "plan_on must be one of"),
        ({"policies": ["asap", "smart"]}, "policy must be one of .* not 'smart'"),
        ({"policies": None}, "in policies, each policy must be .* not None"),
        ({"step": 30}, "step is in hours: for 30 minutes"),
        ({"policies": []}, "at least one policy"),
        ({"dates": [DAY, DAY]}, "no day twice"),
        ({"dates": "2016-07-31", "plan_on": "yesterday"}, "date 2016-07-30 needs"),
    ],
)
def test_bad_assumptions(fit, options, message):
    with pytest.raises(ValueError, match=message):
        pjm.run_study(fit, **options)
