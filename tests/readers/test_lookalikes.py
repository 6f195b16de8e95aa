"""Files that would read without complaint, but wrongly, on their names alone."""

# ruff: noqa: E501

import json

import pandas as pd
import pytest
from readers.advice import follow

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")

ZONE = "Europe/Berlin"
HOUR = pd.Timedelta(hours=1)
TIMES = pd.date_range("2024-06-13", periods=48, freq="h")
STAY = "2024-06-13 08:00,2024-06-13 10:30"


def series(header, cells, times=TIMES):
    """Write a row for each time. `cells` is their text, or makes it from a count."""
    rows = (
        f"{t},{cells(n) if callable(cells) else cells}" for n, t in enumerate(times)
    )
    return "\n".join([f"Time,{header}", *rows]).encode()


def log(header, *rows):
    return "\n".join([header, *rows]).encode()


def hours(sessions):
    return ((sessions.departure - sessions.arrival) / HOUR).tolist()


@pytest.mark.parametrize(
    ("read", "header"),
    [
        (sc.read_load, "Wärmeverbrauch (kWh),Strom (kWh)"),
        (sc.read_load, "Consumption last year (kWh),This year (kWh)"),
        (sc.read_load, "Self-consumption (kWh),Consumption (kWh)"),
        (sc.read_prices, "Feed-in tariff (EUR/kWh),Purchase (EUR/kWh)"),
        (sc.read_prices, "Sell price (EUR/kWh),Buy (EUR/kWh)"),
    ],
)
def test_another_quantity_does_not_win_on_its_name(read, header):
    assert set(read(series(header, "0.7,0.3"), ZONE)) == {0.3}


@pytest.mark.parametrize(
    "header",
    [
        "Energy discharged (kWh),Charge (kWh)",
        "Consumption (kWh/100km),Added (kWh)",
        "Total energy (kWh),Session energy (kWh)",
    ],
)
def test_nor_in_a_log(header):
    file = log(f"Start,End,{header}", f"{STAY},17.3,10.5")
    assert sc.read_sessions(file, ZONE).energy.tolist() == [10.5]


@pytest.mark.parametrize(
    ("read", "header", "cells", "message"),
    [
        (sc.read_load, "Consumption (kWh),Multiplier", "1,40", "not multiplied"),
        (sc.read_load, "Consumption (kWh)", "-2", "never above zero"),
        (sc.read_prices, "Price (€/kWh),Grid fee (€/kWh)", ".1,.2", "is not added"),
        (
            sc.read_prices,
            "Price,Unit",
            lambda n: "80,EUR/MWh" if n < 9 else "600,DKK/MWh",
            "mixes 'DKK', 'EUR'",
        ),
    ],
)
def test_a_doubtful_series_warns(read, header, cells, message):
    with pytest.warns(UserWarning, match=message):
        read(series(header, cells), ZONE)


def test_a_total_price_needs_no_fee():
    file = series("Total price (€/kWh),Tax (€/kWh)", ".3,.1")
    assert set(sc.read_prices(file, ZONE)) == {0.3}


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("Start,End,Meter (kWh)", range(100, 160, 10), "running total"),
        ("Start,Planned departure,kWh", [7], "may not be when the vehicle left"),
        ("Start,End,kWh", [7, 9, 7000], "over 1,000 kWh in row 2"),
        ("Start (UTC),End,kWh", [7], "only 'Start .UTC.' names its time zone"),
    ],
)
def test_a_doubtful_log_warns(header, cells, message):
    with pytest.warns(UserWarning, match=message):
        sc.read_sessions(log(header, *(f"{STAY},{cell}" for cell in cells)), ZONE)


def test_two_columns_given_as_the_energy_are_not_subtracted_in_silence():
    file = log("Start,End,Day kWh,Night kWh", f"{STAY},5,8")
    with pytest.warns(UserWarning, match="not added, but read as a meter's rise"):
        assert sc.read_sessions(file, energy=["Day kWh", "Night kWh"]).energy[0] == 3


