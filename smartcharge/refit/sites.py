"""The garages' fit: how cars come and stay, and our runs on the real logs."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._clock import HOUR
from .._progress import with_progress
from ..datasets.sites import GARAGES, TARIFF, load
from ..site import Site, prepare_site

__all__: list[str] = []

Rows = Iterator[dict[str, Any]]

# Bands of the hour of arrival. One with fewer sessions than this is not estimated.
_WEEKDAY, _WEEKEND = (0, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 21, 24), (0, 8, 16, 24)
_FEWEST = 10
_BILL = ("energy", "peak", "energy_charge", "demand_charge")
LIMITS = (10, 15, 20, 25, 30, 35, 40)
_MARGINS = (None, 0, 1, 2, 3)
_RULES = ("first come", "earliest deadline", "least laxity")


def estimate(folder: Path) -> dict[str, Any]:
    data = load(folder)
    logs = {name: data.log(name) for name in GARAGES}
    with warnings.catch_warnings():
        # The tables count what is left out and who is short.
        warnings.simplefilter("ignore", UserWarning)
        tables = {
            "garages": (garage(name, log) for name, log in logs.items()),
            "bills": (row for name, log in logs.items() for row in bills(name, log)),
            "limits": limits(data.log("Caltech", "2019-07"), LIMITS),
            "drivers": drivers(data.log("JPL", "2019-07")),
        }
        fit = {
            name: pd.DataFrame(tables[name]).to_dict("list")
            for name in with_progress(tables, "table")
        }
    return {"arrivals": {name: list(arrivals(log)) for name, log in logs.items()}} | fit


def arrivals(log: pd.DataFrame) -> Rows:
    """Give each band its cars a day, and a normal law for the logs of stay and kWh."""
    log = log[(log.problem == "") & (log.energy > 0.5)]
    clock = log.arrival.dt
    days = pd.date_range(clock.date.min(), clock.date.max())
    logs = np.log([(log.departure - log.arrival).to_numpy() / HOUR, log.energy])
    for weekend, edges in ((False, _WEEKDAY), (True, _WEEKEND)):
        for start, end in pairwise(edges):
            rows = ((clock.day_of_week > 4) == weekend) & clock.hour.between(
                start, end - 1
            )
            if rows.sum() >= _FEWEST:
                yield {
                    "weekend": weekend,
                    "hours": [start, end],
                    "a day": rows.sum() / np.sum((days.day_of_week > 4) == weekend),
                    "mean": logs[:, rows].mean(axis=1).tolist(),
                    "root": np.linalg.cholesky(np.cov(logs[:, rows])).tolist(),
                }


def garage(name: str, log: pd.DataFrame) -> dict[str, Any]:
    """Describe a garage's four months, and the connection that they need."""
    site = prepare_site(log, log.max_rate)
    stay = site.fleet.deadline - site.fleet.arrival
    return {
        "garage": name,
        "sessions": len(site.sessions),
        "left out": len(site.left_out),
        "energy": site.fleet.energy.sum(),
        "median stay": np.median(stay),
        "median charge": np.median(site.fleet.shortest_stay),
        "asap": site.asap.total.values.max(),
        "smallest limit": site.smallest_limit,
    }


def bills(name: str, log: pd.DataFrame) -> Rows:
    """Bill each policy by the month, with no limit."""
    site = prepare_site(log, log.max_rate, **TARIFF)
    policies = ("asap", "even", "optimal", "live", "cheapest")
    schedules = {policy: getattr(site, policy) for policy in policies}
    blind = prepare_site(log, log.max_rate, prices=TARIFF["prices"])
    rounded = prepare_site(log, log.max_rate, min_rate=1.4, **TARIFF)
    schedules |= {"prices only": blind.cheapest, "rounded": rounded.cheapest}
    for policy, schedule in schedules.items():
        spells = len(site.timetable(schedule)) / len(site.fleet)
        # A stay may run on into a fifth month.
        for month, row in site.bill(schedule).head(4).iterrows():
            yield {
                "garage": name,
                "month": str(month),
                "policy": policy,
                "spells": spells,
                **{column: row[column] for column in _BILL},
            }


def limits(log: pd.DataFrame, kilowatts: tuple[int, ...]) -> Rows:
    """Find the share of the energy that each policy delivers, with no tariff."""
    for limit in kilowatts:
        site = prepare_site(log, log.max_rate, limit=limit)
        energy = site.compare(policies=[*_RULES, "live", "cheapest"]).energy
        for policy, kwh in energy.items():
            yield {
                "limit": limit,
                "policy": policy,
                "share": kwh / site.fleet.energy.sum(),
            }


def drivers(log: pd.DataFrame, margins: Iterable[int | None] = _MARGINS) -> Rows:
    """Plan on the stated departures, less a margin in hours; for None, on the truth."""
    site = prepare_site(log, log.max_rate, **TARIFF)
    return (_outcome(site, margin) for margin in margins)


def _outcome(site: Site, margin: int | None) -> dict[str, Any]:
    log = site.sessions
    said = log.departure if margin is None else log.stated_departure - margin * HOUR
    schedule = site.replan(said)
    short = site.shortfall(schedule).short
    return {
        "plan": "truth" if margin is None else "stated",
        "margin": margin or 0,
        "left early": np.mean((log.departure < said)[said.notna()]),
        "sessions short": np.sum(short > 1) / len(log),
        "energy short": short.sum() / log.energy.sum(),
        "energy": schedule.delivered.sum(),
        "bill": site.bill(schedule).total.iloc[0],
    }
