"""Turn a log, and any load and prices, into the model's inputs."""

import warnings
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._clock import HOUR, Steps, gaps, midnight, to_hours, to_times, written
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import Bools, number
from ._log import checked_sessions, per_session
from ._terms import OUTLOOK
from .site import Site
from .tariff import Tariff


def prepare_site(
    sessions: pd.DataFrame,
    max_rate: ArrayLike,
    *,
    load: pd.Series | None = None,
    prices: pd.Series | Tariff | float | None = None,
    stay: ArrayLike | None = None,
    step: float | None = None,
    limit: float | None = None,
    demand_charge: float | None = None,
    export_prices: pd.Series | Tariff | float | None = None,
    min_rate: float | None = None,
    efficiency: float = 1,
    partial: bool = False,
) -> Site:
    """Put sessions, load and prices on one clock, and say what had to be left out.

    A session is left out if the reader found a problem with it, if `max_rate` cannot
    explain its energy, or if the load or the prices do not cover its whole stay. None
    is shortened, trimmed or sped up unless you ask. A warning gives the share of the
    energy that was left out.

    Parameters
    ----------
    sessions : pandas.DataFrame
        From `read_sessions`, or any table with `arrival`, `departure` and `energy`
        (kWh).
    max_rate : float or array_like
        The chargers' power in kW: one number, or one for each session.
    load : pandas.Series, optional
        The site's load **without** this charging, in kW, as from `read_load`. If it is
        omitted, the chargers are taken to be the only load. For a file of other dates,
        see `typical_week`.
    prices : pandas.Series, Tariff or float, optional
        Currency per kWh: as from `read_prices`, by the time of day, or one price.
    stay : float or array_like, optional
        The hours to assume for each session that has no departure.
    step : float, optional
        Move arrivals and departures to multiples of this many hours, as `Fleet.on_grid`
        does. That makes a busy site much quicker to schedule. By default nothing is
        rounded.
    limit : float, optional
        The kW that load and charging together may draw, at any instant. If it is too
        low to serve everyone, `Site.shortfall` says who goes short. It is an error for
        the load alone to pass it.
    demand_charge : float, optional
        Currency per kW of each calendar month's highest clock quarter-hour of imports.
    export_prices : pandas.Series, Tariff or float, optional
        What a kWh earns when the site sends it out, as it does when `load` is negative
        and the cars do not take the surplus. By default it earns the import price.
    min_rate : float, optional
        A charger is off, or gives at least this many kW: 1.4 for 6 A at 230 V. The
        plans are then rounded to few spells; see `Site.rounding_cost`.
    efficiency : float, optional
        Below 1 if the log's energy is what the battery stored, not what the meter saw.
        The fleet, its rates and the bills are on the meter's side.
    partial : bool, optional
        Keep a session that wants more than `max_rate` can give in its stay. It gets
        what fits, and `Site.shortfall` names it.

    Returns
    -------
    Site

    Examples
    --------
    >>> from smartcharge.readers import read_sessions
    >>> log = b'''Session,Start,End,kWh
    ... A,2024-06-03 18:00,2024-06-04 06:00,24
    ... B,2024-06-03 19:00,2024-06-04 01:00,12'''
    >>> site = prepare_site(read_sessions(log), max_rate=7)
    >>> site.fleet.deadline
    array([30., 25.])
    >>> site.compare().round(1)
             peak  energy
    policy
    asap     14.0    36.0
    optimal   3.0    36.0
    >>> site = prepare_site(read_sessions(log), 7, prices=0.2, demand_charge=15)
    >>> site.bill(site.cheapest)[["energy", "peak", "demand_charge", "total"]].round(2)
             energy  peak  demand_charge  total
    month
    2024-06    36.0   3.0           45.0   52.2
    """
    table = checked_sessions(sessions)
    origin = midnight(table.arrival.min())
    if export_prices is not None and prices is None:
        raise ValueError("export_prices needs prices= too, for what an import costs")
    if not 0 < (efficiency := number("efficiency", efficiency)) <= 1:
        raise ValueError(
            f"efficiency must be above 0 and at most 1, but is {efficiency:g}"
        )
    rate = per_session("max_rate", max_rate, table)
    arrival, deadline = (
        to_hours(table.arrival, origin),
        to_hours(table.departure, origin),
    )
    energy = table.energy.to_numpy(float, na_value=np.nan) / efficiency
    reason = table.pop("problem").to_numpy(object, copy=True)

    def leave_out(rows: Bools, why: str) -> None:
        reason[(reason == "") & rows] = why

    if stay is not None:
        unknown = np.isnan(deadline)
        deadline = np.where(
            unknown, arrival + per_session("stay", stay, table), deadline
        )
        table["departure"] = table.departure.mask(
            unknown, pd.Series(to_times(deadline, origin), table.index)
        )
        reason[reason == "no departure"] = ""
    elif np.isnan(deadline).all():
        raise ValueError(
            "sessions has no departures, so flexibility is unknown: pass stay= in hours"
        )
    given = {"load": load, "prices": prices, "export_prices": export_prices}
    series = {
        name: _steps(name, value, table, origin)
        for name, value in given.items()
        if value is not None
    }
    leave_out(np.isnan(arrival), "no arrival")
    leave_out(np.isnan(deadline), "no departure")
    leave_out(~(deadline > arrival), "departure is not after arrival")
    leave_out(~(np.isfinite(energy) & (energy > 0)), "no energy delivered")
    with np.errstate(divide="ignore", invalid="ignore"):
        table["mean_rate"] = energy / (deadline - arrival)
        too_much = ~Fleet.fits(arrival, deadline, energy, rate)
    if partial:
        energy = np.where(too_much, rate * (deadline - arrival), energy)
    else:
        leave_out(too_much, "needs more than max_rate can deliver in its stay")
    if step is not None and (used := reason == "").any():
        coarse = Fleet(arrival[used], deadline[used], energy[used], rate[used]).on_grid(
            step
        )
        arrival, deadline = arrival.copy(), deadline.copy()
        arrival[used], deadline[used] = coarse.arrival, coarse.deadline
    for name, steps in series.items():
        name = name.replace("_", " ")
        leave_out(
            (arrival < steps.edges[0]) | (deadline > steps.edges[-1]),
            f"stay is not within the dates of the {name}",
        )
        leave_out(steps.has_gap(arrival, deadline), f"stay meets a gap in the {name}")

    used = reason == ""
    left_out = table[~used].assign(reason=reason[~used])
    if not used.any():
        raise ValueError(_why_none(left_out, series, origin))
    if not used.all():
        share = left_out.energy.clip(lower=0).sum() / table.energy.clip(lower=0).sum()
        warnings.warn(
            f"left out {len(left_out):,} of {len(table):,} sessions, with {share:.1%} "
            f"of the energy (first: session {left_out.session.iloc[0]!r}, "
            f"{left_out.reason.iloc[0]}): see .left_out"
            + _coverage(left_out.iloc[0], series, origin),
            stacklevel=2,
        )
    if (trimmed := used & too_much).any():
        first = np.flatnonzero(trimmed)[0]
        warnings.warn(
            f"{trimmed.sum():,} of {used.sum():,} sessions want more than max_rate can "
            "deliver, and get what fits (first: session "
            f"{table.session.iloc[first]!r}, "
            f"{table.energy.iloc[first] - energy[first] * efficiency:.4g} kWh short): "
            "see .shortfall()",
            stacklevel=2,
        )

    # Whole days, so that a peak of the load before or after the charging counts too.
    first, last = to_times(
        np.array([arrival[used].min(), deadline[used].max() - 1e-7]), origin
    )
    start, end = to_hours(
        pd.DatetimeIndex([midnight(first), midnight(last, 1)]), origin
    )
    start = max([start, *(steps.edges[0] for steps in series.values())])
    end = min(
        [
            max(end, deadline[used].max()),
            *(steps.edges[-1] for steps in series.values()),
        ]
    )
    profiles = {
        name: Profile(*steps.between(start, end)) for name, steps in series.items()
    }
    fleet = Fleet(arrival[used], deadline[used], energy[used], rate[used])
    return Site(
        fleet,
        profiles.get("load", Profile([start, end], 0)),
        profiles.get("prices"),
        origin,
        table[used],
        left_out,
        limit=limit,
        demand_charge=demand_charge,
        export_prices=profiles.get("export_prices"),
        min_rate=min_rate,
        efficiency=efficiency,
        gaps=gaps(series.values(), start, end),
        outlook={
            name: Profile(*steps.between(end, min(end + OUTLOOK, steps.edges[-1])))
            for name, steps in series.items()
            if steps.known(end, end + OUTLOOK)
        },
    )


