"""Work out when each row of a load or price file starts, and how long it lasts."""

import datetime as dt
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._clock import HOUR, interval_lengths, seconds
from ..cells import time_columns
from ..cells.dates import read_stamps
from ..cells.time_columns import side
from ..cells.zones import fixed_zone, label_zones, localise, site_zone, zone_named
from ..table import Columns, Doubt, Table, as_tuple, each, row_list
from ..vocabulary import means

_WHICH_END = "so say which end of its interval each time marks"
# One zone for each of the commoner dates and hours at which clocks change.
_CHANGING = [
    "Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York",
    "Australia/Sydney", "Pacific/Auckland",
]  # fmt: skip
_DAY = pd.Timedelta(days=1)


def hold_times(starts: np.ndarray) -> np.ndarray:
    """Return `interval_lengths`, but for readings that may come at no fixed step.

    Those hold until the next, unless the wait is so long that it must be an outage.
    """
    steps = np.diff(starts)
    steady = np.isclose(steps[1:], steps[:-1], rtol=0.1)
    on_grid = steps.min() >= 300 and np.allclose(steps % steps.min(), 0)
    if len(steps) < 4 or steady.mean() >= 0.5 or (on_grid and steady.mean() > 0.2):
        lengths = interval_lengths(starts)
    else:
        lengths = np.append(steps, np.median(steps))
    is_outage = lengths > 5 * np.quantile(steps, 0.75, method="lower")
    is_lone = np.r_[True, ~steady, True] & np.r_[~steady, True, True]
    return np.where(is_outage & is_lone, np.median(steps), lengths)


@dataclass
class Timing:
    """The rows' clock times, and what is needed to make instants of them."""

    columns: Columns
    wall: pd.Series
    labels: pd.Series
    site: dt.tzinfo | None
    ending: bool = False
    stated: pd.Series | None = None  # each interval's length, if the file gives it
    day: pd.Series | None = None  # the midnight from which a period is counted

    def instants(self, key: pd.Series | None = None) -> pd.Series:
        """Place the rows in time. Order tells a repeated hour's rows apart."""
        wall = self.wall.dropna()
        steps = np.diff(seconds(wall))
        oldest_first = bool(np.sum(steps > 0) >= np.sum(steps < 0))
        groups = [self.wall] if key is None else [self.wall, key]
        passing = self.wall.groupby(groups).cumcount(ascending=oldest_first)
        first = passing.to_numpy() % 2 == 0
        times = localise(self.wall, self.labels, self.site, first)
        if self.ending and len(distinct := np.unique(seconds(wall))) > 1:
            # Across a change, some files end an hour on the clock that began it.
            step = pd.Timedelta(seconds=np.median(np.diff(distinct)))
            other = localise(self.wall - step, self.labels, self.site, first) + step
            times = min(times, other, key=_roughness)
        if self.day is None or self.stated is None:
            return times
        # When the clocks change, some files count on to 23 or 25 hours; others skip.
        start, end = (
            localise(edge, self.labels, self.site, True)
            for edge in (self.day, self.day + _DAY)
        )
        offset = self.wall - self.day
        last = (offset + pd.to_timedelta(self.stated, unit="s")).groupby(self.day)
        return (start + offset).where(last.transform("max") == end - start, times)

    def smoother(self, key: pd.Series) -> dict[str, list[str]]:
        """Try other clocks. Return the options that place the rows most evenly."""
        zones = [fixed_zone(self.site), "UTC"] if self.site else []
        wall = self.wall.dropna().sort_values()
        times = self.instants(key)[wall.index]
        waits = times - times.ffill().shift()
        # A file that jumps when the site's clocks do is on no other clock.
        is_local = ((wall.diff() > waits) & (waits <= HOUR)).any()
        trials = {("", ""): self}
        if self.day is None and self.stated is None and not side(self.columns):
            trials["stamps", "end"] = replace(self, ending=True)
        for zone in [] if is_local else zones + _CHANGING:
            trials["timezone", zone] = replace(self, site=zone_named(zone))
        ranks = {option: _roughness(t.instants(key)) for option, t in trials.items()}
        best: dict[str, list[str]] = {}
        for (option, value), rank in ranks.items():
            if rank == min(ranks.values()) < ranks["", ""]:
                best.setdefault(option, []).append(value)
        if fixed := [zone for zone in best.get("timezone", []) if zone in zones]:
            best["timezone"] = fixed
        return best


def _roughness(times: pd.Series) -> tuple[int, int]:
    """Rank a reading of the clock: by instants lost, then by changes of step."""
    distinct = np.unique(seconds(times.dropna()))
    return -len(distinct), int(np.count_nonzero(np.diff(distinct, 2)))


