"""Eleven situations that have broken other tools, each with a value worked by hand."""

import json
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")

OSLO = "Europe/Oslo"
ACN = {
    "connectionTime": "Mon, 03 Jun 2024 15:00:00 GMT",
    "disconnectTime": "Mon, 03 Jun 2024 23:00:00 GMT",
    "doneChargingTime": "Mon, 03 Jun 2024 17:00:00 GMT",
    "kWhDelivered": 11.5,
    "timezone": "America/Los_Angeles",
    "userInputs": [
        {"kWhRequested": 30, "requestedDeparture": "Mon, 03 Jun 2024 19:00:00 GMT"}
    ],
}


def log(*rows):
    """Sessions in June 2024, each written as 'name,DD HH:MM,DD HH:MM,kWh'."""
    lines = [row.replace(",", ",2024-06-", 2) for row in rows]
    return sc.read_sessions("\n".join(["Session,Start,End,kWh", *lines]).encode(), OSLO)


def hourly(read, header, values, start="2024-06-03 00:00"):
    times = pd.date_range(start, periods=len(values), freq="h")
    rows = pd.Series(values, times, name=header).dropna().rename_axis("Start")
    return read(rows.to_csv().encode(), OSLO)


def test_1_a_download_cut_short_at_any_point():
    whole = json.dumps({"_meta": {"site": "x"}, "_items": [ACN, ACN]}).encode()
    for length in range(1, len(whole)):
        with pytest.raises(ValueError, match="cut short"):
            sc.read_sessions(whole[:length])


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("step", ["60min", "15min"])
@pytest.mark.parametrize("style", ["start", "end", "end, old clock", "range", "period"])
@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 23), ("2024-10-27", 25)])
def test_2_days_of_23_and_25_hours(day, hours, style, step, newest_first):
    step = pd.Timedelta(step)
    count = pd.Timedelta(hours=hours) // step
    starts = pd.date_range(day, periods=count, freq=step, tz=OSLO)
    begin, end = starts.tz_localize(None), (starts + step).tz_localize(None)
    columns = {
        "start": {"Time": begin},
        "end": {"Interval ending": end},
        "end, old clock": {"Interval ending": begin + step},
        "range": {"From": begin, "To": end},
        "period": {"Date": day, "Period": range(1, count + 1)},
    }[style]
    table = pd.DataFrame(columns | {"kW": range(count)})
    file = table[:: -1 if newest_first else 1].to_csv(index=False).encode()
    load = sc.read_load(file, OSLO)
    assert list(load.items()) == list(zip(starts, range(count), strict=True))
    assert pd.Timestamp(load.attrs["end"]) == starts[0] + pd.Timedelta(hours=hours)


def test_2_a_clock_change_without_a_time_zone_is_reported():
    autumn = b"Time,kW\n2024-10-27 02:00,1\n2024-10-27 02:00,2\n2024-10-27 03:00,3"
    with pytest.raises(ValueError, match=r"row 1 .* repeats a time.*timezone="):
        sc.read_load(autumn)
    spring = b"Time,kW\n2024-03-31 00:00,1\n2024-03-31 01:00,2\n2024-03-31 03:00,3"
    with pytest.warns(UserWarning, match="gap.*timezone="):
        sc.read_load(spring)
    with pytest.raises(ValueError, match="hour that the clocks skip"):
        sc.read_load(spring + b"\n2024-03-31 02:00,4", OSLO)


@pytest.mark.parametrize(
    ("stay", "hours"),
    [
        ("2024-03-30 22:00,2024-03-31 06:00", 7),
        ("2024-10-26 22:00,2024-10-27 06:00", 9),
    ],
)
def test_2_a_stay_across_the_change(stay, hours):
    site = sc.prepare_site(
        sc.read_sessions(f"Start,End,kWh\n{stay},63".encode(), OSLO), 11
    )
    (spell,) = site.timetable(site.optimal).itertuples()
    assert spell.rate == pytest.approx(63 / hours)
    assert f"{spell.start:%F %R},{spell.end:%F %R}" == stay


def test_2_a_stay_within_the_repeated_hour():
    file = b"Start,End,kWh\n2024-10-27 02:40,2024-10-27 02:10,3"
    with pytest.warns(UserWarning, match="hour that the clocks repeat"):
        (row,) = sc.read_sessions(file, OSLO).itertuples()
    assert row.departure - row.arrival == pd.Timedelta(minutes=30)


def test_3_a_vehicle_that_needs_too_much_is_named():
    sessions = log("exact,03 08:00,03 10:00,14", "greedy,03 08:00,03 10:00,20")
    with pytest.warns(UserWarning, match="1 of 2.*58.8%.*'greedy', needs more than"):
        site = sc.prepare_site(sessions, max_rate=7)
    assert site.left_out[["session", "mean_rate"]].values.tolist() == [["greedy", 10]]
    assert site.optimal.delivered == pytest.approx([14])


def test_4_stays_across_midnight_and_beyond_the_load():
    sessions = log("night,03 22:00,04 02:00,4", "late,04 01:00,04 05:00,4")
    load = hourly(sc.read_load, "kW", [9, 9, 1, 1, 9], "2024-06-03 22:00")
    with pytest.warns(UserWarning, match="'late', stay is not within the dates"):
        site = sc.prepare_site(sessions, 7, load=load)
    (spell,) = site.timetable(site.optimal).itertuples()
    assert (f"{spell.start:%d %R}", f"{spell.end:%R}") == ("04 00:00", "02:00")
    assert spell.rate == pytest.approx(2)


