"""Advice is a promise, nothing is done on a hunch, and a refusal names its cause."""

import io
import json
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from readers.advice import follow

import smartcharge as sc
from smartcharge._clock import Steps, gaps

pytestmark = pytest.mark.filterwarnings("error")

CHICAGO, MADRID = "America/Chicago", "Europe/Madrid"
DAY = pd.Timestamp("2025-11-18")
HOURS = pd.date_range(DAY, periods=48, freq="h")


def lines(*rows):
    return "\n".join(rows).encode()


def table(times, **columns):
    return pd.DataFrame({"Time": times, **columns})


def workbook(rows):
    file = io.BytesIO()
    pd.DataFrame(map(pd.Series, rows)).to_excel(file, header=False, index=False)
    return file.getvalue()


def joined(rows, separator, end="\n"):
    return end.join(separator.join(f'"{cell}"' for cell in row) for row in rows)


SAVED_AS = {
    "commas": lambda rows: joined(rows, ",").encode(),
    "Windows": lambda rows: joined(rows, ";", "\r\n").encode("cp1252"),
    "UTF-16": lambda rows: joined(rows, "\t").encode("utf-16"),
    "workbook": workbook,
}


@pytest.fixture(params=SAVED_AS)
def layout(request, exports_folder):
    """Return a sample file's cells, saved in another way."""

    def saved(name):
        text = (exports_folder / "layouts" / name).read_text(encoding="utf-8")
        rows = [line.split(";" if ";" in text else ",") for line in text.splitlines()]
        return SAVED_AS[request.param](rows)

    return saved


def test_an_area_named_like_money(layout):
    file = layout("price_area_named_like_money.csv")
    prices, _ = follow(sc.read_prices, file, "Europe/Stockholm", fill={"column": "SE3"})
    assert prices.tolist() == [0.060, 0.061, 0.062, 0.063]


def test_a_wholesale_price_with_no_unit(layout):
    file = layout("price_wholesale_no_unit.csv")
    prices, _ = follow(sc.read_prices, file, CHICAGO, fill={"unit": "$/MWh"})
    assert prices.tolist() == [0.025, 0.022, 0.030, 4.0]


def test_one_day_across_the_page(layout):
    file, zone_a = layout("price_one_day_across.txt"), "Precio zona A (EUR/MWh)"
    with pytest.warns(UserWarning, match="from the title: 18/11/2025"):
        prices, _ = follow(sc.read_prices, file, MADRID, fill={"select": zone_a})
    assert list(prices.index) == list(HOURS[:24].tz_localize(MADRID))
    assert prices.tolist() == pytest.approx(0.0505 + np.arange(24) / 1000)


def test_approximate_energy(layout):
    log = sc.read_sessions(layout("sessions_about_kwh.csv"), "America/Phoenix")
    assert log.energy.tolist()[:2] == [12, 8]
    assert log.problem.tolist() == ["", "", "no energy"]
    assert log.arrival[0] == pd.Timestamp("2025-11-18 18:00-07:00")


@pytest.mark.parametrize("column", ["Usage", "Usage #4"])
def test_two_steps_side_by_side(layout, column):
    file = layout("load_two_steps_side_by_side.csv")
    coarse = pytest.warns(UserWarning, match="only once in 4 rows")
    with coarse if column == "Usage" else nullcontext():
        load, _ = follow(sc.read_load, file, CHICAGO, fill={"column": column})
    assert set(load) == {2}
    assert (load.index[0].hour, load.attrs["end"]) == (0, "2025-11-18T03:00:00-06:00")


def test_the_spring_jump_stamped_early(layout):
    file = layout("load_spring_jump_stamped_early.csv")
    with pytest.warns(UserWarning, match="row 8.*the moment at which they jump"):
        load, added = follow(sc.read_load, file, CHICAGO, fill={"dayfirst": False})
    assert (added, load.tolist()) == ({"dayfirst": False}, [2] * 20)
    assert load.attrs["end"] == "2025-03-09T06:00:00-05:00"


def test_the_last_rows_missing(layout):
    with pytest.warns(UserWarning, match="missing in 2 gap"):
        load = sc.read_load(layout("load_last_rows_missing.csv"), "Europe/Dublin")
    assert load.sum() / 2 == 14
    assert list(load.index[load.isna()].strftime("%H:%M")) == ["06:00", "07:00"]


@pytest.mark.parametrize("option", ["unit", "timezone", "dayfirst", "column"])
def test_a_blank_cannot_run(option):
    with pytest.raises(ValueError, match=f"{option}=... is a blank"):
        sc.read_load(table(HOURS, kW=1), **{option: ...})


