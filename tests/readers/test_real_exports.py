"""Sixteen published files, against values worked out from them with plain pandas."""

import json
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import smartcharge as sc

HOUR = pd.Timedelta(hours=1)

# For each file: the options that it needs besides timezone=, and the warning it earns.
LOGS = {
    "acn_office001.json": ({}, None),
    "asensio_workplace.csv": ({}, "years written like 0014 are read as 2014"),
    "boulder_2020_semicolon.csv": ({"dayfirst": False}, "flexibility is unknown"),
    "boulder_2021.csv": ({}, None),
    "cary.csv": ({}, "flexibility is unknown.*stay="),
    "epfl_dcfast.xlsx": ({}, None),
    "norway_apartments.csv": ({}, None),
}
SERIES = {
    "eia930_cal.csv": ({}, None),
    "entsoe_ch_dst_spring.csv": ({}, None),
    "kaggle_pjme_ds_y.csv": ({"unit": "MW", "stamps": "end"}, None),
    "nyiso_pal.csv": ({}, "read as MW|added up"),
    "pjm_da_lmp_dst_spring.csv": ({}, None),
    "pjm_load_all_zones.csv": ({}, None),
    "pjm_load_rto_dst_fall.csv": ({}, None),
    "smard_load_dst_fall.csv": ({}, None),
}

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def truths(exports_folder):
    return json.loads((exports_folder / "truth.json").read_text(encoding="utf-8"))


def warns(message):
    return pytest.warns(UserWarning, match=message) if message else nullcontext()


def test_every_file_is_covered(truths):
    logs = {f"sessions_{name}" for name in [*LOGS, "dundee.csv"]}
    assert set(truths) - {"_about"} == logs | {f"grid_{name}" for name in SERIES}


@pytest.mark.parametrize("name", LOGS)
def test_log(exports_folder, truths, name):
    truth, (options, warning) = truths[f"sessions_{name}"], LOGS[name]
    zone = truth["site_timezone"]
    with warns(warning):
        log = sc.read_sessions(exports_folder / f"sessions_{name}", zone, **options)

    def moment(key):
        time = pd.Timestamp(truth[key])
        return time if time.tz else time.tz_localize(zone)

    usable = log[log.problem == ""]
    assert (len(log), len(usable)) == (truth["rows"], truth["usable_rows"])
    assert log.energy.sum() == pytest.approx(truth["total_kwh"], abs=1e-3)
    assert usable.energy.sum() == pytest.approx(truth["usable_kwh"], abs=1e-3)
    assert log.energy.max() == pytest.approx(truth["max_kwh"], abs=1e-3)
    assert (log.energy == 0).sum() == truth["energy_zero"]
    assert log.arrival[0] == moment("first_row_arrival")
    assert log.arrival.min() == moment("first_arrival")
    assert log.arrival.max() == moment("last_arrival")
    assert log.departure.notna().all() == truth["has_departure"]
    if truth["has_departure"]:
        stay = (log.departure - log.arrival) / HOUR
        overnight = log.departure.dt.date > log.arrival.dt.date
        assert (stay == 0).sum() == truth["dwell_zero"]
        assert (stay > 24).sum() == truth["dwell_over_24h"]
        assert stay.max() == pytest.approx(truth["max_dwell_h"], abs=0.006)
        assert overnight.sum() == truth["crosses_local_midnight"]
        notes = [note.split(", not ")[0] for note in log.attrs["notes"]]
        used = zip(
            ("arrival", "departure", "energy"), truth["columns_used"], strict=True
        )
        assert {f"{role}: {column!r}" for role, column in used} <= set(notes)


def test_dates_swapped_by_the_publisher_are_marked_and_not_repaired(
    exports_folder, truths
):
    truth = truths["sessions_dundee.csv"]
    with warns("day and month look swapped"):
        log = sc.read_sessions(exports_folder / "sessions_dundee.csv", "Europe/London")
    written = truth["as_written"]
    assert len(log) == truth["rows"]
    assert log.energy.sum() == pytest.approx(truth["total_kwh"], abs=1e-3)
    assert log.energy.isna().sum() == truth["energy_missing"]
    assert log.arrival.min().tz_localize(None) == pd.Timestamp(written["first_arrival"])
    assert log.arrival.max().tz_localize(None) == pd.Timestamp(written["last_arrival"])
    impossible = log.problem.str.contains("before arrival: day and month look swapped")
    assert impossible.sum() == written["dwell_negative"]
    assert (log.arrival[log.problem == ""].dt.month == 11).all()
    assert (log.problem == "no departure").sum() == truth["departure_missing"]
    assert (log.problem == "a stay of zero length").sum() == truth["dwell_zero"]


@pytest.mark.parametrize("name", SERIES)
def test_series(exports_folder, truths, name):
    truth, (options, warning) = truths[f"grid_{name}"], SERIES[name]
    read, scale = {"load": (sc.read_load, 1e-3), "price": (sc.read_prices, 1e3)}[
        truth["kind"]
    ]
    with warns(warning):
        series = read(exports_folder / f"grid_{name}", truth["timezone"], **options)
    assert series.count() == len(series) == truth["intervals"]
    assert [series.max() * scale, series.min() * scale, series.mean() * scale] == (
        pytest.approx(
            [truth["peak_value"], truth["min_value"], truth["mean_value"]], abs=1e-3
        )
    )
    assert series.idxmax().isoformat() == truth["peak_interval_start"]
    assert series.index[0].isoformat() == truth["first_interval_start"]
    assert series.index[-1].isoformat() == truth["last_interval_start"]
    minutes = series.index.diff()[1:].total_seconds() / 60
    assert np.sum(minutes != truth["step_minutes"]) == truth["irregular_steps"]


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (sc.read_sessions, "sessions_boulder_2020_semicolon.csv", "dayfirst=False"),
        (sc.read_load, "grid_kaggle_pjme_ds_y.csv", r"stamps=\.\.\., unit="),
        (sc.read_prices, "grid_pjm_load_rto_dst_fall.csv", "its name as column="),
        (sc.read_load, "grid_pjm_da_lmp_dst_spring.csv", "its name as column="),
    ],
)
def test_a_file_that_cannot_speak_for_itself_asks(exports_folder, read, name, message):
    with pytest.raises(ValueError, match=message):
        read(exports_folder / name, "America/New_York")


def test_hour_ending_stamps_are_not_taken_for_starts(exports_folder):
    with pytest.raises(ValueError, match="stamps='end'"):
        sc.read_load(
            exports_folder / "grid_kaggle_pjme_ds_y.csv", "America/New_York", unit="MW"
        )


def test_a_download_cut_short_says_so(exports_folder):
    whole = (exports_folder / "sessions_acn_office001.json").read_bytes()
    with pytest.raises(ValueError, match="cut short"):
        sc.read_sessions(whole[: whole.rindex(b"},") + 2])