def test_a_sessions_shares_are_added():
    file = log("Start,End,Grid energy (kWh),Solar energy (kWh)", f"{STAY},6.5,4")
    with pytest.warns(UserWarning, match="added up"):
        assert sc.read_sessions(file, ZONE).energy.tolist() == [10.5]


@pytest.mark.parametrize(
    ("read", "header", "cells", "fill", "expected"),
    [
        (sc.read_load, "Usage tariff 1 (kWh),Usage tariff 2 (kWh)", "1,2", {}, 3),
        (sc.read_load, "Gas,Electricity", "9,2", {"column": "Electricity", "unit": "kW"}, 2),
        (sc.read_load, "Oven consumption (kWh),Site (kWh)", "1,3", {"column": "Site (kWh)"}, 3),
        (sc.read_load, "Flat 1 (kW),Flat 2 (kW)", "1,3", {"column": "Flat 2 (kW)"}, 3),
        (sc.read_prices, "Spot price (€/kWh),All-in (€/kWh)", ".1,.3", {"column": "All-in (€/kWh)"}, 0.3),
        (sc.read_prices, "Usage (kWh),Cost (EUR),Unit rate", "2,0.6,0.3", {"unit": "$/kWh"}, 0.3),
        (sc.read_prices, "Price (mills/kWh)", "30", {"unit": "$/MWh"}, 0.03),
        (sc.read_prices, "Price (m€/kWh)", "30", {"unit": "€/MWh"}, 0.03),
    ],
)  # fmt: skip
def test_the_right_choice_is_offered(read, header, cells, fill, expected, recwarn):
    assert set(follow(read, series(header, cells), ZONE, fill=fill)[0]) == {expected}


def test_a_part_of_a_sessions_energy_does_not_win():
    file = log("Start,End,Green energy (kWh),kWh", f"{STAY},4,10.5")
    assert follow(sc.read_sessions, file, fill={"energy": "kWh"})[0].energy[0] == 10.5


@pytest.mark.parametrize(
    ("read", "header", "message"),
    [
        (sc.read_load, "Load (A),Note", "in A, which is neither"),
        (sc.read_load, "Load (%),Note", "in %, which is neither"),
        (sc.read_prices, "Usage (kWh),Cost (EUR)", "found no column"),
    ],
)
def test_no_unit_is_advised_for_another_quantity(read, header, message):
    with pytest.raises(ValueError, match=message):
        read(series(header, "2,0.6"), ZONE)


@pytest.mark.parametrize(
    "total",
    [
        lambda n: 15_000 + 2 * n - 3 * (n % 20 == 7),
        lambda n: (15_000 if n < 30 else 9_000) + 2 * n,
    ],
)
def test_a_total_is_seen_through_a_few_falls(total):
    with pytest.warns(UserWarning, match="missing|strays|backwards"):
        load, added = follow(sc.read_load, series("Energy (kWh)", total), ZONE)
    assert added == {"cumulative": True}
    assert set(load.dropna()) == {2}


def test_a_short_total_warns():
    with pytest.warns(UserWarning, match="cumulative=True"):
        sc.read_load(series("Energy (kWh)", lambda n: 15_000 + n, TIMES[:4]), ZONE)


def test_a_total_that_freezes():
    file = series("Reading (kWh)", lambda n: 900 + (10 if 10 < n < 30 else n))
    with pytest.warns(UserWarning, match="catches up.*2024-06-14 05:00"):
        sc.read_load(file, ZONE, cumulative=True)


def test_zeros_that_stand_for_an_outage():
    cells = {3: "0,Actual", 10: "0,Missing", 11: "0,No data"}
    file = series("Usage (kWh),Status", lambda n: cells.get(n, "1,Actual"))
    with pytest.warns(UserWarning, match="missing"):
        load = sc.read_load(file, ZONE)
    assert load.index[load.isna()].hour.tolist() == [10, 11]
    assert load.iloc[3] == 0


