"""A file that can be read in two ways names the option; the option gives the value."""

import io

import numpy as np
import pandas as pd
import pytest

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")

A, B, C, D = (f"2024-03-14 {hour}:00" for hour in range(10, 14))


def zones(column, **values):
    rows = [
        f"{time},{name},{value}" for time in (A, B) for name, value in values.items()
    ]
    return "\n".join([f"Time,Zone,{column}", *rows])


def asks(read, file, message, options):
    with pytest.raises(ValueError, match=message) as caught:
        read(file.encode())
    assert all(f"{option}=" in str(caught.value) for option in options)
    return read(file.encode(), **options)


@pytest.mark.parametrize(
    ("file", "message", "options", "column", "expected"),
    [
        (
            "Start,End,kWh\n01/02/2024 08:00,01/02/2024 17:00,9",
            "day and month are ambiguous.*'01/02/2024'",
            {"dayfirst": True},
            "arrival",
            pd.Timestamp("2024-02-01 08:00"),
        ),
        (
            "Start,End,kWh\n13/02/2024 08:00,02/14/2024 17:00,9\n"
            "15/02/2024 08:00,15/02/2024 17:00,9",
            "mix two orders",
            {"dayfirst": True},
            "problem",
            "unreadable departure: '02/14/2024 17:00'",
        ),
        (
            f"Start;End;Wh\n{A};{B};9.500",
            "9.5 or 9500",
            {"decimal": ","},
            "energy",
            9.5,
        ),
        (f"Start,End,Energy\n{A},{B},9500", "no unit", {"unit": "Wh"}, "energy", 9.5),
        (
            f"Start,End,kWh AC,kWh DC\n{A},{B},9,8",
            "several columns",
            {"energy": "kwh dc"},
            "energy",
            8,
        ),
        (
            f"Start,Duration,kWh\n{A},45:30,9\n{B},1:05:30,9",
            "minutes and seconds",
            {"duration_unit": "min"},
            "departure",
            pd.Timestamp("2024-03-14 10:45:30"),
        ),
    ],
)
def test_log(file, message, options, column, expected):
    assert asks(sc.read_sessions, file, message, options)[column][0] == expected


@pytest.mark.parametrize(
    ("file", "message", "options", "expected"),
    [
        (f"Time,Load\n{A},5\n{B},6", "no unit", {"unit": "MW"}, [5000, 6000]),
        (f"Time,Load (1000 kW)\n{A},5\n{B},6", "no unit", {"unit": "MW"}, [5000, 6000]),
        (f"Time,Load (mW)\n{A},5\n{B},6", "no unit", {"unit": "MW"}, [5000, 6000]),
        (f"Time,Load (kVA)\n{A},5\n{B},6", "no unit", {"unit": "kW"}, [5, 6]),
        (f'Time,kW\n{A},"1,250"\n{B},6', "1250 or 1.25", {"decimal": "."}, [1250, 6]),
        (f"Time,L1 kW,L2 kW\n{A},5,1\n{B},6,2", "several", {"column": "L2 kW"}, [1, 2]),
        (
            f"Time,Meter reading (kWh)\n{A},500\n{B},503\n{C},508",
            "running total",
            {"cumulative": True},
            [3, 5],
        ),
        (zones("kW", Actual=5, Forecast=6), "2 series", {"select": "actual"}, [5, 5]),
        (zones("kW", Import=5, Export=1), "2 series", {"select": "Import"}, [5, 5]),
        (zones("kW", N=10, S=20, Land=31), "3 series", {"select": "Land"}, [31, 31]),
    ],
)
def test_load(file, message, options, expected):
    assert asks(sc.read_load, file, message, options).tolist() == expected


@pytest.mark.parametrize(
    ("file", "message", "options", "expected"),
    [
        (f"Time,Price (EUR)\n{A},50\n{B},60", "no unit", {"unit": "EUR/MWh"}, 0.05),
        (f"Time,EUR/100 kWh\n{A},5\n{B},6", "no unit", {"unit": "ct/kWh"}, 0.05),
        (zones("$/MWh", N=50, S=70), "2 series", {"select": {"zone": "S"}}, 0.07),
    ],
)
def test_prices(file, message, options, expected):
    assert asks(sc.read_prices, file, message, options).iloc[0] == expected


def test_months_are_not_taken_for_consecutive_days():
    file = "Date,$/kWh\n01/01/2024,0.1\n01/02/2024,0.2\n01/03/2024,0.3"
    prices = asks(sc.read_prices, file, "ambiguous", {"dayfirst": True})
    assert list(prices.index.month) == [1, 2, 3]


@pytest.mark.parametrize("title", ["", "Values are hour ending\n"])
def test_stamps_that_may_end_their_intervals(title):
    hours = range(5, 9) if title else range(1, 25)
    file = title + "Time,kW\n" + "\n".join(f"2024-03-14 {h}:00,{h}" for h in hours)
    load = asks(sc.read_load, file, "end", {"stamps": "end"})
    assert load["2024-03-14 05:00"] == 6


def test_two_like_sheets():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        for sheet, power in (("North", 1), ("South", 2)):
            table = pd.DataFrame({"Time": [A, B], "kW": power})
            table.to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(ValueError, match=r"'North', 'South'.*sheet="):
        sc.read_load(file)
    assert sc.read_load(file, sheet="South").tolist() == [2, 2]


