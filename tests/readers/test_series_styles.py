"""Invented load and price files, in the styles of many meters, utilities and markets.

Each starts at midnight on 14 March 2024 in Berlin, with the values 6 and 4.
"""

import pandas as pd
import pytest

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")

A, B, C = (f"2024-03-14 0{hour}:00" for hour in range(3))
KW = f"\n{A},6\n{B},4"


def day(header, row, count=24):
    return "\n".join([header, *(row(n, (6, 4)[n % 2]) for n in range(count))])


LOADS = {
    "watts": f"Time,Active power [W]\n{A},6000\n{B},4000",
    "megawatts, spelt out": f"Time,Demand (megawatts)\n{A},0.006\n{B},0.004",
    "a unit in pieces": "time,load_k_w" + KW,
    "energy per hour": "Time,Load (kWh/h)\n2024-03-14 00:00,6\n2024-03-14 00:15,4",
    "a mean beside a maximum": f"Time,Max kW,Average kW\n{A},9,6\n{B},9,4",
    "import beside export": f"Time,Export (kWh),Import (kWh)\n{A},0,6\n{B},0,4",
    "apparent power": f"Time,Apparent power (kVA),Power (kW)\n{A},9,6\n{B},9,4",
    "production": f"Time,Energy produced (kWh),Energy used (kWh)\n{A},1,6\n{B},1,4",
    "demand response": f"Time,Demand response (kW),Demand (kW)\n{A},1,6\n{B},1,4",
    "a date of revision": "Date,Revision date,Start time,kW\n"
    "2024-03-14,2024-03-15 07:31,00:00,6\n2024-03-14,2024-03-15 07:31,01:00,4",
    "zones in columns": f"Time,North,South,Total\n,kW,kW,kW\n{A},1,5,6\n{B},1,3,4",
    "a forecast first": f"Time,Load forecast (kW),Load (kW)\n{A},1,6\n{B},1,4",
    "a row of units": "Time,Load\n,kW" + KW,
    "a column of units": f"Time,Value,Unit\n{A},6000,W\n{B},4,kW",
    "a unit in the type": f"Read Date and End Time,Read Value,Read Type\n"
    f"{C},4,Import (kW)\n{B},6,Import (kW)",
    "inclusive ends": "Name,A Customer\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS\n"
    "Electric,2024-03-14,00:00,00:14,1.5,kWh\nElectric,2024-03-14,00:15,00:29,1,kWh",
    "account details": "Meter;Start date;End date;Unit\n1;14/03/2024;15/03/2024;kW\n"
    f"Time;Power kW\n{A};6\n{B};4",
    "a title with commas": "Load, energy and price, by time\nTime,kW load" + KW,
    "a range in one cell": f"MTU (CET/CEST),Load (kW)\n{A} - {B},6\n{B} - {C},4",
    "a range of hours": "Date;Hours;kWh\n14.03.2024;00 - 01;6\n14.03.2024;01 - 02;4",
    "a column of offsets": "Time,UTC offset,kW\n"
    "2024-03-13 18:00,-05:00,6\n2024-03-13 19:00,-05:00,4",
    "unix seconds": "ts,Wh\n1710370800,1500\n1710371700,1000",
    "hours 1 to 24": day(
        "Fecha;Hora;Consumo_kWh", lambda n, v: f"14/03/2024;{n + 1};{v}"
    ),
    "hours ending at 24:00": day(
        "Hour Ending,kW", lambda n, v: f"3/14/2024 {n + 1}:00,{v}"
    ),
    "48 settlement periods": day(
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,kWh",
        lambda n, v: f"14-MAR-2024,{n + 1},{v / 2}",
        48,
    ),
    "clock times with no colon": day(
        "Date,Time,kW", lambda n, v: f"20240314,{n:02}00,{v}"
    ),
    "a column for each field": day(
        "Year,Month,Day,Hour,Minute,kW",
        lambda n, v: f"2024,3,14,{n // 4},{n % 4 * 15},{v}",
    ),
    "zones and their total": "Time,Zone,kW\n"
    f"{A},N,1\n{A},Total,6\n{A},S,5\n{B},N,1\n{B},Total,4\n{B},S,3",
}
PRICES = {
    "per MWh": f"Time,Day-ahead Price (EUR/MWh)\n{A},60\n{B},40",
    "a hub called C": f"Time,Mid-C price ($/MWh)\n{A},60\n{B},40",
    "a country's code": f"Time,Price (EUR/MWh) - GR\n{A},60\n{B},40",
    "Canadian dollars": f"Time,Price (C$/MWh)\n{A},60\n{B},40",
    "euro cents": "Time,Prix (c€/kWh)" + KW,
    "pence in the cells": f"Time,Price per kWh\n{A},6p\n{B},4p",
    "cents": "Time,Preis (ct/kWh)" + KW,
    "pence, with and without tax": "From,Rate exc VAT (p/kWh),Rate inc VAT (p/kWh)\n"
    f"{A},5,6\n{B},3,4",
    "öre": "Tid,Pris (öre/kWh)" + KW,
    "signs in the cells": f"Time,Price per kWh\n{A},$0.06\n{B},$0.04",
    "settlement points": day(
        "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice",
        lambda n, v: f"03/14/2024,{n + 1:02}:00,HUB,{v}0",
    ),
    "JSON with a unit in each record": '{"data": ['
    '{"start_timestamp": 1710370800000, "marketprice": 60, "unit": "Eur/MWh"},'
    '{"start_timestamp": 1710374400000, "marketprice": 40, "unit": "Eur/MWh"}]}',
}