def _steps(name: str, given: Any, table: pd.DataFrame, origin: pd.Timestamp) -> Steps:
    """Return a series as it is, or one price or a tariff over the log's dates."""
    if isinstance(given, pd.Series) or name == "load":
        return Steps(name, given, origin)
    if isinstance(given, Mapping | str):
        given = Tariff(given)
    if not isinstance(given, Tariff):
        if not isinstance(given, Real) or isinstance(given, bool):
            raise ValueError(
                f"{name} must be a Series, a Tariff or a number, not a "
                f"{type(given).__name__}"
            )
        given = Tariff({"otherwise": number(name, given)})
    last = pd.concat(
        [table.arrival, table.departure.dropna().astype(table.arrival.dtype)]
    )
    end = midnight(last.max(), 2 + OUTLOOK // 24)
    return Steps(name, given.series(origin, end), origin)


def _coverage(
    session: pd.Series, series: dict[str, Steps], origin: pd.Timestamp
) -> str:
    """Say when the load or the prices fail a session, if that is why it is left out."""
    for name, steps in series.items():
        name = name.replace("_", " ")
        if not str(session.reason).endswith((f"of the {name}", f"in the {name}")):
            continue
        s = "s" if name == "load" else ""
        first, last = to_times(steps.edges[[0, -1]], origin)
        if "gap" in session.reason:
            late = steps.edges[1:] > (session.arrival - origin) / HOUR
            row = np.flatnonzero(late & np.isnan(steps.values))[0]
            start, end = to_times(steps.edges[row : row + 2], origin)
            return f". The gap is from {written(start)} to {written(end)}"
        if session.arrival < first:
            side, edge, move, time = (
                "start",
                first,
                "after {!r} arrives",
                session.arrival,
            )
        else:
            side, edge, move, time = (
                "end",
                last,
                "before {!r} leaves",
                session.departure,
            )
        return (
            f". The {name} {side}{s} at {written(edge)}, {_span(abs(time - edge))} "
            + move.replace("{", "session {").format(session.session)
        )
    return ""


def _span(length: pd.Timedelta) -> str:
    units = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
    seconds = length.total_seconds()
    unit = next((name for name, size in units.items() if seconds >= size), "second")
    count = round(seconds / units[unit], 1)
    return f"{count:,g} {unit}{'' if count == 1 else 's'}"


def _why_none(
    left_out: pd.DataFrame, series: dict[str, Steps], origin: pd.Timestamp
) -> str:
    counts = left_out.reason.value_counts().head(3)
    message = "no session can be scheduled: " + "; ".join(
        f"{reason} ({count:,})" for reason, count in counts.items()
    )
    for reason in counts.index:
        message += _coverage(
            left_out[left_out.reason == reason].iloc[0], series, origin
        )
    for name, steps in series.items():
        words = name.replace("_", " ")
        if f"stay is not within the dates of the {words}" in counts:
            first, last = to_times(steps.edges[[0, -1]], origin)
            message += (
                f". The sessions run from {written(left_out.arrival.min())} to "
                f"{written(left_out.departure.max())} and the {words} from "
                f"{written(first)} to {written(last)}: pass a longer series, omit "
                f"{name}=, or pass {name}=typical_week({name}, sessions)"
            )
    return message
