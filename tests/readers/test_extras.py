"""A log's connectors, transactions and drivers' statements come through exactly."""

import io
import json

import pandas as pd
import pytest

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")

ZONE = "Europe/Berlin"
LONG = 9_007_199_254_740_993  # the first whole number that no float holds
STAY = {"Start": "2024-03-14 08:00", "End": "2024-03-14 17:00"}
ROWS = [
    STAY
    | {"Charger": "A", "connectorId": 2, "transactionId": LONG, "Energy (Wh)": 9000}
    | {"Planned departure": "01/04/2024 16:00", "kWh requested": 12.5},
    {"Start": "14/03/2024 09:00", "End": "14/03/2024 10:00", "Charger": "A"}
    | {"connectorId": 1, "Energy (Wh)": 4000},
]


def workbook(table):
    file = io.BytesIO()
    table.to_excel(file, index=False)
    return file


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.to_csv(index=False).encode(),
        lambda _: json.dumps(ROWS).encode(),
        lambda table: workbook(table.assign(transactionId=[str(LONG), None])),
        lambda table: table.assign(transactionId=pd.array([LONG, None], "Int64")),
    ],
    ids=["CSV", "JSON", "Excel", "DataFrame"],
)
def test_the_optional_columns(save):
    log = sc.read_sessions(save(pd.DataFrame(ROWS, dtype=object)), ZONE)
    assert log.connector.tolist() == ["2", "1"]
    assert log.transaction.tolist() == [str(LONG), ""]
    assert log.stated_departure[0] == pd.Timestamp("2024-04-01 16:00+02:00")
    assert (log.stated_energy[0], log.energy[0]) == (12.5, 9)
    assert log.loc[1, ["stated_departure", "stated_energy"]].isna().all()


def test_a_log_without_them_has_no_such_columns():
    other = {"Connector": "CCS", "Payment transaction ID": 7, "kWh": 9}
    assert list(sc.read_sessions(pd.DataFrame([STAY | other])))[-1] == "problem"


@pytest.mark.parametrize("rounded", ["9.0072E+15", float(LONG), 1e19 / 3])
def test_an_identifier_that_lost_its_digits_is_not_passed_on(rounded):
    rows = [STAY | {"Transaction ID": n, "kWh": 9} for n in (rounded, 77.0)]
    with pytest.warns(UserWarning, match="blank in row 0: its last digits were lost"):
        assert sc.read_sessions(pd.DataFrame(rows)).transaction.tolist() == ["", "77"]


def test_a_doubtful_statement_does_not_stop_the_reading():
    row = STAY | {"kWh": 9, "Requested energy": 12_000}
    with pytest.warns(UserWarning, match="kept no stated_energy.*gives no unit"):
        assert sc.read_sessions(pd.DataFrame([row])).energy[0] == 9


@pytest.mark.parametrize("count", [2, 3])
def test_columns_of_one_name_are_a_question(count):
    table = pd.DataFrame([[STAY["Start"], STAY["End"], 9, 8, 7][: 2 + count]])
    table.columns = ["arrival", "departure", *["energy"] * count]
    with pytest.raises(ValueError, match=r"several columns.*'energy #3'"):
        sc.read_sessions(table)