@pytest.mark.parametrize("policy", ["optimal", "cheapest"])
def test_5_ties_share_exactly_the_energy_needed(policy):
    site = sc.prepare_site(
        log("a,03 00:00,03 10:00,5"),
        7,
        load=hourly(sc.read_load, "kW", [3] * 10),
        prices=hourly(sc.read_prices, "$/kWh", [0.1] * 10),
    )
    assert getattr(site, policy).load.values == pytest.approx([0.5] * 10)


@pytest.mark.parametrize(("step", "rate"), [(None, 3), (1, 0.5)])
def test_6_stays_shorter_than_a_step_or_of_no_length(step, rate):
    sessions = log("brief,03 00:20,03 00:30,0.5", "instant,03 00:20,03 00:20,1")
    load = hourly(sc.read_load, "kW", [3, 3])
    with pytest.warns(UserWarning, match="zero length|widened"):
        site = sc.prepare_site(sessions, 7, load=load, step=step)
    with pytest.warns(match="outside the real stay") if step else nullcontext():
        (spell,) = site.timetable(site.optimal).itertuples()
    assert (spell.rate, spell.energy) == pytest.approx((rate, 0.5))
    assert site.left_out.reason.tolist() == ["a stay of zero length"]


@pytest.mark.parametrize("stamp", ["Start", "End"])
@pytest.mark.parametrize(
    ("counts", "order"),
    [((24, 96), 1), ((24, 96), -1), ((3, 8), 1), ((48, 4), 1), ((48, 4), -1)],
)
def test_7_steps_of_60_and_15_minutes(counts, stamp, order):
    hours = np.repeat([1, 0.25], counts)[::order]
    edges = pd.Timestamp("2024-06-03") + pd.to_timedelta(np.r_[0, hours.cumsum()], "h")
    table = pd.DataFrame({stamp: edges[:-1] if stamp == "Start" else edges[1:]})
    # Hours after quarters, or only a few before them, might be missing rows.
    doubted = pytest.warns(UserWarning, match="the step is longer")
    with doubted if order < 0 or counts[0] < 6 else nullcontext():
        load = sc.read_load(table.assign(MWh=2 * hours).to_csv(index=False).encode())
    assert list(load.index) == list(edges[:-1])
    assert load.tolist() == pytest.approx([2000] * len(hours))


def test_8_missing_rows_stay_a_gap():
    with pytest.warns(UserWarning, match=r"1 gap.*03:00:00\+02:00 to .* 05:00"):
        load = hourly(sc.read_load, "kWh", [4, 2, 4, None, None, 6, 5, 6])
    np.testing.assert_array_equal(load, [4, 2, 4, np.nan, 6, 5, 6])
    sessions = log(
        "before,03 00:00,03 03:00,1",
        "in,03 02:00,03 06:00,1",
        "after,03 05:00,03 08:00,1",
    )
    with pytest.warns(UserWarning, match="'in', stay meets a gap in the load"):
        site = sc.prepare_site(sessions, 7, load=load)
    assert site.timetable(site.optimal).start.dt.hour.tolist() == [1, 6]


def test_8_two_like_gaps_are_not_a_change_of_step():
    minutes = pd.to_timedelta([0, 15, 30, 45, 60, 90, 120], "min")
    table = pd.DataFrame({"Start": pd.Timestamp("2024-06-03") + minutes, "kWh": 1})
    with pytest.warns(UserWarning, match="2 gap"):
        assert sc.read_load(table).dropna().tolist() == [4] * 7


@pytest.mark.parametrize(
    "file",
    [
        'Start date,Grid load [MWh]\n"Jun 13, 2024 1:00 PM","1,234.5"\n'
        '"Jun 13, 2024 2:00 PM",987',
        "Datum von;Netzlast [MWh]\n13.06.2024 13:00;1.234,5\n13.06.2024 14:00;987",
        "Début\tConsommation (MWh)\n13 juin 2024 13h00\t1 234,5\n"
        "13 juin 2024 14h00\t987",
    ],
    ids=["English", "German", "French"],
)
def test_9_the_exporting_programs_language(file):
    assert sc.read_load(file.encode()).to_dict() == {
        pd.Timestamp("2024-06-13 13:00"): 1_234_500,
        pd.Timestamp("2024-06-13 14:00"): 987_000,
    }


def test_10_what_happened_is_used_and_what_was_asked_for_is_named():
    file = json.dumps({"_items": [ACN]}).encode()
    actual = sc.read_sessions(file)
    assert (f"{actual.departure[0]:%R %Z}", actual.energy[0]) == ("16:00 PDT", 11.5)
    assert {
        "departure: 'disconnectTime', "
        "not 'doneChargingTime', 'userInputs.requestedDeparture'",
        "energy: 'kWhDelivered', not 'userInputs.kWhRequested'",
    } <= set(actual.attrs["notes"])
    stated = sc.read_sessions(
        file,
        departure="userInputs.requestedDeparture",
        energy="userInputs.kWhRequested",
    )
    assert (f"{stated.departure[0]:%R}", stated.energy[0]) == ("12:00", 30)


def test_11_negative_prices_and_negative_load():
    site = sc.prepare_site(
        log("a,03 00:00,03 03:00,6"),
        4,
        load=hourly(sc.read_load, "kW", [-2, -6, 5]),
        prices=hourly(sc.read_prices, "EUR/MWh", [-10, -20, -50]),
    )
    assert site.optimal.total.values == pytest.approx([0, -2, 5])
    assert site.cheapest.load.values == pytest.approx([0, 2, 4])
    assert site.compare().cost.tolist() == pytest.approx([-0.08, -0.10, -0.24])
