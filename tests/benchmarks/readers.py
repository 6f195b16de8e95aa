"""How the readers' time and memory grow with the file, beside pandas told its form."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from benchmarks.measure import measure, print_table

import smartcharge as sc

MANY, FEW = 1_000_000, 50_000


def log(rows):
    """Sessions over five years, with times to the second."""
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(0, 5 * 365 * 86_400, rows))
    arrival = pd.Timestamp("2020-01-01") + pd.to_timedelta(seconds, "s")
    stay = pd.to_timedelta(rng.integers(600, 50_000, rows), "s")
    return pd.DataFrame(
        {
            "Session ID": np.arange(rows),
            "Station": [f"Car park {n}" for n in rng.integers(0, 500, rows)],
            "Start": arrival,
            "End": arrival + stay,
            "Energy (kWh)": rng.uniform(1, 60, rows).round(3),
        }
    )


def series(rows, name):
    """A value every five minutes, on a clock that has summer time."""
    times = pd.date_range("2015-01-01", periods=rows, freq="5min", tz="Europe/Berlin")
    values = np.random.default_rng(0).uniform(10, 900, rows).round(2)
    return pd.DataFrame({"Time": times.tz_localize(None), name: values})


def plain_csv(table, path):
    table.to_csv(path, index=False)


def german_csv(table, path):
    table.to_csv(path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")


def json(table, path):
    table.to_json(path, orient="records", date_format="iso")


def workbook(table, path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(list(table))
    for row in table.itertuples(index=False):
        sheet.append(row)
    book.save(path)


def pandas_log(path):
    return pd.read_csv(path, parse_dates=["Start", "End"])


def pandas_json(path):
    return pd.read_json(path, convert_dates=["Start", "End"])


def pandas_prices(path):
    return pd.read_csv(path, parse_dates=["Time"])


def pandas_german(path):
    form = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    return pd.read_csv(path, parse_dates=["Time"], **form)


load, prices = partial(series, name="Last (kW)"), partial(series, name="EUR/MWh")
CASES = {
    "Sessions, CSV": (sc.read_sessions, log, plain_csv, pandas_log, [FEW, MANY]),
    "Sessions, JSON": (sc.read_sessions, log, json, pandas_json, [MANY]),
    "Sessions, Excel": (sc.read_sessions, log, workbook, pd.read_excel, [FEW]),
    "Load, German CSV": (sc.read_load, load, german_csv, pandas_german, [MANY]),
    "Prices, CSV": (sc.read_prices, prices, plain_csv, pandas_prices, [MANY]),
}


def count_peer_rows(read, path):
    return len(read(path))


def count_rows(read, path):
    # A log this long has a few times in the hour that the clocks repeat.
    with warnings.catch_warnings(action="ignore"):
        return len(read(path, timezone="Europe/Berlin"))


def report():
    table = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export")
        for name, (read, make, save, peer, sizes) in CASES.items():
            for rows in sizes:
                save(make(rows), path)
                found, seconds, megabytes = measure(count_rows, read, path)
                plain = measure(count_peer_rows, peer, path)
                assert found == plain.answer == rows
                table.append(
                    {
                        "File": name,
                        "Rows": f"{rows:,}",
                        "Size (MB)": f"{path.stat().st_size / 1e6:.0f}",
                        "CPU time (s)": f"{seconds:.1f}",
                        "Memory (MB)": f"{megabytes:,.0f}",
                        "pandas (s)": f"{plain.seconds:.1f}",
                    }
                )
    print_table(table)
