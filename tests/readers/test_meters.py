"""Meters as they really report. The true load is 3 kW unless a test says otherwise."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from readers.advice import follow

import smartcharge as sc
from smartcharge.model import clock
from smartcharge.readers.series import _intervals

pytestmark = pytest.mark.filterwarnings("error")

START = pd.Timestamp("2025-02-11")
UNEVEN = np.cumsum([0, 5, 3, 17, 4, 5, 16, 3, 7, 6, 18, 6])


def meter(values, minutes=None, name="Meter reading (kWh)"):
    minutes = 60 * np.arange(len(values)) if minutes is None else minutes
    times = START + pd.to_timedelta(minutes, "min")
    return pd.DataFrame({"Time": times, name: values}).to_csv(index=False).encode()


def total(count=30, start=8200, **changes):
    values = [start + 3 * n for n in range(count)]
    for position, value in changes.items():
        values[int(position[1:])] = value
    return values


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (total(_9=0), "blinks"),
        (total(_9=0, _10=0, _11=0, _20=0), "blinks"),
        (total(start=20, _9=0), "blinks"),
        (total(_9=82.27), "strays"),
        (total(_9=999_999), "strays"),
        (total(_9="unavailable", _10="unknown"), "no number"),
        (total(_9="", _10=""), "spread evenly"),
        ([v % 100_000 for v in total(start=99_980)], "rolls over"),
        ([v % 1000 for v in total(start=970)], "rolls over"),
        ([v % 65_536 for v in total(start=65_500)], "rolls over"),
        ([72, *range(3, 73, 3), *range(3, 73, 3)], "each day from zero"),
    ],
)
def test_a_known_rise_is_never_a_gap(values, message):
    with warnings.catch_warnings(record=True, action="always") as caught:
        load, added = follow(sc.read_load, meter(values))
    assert added == {"cumulative": True}
    assert load.tolist() == pytest.approx([3] * (len(values) - 1))
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("values", "gaps"),
    [
        (total(10) + total(10, 0), [9]),
        (total(10) + total(10, 2), [9]),
        (total(10) + total(10, 4000), [9]),
        (total(10) + total(10, 70_000), [9]),
        (total(10, 20) + total(30, 0), [9]),
        (total(_0=0), [0]),
        (total(_29=0), [28]),
        ([*range(0, 72, 3), *range(0, 72, 3), 0], [23, 47]),
    ],
)
def test_an_unknown_rise_is_a_gap(values, gaps):
    expected = np.full(len(values) - 1, 3.0)
    expected[gaps] = np.nan
    with pytest.warns(UserWarning, match="rise is unknown|blinks|gap"):
        load = sc.read_load(meter(values), cumulative=True)
    np.testing.assert_array_equal(load, expected)


def test_a_total_at_uneven_times():
    file = meter(700 + UNEVEN / 20, UNEVEN, "state")
    load, _ = follow(sc.read_load, file, fill={"unit": "kWh", "cumulative": True})
    assert load.tolist() == pytest.approx([3] * 11)
    assert load.attrs["end"] == "2025-02-11T01:30:00"


def test_a_sudden_large_load_is_no_new_meter():
    values = 500 + np.cumsum([0.02] * 40 + [5.5] * 2 + [0.02] * 40)
    load = sc.read_load(meter(values, 15 * np.arange(82)), cumulative=True)
    assert (load.count(), load.max()) == (81, pytest.approx(22))


@pytest.mark.parametrize("scale", [1, 30])
def test_power_at_uneven_times_holds_except_through_an_outage(scale):
    assert sc.read_load(meter([3] * 12, UNEVEN * scale, "kW")).tolist() == [3] * 12
    minutes = np.r_[UNEVEN, UNEVEN + 400] * scale
    with pytest.warns(UserWarning, match="missing in 1 gap"):
        load = sc.read_load(meter([3] * 24, minutes, "kW"))
    assert np.flatnonzero(load.isna()).tolist() == [12]


def test_each_register_is_mended_before_they_are_added():
    table = pd.read_csv(io.BytesIO(meter(total(_5=0), name="Import T1 kWh")))
    table["Import T2 kWh"] = total(start=600, _9=0)
    table["Export T1 kWh"] = table["Export T2 kWh"] = 0
    table["L1 max W"] = table["L2 max W"] = 900
    with pytest.warns(UserWarning, match="blinks|spread evenly"):
        load, _ = follow(sc.read_load, table)
    assert load.tolist() == [6] * 29


def test_two_sensors_that_report_at_their_own_times():
    rows = [
        f"sensor.tariff_{n},{100 * n + m / 40},{START + pd.Timedelta(minutes=m)}"
        for n, minutes in ((1, UNEVEN), (2, [0, 9, 20, 41, 47, 70, 90]))
        for m in minutes
    ]
    file = "\n".join(["entity_id,state,last_changed", *rows])
    both = ["sensor.tariff_1", "sensor.tariff_2"]
    fill = {"select": both, "unit": "kWh", "cumulative": True}
    load, _ = follow(sc.read_load, file, fill=fill)
    assert load.tolist() == pytest.approx([3] * len(load))


@pytest.mark.parametrize("name", ["Metered (kWh)", "Usage (kWh)"])
def test_ordinary_use_is_not_taken_for_a_total(name):
    rng = np.random.default_rng(0)
    for count in (4, 6, 24, 500) * 10:
        values = rng.lognormal(size=count).round(2)
        if np.all(np.diff(values) > 0):
            continue
        assert sc.read_load(meter(values, name=name)).tolist() == pytest.approx(values)


def test_the_model_finds_the_same_steps_in_a_series_made_by_hand():
    rng = np.random.default_rng(0)
    for _ in range(200):
        steps = rng.choice([300, 900, 1800, 3600, 7200, 30_000], rng.integers(1, 6))
        starts = np.r_[0.0, np.repeat(steps, rng.integers(1, 9, len(steps))).cumsum()]
        np.testing.assert_array_equal(
            _intervals.interval_lengths(starts), clock.interval_lengths(starts)
        )


def test_a_total_that_is_labelled_as_power_warns():
    file = meter(total(), name="Load (kW)")
    with pytest.warns(UserWarning, match="read as power.*cumulative=True"):
        assert sc.read_load(file).iloc[0] == 8200
    with pytest.warns(UserWarning, match="whatever its name says"):
        assert set(sc.read_load(file, unit="kWh", cumulative=True)) == {3}
    sc.read_load(file, cumulative=False)


@pytest.mark.parametrize(
    ("unit", "hours"), [("kWh/day", 24), ("kWh per month", 730), ("kWh/a", 8760)]
)
def test_energy_per_a_longer_period_than_the_step_warns(unit, hours):
    values, name = [3 * hours] * 6, f"Usage ({unit})"
    with pytest.warns(UserWarning, match=f"multiply the load by 0.5/{hours}"):
        load = sc.read_load(meter(values, 30 * np.arange(6), name))
    assert (load * 0.5 / hours).tolist() == pytest.approx([3] * 6)


def test_energy_per_day_on_daily_rows_is_plain():
    file = meter([72] * 6, 1440 * np.arange(6), "Usage (kWh/day)")
    with pytest.warns(UserWarning, match="one value a day"):  # and no other warning
        assert set(sc.read_load(file)) == {3}


def test_nem12_is_refused_by_name():
    with pytest.raises(ValueError, match="this is a NEM12"):
        sc.read_load(
            b"100,NEM12,202502111149,FROM,TO\n200,NMI,E1,1,E1,N1,1,kWh,30\n900"
        )
