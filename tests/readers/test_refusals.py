"""A file is refused once, and the call in the refusal gives the right values."""

import datetime as dt
import io
import json
import re
import warnings

import pandas as pd
import pytest
from readers.advice import follow

import smartcharge as sc
from smartcharge.readers.table import without_advice

pytestmark = pytest.mark.filterwarnings("error")

A, B, C = (f"2024-03-14 {hour}:00" for hour in (10, 11, 12))
BERLIN = "Europe/Berlin"


def long(header, **values):
    rows = [f"{t},{label},{v}" for t in (A, B) for label, v in values.items()]
    return "\n".join([f"Time,{header}", *rows])


def hours(header, day, values, first=0):
    rows = [f"{day} {first + n:02}:00,{value}" for n, value in enumerate(values)]
    return "\n".join([header, *rows])


LOADS = {
    "a household's energy": (f"Time,Usage\n{A},0.4\n{B},0.6", {"unit": "kWh"}, 0.4),
    "a household's power": (f"Time,Power\n{A},450\n{B},900", {"unit": "W"}, 0.45),
    "a building": (f"Time,Demand\n{A},80\n{B},90", {"unit": "kW"}, 80),
    "a small grid": (f"Time,Region,Demand\n{A},T,900\n{B},T,950", {"unit": "MW"}, 9e5),
    "thousands": (f"Time,Load (1000 kW)\n{A},5\n{B},6", {"unit": "MW"}, 5000),
    "nameless areas": (
        f"Time,AA,BB\n{A},7000,9000\n{B},7100,9100",
        {"column": "BB", "unit": "MW"},
        9e6,
    ),
    "four things at once": (
        'Time,L1,L2\n01/02/2024 10:00,"1,250",750\n01/02/2024 11:00,900,800',
        {"column": ["L1", "L2"], "dayfirst": True, "decimal": ".", "unit": "kW"},
        2000,
    ),
    "phases": (
        f"Time,Phase A (W),Phase B (W),Phase C (W)\n{A},1,2,3\n{B},4,5,6",
        {"column": ["Phase A (W)", "Phase B (W)", "Phase C (W)"]},
        0.006,
    ),
    "registers that take turns": (
        f"Time,Peak kWh,Off-peak kWh\n{A},3,\n{B},,2",
        {"column": ["Peak kWh", "Off-peak kWh"]},
        3,
    ),
    "German registers": (
        f"Zeit;Bezug HT (kWh);Bezug NT (kWh)\n{A};3;1\n{B};0;2",
        {"column": ["Bezug HT (kWh)", "Bezug NT (kWh)"]},
        4,
    ),
    "registers by their codes": (
        f"Zeit;1.8.1 (kWh);1.8.2 (kWh);2.8.0 (kWh)\n{A};3;1;0\n{B};0;2;0",
        {"column": ["1.8.1 (kWh)", "1.8.2 (kWh)"]},
        4,
    ),
    "phases in rows": (
        long("Phase,kW", L1=1, L2=2, L3=4),
        {"select": ["L1", "L2", "L3"]},
        7,
    ),
    "a total with losses": (long("Zone,kW", N=10, S=20, L=31), {"select": "L"}, 31),
    "hours of part of a day": (
        "Date,Hour,kW\n2024-03-14,1,5\n2024-03-14,2,6",
        {"stamps": "end"},
        5,
    ),
}


@pytest.mark.parametrize("name", LOADS)
def test_load(name):
    file, options, first = LOADS[name]
    is_shown = "registers" in name or name == "phases"
    load, added = follow(sc.read_load, file, BERLIN, fill={} if is_shown else options)
    assert added == options
    assert load.iloc[0] == pytest.approx(first)


@pytest.mark.parametrize(
    ("header", "value", "unit", "price"),
    [
        ("Price", 0.28, "$/kWh", 0.28),
        ("Price", 28, "ct/kWh", 0.28),
        ("Price", 85, "$/MWh", 0.085),
        ("Spot price", 28, "$/MWh", 0.028),
        ("Price (pence)", 60, "ct/kWh", 0.6),
        ("Price (SEK)", 2.5, "SEK/kWh", 2.5),
        ("Price (Groschen/kWh)", 60, "ct/kWh", 0.6),
    ],
)
def test_the_unit_of_a_price(header, value, unit, price):
    file = f"Time,{header}\n{A},{value}\n{B},{value}"
    prices, _ = follow(sc.read_prices, file, BERLIN, fill={"unit": unit})
    assert prices.iloc[0] == pytest.approx(price)


