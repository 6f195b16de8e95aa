"""Timetables that a charger can run, and the messages that carry them."""

import io
import json
import os
from decimal import Decimal
from importlib.resources import files

import jsonschema
import numpy as np
import openpyxl
import pandas as pd
import pytest
from small_sites import P, hourly, random_site, sessions

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error", "ignore:behind")
SEEDS = range(12 * int(os.environ.get("PROPERTY_TEST_LENGTH", "1")))


@pytest.mark.parametrize("seed", SEEDS)
def test_rounding_keeps_the_energy_and_the_limit(seed):
    given = random_site(seed, cars=15) | {"limit": None}
    limit = max(1.1 * sc.prepare_site(**given).smallest_limit, 8)
    site = sc.prepare_site(**given | {"limit": limit, "min_rate": 1.4})
    assert sc.schedule_violations(site.cheapest, optimal=False) == []
    assert site.cheapest.total.values.max() <= limit + 1e-8
    assert site.timetable(site.cheapest).rate.min() >= 1.4 - 1e-8


def test_a_remainder_too_small_for_a_charger_is_shared():
    site = sc.prepare_site(sessions(0, 2, [12, 12]), 11, limit=12, min_rate=1.4)
    assert site.timetable(site.cheapest).rate.tolist() == pytest.approx([6, 6])


def test_the_cost_of_rounding():
    site = sc.prepare_site(
        sessions(0, 9, 9), 11, prices=0.2, demand_charge=10, min_rate=1.4
    )
    assert site.rounding_cost.tolist() == pytest.approx([0, 4])
    with pytest.warns(UserWarning, match="rates below min_rate"):
        site.timetable(site.optimal)
    # The second hour leaves 1 kW, which no charger can use.
    site = sc.prepare_site(
        sessions(0, 2, 5), 11, load=hourly([1, 4]), prices=1, limit=5, min_rate=1.4
    )
    assert site.rounding_cost.tolist() == pytest.approx([-1, -1])


def validate(payload):
    """Check against the protocol's schema, in decimals: 6.1 is no float's multiple."""
    schema = files("ocpp") / "v16/schemas/SetChargingProfile.json"
    jsonschema.validate(
        json.loads(json.dumps(payload), parse_float=Decimal),
        json.loads(schema.read_text("utf-8-sig"), parse_float=Decimal),
    )


def test_a_payload_by_hand():
    log = sessions(0, 9, 11.5, connector="2", transaction=77)
    site = sc.prepare_site(log, 11, prices=P, min_rate=1.4)
    (payload,) = site.ocpp(site.cheapest, volts=230, phases=3)
    validate(payload)
    profile = payload["csChargingProfiles"]
    assert (payload["connectorId"], profile["transactionId"]) == (2, 77)
    assert profile["chargingSchedule"]["startSchedule"] == "2024-06-09T22:00:00Z"
    periods = profile["chargingSchedule"]["chargingSchedulePeriod"]
    assert [(p["startPeriod"], p["limit"]) for p in periods] == [
        (0, 0),
        (4 * 3600, 15.9),
        (5 * 3600 + 164, 0),
    ]


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_payloads_replay_the_schedule(seed):
    given = random_site(seed) | {"limit": 14, "min_rate": 1.4}
    given["sessions"]["transaction"] = range(10)
    site = sc.prepare_site(**given)
    watts = np.zeros((len(site.fleet), 75 * 3600))
    for n, payload in enumerate(site.ocpp(site.cheapest, phases=1, max_periods=99)):
        validate(payload)
        plan = payload["csChargingProfiles"]["chargingSchedule"]
        start = int((pd.Timestamp(plan["startSchedule"]) - site.origin).total_seconds())
        for period in plan["chargingSchedulePeriod"]:
            watts[n, start + period["startPeriod"] :] = period["limit"]
    assert watts.sum(axis=1) / 3.6e6 == pytest.approx(site.cheapest.delivered, abs=0.03)
    hours = (np.arange(int(site.base.end * 3600)) + 0.5) / 3600
    assert max(site.base(hours) + watts.sum(axis=0)[: len(hours)] / 1000) <= 14 + 1e-9


def test_what_ocpp_needs():
    naive = sc.prepare_site(sessions(start=pd.Timestamp("2024-06-10")), 7)
    with pytest.raises(ValueError, match="no time zone"):
        naive.ocpp(naive.asap)
    site = sc.prepare_site(sessions(connector="left"), 7)
    with pytest.raises(ValueError, match="connector must be a whole number"):
        site.ocpp(site.asap)
    with pytest.raises(ValueError, match="max_periods must be positive"):
        site.ocpp(site.asap, max_periods=0)


