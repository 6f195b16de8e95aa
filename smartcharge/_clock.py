"""The one clock: zones, hours since an origin, and how long a series' values hold."""

import datetime as dt
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]

HOUR = pd.Timedelta(hours=1)


def zone_of(name: object) -> dt.tzinfo:
    """Return the zone that a ``timezone`` argument names."""
    # pandas would take 2 for an offset of two seconds, and "" for no zone.
    if isinstance(name, str | dt.tzinfo) and name:
        with suppress(KeyError, ValueError, OSError):
            if zone := pd.Timestamp("2020-01-01", tz=name).tz:
                return zone
    raise ValueError(f"timezone must be a name such as 'Europe/Berlin', not {name!r}")


def to_hours(times: pd.Series | pd.DatetimeIndex, origin: pd.Timestamp) -> Floats:
    """Return the true hours since the origin, whatever the clocks do; NaN for NaT."""
    return np.asarray((pd.DatetimeIndex(times) - origin) / HOUR, dtype=float)


def to_times(hours: Floats, origin: pd.Timestamp) -> pd.DatetimeIndex:
    """Return timestamps, to the microsecond."""
    return origin + pd.TimedeltaIndex(np.round(hours * 3.6e9).astype("timedelta64[us]"))


def seconds(times: pd.Series | pd.Index) -> Floats:
    """Return instants as seconds since 1970."""
    return np.asarray(pd.DatetimeIndex(times).as_unit("us").astype(np.int64) / 1e6)


def written(time: pd.Timestamp) -> str:
    """Return a time for a message, with seconds only if it has any."""
    return f"{time:%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def instant(
    day: pd.Timestamp, clock_hour: float, zone: dt.tzinfo | str | None
) -> pd.Timestamp:
    """Return when a day's clock first shows an hour, or jumps past it."""
    time = day + pd.Timedelta(seconds=round(3600 * clock_hour))
    return time.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


def midnight(time: pd.Timestamp, days: int = 0) -> pd.Timestamp:
    """Return the start of a time's own day, or of a later one."""
    return instant(time.tz_localize(None).normalize(), 24 * days, time.tz)


def interval_lengths(starts: np.ndarray) -> np.ndarray:
    """Return how long each value holds, given increasing starts; all in seconds.

    Six equal steps in a row set the step, which may change along the way. Fewer longer
    ones are missing rows, at the end as in the middle.
    """
    steps = np.diff(starts)
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    if usual > 3600 and np.mean(steps == usual) <= 0.5:  # a tariff's uneven bands
        return np.append(steps, usual)
    run = np.cumsum(np.append(0, steps[1:] != steps[:-1]))
    size = np.bincount(run)[run]
    # At either end, two show a finer step; at the start, also a market's old hours.
    finest = steps[size > 1].min(initial=usual)
    at_end = np.isin(run, (0, run[-1])) & (steps == finest)
    at_end |= (run == 0) & (steps == 3600) & (finest <= 900)
    steady = (size >= np.where(at_end, 2, 6)) & (steps <= max(usual, 3600))
    step = pd.Series(steps).where(steady).ffill().bfill().fillna(usual).to_numpy()
    return np.append(np.where(steps < 1.5 * step, steps, step), step[-1])


def mark_end(series: pd.Series, end: pd.Timestamp) -> None:
    """Record when the last value stops, and that NaN marks every gap before it."""
    extent = len(series), series.index[-1].isoformat()
    series.attrs.update(end=end.isoformat(), extent=extent)


def marked_end(series: pd.Series) -> pd.Timestamp | None:
    """Return the end that `mark_end` gave, unless the rows have changed since.

    The marks outlast a change of zone, whether it keeps the instants or the clock.
    """
    count, written_last = series.attrs.get("extent", (None, None))
    if count != len(series):
        return None
    then, now = pd.Timestamp(written_last), series.index[-1]
    if _readings(then).isdisjoint(_readings(now)):
        return None
    return now + (pd.Timestamp(series.attrs["end"]) - then)