def test_two_columns_of_labels_are_asked_about_together():
    rows = [
        f"{time},{node},{kind},{value + n}"
        for time in (A, B)
        for n, node in enumerate(["East", "West"])
        for kind, value in (("MCC", 2), ("LMP", 40))
    ]
    file = "\n".join(["Time,Node,Type,$/MWh", *rows])
    east = {"select": {"Type": "LMP", "Node": "East"}}
    assert follow(sc.read_prices, file, fill=east)[0].tolist() == [0.04] * 2
    assert sc.read_prices(file.encode(), select="West").tolist() == [0.041] * 2


@pytest.mark.parametrize(
    ("zone", "day", "fixed", "start"),
    [
        (BERLIN, "2024-03-31", "Etc/GMT-1", "00:00+01:00"),
        ("Europe/London", "2024-03-31", "UTC", "00:00+00:00"),
        ("Australia/Adelaide", "2024-10-06", "UTC+09:30", "00:00+09:30"),
    ],
)
def test_a_clock_that_never_changes(zone, day, fixed, start):
    file = hours("Time,kW", day, range(6))
    load, _ = follow(sc.read_load, file, zone, fill={"timezone": fixed})
    assert load.index[0] == pd.Timestamp(f"{day} {start}")


def test_ends_across_a_change_are_not_given_a_fixed_zone():
    rows = [f"2024-03-31 0{hour}:00,{hour}" for hour in (0, 1, 2, 4, 5)]
    file = "\n".join(["Time,kW", *rows])
    load, _ = follow(sc.read_load, file, BERLIN, fill={"stamps": "end"})
    assert load["2024-03-31 03:00"] == 4


@pytest.mark.parametrize(("zone", "month"), [(BERLIN, 2), ("America/Denver", 1)])
def test_a_log_with_three_doubts(zone, month):
    file = "Start,Duration,Energy\n01/02/2024 08:00,240,9500"
    fill = {"dayfirst": month == 2, "duration_unit": "min"}
    log, added = follow(sc.read_sessions, file, zone, fill=fill)
    assert added == fill | {"unit": "Wh"}
    assert (log.departure[0].month, log.departure[0].hour) == (month, 12)
    assert log.energy[0] == 9.5


def test_the_call_keeps_the_path_the_zone_and_the_options(tmp_path):
    path = tmp_path / "it's a \\ meter.csv"
    path.write_text(f"Time,Demand\n{A},80\n{B},90")
    zone = dt.timezone(dt.timedelta(hours=-3))
    load, _ = follow(sc.read_load, path, zone, fill={"unit": "kW"}, stamps="end")
    assert load.index[0] == pd.Timestamp("2024-03-14 09:00-03:00")


def test_sheets_and_what_lies_behind_them():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        for sheet, name in (("Main", "Demand"), ("Annex", "Load")):
            table = pd.DataFrame({"Time": [A, B], name: len(sheet)})
            table.to_excel(book, sheet_name=sheet, index=False)
    load, _ = follow(sc.read_load, file, fill={"sheet": "Main", "unit": "kW"})
    assert load.iloc[0] == 4


def test_a_refusal_carries_its_questions_as_data():
    file = b"Time,AA,BB\n01/02/2024 10:00,7,9\n01/02/2024 11:00,8,5"
    with pytest.raises(ValueError) as refusal:
        sc.read_load(file, BERLIN)
    asked = refusal.value.questions
    assert not any("=" in question["why"] for question in asked)
    choices = {o: values for q in asked for o, values in q["options"].items()}
    assert {option: set(values) for option, values in choices.items()} == {
        "column": {"AA", "BB"},
        "dayfirst": {True, False},
        "unit": {"kW", "kWh", "MW", "MWh", "W", "Wh"},
    }


def test_a_message_can_be_shown_without_its_python():
    with pytest.raises(ValueError, match="energy=") as refusal:
        sc.read_sessions(f"Start,End,Who\n{A},{B},me".encode())
    assert without_advice(str(refusal.value)) == "found no column for the energy"
    assert refusal.value.questions[0]["options"] == {"energy": ["Start", "End", "Who"]}