def read_timing(table: Table, time: Columns, end: Columns | None) -> Timing:
    """Read the time columns, and settle which end of its interval each time marks."""
    site, stamps = site_zone(table), table.options.get("stamps")
    if table.options.get("cumulative"):
        stamps, end = "start", None  # A reading is for an instant.
    stamps = stamps or side(time) or ("start" if end else None)
    days = table.cells[as_tuple(time)[0]]
    if len(as_tuple(time)) == 2 and np.mean(days.to_numpy() == "") > 0.5:
        table.replace(time[0], days.where(days != "").ffill().fillna(""))
        table.notes.append(f"{time[0]!r}: each date holds for the rows below it")
    kind = time_columns.kind(table, as_tuple(time)[-1])
    if len(as_tuple(time)) == 2 and kind not in ("clock", "stamp"):
        return _read_periods(table, time, site, stamps)
    # With no times of day, 01/01, 01/02 and 01/03 may as well be months as days.
    continuous = kind != "date"
    start, *ends = _read_stamps(table, [time, end] if end else [time], continuous)
    wall = _with_late_midnights(table, start.wall)
    distinct = pd.DatetimeIndex(np.unique(wall.dropna()))
    if stamps is None and len(distinct) > 2:
        first, second, last = distinct[[0, 1, -1]]
        if first - first.normalize() == second - first:
            why = f"the times begin at {first:%H:%M}, as if each ended its interval"
            doubt = Doubt(why, stamps=["end", "start"])
            if last == last.normalize():
                doubt.sure = first.hour == 0  # Helsinki's market day starts at 01:00.
                raise doubt
            table.doubts.append(doubt)
    if stamps is None and re.search("(?i)(hour|interval|period).ending", table.remarks):
        why = f"the title speaks of intervals' ends, {_WHICH_END}"
        raise Doubt(why, sure=True, stamps=["end", "start"])
    table.notes.append(
        f"times: each marks the {stamps or 'start'} of its interval"
        + ("" if stamps else " (if not, pass stamps='end')")
    )
    labels = label_zones(table, time, start, site)
    if site and len(distinct) > 22 and distinct[0].hour and not labels.any():
        edges = distinct[[0, -1]] + pd.to_timedelta([0, distinct[1] - distinct[0]])
        if not any(edges.tz_localize("UTC").tz_convert(site).hour):
            why = "the times make whole days only if they are in UTC, so they may be"
            table.doubts.append(Doubt(why, timezone=["UTC"]))
    timing = Timing(time, wall, labels, site, stamps == "end")
    if ends and not timing.ending:
        stated = (ends[0].wall - wall).dt.total_seconds()
        stated = stated.mask(stated < 0, stated % 86_400)  # 23:00 to 00:00
        inclusive = stated % 300 >= 240  # 00:00 to 00:59
        timing.stated = stated.mask(inclusive, np.ceil(stated / 300) * 300)
    return timing


def _with_late_midnights(table: Table, wall: pd.Series) -> pd.Series:
    """Read 00:00 as 24:00, if it always comes next after its own day's last hour."""
    is_midnight = wall == wall.dt.normalize()
    others = wall.mask(is_midnight)
    for order, before in ((1, others.ffill()), (-1, others.bfill())):
        hours = (before - wall)[is_midnight] / HOUR
        if len(hours) and hours.between(23, 24).all():
            moved = wall.mask(is_midnight, wall + _DAY)
            if np.mean(order * np.diff(seconds(moved.dropna())) >= 0) > 0.9:
                table.notes.append("times: 00:00 ends the day whose date it has")
                return moved
    return wall


def _read_stamps(
    table: Table, wanted: list[Columns], continuous: bool
) -> list[pd.DataFrame]:
    stamps = read_stamps(table, wanted, continuous=continuous)
    if (swapped := stamps[0].swapped).any():
        why = f"day and month look swapped in {row_list(swapped)}"
        raise Doubt(why, repair_dates=[True, False])
    return stamps


def _count(cell: str) -> float:
    return int(found[1]) if (found := time_columns.COUNT.fullmatch(cell)) else np.nan


def _read_periods(
    table: Table, time: Columns, site: dt.tzinfo | None, stamps: str | None
) -> Timing:
    """Read a date and the number of an hour, or of a settlement period, within it."""
    (dates,) = _read_stamps(table, [time[0]], continuous=True)
    number = each(table.cells[time[1]], _count, float).where(dates.wall.notna())
    per_hour = next(
        (n for n in (1, 2, 4, 12) if 23 * n - 1 <= number.max() <= 25 * n), None
    )
    is_whole = dates.wall.nunique() > 1 and per_hour is not None
    if means(time[1], "half_hour") and not is_whole and number.max() <= 50:
        per_hour = 2
    if per_hour is None and not (number.max() < 24 and means(time[1], "hour")):
        raise ValueError(
            f"cannot tell how long the periods of {time[1]!r} are: export whole days"
        )
    if stamps is None and number.min() > 0 and per_hour is None:
        why = f"{time[1]!r} may count from 1 or from 0, {_WHICH_END}"
        raise Doubt(why, stamps=["end", "start"])
    origin = int(stamps == "end" if stamps else number.min() > 0)
    step = pd.Timedelta(hours=1) / (per_hour or 1)
    table.notes.append(
        f"times: {time[1]!r} counts steps of {step.seconds // 60} minutes, and "
        f"{origin} starts at midnight"
    )

    day, offset = dates.wall.dt.normalize(), (number - origin) * step
    for name in table.names if step == pd.Timedelta(hours=1) else []:
        if means(name, "slot") and name not in time:
            part = pd.to_numeric(table.cells[name], errors="coerce")
            if part.min() == 1 and part.max() in (2, 4, 12):
                step /= part.max()
                offset += (part - 1) * step
                table.notes.append(f"times: {name!r} counts the parts of each hour")
                break
    labels = label_zones(table, time, dates.assign(zone=""), site)
    stated = pd.Series(step.total_seconds(), day.index)
    return Timing(time, day + offset, labels, site, False, stated, day)
