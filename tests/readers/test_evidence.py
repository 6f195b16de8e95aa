"""Where a file contradicts itself, the evidence is used or the option is named."""

import numpy as np
import pandas as pd
import pytest
from readers.advice import follow

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")

STAYS = [f"2024-03-{day} 08:00,2024-03-{day} 12:00" for day in (14, 15, 16)]


def log(header, *rows):
    lines = [f"{stay},{row}" for stay, row in zip(STAYS, rows, strict=False)]
    return "\n".join([f"Start,End,{header}", *lines]).encode()


@pytest.mark.parametrize(
    "file",
    [
        log("Energy (kWh),Consumption", "0,420", "3,3400", "8,7650"),
        log("Energy (kWh),Energy (Wh)", "0.4,420", "3.4,3400", "7.7,7650"),
        log("Total kWh,Volume", "0,0.42", "3,3.4", "7,7.65"),
        log("Peak kWh,Off-peak kWh,kWh", "0,0,0.42", "0,1,3.4", "0,1,7.65"),
        log("kWh,kWh", "0.42,0.42", "3.4,3.4", "7.65,7.65"),
        log("Sun kWh,Mains kWh,Both kWh", "0.4,0.02,0.42", "1,2.4,3.4", "0,7.65,7.65"),
    ],
)
def test_the_finest_and_fullest_energy_is_used(file):
    assert sc.read_sessions(file).energy.tolist() == pytest.approx([0.42, 3.4, 7.65])


def test_registers_of_a_session_are_added():
    with pytest.warns(UserWarning, match="added up 'Peak kWh', 'Off-peak kWh'"):
        sessions = sc.read_sessions(log("Peak kWh,Off-peak kWh", "3,4", "0,9"))
    assert sessions.energy.tolist() == [7, 9]


def test_the_grids_side_is_suggested():
    file = log("Energy added (kWh),Energy used (kWh)", "36,40")
    assert follow(sc.read_sessions, file)[0].energy[0] == 40
    with pytest.warns(UserWarning, match=r"battery stored.*energy='Grid \(kWh\)'"):
        sc.read_sessions(log("Energy added (kWh),Grid (kWh)", "36,40"))


@pytest.mark.parametrize("scale", [1, 1000])
def test_energy_that_disagrees_with_the_meter(scale):
    rows = [
        f"{a * scale},{b * scale},{e}" for a, b, e in ((300, 311, 11), (311, 317, 17))
    ]
    file = log("Meter start,Meter stop,Energy (kWh)", *rows)
    advice = r"row 1 has 17 kWh, but the meter rose by 6.*'Meter start', 'Meter stop'"
    with pytest.warns(UserWarning, match=advice):
        assert sc.read_sessions(file).energy.tolist() == [11, 17]


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("Duration", "4:00:00", "9:00:00"),
        ("Duration", 240, 540),
        ("Plug hours", 4, 1.5),
    ],
)
def test_a_duration_that_disagrees_with_the_times(name, right, wrong):
    sc.read_sessions(log(f"{name},kWh", *[f"{right},9"] * 3))
    with pytest.warns(UserWarning, match=f"in row 1.*duration='{name}'"):
        sc.read_sessions(log(f"{name},kWh", f"{right},9", f"{wrong},9", f"{right},9"))


@pytest.mark.parametrize("night", ["03-30 20:00,2024-03-31", "10-26 20:00,2024-10-27"])
def test_a_duration_that_shows_the_times_to_be_utc(night):
    file = f"Start,End,Connected time,kWh\n2024-{night} 08:00,12,9".encode()
    with pytest.warns(UserWarning, match="across a clock change.*timezone='UTC'"):
        sc.read_sessions(file, "Europe/Amsterdam")
    sc.read_sessions(file, "UTC")


def test_a_charge_stored_twice():
    rows = ["51,A,1,9", "52,A,1,9", "53,A,2,9", "54,B,1,9", "55,A,1,8"]
    file = "\n".join(
        ["Start,End,Transaction,Charger,Connector,kWh"]
        + [f"{STAYS[0]},{row}" for row in rows]
    )
    with pytest.warns(UserWarning, match="marked row 1"):
        sessions = sc.read_sessions(file.encode())
    assert sessions.problem.tolist() == ["", "a repeat of row 0", "", "", ""]
    assert "row 1: a repeat" in sessions.attrs["notes"]


def test_like_vehicles_at_no_named_station_are_not_repeats():
    file = f"Session,Start,End,kWh\na,{STAYS[0]},9\nb,{STAYS[0]},9".encode()
    assert sc.read_sessions(file).problem.tolist() == ["", ""]


def mangled(times, form):
    """Write times as a spreadsheet does that takes day-first dates for month-first."""
    return [
        time.strftime(form.replace("m", "x").replace("d", "m").replace("x", "d"))
        if time.day <= 12
        else time.strftime(form)
        for time in times
    ]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("start", "days"), [("2024-09-01", 15), ("2024-01-20", 300)])
def test_swapped_days_and_months(form, order, start, days):
    times = pd.date_range(start, periods=days * 4, freq="6h")[::order]
    ends = times + pd.Timedelta(hours=2)
    table = pd.DataFrame({"Start": mangled(times, form), "kWh": 6})
    load, _ = follow(sc.read_load, table, fill={"repair_dates": True})
    assert list(load.index) == sorted(times)

    table["End"] = mangled(ends, form)
    with pytest.warns(UserWarning, match="look swapped.*repair_dates=True"):
        sessions = sc.read_sessions(table)
    assert list(sessions.problem != "") == list(sessions.arrival != times)
    assert list(sc.read_sessions(table, repair_dates=True).arrival) == list(times)


def test_true_dates_in_any_order_are_left_alone():
    rng = np.random.default_rng(0)
    for count in (3, 5, 10, 200) * 10:
        days = pd.to_timedelta(rng.integers(0, rng.choice([20, 365]), count), "D")
        start = pd.Timestamp("2024-01-01 18:00") + days
        end = start + pd.Timedelta(hours=13)
        table = pd.DataFrame({"Start": start, "End": end, "kWh": np.arange(count) + 1})
        assert (sc.read_sessions(table).problem == "").all()


def test_the_notes_say_how_a_file_was_understood():
    file = b"Zeit;Last (MW)\n14.03.2024 10:00;1\n14.03.2024 11:00;2\nEnde"
    with pytest.warns(UserWarning, match="left out row 2"):
        notes = "\n".join(sc.read_load(file, "Europe/Berlin").attrs["notes"])
    for fact in (
        "column: 'Last (MW)'",
        "in MW",
        "Berlin",
        "day first",
        "left out row 2",
    ):
        assert fact in notes
