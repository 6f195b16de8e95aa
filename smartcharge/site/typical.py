"""Borrow the shape of a load, or of prices, from other dates."""

import numpy as np
import pandas as pd

from .._clock import Steps, midnight, to_hours, to_times
from ._log import checked_sessions, last_time

_STEP = pd.Timedelta(minutes=15)


def typical_week(series: pd.Series, sessions: pd.DataFrame) -> pd.Series:
    """Return a series' average week, repeated over the dates of a log.

    Use it when the load or the prices are for other dates than the sessions. Each
    quarter of an hour gets the mean of that weekday and time on the site's clock, or of
    that time on any day if the series lacks the weekday. Averaging smooths away peaks
    and seasons, so what follows from it is an illustration and not a measurement.

    Parameters
    ----------
    series : pandas.Series
        From `read_load` or `read_prices`. It must cover every time of day.
    sessions : pandas.DataFrame
        From `read_sessions`.

    Returns
    -------
    pandas.Series
        In the same unit, by quarters of an hour, to two days after the log's last time.

    Examples
    --------
    >>> day = pd.Series(range(24), pd.date_range("2020-01-01", periods=24, freq="h"))
    >>> times = pd.to_datetime(["2024-06-03 18:00", "2024-06-04 06:00"])
    >>> log = pd.DataFrame({"arrival": times[:1], "departure": times[1:], "energy": 9})
    >>> float(typical_week(day, log)["2024-06-04 05:15"])
    5.0
    """
    table = checked_sessions(sessions)
    origin = midnight(table.arrival.min())
    steps = Steps("series", series, origin)

    # The mean over each quarter of an hour is a difference of the running integral.
    first, last = to_times(steps.edges[[0, -1]], origin)
    grid = pd.date_range(midnight(first), last + _STEP, freq=_STEP)

    def by_quarter(values: np.ndarray) -> np.ndarray:
        running = np.append(0, np.cumsum(values * np.diff(steps.edges)))
        return np.diff(np.interp(to_hours(grid, origin), steps.edges, running))

    known = pd.DataFrame(
        {
            "area": by_quarter(np.nan_to_num(steps.values)),
            "hours": by_quarter(~np.isnan(steps.values)),
        }
    )
    end = midnight(last_time(table), 3)
    wanted = pd.date_range(origin, end, freq=_STEP, inclusive="left")
    result = pd.Series(np.nan, wanted.rename("start"), name=series.name)
    for days in (7, 1):
        sums = known.groupby(_slot(grid[:-1], days)).sum()
        means = (sums.area / sums.hours.where(sums.hours > 1e-6)).round(12)
        result = result.fillna(
            means.reindex(_slot(wanted, days)).set_axis(result.index)
        )
    if result.isna().any():
        raise ValueError(
            "series must cover every time of day, but has nothing at "
            f"{result.isna().idxmax():%H:%M}"
        )
    return result


def _slot(times: pd.DatetimeIndex, days: int) -> np.ndarray:
    """Return the minute of the week (7 days) or of the day (1)."""
    return np.asarray((times.day_of_week % days * 24 + times.hour) * 60 + times.minute)
