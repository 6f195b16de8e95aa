"""Lay the load and the prices on a log's clock, and cut them to its days."""

import datetime as dt
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._clock import Steps, gaps, midnight, to_hours, to_times
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import Floats, number
from ._demand import LARGEST, charges
from ._terms import OUTLOOK
from .site import Site
from .tariff import Tariff

Price = pd.Series | Tariff | float
_PRICE = "a Series, a Tariff or a number, or a list of those to add up"


class _Sum(Steps):
    """The sum of some series between two hours: missing wherever any of them is."""

    def __init__(self, parts: Sequence[Steps], start: float, end: float) -> None:
        edges = np.concatenate([[start, end], *(part.edges for part in parts)])
        self.edges = np.unique(np.clip(edges, start, end))
        self.values = np.zeros(len(self.edges) - 1)
        for part in parts:
            row = np.searchsorted(part.edges, self.edges[:-1], side="right")
            self.values += np.r_[np.nan, part.values, np.nan][row]


def price_parts(name: str, given: Any) -> list[pd.Series | Tariff]:
    """Return the series and tariffs that add up to a price."""
    parts = list(given) if isinstance(given, list | tuple) else [given]
    if len(parts) != 1 and all(isinstance(part, Real) for part in parts):
        raise ValueError(
            f"{name} must be {_PRICE}. A list of {len(parts)} plain numbers could mean "
            "one for each hour: give their sum, or a Series with their times"
        )
    for n, part in enumerate(parts):
        if isinstance(part, Mapping | str):
            parts[n] = Tariff(part)
        elif isinstance(part, Real) and not isinstance(part, bool):
            parts[n] = Tariff({"otherwise": number(name, part)})
        elif not isinstance(part, pd.Series | Tariff):
            raise ValueError(f"{name} must be {_PRICE}, not a {type(part).__name__}")
    return parts


def laid(
    name: str, parts: list[Any], origin: pd.Timestamp, last: pd.Timestamp
) -> Steps:
    """Return the sum of some parts, where all are known. A tariff outlasts ``last``."""
    end = midnight(last, 2 + OUTLOOK // 24)
    steps = [
        Steps(name, part.series(origin, end), origin)
        if isinstance(part, Tariff) and name != "load"
        else Steps(name, part, origin)
        for part in parts
    ]
    own = [
        s for s, part in zip(steps, parts, strict=True) if isinstance(part, pd.Series)
    ]
    start, stop = max(s.edges[0] for s in steps), min(s.edges[-1] for s in steps)
    if start >= stop and len(own) == 1:
        # It misses the log's dates, which the sessions' reasons will say.
        return own[0]
    total = _Sum(steps, start, max(start, stop))
    if np.isnan(total.values).all():
        raise ValueError(f"the parts of {name} have no time in common")
    if (largest := np.nanmax(np.abs(total.values))) > LARGEST:
        raise ValueError(f"{name} must be at most {LARGEST:g}, but has {largest:g}")
    return total


def cut_to_days(
    series: dict[str, Steps], fleet: Fleet, origin: pd.Timestamp
) -> dict[str, Any]:
    """Return the fields of a `Site` that hold the load and the prices."""
    days = _days(fleet, origin)
    # The building is billed for as long as its load is known, with or without prices.
    for steps in [series["load"]] if "load" in series else series.values():
        days = np.clip(days, steps.edges[0], steps.edges[-1])
    start, end = days

    def between(steps: Steps, *hours: float) -> Profile:
        return Profile(*steps.between(*np.clip(hours, *steps.edges[[0, -1]])))

    own = {name: between(steps, start, end) for name, steps in series.items()}
    return {
        "base": own.get("load", Profile([start, end], 0)),
        "prices": own.get("prices"),
        "export_prices": own.get("export_prices"),
        "gaps": gaps([_Sum(list(series.values()), start, end)], start, end),
        "load_gaps": gaps([series["load"]] if "load" in series else [], start, end),
        "outlook": {
            name: between(steps, end, end + OUTLOOK)
            for name, steps in series.items()
            if steps.known(end, end + OUTLOOK)
        },
    }


def _days(fleet: Fleet, origin: pd.Timestamp) -> Floats:
    """Return whole days, so that a peak before or after the charging counts too."""
    ends = np.array([fleet.arrival.min(), fleet.deadline.max() - 1e-7])
    first, last = to_times(ends, origin)
    ends = to_hours(pd.DatetimeIndex([midnight(first), midnight(last, 1)]), origin)
    return np.maximum(ends, [-np.inf, fleet.deadline.max()])


def warn_if_on_utc(site: Site, parts: list[Any]) -> None:
    """Stamps with offsets are read as UTC, which is seldom the clock on the wall."""
    if site.origin.tz is not dt.UTC:
        return
    demand = charges(site.demand_charge, site.peak_so_far, site.demand_interval)
    timed = {
        "the tariff": any(
            isinstance(part, Tariff) and len(set(part.rules.values())) > 1
            for part in parts
        ),
        "the demand charge": not all(charge.holds.all() for charge in demand),
    }
    if which := " and ".join(name for name in timed if timed[name]):
        warnings.warn(
            f"sessions does not name the site's time zone, so the hours of {which} are "
            "taken as UTC. Read the log with timezone=, such as 'Europe/Oslo'; or "
            "'Etc/UTC', if the site's clocks really keep UTC",
            stacklevel=3,
        )
