"""Check a log of charges."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._clock import to_hours
from ..model.records import Floats, require, require_type
from ._demand import LARGEST

_READ = {"arrival", "departure", "energy", "session", "station", "problem"}
_READ |= {"connector", "transaction"}


def checked_sessions(sessions: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the log with every column that a reader would give it."""
    require_type("sessions", sessions, pd.DataFrame)
    for name in set(sessions.columns[sessions.columns.duplicated()]) & _READ:
        raise ValueError(f"sessions has more than one column {name!r}: keep just one")
    for name, kinds in {"arrival": "M", "departure": "M", "energy": "iuf"}.items():
        rule = "timestamps" if kinds == "M" else "numbers"
        if name not in sessions or sessions[name].dtype.kind not in kinds:
            raise ValueError(
                f"sessions needs a column {name!r} of {rule}, as read_sessions gives"
            )
    if sessions.arrival.isna().all():
        raise ValueError("sessions has no row with an arrival")
    if (sessions.arrival.dt.tz is None) != (sessions.departure.dt.tz is None):
        raise ValueError(
            "sessions has a time zone for only one of arrival and departure"
        )
    table = sessions.copy()
    table.attrs = {}
    table = table.assign(session=table.get("session", table.index.astype(str)))
    for name in ("session", "station", "problem"):
        given = table[name] if name in table else pd.Series("", table.index)
        table[name] = given.astype(object).fillna("").astype(str)
    return table


def last_time(table: pd.DataFrame) -> pd.Timestamp:
    return max([table.arrival.max(), *table.departure.dropna().nlargest(1)])


def per_session(
    name: str, given: ArrayLike, table: pd.DataFrame, most: float = LARGEST
) -> Floats:
    """Return a positive number for each session. A Series is matched by its index."""
    if isinstance(given, pd.Series):
        given = _matched(name, given, table)
    try:
        if np.asarray(given).dtype.kind not in "iuf":
            raise ValueError
        values = np.broadcast_to(np.asarray(given, float), len(table))
    except ValueError:
        raise ValueError(
            f"{name} must be a number, or one for each of the {len(table):,} sessions"
        ) from None
    require(
        np.isfinite(values) & (values > 0),
        lambda n: (
            f"{name} must be positive, but row {table.index[n]} has {values[n]:g}"
        ),
    )
    require(
        values <= most,
        lambda n: (
            f"{name} must be at most {most:g}, but row {table.index[n]} has "
            f"{values[n]:g}"
        ),
    )
    return values


def statements(
    table: pd.DataFrame, origin: pd.Timestamp, departure: Any, energy: Any
) -> tuple[Floats, Floats]:
    """Return the hour and the kWh that each driver stated, or NaN."""
    hours, kwh = np.full((2, len(table)), np.nan)
    if departure is not None:
        require_type("departure", departure, pd.Series)
        if departure.dtype.kind != "M":
            raise ValueError(f"departure must be timestamps, not {departure.dtype}")
        if (departure.dt.tz is None) != (origin.tz is None):
            raise ValueError("only one of departure and sessions has a time zone")
        hours = to_hours(_matched("departure", departure, table), origin)
    if isinstance(energy, pd.Series) and energy.dtype.kind in "iuf":
        kwh = _matched("energy", energy, table).to_numpy(float, na_value=np.nan)
        require(
            ~(kwh < 0) & ~(kwh > LARGEST),
            lambda n: (
                f"energy must be 0 or more, and at most {LARGEST:g}, but row "
                f"{table.index[n]} has {kwh[n]:g}"
            ),
        )
    elif energy is not None:
        kwh = per_session("energy", energy, table)
    stated = {"departure": (departure, hours), "energy": (energy, kwh)}
    for name, (given, values) in stated.items():
        if given is not None and (missing := np.isnan(values)).any():
            warnings.warn(
                f"{missing.sum():,} of {len(table):,} sessions have no stated {name} "
                f"(first: session {table.session[missing].iloc[0]!r}), so the plan is "
                "given the true one",
                stacklevel=3,
            )
    return hours, kwh


def _matched(name: str, given: pd.Series, table: pd.DataFrame) -> pd.Series:
    """Return a Series' value for each row of the log."""
    if given.index.equals(table.index):
        return given
    if not given.index.is_unique:
        raise ValueError(
            f"{name} is matched to the log by its index, which has repeats"
        )
    return given.reindex(table.index)