def _readings(time: pd.Timestamp) -> set[pd.Timestamp]:
    """Return what the local clock shows at a time, and what UTC does."""
    return {time.tz_localize(None), time.tz_convert(None) if time.tz else time}


class Steps:
    """A series as a step function that may have holes."""

    def __init__(self, name: str, series: pd.Series, origin: pd.Timestamp) -> None:
        if not isinstance(series, pd.Series):
            raise ValueError(f"{name} must be a Series, not a {type(series).__name__}")
        starts = series.index
        if (
            not isinstance(starts, pd.DatetimeIndex)
            or starts.hasnans
            or series.dtype.kind not in "iuf"
        ):
            raise ValueError(
                f"{name} must be numbers, indexed by the time at which each interval "
                "starts"
            )
        if (starts.tz is None) != (origin.tz is None):
            raise ValueError(
                f"only one of {name} and sessions has a time zone: read both with "
                "timezone="
            )
        edges, values = (
            to_hours(starts, origin),
            series.to_numpy(float, na_value=np.nan),
        )
        for n in np.flatnonzero(np.diff(edges) <= 0).tolist():
            raise ValueError(
                f"{name} must be in order of time, but row {n + 1} has {starts[n + 1]} "
                f"after {starts[n]}"
            )
        for n in np.flatnonzero(np.isinf(values)).tolist():
            raise ValueError(f"{name} must be finite, but row {n} has {values[n]}")

        if (end := marked_end(series)) is not None:
            edges = np.append(edges, (end - origin) / HOUR)
        elif len(series) < 2:
            raise ValueError(
                f"{name} needs at least two times, to show how long an interval lasts"
            )
        else:
            lengths = pd.to_timedelta(interval_lengths(seconds(starts)), unit="s")
            ends = to_hours(starts + lengths, origin)
            gaps = np.flatnonzero(edges[1:] - ends[:-1] > 1e-6)
            edges = np.append(np.insert(edges, gaps + 1, ends[gaps]), ends[-1])
            values = np.insert(values, gaps + 1, np.nan)
        if np.isnan(values).all():
            raise ValueError(f"{name} has no values")
        self.edges, self.values = edges, values

    def has_gap(self, start: Floats, end: Floats) -> NDArray[np.bool_]:
        """Whether each window touches a missing value."""
        missing = np.append(0, np.cumsum(np.isnan(self.values)))
        first = np.searchsorted(self.edges[1:], start, side="right")
        return missing[np.searchsorted(self.edges[:-1], end)] > missing[first]

    def known(self, start: float, end: float) -> bool:
        """Whether there is any value between two hours."""
        inside = (self.edges[1:] > start) & (self.edges[:-1] < end)
        return not np.isnan(self.values[inside]).all()

    def between(self, start: float, end: float) -> tuple[Floats, Floats]:
        """Return the edges and values of the part between two hours.

        No vehicle is present during a gap, so its value matters only if it makes a
        peak. The lowest known value cannot.
        """
        inside = (self.edges[1:] > start) & (self.edges[:-1] < end)
        values, starts = self.values[inside], self.edges[:-1][inside]
        edges = np.r_[start, starts[1:], end]
        return edges, np.nan_to_num(values, nan=np.nanmin(values))


def gaps(series: Iterable[Steps], start: float, end: float) -> Floats:
    """Return the start and end of each stretch that any of the series lacks."""
    series = list(series)
    edges = np.concatenate([[start, end], *(steps.edges for steps in series)])
    edges = np.unique(np.clip(edges, start, end))
    missing = np.zeros(len(edges) + 1, dtype=bool)
    for steps in series:
        missing[1:-1] |= steps.has_gap(edges[:-1], edges[1:])
    return np.asarray(edges[np.diff(missing)].reshape(-1, 2))