def test_no_call_is_advised_that_would_not_get_through():
    with pytest.raises(ValueError, match=r"only one time") as refusal:
        sc.read_load(f"Time,Demand\n{A},80".encode())
    assert "sc.read_load" not in str(refusal.value)


@pytest.mark.parametrize(
    ("read", "header", "message"),
    [
        (sc.read_load, "Time,Load (kW),Forecast (kW)", r"'Load \(kW\)' is empty"),
        (sc.read_prices, "Time,Price,Volume", "'Price' is empty"),
        (sc.read_sessions, "Start,kWh,Cost", "'kWh' is empty"),
    ],
)
def test_an_empty_column_is_named(read, header, message):
    with pytest.raises(ValueError, match=message):
        read(f"{header}\n{A},,5\n{B},,6".encode())


@pytest.mark.parametrize("unit", ["mills/kWh", "kEUR/MWh", "EUR/kWh x", "fils per kWh"])
def test_unknown_money_is_refused(unit):
    with pytest.raises(ValueError, match="no unit of money that is known"):
        sc.read_prices(f"Time,Price\n{A},28\n{B},14".encode(), unit=unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[\n{"a": 1},\n]', "line 3.*a comma stands before"),
        ("[\n{'a': 1}]", "line 2.*double quotes"),
        ('{"a": 1}\n{"a": 2}\n{"a" 3}\n{"a": 4}', "line 3.*Expecting ':'"),
        ('[{"a": 1}\n {"a": 2}]', "line 2.*Expecting ','"),
        ('[{"a": None}]', "line 1.*Python's spelling"),
        ('[{"a": 1}]\n<hr>', "line 2"),
        ('[{"a": 1},\n{"a": 2},', "cut short.*line 2"),
    ],
)
def test_json_that_does_not_parse(text, message):
    with pytest.raises(ValueError, match=message):
        sc.read_prices(text.encode())


def small_files(folder):
    return json.loads((folder / "small" / "truth.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("load_column_twice.csv", ""),
        ("load_ercot.xlsx", "unit"),
        ("load_ieso_clock_change.csv", "column unit timezone"),
        ("load_neso.csv", "column unit"),
        ("load_rte_eco2mix.xls", "unit"),
        ("load_sdge_green_button.csv", ""),
        ("price_long_form.csv", "column unit select"),
        ("price_norway_spot.xlsx", "column unit"),
        ("price_norway_spot_short.xlsx", "column unit"),
    ],
)
def test_publishers_layouts(exports_folder, name, asked):
    warnings.filterwarnings("ignore", ".*no readable time")  # a disclaimer at the foot
    truth, path = small_files(exports_folder)[name], exports_folder / "small" / name
    read = sc.read_load if truth["kind"] == "load" else sc.read_prices
    if asked:
        answers = {k: truth["options_that_settle_it"][k] for k in asked.split()}
        answers["unit"] = re.sub(".*/", "$/", answers["unit"])
        fill = {option: answers[option] for option in answers if option != "select"}
        series, added = follow(read, path, truth["timezone"], fill=fill)
        assert added == answers
    else:
        series = read(path, truth["timezone"])
    right = truth["right"]
    assert (len(series), series.max()) == (right["rows"], right["peak_value"])
    assert series.idxmax() == pd.Timestamp(right["peak_interval_start"])


def test_a_year_of_britain(exports_folder):
    grids, zone = exports_folder.parent / "grids", "Europe/London"
    if not grids.is_dir():
        pytest.skip("needs the grids' records in ../shared/data/grids")
    fill = {"column": "ND", "unit": "MW"}
    demand, _ = follow(sc.read_load, grids / "neso_demand_2024.csv.gz", zone, fill=fill)
    assert (demand.count(), demand.iloc[0]) == (366 * 48, 21_783_000)
    with pytest.warns(UserWarning, match="nothing was traded|missing in 2 gap"):
        index = grids / "elexon_market_index_2024.csv.gz"
        prices, _ = follow(sc.read_prices, index, zone, fill={"select": "APXMIDP"})
    assert prices.isna().sum() == 97