def test_a_doubtful_zone_is_a_blank_in_the_call():
    file = lines(
        "Start,End,Plug hours,Energy", "2024-03-30 20:00,2024-03-31 08:00,12,9000"
    )
    log, added = follow(sc.read_sessions, file, MADRID, fill={"timezone": "UTC"})
    assert (added["unit"], log.arrival[0]) == ("Wh", pd.Timestamp("2024-03-30 20:00Z"))


def test_what_holds_for_one_choice_is_not_filled_in_for_another():
    file = lines("Start,End,Energy left,Energy right", f"{DAY},{HOURS[3]},9000,7")
    with pytest.raises(ValueError, match=r"energy=\.\.\., unit=\.\.\."):
        sc.read_sessions(file)


def test_a_market_day_from_one_oclock_is_not_shifted():
    file = table(HOURS[1:25], **{"EUR/kWh": 0.1})
    prices, _ = follow(sc.read_prices, file, fill={"stamps": "start"})
    assert prices.index[0].hour == 1


@pytest.mark.parametrize("order", [1, -1])
def test_each_column_has_its_own_unit(order):
    cells = [("Main", 2), ("Unit", "kW"), ("Annex", 500), ("Unit", "W")][::order]
    names, values = zip(*cells, strict=True)
    file = pd.DataFrame([values] * 2, HOURS[:2], names)
    loads = [sc.read_load(file, column=name).iloc[0] for name in ("Main", "Annex")]
    assert loads == [2, 0.5]


def test_a_local_clock_is_offered_no_fixed_zone():
    """The repeated hour is written once, in each of two autumns."""
    times = pd.date_range("2024-11-01", "2025-11-05", freq="h", tz=CHICAGO)
    with pytest.warns(UserWarning, match="missing in 2 gap") as caught:
        sc.read_load(table(times.tz_localize(None).unique(), kW=1), CHICAGO)
    assert "timezone" not in str(caught[0].message)


def test_a_row_for_each_day_may_leave_its_last_hour_empty():
    header = ",".join(["Date", *(f"H{n}" for n in range(1, 25))])
    file = lines(
        "In kW", header, "2025-03-30" + ",2" * 23 + ",", "2025-03-31" + ",2" * 24
    )
    assert sc.read_load(file, MADRID).tolist() == [2] * 47


@pytest.mark.parametrize("lookalike", ["Costa Rica", "Euro hub", "NOK"])
def test_one_place_does_not_win_on_its_name(lookalike):
    rows = (f"{time},60,20" for time in HOURS)
    file = lines("In $/MWh", f"Time,Panama,{lookalike}", *rows)
    assert set(follow(sc.read_prices, file, fill={"column": "Panama"})[0]) == {0.06}


def test_a_place_unlike_the_others_in_size_does_not_win_in_silence():
    file = lines("In kW", "Time,Hall,Loading dock", *(f"{t},600,20" for t in HOURS))
    with pytest.warns(UserWarning, match="column='Loading dock' or column='Hall'"):
        sc.read_load(file)
    assert set(sc.read_load(file, column="Hall")) == {600}


@pytest.mark.parametrize("count", [2, 3, 5])
@pytest.mark.parametrize("step", [15, 30])
def test_a_series_made_by_hand_has_gaps_at_its_end(step, count):
    minutes = np.r_[0:180:step, 180 + 60 * np.arange(count + 1)]
    steps = Steps("load", pd.Series(1, DAY + pd.to_timedelta(minutes, "min")), DAY)
    missing = [[3 + n + step / 60, 4 + n] for n in range(count)]
    assert gaps([steps], 0, 3 + count).tolist() == missing


def test_rows_missing_at_the_start_are_gaps():
    times = DAY + pd.to_timedelta([0, 60, 120, 150, 180, 210, 240], "min")
    with pytest.warns(UserWarning, match="missing in 2 gap"):
        assert sc.read_load(table(times, kWh=1)).dropna().tolist() == [2] * 7


def test_a_shift_is_no_part_of_a_time():
    file = lines(
        "Session,Shift,Start,End,Shift,kWh",
        "007,AM,2025-11-18 22:00,2025-11-19 06:00,PM,9",
    )
    with pytest.warns(UserWarning, match="'End' is read on the 24-hour clock"):
        log = sc.read_sessions(file)
    assert (log.session[0], log.departure[0].hour) == ("007", 6)


@pytest.mark.parametrize("name", ["Start AM/PM", "am_pm", ""])
def test_a_column_of_am_and_pm_completes_its_clock(name):
    file = lines(f"Start,{name},End,kWh", "2025-11-18 6:00,PM,2025-11-18 20:00,9")
    assert sc.read_sessions(file).arrival[0].hour == 18