def test_every_other_row_missing_for_a_while():
    times = pd.date_range("2024-06-13", periods=96, freq="15min")
    with pytest.warns(UserWarning, match="step is longer.*2024-06-13 10:00"):
        sc.read_load(series("kWh", "1", times.delete(range(41, 70, 2))), ZONE)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("Date,End time", lambda t: f"{t:%Y-%m-%d},{t + HOUR:%H:%M}"),
        ("Date,Time", lambda t: f"{t:%Y-%m-%d,%H:%M}"),
        ("Date,Time,AM/PM", lambda t: f"{t:%Y-%m-%d,%I:%M,%p}"),
    ],
)
def test_each_hour_is_on_its_own_day(header, write, order):
    rows = [f"{write(t)},{n}" for n, t in enumerate(TIMES)][::order]
    load = sc.read_load(log(f"{header},kW", *rows), ZONE)
    assert load.tolist() == list(range(48))
    assert load.index[0] == TIMES[0].tz_localize(ZONE)


def test_a_date_written_once_a_day():
    rows = (f"{'' if t.hour else t.date()},{t:%H:%M},1" for t in TIMES)
    load = sc.read_load(log("Date,Time,kW", *rows), ZONE)
    assert list(load.index) == list(TIMES.tz_localize(ZONE))


def test_a_row_for_each_day_in_any_language():
    header = ",".join(["Giorno", *TIMES[:24].strftime("%H:%M")])
    load, _ = follow(
        sc.read_load,
        log(header, "13/06/2024" + ",0.25" * 24),
        ZONE,
        fill={"unit": "kW"},
    )
    assert load.tolist() == [0.25] * 24


def test_json_keeps_longer_rows_and_names_its_zone():
    points = [["2024-06-13 00:00", 1], ["2024-06-13 01:00", 2, "estimated"]]
    answer = {"zone": "America/New_York", "unit": "kW", "points": points}
    with pytest.warns(UserWarning, match="timezone='America/New_York'"):
        assert sc.read_load(json.dumps(answer).encode(), ZONE).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Start,Duration (days)", "2024-06-13 08:00,0.104167"),
        ("Start,Duration (ms)", "2024-06-13 08:00,9000000"),
        ("Start,Duration (h.mm)", "2024-06-13 08:00,2.30"),
        ("Start,Dauer", "2024-06-13 08:00,2 Std. 30 Min."),
        ("Start,Dauer", "2024-06-13 08:00,2.5 Std"),
        ("Début,Durée", "2024-06-13 08:00,2h30"),
        ("End,Duration", "2024-06-13 10:30,2:30:00"),
        ("Reservation start,Start,End", f"2024-06-13 07:00,{STAY}"),
        (
            "Billing period start,Billing period end,Date,Duration",
            "2024-06-01 00:00,2024-06-30 23:59,2024-06-13 08:00,2:30:00",
        ),
    ],
)
def test_the_stay(header, cells):
    sessions = sc.read_sessions(log(f"{header},kWh", f"{cells},7"), ZONE)
    assert hours(sessions) == [2.5]
    assert sessions.arrival[0] == pd.Timestamp("2024-06-13 08:00", tz=ZONE)


@pytest.mark.parametrize("order", [1, -1])
def test_one_call_reads_a_log_in_an_unknown_language(order):
    file = log("Egy,Kettő,Mennyiség", ",".join([*STAY.split(",")[::order], "10.5"]))
    with pytest.warns(UserWarning, match="read as kWh"):
        first, then = ("Egy", "Kettő")[::order]
        fill = {"arrival": first, "departure": then, "energy": "Mennyiség"}
        sessions, _ = follow(sc.read_sessions, file, ZONE, fill=fill)
    assert (hours(sessions), sessions.energy[0]) == ([2.5], 10.5)
