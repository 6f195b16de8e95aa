"""Small sites for the tests, in hours since a Monday's midnight."""

import numpy as np
import pandas as pd

MONDAY = pd.Timestamp("2024-06-10", tz="Europe/Oslo")


def sessions(arrival=0, departure=4, energy=8.0, start=MONDAY, **columns):
    table = pd.DataFrame({"energy": np.atleast_1d(energy), **columns})
    for name, hours in (("arrival", arrival), ("departure", departure)):
        seconds = np.round(np.broadcast_to(hours, len(table)) * 3600)
        table[name] = start + pd.to_timedelta(seconds, unit="s")
    return table


def hourly(values, start=MONDAY, step="h"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step))


P = hourly([0.30, 0.28, 0.25, 0.20, 0.10, 0.11, 0.20, 0.26, 0.30])

# Across a month's end, with the clocks going either way, and off the whole hour.
STARTS = [
    pd.Timestamp("2024-03-30", tz="Europe/Oslo"),
    pd.Timestamp("2021-10-30", tz="Europe/London"),
    pd.Timestamp("2024-01-30", tz="Asia/Kathmandu"),
    pd.Timestamp("2024-06-29"),
]


def random_site(seed, cars=10, concave=False):
    """The arguments of `prepare_site`: three days, solar, stays to the second."""
    rng = np.random.default_rng(seed)
    start = STARTS[seed % 4]
    arrival, stay = np.sort(rng.uniform(0, 56, cars)), rng.uniform(0.1, 15, cars)
    rate = rng.choice([3.7, 7.4, 11], cars)
    energy = rate * stay * rng.uniform(0.02, 0.9, cars)
    minutes = int(rng.choice([10, 15, 60]))
    hour = np.arange(0, 75, minutes / 60)
    sun = rng.choice([0, 15]) * np.maximum(-np.cos(hour * np.pi / 12), 0)
    load = rng.uniform(1, 6, len(hour)) - sun - 5 * concave
    prices = hourly(rng.uniform(-0.1, 0.4, 75).round(2), start)
    exports = [None, prices - 0.05, prices.clip(upper=0.06)][rng.integers(3)]
    return {
        "sessions": sessions(arrival, arrival + stay, energy, start),
        "max_rate": rate,
        "load": hourly(load, start, f"{minutes}min"),
        "prices": prices,
        "export_prices": 0.08 if concave else exports,
        "limit": [None, 9, 14, 22][rng.integers(4)],
        "demand_charge": [None, 0.5, 12][rng.integers(3)],
    }


def busy_site(cars, days):
    """A large workplace, with a limit that would bind if all charged at once."""
    rng = np.random.default_rng(0)
    day = np.repeat(np.arange(days), cars)
    arrival = 24 * day + rng.normal(9, 2, len(day)).clip(0, 20)
    stay = rng.normal(7, 2, len(day)).clip(2, 12)
    energy = np.minimum(rng.uniform(4, 25, len(day)), 3 * stay)
    start = pd.Timestamp("2024-07-01", tz="Europe/Oslo")
    return {
        "sessions": sessions(arrival, arrival + stay, energy, start),
        "max_rate": 7.2,
        "prices": "Mon-Fri 12-18: 0.27; 8-23: 0.09; otherwise: 0.05",
        "limit": 1.8 * cars,
        "demand_charge": 15,
    }