def two_cars(**columns):
    given = {"session": ["a", "b"], "station": "S", "connector": [1, 2]}
    log = sessions(0, 9, [11, 22], **given | {"transaction": [7, 8]} | columns)
    return sc.prepare_site(log, 11, prices=P)


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"transaction": ["7", ""]}, "no transactionId"),
        ({"transaction": ["7", "9f-3c"]}, "no transactionId"),
        ({"transaction": [7.0, 2.0**53]}, "no transactionId"),
        ({"connector": [1, 0]}, "a connector below 1"),
        ({"connector": [2, None]}, "connector 1, for want of a number"),
        ({"connector": ["2", "CCS"]}, "connector 1, for want of a number"),
        ({"connector": [2, 2]}, "the connector of a car that is still there"),
    ],
)
def test_a_bad_identifier_is_named(columns, fault):
    site = two_cars(**columns)
    with pytest.warns(UserWarning, match=f"1 of 2 profiles has {fault}.*'b'") as caught:
        payloads = site.ocpp(site.asap)
    assert [warning.filename for warning in caught] == [__file__]
    assert payloads[0]["csChargingProfiles"]["transactionId"] == 7
    validate(payloads[1])


def first_period(payload):
    plan = payload["csChargingProfiles"]["chargingSchedule"]
    return plan["chargingSchedulePeriod"][0]


@pytest.mark.parametrize(
    ("options", "sent", "least"),
    [
        ({"volts": 230, "phases": 3}, {"limit": 1.7, "numberPhases": 3}, 4.14),
        ({"volts": 208}, {"limit": 5.8, "numberPhases": 1}, 1.25),
        ({"phases": 1}, {"limit": 1222, "numberPhases": 1}, 1.38),
        ({}, {"limit": 1222}, 4.14),
    ],
)
def test_under_six_amperes_and_its_cure(options, sent, least):
    site = two_cars()  # 11 kWh in 9 hours is 1.22 kW
    with pytest.warns(UserWarning, match=f"under 6 A.*'a'.*min_rate={least}"):
        payload = site.ocpp(site.even, **options)[0]
    assert first_period(payload) == {"startPeriod": 0, **sent}
    cured = sc.prepare_site(site.sessions, 11, demand_charge=10, min_rate=least)
    for plan in (cured.cheapest, cured.live):
        cured.ocpp(plan, **options)


def test_too_many_periods():
    log = sessions(0, 30, 15 * 11, transaction=7)
    site = sc.prepare_site(log, 11, prices=hourly([0.1, 0.3] * 15))
    with pytest.warns(UserWarning, match="more than 24 periods, and up to 30"):
        site.ocpp(site.cheapest)
    site.ocpp(site.cheapest, max_periods=30)


def test_identifiers_go_from_the_file_to_the_charger():
    log = sc.read_sessions(
        b"""Transaction ID,Charge point,Connector,Start,End,kWh
9007199254740993,CP1,1,2024-06-10 00:00,2024-06-10 08:00,11
9007199254740995,CP1,2,2024-06-10 00:30,2024-06-10 08:00,11
,CP2,1,2024-06-10 01:00,2024-06-10 08:00,11""",
        "Europe/Oslo",
    )
    site = sc.prepare_site(log, 11, prices=P, limit=16, min_rate=4.14)
    with pytest.warns(UserWarning, match="1 of 3 profiles has no transactionId"):
        payloads = site.ocpp(site.live, volts=230, phases=3)
    for payload in payloads:
        validate(payload)
    assert [
        (payload["connectorId"], payload["csChargingProfiles"].get("transactionId"))
        for payload in payloads
    ] == [(1, 9007199254740993), (2, 9007199254740995), (1, None)]


def test_a_long_identifier_is_saved_exactly():
    log = sessions(0, 9, [11, 0], transaction=[1, 9007199254740993])
    with pytest.warns(UserWarning, match="left out 1"):
        site = sc.prepare_site(log, 11)
    site.save(site.asap, saved := io.BytesIO())
    assert (
        "9007199254740993" in list(openpyxl.load_workbook(saved)["Left out"].values)[1]
    )


def test_a_column_that_excel_has_no_type_for_is_saved_as_text():
    month, time = pd.Period("2024-06"), pd.Timestamp("2024-06-10", tz="UTC")
    log = sessions(0, 9, [11, 0, 0, 0, 0], notes=["", [1, 2], month, time, 2.5])
    with pytest.warns(UserWarning, match="left out 4"):
        site = sc.prepare_site(log, 11)
    site.save(site.asap, saved := io.BytesIO())
    notes = pd.read_excel(saved, "Left out").notes.tolist()
    assert notes == ["[1, 2]", "2024-06", "2024-06-10 00:00:00+00:00", 2.5]


def test_the_voltage_between_phases_is_questioned():
    site = sc.prepare_site(sessions(transaction=7), 11)
    with pytest.warns(UserWarning, match="42% too low: pass 231"):
        site.ocpp(site.asap, volts=400, phases=3)