@pytest.mark.parametrize(
    ("file", "message", "expected"),
    [
        (zones("kW", N=1, S=2), "added up 'N', 'S'", [3, 3]),
        (zones("kW", N=1, S=2, Land=3), "took 'Land' as the total", [3, 3]),
        (f"Time,kW\n{A},5\n{B},-9999", "row 1 has -9999", [5, -9999]),
        (f"Time,kW\n{A},5\n{A},5\n{B},6", "1 exact repeat", [5, 6]),
        (f"Time,kW\n{A},5\n{B},6\nTotal,11", "row 2 .'Total'", [5, 6]),
        (f"All times UTC\nTime,kW\n{A},5\n{B},6", "title mentions UTC", [5, 6]),
        (
            "Time,kW\n2024-03-14 1:00,5\n2024-03-14 2:00,6\n2024-03-14 3:00,5",
            "stamps='end'",
            [5, 6, 5],
        ),
        ("Date,kWh\n2024-03-14,48\n2024-03-15,24", "one value a day", [2, 1]),
        ("Time,kW\n14/03/24 10:00,5\n14/03/24 11:00,6", "two digits", [5, 6]),
    ],
)
def test_a_likely_reading_comes_with_a_warning(file, message, expected):
    with pytest.warns(UserWarning, match=message) as caught:
        load = sc.read_load(file.encode())
    assert load.tolist() == expected
    assert str(caught[0].message) in load.attrs["notes"]
    assert caught[0].filename == __file__


def test_a_meter_that_is_reset_leaves_a_gap():
    file = f"Time,kWh\n{A},500\n{B},503\n{C},1\n{D},5"
    with pytest.warns(UserWarning, match="runs backwards|missing in 1 gap"):
        load = sc.read_load(file.encode(), cumulative=True)
    np.testing.assert_array_equal(load, [3, np.nan, 4])


@pytest.mark.parametrize("row", [f"{A},5", "2024-03-31 02:30,0"])
def test_one_time_is_no_interval(row):
    with pytest.raises(ValueError, match="only one time"):
        sc.read_load(f"Time,kW\n{row}".encode(), "Europe/Berlin")


def test_a_log_read_as_load():
    rows = [f"2024-03-14 08:{n}0,2024-03-14 17:00,9" for n in range(5)]
    with pytest.warns(UserWarning, match="overlap.*read_sessions"):
        sc.read_load("\n".join(["Start,End,kWh", *rows]).encode())


def test_a_winter_label_in_summer():
    file = b"Start,Time zone,Duration (h),kWh\n2024-07-01 08:00,EST,2,9"
    with pytest.warns(UserWarning, match="read in EST throughout"):
        assert sc.read_sessions(file, "America/New_York").arrival[0].hour == 9


def test_a_zone_spelt_in_two_ways():
    file = f"Time,Zone,kW\n{A},North,1\n{A},South,2\n{B},NORTH ,1\n{B},South,3"
    with pytest.warns(UserWarning, match="added up 'North', 'South', as"):
        assert sc.read_load(file.encode()).tolist() == [3, 4]
    with pytest.raises(ValueError, match=r"missing at most times.*select="):
        sc.read_load(file.replace("NORTH", "Nord").encode())


def test_dates_half_converted_by_a_spreadsheet():
    file = b"""Start,End,kWh
        2024-12-03 08:00:00,2024-12-03 17:00:00,9
        13/03/2024 08:00,13/03/2024 17:00,9"""
    with pytest.warns(UserWarning, match="spreadsheet may have swapped"):
        sc.read_sessions(file)


def test_no_row_of_a_log_disappears():
    rows = {
        f"{A},{B},9": "",
        f",{B},9": "no arrival",
        f"2024-02-30 10:00,{B},9": "unreadable arrival: '2024-02-30 10:00'",
        f"2024-03-31 02:30,{B},9": "arrival is in the hour that the clocks skip",
        f"{A},,9": "no departure",
        f"{A},9999-12-31 00:00,9": "unreadable departure: '9999-12-31 00:00'",
        f"{B},{A},9": "departure is before arrival",
        f"{A},{A},9": "a stay of zero length",
        f"{A},{B},N/A": "no energy",
        f"{A},{B},#DIV/0!": "unreadable energy: '#DIV/0!'",
        f"{A},{B},inf": "unreadable energy: 'inf'",
        f"{A},{B},0": "no energy delivered",
        f"{A},{B},-2": "negative energy",
        f"{A},{B},9,5": "more fields than the header has",
        "2024-03-04 10:00,2024-04-03 12:00,9": (
            "a stay of weeks: day and month look swapped"
        ),
        "Total,,99": "a row of totals, not a session",
    }
    with pytest.warns(UserWarning, match="look swapped in row 14"):
        log = sc.read_sessions("\n".join(["Start,End,kWh", *rows]).encode(), "CET")
    assert log.problem.tolist() == list(rows.values())


def test_a_row_of_totals_does_not_hide_the_time_of_day():
    file = b"Date,Time,Duration (h),kWh\n2024-03-14,18:05,2,9\nTotal,,2,9"
    assert sc.read_sessions(file).arrival[0] == pd.Timestamp("2024-03-14 18:05")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timezone": "Oslo"}, "timezone must be a name .* not 'Oslo'"),
        ({"timezone": 2}, "timezone must be a name .* not 2"),
        ({"timezone": ""}, "timezone must be a name .* not ''"),
        ({"energy": "kW"}, "energy: no column is called 'kW'. There are 'Start'"),
        ({"arrival": ("Start", "End", "kWh")}, "arrival must be one"),
        ({"unit": "kW"}, "must be in a unit of energy"),
        ({"dayfirst": "yes"}, "dayfirst must be"),
        ({"decimal": ";"}, "decimal must be"),
        ({"encoding": "klingon"}, "encoding: cannot read"),
        ({"duration": "kWh", "departure": "End"}, "not both"),
        ({"duration": "kWh"}, "duration_unit="),
        ({"duration": "kWh", "duration_unit": "days"}, "duration_unit must be"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sc.read_sessions(f"Start,End,kWh\n{A},{B},9".encode(), **options)
