"""Turn a log, and any load and prices, into the model's inputs."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._clock import HOUR, midnight, to_hours, to_times, written
from ..model.fleet import Fleet
from ..model.records import Floats, number
from ._demand import ByWindow, warn_of_doubts
from ._log import checked_sessions, last_time, per_session
from ._reasons import LONGEST_STAY, Reasons
from ._series import Price, cut_to_days, laid, price_parts, warn_if_on_utc
from ._spells import Cars
from .site import Site

# In hours: a step that was probably meant as minutes, and a lull that is a wrong date.
_LONG_STEP, _LONG_LULL = 5, 2 * 365 * 24
# A charger's power that was probably meant as watts.
_WATTS = 2000


def prepare_site(
    sessions: pd.DataFrame,
    max_rate: ArrayLike,
    *,
    load: pd.Series | None = None,
    prices: Price | Sequence[Price] | None = None,
    stay: ArrayLike | None = None,
    step: float | None = None,
    limit: float | None = None,
    demand_charge: ByWindow | None = None,
    demand_interval: float = 0.25,
    peak_so_far: ByWindow | None = None,
    export_prices: Price | Sequence[Price] | None = None,
    min_rate: float | None = None,
    efficiency: float = 1,
    partial: bool = False,
) -> Site:
    """Put sessions, load and prices on one clock, and say what had to be left out.

    A session is left out if the reader found a problem with it, if `max_rate` cannot
    explain its energy, if it stays for over 90 days, or if the load or the prices do
    not cover its whole stay. None is shortened, trimmed or sped up unless you ask. A
    warning gives the share of the energy that was left out. Tariffs and demand windows
    follow the log's own clock, so read it with the site's ``timezone``.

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
    prices : pandas.Series, Tariff, float or list, optional
        Currency per kWh: as from `read_prices`, by the time of day, or one price. A
        list of these, such as a spot price and a network fee, is added up.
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
    demand_charge : float or dict, optional
        Currency per kW of each calendar month's highest period of imports. With
        ``{"always": 15.51, "Mon-Fri 12-18": 20}``, each fee is paid on the month's peak
        within its own window. Windows are written as a `Tariff`'s rules are, but may
        overlap; ``"otherwise"`` is the hours that are in no other.
    demand_interval : float, optional
        The hours of such a period, counted by the clock: 1 for hourly peaks.
    peak_so_far : float or dict, optional
        The kW already paid for in the bill's first month: one number for all of that
        month's windows, or one for each. Plans use it freely, and the bill includes it.
    export_prices : pandas.Series, Tariff, float or list, optional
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
    if export_prices is not None and prices is None:
        raise ValueError("export_prices needs prices= too, for what an import costs")
    if not 0 < (efficiency := number("efficiency", efficiency)) <= 1:
        raise ValueError(
            f"efficiency must be above 0 and at most 1, but is {efficiency:g}"
        )
    rate = per_session("max_rate", max_rate, table)
    if (fastest := rate.max()) >= _WATTS:
        warnings.warn(
            f"max_rate is in kW, and is {fastest:g}: if you mean watts, write "
            f"{fastest / 1000:g}",
            stacklevel=2,
        )
    if stay is not None:
        _assume_stays(table, per_session("stay", stay, table, LONGEST_STAY))
    elif table.departure.isna().all():
        raise ValueError(
            "sessions has no departures, so flexibility is unknown: pass stay= in hours"
        )
    origin, last = _span(table)
    given = {"load": load, "prices": prices, "export_prices": export_prices}
    parts = {
        name: [value] if name == "load" else price_parts(name, value)
        for name, value in given.items()
        if value is not None
    }
    series = {name: laid(name, each, origin, last) for name, each in parts.items()}
    reasons = Reasons(table.pop("problem"), series, origin)
    arrival, deadline = (to_hours(t, origin) for t in (table.arrival, table.departure))
    energy = table.energy.to_numpy(float, na_value=np.nan) / efficiency
    with np.errstate(divide="ignore", invalid="ignore"):
        table["mean_rate"] = energy / (deadline - arrival)
    cars = _screened(Cars(arrival, deadline, energy, rate), reasons, step, partial)
    left_out, used = reasons.left_out(table), reasons.used
    fleet = Fleet(*cars.take(used))
    _warn_if_trimmed(table[used], (energy - cars.energy)[used] * efficiency)
    _warn_if_scattered(table[used])

    site = Site(
        fleet,
        origin=origin,
        sessions=table[used],
        left_out=left_out,
        limit=limit,
        demand_charge=demand_charge,
        demand_interval=demand_interval,
        peak_so_far=peak_so_far,
        min_rate=min_rate,
        efficiency=efficiency,
        **cut_to_days(series, fleet, origin),
    )
    warn_of_doubts(site.demand_charge)
    warn_if_on_utc(site, [part for each in parts.values() for part in each])
    return site