@pytest.mark.parametrize(
    ("names", "day", "minutes"),
    [
        ([f"H{h}Q{q}" for h in range(1, 25) for q in range(1, 5)], "2025-11-18", 15),
        ([f"{h:02}-{h + 1:02}" for h in range(24)], "2025-11-18", 60),
        ([str(h) for h in range(1, 24)], "2025-03-30", 60),
        ([str(h) for h in range(1, 26)], "2025-10-26", 60),
    ],
)
def test_other_days_across_the_page(names, day, minutes):
    row = ";".join(["Price (ct/kWh)", *(f"{n},5" for n in range(len(names)))])
    with pytest.warns(UserWarning, match="from the title"):
        file = lines(f"Prices for {day}", ";".join(["", *names]), row)
        prices = sc.read_prices(file, MADRID)
    starts = pd.date_range(day, periods=len(names), freq=f"{minutes}min", tz=MADRID)
    assert prices.to_dict() == {t: (n + 0.5) / 100 for n, t in enumerate(starts)}
    with pytest.raises(ValueError, match="no column or title gives one date"):
        sc.read_prices(lines(";".join(["", *names]), row))


@pytest.mark.parametrize(
    ("read", "header"),
    [
        (sc.read_sessions, "Start,Energy 2,Energy charged"),
        (sc.read_load, "Time,Load 2 (kW),Load (kW)"),
    ],
)
def test_an_empty_column_is_not_blamed_for_an_unreadable_one(read, header):
    with pytest.raises(ValueError, match="holds 'up to 12'"):
        read(lines(header, *(f"{time},,up to 12" for time in HOURS[:2])))


def test_requested_energy_is_not_taken_for_delivered():
    with pytest.raises(ValueError, match="energy delivered"):
        sc.read_sessions(lines("Start,End,kWh requested", f"{DAY},{HOURS[3]},9"))


def test_tomorrows_zero_prices_are_missing():
    file = table(HOURS, **{"EUR/MWh": [0] + [50] * 23 + [0] * 24})
    with pytest.warns(UserWarning, match="0 for a day or more from 2025-11-19|1 gap"):
        prices = sc.read_prices(file, MADRID)
    np.testing.assert_array_equal(prices, [0] + [0.05] * 23 + [np.nan] * 24)


@pytest.mark.parametrize(
    ("read", "name", "values"),
    [
        (sc.read_load, "kW", [1] * 24 + [0] * 24),
        (sc.read_prices, "$/kWh", [0] * 24 + [1] * 24),
        (sc.read_prices, "$/kWh", [0] * 48),
    ],
)
def test_other_days_of_zeros_are_kept_with_a_warning(read, name, values):
    with pytest.warns(UserWarning, match="Those zeros are kept"):
        assert read(table(HOURS, **{name: values})).tolist() == values


def test_eias_hours_are_in_utc():
    records = [
        {"period": f"2024-12-03T0{hour}", "respondent": "NYIS", "type": kind}
        | {"type-name": name, "value": f"{hour}{n}", "value-units": "megawatthours"}
        for hour in (7, 6, 5)
        for n, (kind, name) in enumerate([("D", "Demand"), ("NG", "Net generation")])
    ]
    answer = json.dumps({"response": {"frequency": "hourly", "data": records}})
    for file in (answer.encode(), pd.DataFrame(records)):
        with pytest.warns(UserWarning, match="read as UTC, as in EIA's API"):
            load = sc.read_load(file, "America/New_York")
        assert load.index[0] == pd.Timestamp("2024-12-03 00:00-05:00")
        assert load.tolist() == [50_000, 60_000, 70_000]


def test_days_that_are_whole_only_in_utc():
    with pytest.warns(UserWarning, match="whole days only.*timezone='UTC'"):
        sc.read_load(table(HOURS + pd.Timedelta(hours=6), kW=1), CHICAGO)


def test_eias_hours_after_other_programs():
    file = pd.DataFrame({"Period": HOURS[5:8], "Value": 5, "Value-Units": "MWh"})
    start = pd.Timestamp("2025-11-18 05:00Z")
    with pytest.warns(UserWarning, match="EIA's API gives it in UTC.*timezone='UTC'"):
        sc.read_load(file, CHICAGO)
    assert sc.read_load(file, "UTC").index[0] == start
    file["Period"] = HOURS[5:8].strftime("%Y-%m-%dT%H")
    with pytest.warns(UserWarning, match="read as UTC"):
        assert sc.read_load(file, CHICAGO).index[0] == start