@pytest.mark.parametrize("style", LOADS)
def test_load(style):
    load = sc.read_load(LOADS[style].encode(), "Europe/Berlin")
    assert load.index[0] == pd.Timestamp("2024-03-14 00:00+01:00")
    assert load.tolist() == pytest.approx([6, 4] * (len(load) // 2))


@pytest.mark.parametrize("style", PRICES)
def test_prices(style):
    prices = sc.read_prices(PRICES[style].encode(), "Europe/Berlin")
    assert prices.index[0] == pd.Timestamp("2024-03-14 00:00+01:00")
    assert prices.tolist() == pytest.approx([0.06, 0.04] * (len(prices) // 2))


@pytest.mark.parametrize(
    "minus_five", ["-5", "−5", "–5", "(5.00)", "5.00-", "-$5", "$-5"]
)
def test_negative_numbers(minus_five):
    file = f"Time,Price ($/MWh)\n{A},{minus_five}\n{B},40"
    assert sc.read_prices(file.encode()).tolist() == [-0.005, 0.04]


def test_two_offsets_in_a_header_mean_the_local_clock():
    file = b"Time (UTC+1/UTC+2),kW\n2024-07-01 08:00,6\n2024-07-01 09:00,4"
    start = sc.read_load(file, "Europe/Berlin").index[0]
    assert start == pd.Timestamp("2024-07-01 08:00+02:00")


def test_eastern_is_not_always_american():
    file = f"Eastern European Time,kW{KW}".encode()
    assert sc.read_load(file, "Europe/Helsinki").index[0].hour == 0


def test_a_bare_total_is_the_load():
    file = f"Time,North,South,Total\n{A},1,5,6\n{B},1,3,4".encode()
    assert sc.read_load(file, unit="MW").tolist() == [6000, 4000]


def test_an_abbreviated_demand_is_not_passed_over():
    file = f"Time,ND,Southern demand\n{A},6,5\n{B},4,3".encode()
    with pytest.raises(ValueError, match=r"several columns.*column='ND'"):
        sc.read_load(file, unit="MW")


@pytest.mark.parametrize("date", ["2024-03-10", "2024-06-13", "2024-11-03"])
@pytest.mark.parametrize("minutes", [5, 15])
def test_intervals_numbered_within_the_hour(date, minutes):
    zone = "America/Chicago"
    times = pd.date_range(date, f"{date} 23:59", freq=f"{minutes}min", tz=zone)
    rows = [
        f"{date},{t.hour + 1},{t.minute // minutes + 1},{n}"
        for n, t in enumerate(times)
    ]
    file = "\n".join(["Date,Hour,Interval,kW", *rows]).encode()
    load = sc.read_load(file, zone, cumulative=False)
    assert load.to_dict() == {t: n for n, t in enumerate(times)}


@pytest.mark.parametrize("sent", ["Export", "Received", "Generation"])
def test_energy_sent_to_the_grid_is_not_ignored_in_silence(sent):
    file = f"Time,Usage kWh,{sent} kWh\n{A},6,0\n{B},1,4".encode()
    with pytest.warns(UserWarning, match=f"'{sent} kWh' is not subtracted"):
        assert sc.read_load(file).tolist() == [6, 1]
    taken, given = (sc.read_load(file, column=f"{c} kWh") for c in ("Usage", sent))
    log = sc.read_sessions(f"Start,End,kWh\n{A},{C},2".encode())
    site = sc.prepare_site(log, 11, load=taken - given)
    assert site.base.values.tolist() == [6, -3]


def test_a_column_coarser_than_its_file():
    def file(cell):
        def row(n, _):
            return f"2024-03-14 {n // 4:02}:{n % 4 * 15:02},{cell(n)},5"

        return day("Time,Load (kW),Forecast (kW)", row, 96).encode()

    with pytest.warns(UserWarning, match="only once in 2 rows"):
        load = sc.read_load(file(lambda n: "" if n % 2 else n))
    assert load.tolist() == list(range(0, 96, 2))
    assert load.attrs["end"] == "2024-03-15T00:00:00"
    with pytest.warns(UserWarning, match="missing in 32 gap"):
        sc.read_load(file(lambda n: n if n % 3 else ""))


def test_24_hours_on_a_day_of_25_suggest_a_fixed_zone():
    file = day("Date,Hour,kW", lambda n, v: f"2024-10-27,{n + 1},{v}").encode()
    with pytest.warns(UserWarning, match="clocks repeat.*needs a fixed zone"):
        sc.read_load(file, "Europe/Berlin")
    assert sc.read_load(file, "Etc/GMT-1").tolist() == [6, 4] * 12


def test_selecting_a_column_points_to_the_right_option():
    file = f"Time,North (EUR/MWh),South (EUR/MWh)\n{A},1,6\n{B},1,4".encode()
    with pytest.raises(ValueError, match=r"pass column='South \(EUR/MWh\)'"):
        sc.read_prices(file, select="south")


def test_a_revised_row_is_told_from_its_twin():
    rows = day("Time,LMP,Current", lambda n, v: f"2024-03-14 {n:02}:00,{v},yes")
    file = f"{rows}\n{B},9,no".encode()
    with pytest.raises(ValueError, match="rows differ in 'LMP', 'Current'"):
        sc.read_prices(file)
    assert sc.read_prices(file, select="yes").tolist() == [0.006, 0.004] * 12


@pytest.mark.parametrize("device", ["EV charging power", "Powerbank", "Lift energy"])
def test_the_word_power_does_not_make_a_column_the_load(device):
    file = f"Time,Building (kW),{device} (kW)\n{A},6,1\n{B},4,1".encode()
    with pytest.raises(ValueError, match=r"several columns.*column='Building"):
        sc.read_load(file)