def _assume_stays(table: pd.DataFrame, stay: Floats) -> None:
    origin = table.arrival.min()
    assumed = to_times(to_hours(table.arrival, origin) + stay, origin)
    table["departure"] = table.departure.mask(table.departure.isna(), assumed.array)
    table["problem"] = table.problem.replace("no departure", "")


def _span(table: pd.DataFrame) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Return hour 0 and the last time, which an endless stay must not stretch."""
    endless = (table.departure - table.arrival).abs() > LONGEST_STAY * HOUR
    if (dated := table[~endless & table.arrival.notna()]).empty:
        return midnight(table.arrival.min()), table.arrival.min()
    return midnight(dated.arrival.min()), last_time(dated)


def _screened(cars: Cars, reasons: Reasons, step: float | None, partial: bool) -> Cars:
    """Give each unusable session a reason; trim or round the others if asked to."""
    arrival, deadline, energy, rate = (column.copy() for column in cars)
    reasons.add("arrival", np.isnan(arrival))
    reasons.add("departure", np.isnan(deadline))
    reasons.add("order", ~(deadline > arrival))
    reasons.add("length", deadline - arrival > LONGEST_STAY)
    reasons.add("energy", ~(np.isfinite(energy) & (energy > 0)))
    too_much = ~Fleet.fits(*cars)
    if partial:
        energy = np.where(too_much, rate * (deadline - arrival), energy)
    else:
        reasons.add("rate", too_much)
    cars = Cars(arrival, deadline, energy, rate)
    if step is not None and (used := reasons.used).any():
        if number("step", step) >= _LONG_STEP:
            warnings.warn(
                f"step is in hours, and is {step}: 15 minutes is 0.25", stacklevel=3
            )
        coarse = Fleet(*cars.take(used)).on_grid(step)
        arrival[used], deadline[used] = coarse.arrival, coarse.deadline
    for name, steps in reasons.series.items():
        outside = (arrival < steps.edges[0]) | (deadline > steps.edges[-1])
        reasons.add("dates", outside, name)
        reasons.add("gap", steps.has_gap(arrival, deadline), name)
    return cars


def _warn_if_trimmed(table: pd.DataFrame, lost: Floats) -> None:
    for n in np.flatnonzero(lost)[:1]:
        warnings.warn(
            f"{np.sum(lost > 0):,} of {len(table):,} sessions want more than max_rate "
            "can deliver, and get what fits (first: session "
            f"{table.session.iloc[n]!r}, {lost[n]:.4g} kWh short): see .shortfall()",
            stacklevel=3,
        )


def _warn_if_scattered(table: pd.DataFrame) -> None:
    log = table.sort_values("arrival")
    for n in np.flatnonzero(log.arrival.diff() > _LONG_LULL * HOUR)[:1]:
        before, after = log.iloc[n - 1], log.iloc[n]
        warnings.warn(
            f"no car comes between session {before.session!r} on "
            f"{written(before.arrival)} and session {after.session!r} on "
            f"{written(after.arrival)}: is one of those dates wrong?",
            stacklevel=3,
        )