@pytest.mark.parametrize("has_ends", [False, True])
@pytest.mark.parametrize("row", [0, 3])
def test_an_hours_energy_in_its_first_or_last_quarter(row, has_ends):
    edges = pd.date_range(DAY, periods=17, freq="15min")
    file = pd.DataFrame({"Start": edges[:-1], "End": edges[1:], "kWh": np.nan})
    file.loc[row::4, "kWh"] = [2, 4, 1, 3]
    with pytest.warns(UserWarning, match="only once in 4 rows"):
        load = sc.read_load(file if has_ends else file.drop(columns="End"))
    assert load.to_dict() == dict(zip(HOURS, [2, 4, 1, 3], strict=False))
    assert load.attrs["end"] == HOURS[4].isoformat()


def test_an_hourly_column_that_fills_every_quarter():
    file = table(pd.date_range(DAY, periods=8, freq="15min"), **{"Hourly kWh": 2})
    with pytest.warns(UserWarning, match="multiply the load by 0.25/1"):
        assert set(sc.read_load(file) * 0.25) == {2}


def test_a_days_total_does_not_win_over_its_hours():
    totals = np.where(HOURS.hour, np.nan, 24)
    file = table(HOURS, **{"Total usage (kWh)": totals, "Usage (kWh)": 1})
    load, _ = follow(sc.read_load, file, fill={"column": "Usage (kWh)"})
    assert load.tolist() == [1] * 48


def test_a_local_clock_with_a_stray_row_is_offered_no_fixed_zone():
    times = pd.date_range("2025-03-09", periods=24, freq="15min", tz=CHICAGO)
    times = times.tz_localize(None).insert(8, pd.Timestamp("2025-03-09 02:00"))
    with pytest.raises(ValueError, match="delete such rows") as refusal:
        sc.read_load(table(times, kW=2), CHICAGO)
    assert refusal.value.questions == []
    assert sc.read_load(table(times.delete(8), kW=2), CHICAGO).tolist() == [2] * 24


def test_the_halves_of_a_day_are_not_two_series():
    rows = (f"{time:%Y-%m-%d,%I:%M,%p},{time.hour % 5}" for time in HOURS)
    load = sc.read_load(lines("Date,Time,Half,kW", *rows))
    assert load.to_dict() == {time: time.hour % 5 for time in HOURS}


def test_am_and_pm_away_from_their_clock():
    file = lines("AM/PM,Start,End,kWh", "PM,2025-11-18 6:00,2025-11-18 11:00,9")
    with pytest.warns(UserWarning, match="'AM/PM' is not used"):
        assert sc.read_sessions(file).arrival[0].hour == 6


def test_twelve_hour_clocks_across_the_page():
    names = [f"{hour % 12 or 12} {'AP'[hour // 12]}M" for hour in range(24)]
    row = ",".join(["2025-11-18", *map(str, range(24))])
    prices = sc.read_prices(lines("In ct/kWh", ",".join(["Date", *names]), row))
    assert prices.to_dict() == {time: time.hour / 100 for time in HOURS[:24]}


@pytest.mark.parametrize(
    ("day", "third", "count"),
    [("2025-03-30", ",", 23), ("2025-10-25", "3,", 24), ("2025-10-26", "3,4", 25)],
)
def test_hours_3a_and_3b_across_the_page(day, third, count):
    names = [f"Hour {hour}" for hour in (1, 2, "3A", "3B", *range(4, 25))]
    row = ",".join([day, "1,2", third, *map(str, range(count - 20, count + 1))])
    file = lines("In ct/kWh", ",".join(["Date", *names]), row)
    starts = pd.date_range(day, periods=count, freq="h", tz=MADRID)
    right = {time: n / 100 for n, time in enumerate(starts, 1)}
    assert sc.read_prices(file, MADRID).to_dict() == right


def test_times_with_no_dates():
    with pytest.raises(ValueError, match="'Hour' has times of day, but no column"):
        sc.read_prices(lines("Hour,EUR/MWh", "00:00,50", "01:00,60"))


def test_a_volume_is_not_offered_as_a_price():
    kinds = {"North (EUR/MWh)": 50, "South (EUR/MWh)": 60, "Bought (MWh)": 900}
    rows = (f"{time},{kind},{n}" for time in HOURS[:3] for kind, n in kinds.items())
    with pytest.raises(ValueError, match="3 series") as refusal:
        sc.read_prices(lines("Time,Series,Value", *rows))
    assert refusal.value.questions[0]["options"] == {"select": list(kinds)[:2]}
