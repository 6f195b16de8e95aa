"""Put the rows of a load or price file in order, and mark what is missing."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._clock import HOUR, interval_lengths, mark_end, seconds
from ..cells.numbers import is_number, read_numbers
from ..cells.time_columns import side
from ..cells.zones import localise
from ..table import Doubt, Table, as_tuple, each, first_row, is_blank, listed, row_list
from ..vocabulary import means
from ._intervals import Timing, hold_times
from ._selection import Rows, Selected, ask_which, find_keys, plain


def place_rows(
    table: Table, timing: Timing, names: list[str], quantity: str, selected: Selected
) -> Rows:
    """Give each row its instant and its series, and leave out those that have none."""
    values = pd.DataFrame({name: read_numbers(table, name) for name in names})
    _check_readable(table, timing, values)
    key = pd.Series("", values.index, object)
    rows = Rows(timing, timing.instants(), values, key, "", selected)
    keys = find_keys(table, rows.time, [*as_tuple(timing.columns), *names])
    if keys in (["list"], ["sheet"]):  # They may only overlap, as 'today' and 'all' do.
        distinct = values.assign(time=rows.time).drop_duplicates()
        keys *= bool(distinct.time.duplicated().any())
    if keys:
        rows = _keyed(table, rows, keys[0])
    if (skipped := rows.time.isna() & timing.wall.notna()).any():
        timing = replace(timing, wall=_without_skipped(table, rows, skipped))
        rows = replace(rows, timing=timing, time=timing.instants(rows.key))
    placed = values.assign(**{" time": rows.time, " key": rows.key})[rows.time.notna()]
    clashes = placed.duplicated([" time", " key"] if keys else " time")
    if clashes.any() and (copies := placed.duplicated()).any():
        advice = "; if the clocks went back, pass timezone=" * (rows.time.dt.tz is None)
        table.cautions.append(
            f"left out {copies.sum():,} exact repeat(s): {row_list(copies)}{advice}"
        )
        placed, clashes = placed[~copies], clashes[~copies]
    if keys and clashes.mean() > 0.1:  # Two columns share the job: take the kind first.
        kind = next((key for key in keys if means(key, "category")), keys[0])
        raise ask_which(table, _keyed(table, rows, kind), quantity)
    if keys and (quantity == "price" or not _can_add(rows)):
        raise ask_which(table, rows, quantity)
    if clashes.any():
        raise _clash(table, rows, first_row(clashes))
    return replace(rows, time=placed[" time"], key=placed[" key"], values=placed[names])


def _without_skipped(table: Table, rows: Rows, skipped: pd.Series) -> pd.Series:
    """Return the clock times, with none in the hour that the clocks skip."""
    filled = skipped & rows.values.fillna(0).any(axis=1)
    where = "in the hour that the clocks skip"
    if (empty := skipped & ~filled).any():
        table.notes.append(f"left out {row_list(empty)}: empty, {where}")
    timing = replace(rows.timing, wall=(wall := rows.timing.wall.mask(empty)))
    if not filled.any():
        return wall
    why = f"{_written(table, timing, filled.idxmax())} is {where}"
    # At the jump itself, 02:00 and 03:00 are one instant, and a meter may write either.
    before = localise(wall - HOUR / 3600, timing.labels, timing.site, True)
    twins = wall.isin(wall[filled] + HOUR)
    if before[filled].hasnans or rows.values[twins].count().any():
        why += ". If the file keeps local time, delete such rows"
        raise _clock_doubt(why, timing.smoother(rows.key))
    if not (twins.any() or side(timing.columns) or "stamps" in table.options):
        raise Doubt(f"{why}, unless it ends its interval", stamps=["end", "start"])
    table.cautions.append(f"{why}, and is read as the moment at which they jump")
    return wall.mask(twins).mask(filled, wall + HOUR)


def _written(table: Table, timing: Timing, row: Any) -> str:
    time = " ".join(table.cells.loc[row, list(as_tuple(timing.columns))]).strip()
    return f"row {row} ({(time or ' '.join(table.cells.loc[row]).strip())[:60]!r})"


def _check_readable(table: Table, timing: Timing, values: pd.DataFrame) -> None:
    undated = timing.wall.isna()
    for name, numbers in values.items():
        cells = table.cells[name]
        if undated.mean() > 0.5 or numbers[~undated].isna().all():
            row = first_row(undated)
            raise ValueError(
                f"cannot read {_written(table, timing, row)} with the value "
                f"{cells[row][:60]!r}: check time=, column=, dayfirst= and decimal="
            )
        if (unread := ~each(cells[numbers.isna() & ~undated], is_blank, bool)).any():
            row = first_row(unread)
            table.cautions.append(
                f"{unread.sum():,} value(s) are no number, first {cells[row][:60]!r} "
                f"in {_written(table, timing, row)}"
            )
    if undated.any():
        table.cautions.append(
            f"left out {row_list(undated)} with no readable time, first "
            f"{_written(table, timing, undated.idxmax())}"
        )


def _keyed(table: Table, rows: Rows, by: str) -> Rows:
    spellings: dict[str, str] = {}
    key = each(table.cells[by], lambda c: spellings.setdefault(plain(c), c.strip()))
    return replace(rows, time=rows.timing.instants(key), key=key, by=by)


def _can_add(rows: Rows) -> bool:
    """Whether the series are the loads of places, or were asked for together."""
    return len(rows.selected.get(rows.by, [])) > 1 or (
        means(rows.by, "place")
        and not means(rows.by, "category")
        and not any(means(label, "unlike") for label in rows.key.unique())
    )


def _clock_doubt(why: str, options: dict[str, Any]) -> Doubt:
    if zones := options.get("timezone"):
        why += (
            ". If it ignores summer time, it needs a fixed zone"
            if zones[0].startswith(("Etc", "UTC"))
            else ". Give the site's own zone, whose clocks change like this one's"
        )
    return Doubt(why if options else f"{why}. Check timezone=", **options)


def _clash(table: Table, rows: Rows, row: int) -> Doubt:
    twins = (rows.time == rows.time[row]) & (rows.key == rows.key[row])
    differ = table.cells.columns[table.cells[twins].nunique() > 1]
    why = (
        f"{_written(table, rows.timing, row)} repeats a time with another value (the "
        f"rows differ in {listed(differ)})"
    )
    if options := rows.timing.smoother(rows.key):
        return _clock_doubt(why, options)
    labels = [
        rows.selected | {name: table.cells[name].mode()[0]}
        for name in differ
        if not table.mostly(name, is_number) and table.cells[name].nunique() < 10
    ]
    advice = ". Check timezone=. If another column completes the time, join the two"
    return Doubt(why + advice * (not labels), select=labels)


def with_lengths(
    table: Table, value: pd.Series, rows: Rows, *, readings: bool
) -> pd.DataFrame:
    """Return each interval's `value` and `length` (seconds), indexed by its start.

    `readings` may come at uneven times.
    """
    stated = np.full(len(value), np.nan)
    if rows.timing.stated is not None:
        lengths = rows.timing.stated.groupby(rows.time).first()
        stated = lengths.reindex(value.index).to_numpy(float)
    # A column may be coarser than its file: half-hourly in rows of 15 minutes.
    apart = np.diff(np.flatnonzero(value.notna()))
    every = int(np.median(apart)) if len(apart) > 1 else 1
    if (every - 1) * len(apart) > 5 and np.mean(apart == every) > 0.8:
        table.cautions.append(
            f"{rows.values.columns[0]!r} is filled only once in {every} rows, so "
            "each value is taken to cover that many"
        )
        opens, closes = pd.DatetimeIndex(value.index[[0, every - 1]]).minute
        is_last = value.notna().argmax() == every - 1 and opens == 0 < closes
        if is_last and not rows.timing.ending:  # The row of 00:45 has its whole hour.
            value = value.shift(1 - every)
        value, stated = value.dropna(), every * stated[value.notna()]
    times, start = seconds(value.index), value.index
    room = np.append(np.diff(times), np.inf)
    if np.sum(stated > room) > max(2, len(stated) / 10):
        table.cautions.append(
            "the stated intervals overlap, so each is cut at the next start. If this "
            "is a charging log, use read_sessions"
        )
    if len(times) < 2 and not np.any(stated > 0):
        raise ValueError(
            "the file has only one time, so the length of its interval is unknown"
        )
    infer = hold_times if readings else interval_lengths
    if rows.timing.ending:
        length = infer(times)[np.r_[0, : len(times) - 1]]  # each from the time before
        start = value.index - pd.to_timedelta(length, unit="s")
    else:
        # A stated end that overruns the next start is the clocks changing.
        fits = (stated > 0) & (stated <= room)
        length = stated if fits.all() else infer(times)
        length = np.where(fits, stated, length) if np.mean(fits) > 0.5 else length
    # Steps often get finer for good. Any other change of step may be missing rows.
    long = (length >= 2 * length.min()) & (length <= 3600) & np.isnan(stated)
    if len(set(length)) == 2 and (0 < long.sum() < 6 or long[long.argmin() :].any()):
        table.cautions.append(
            f"the step is longer from {start[long][0]}, so each value there is taken "
            "to last longer. If rows are missing instead, that is wrong"
        )
    return pd.DataFrame({"value": value.to_numpy(), "length": length}, start)


def _without_unpublished(table: Table, rows: pd.DataFrame, name: str) -> pd.Series:
    """Warn of whole days of zeros. A price file's last is tomorrow, and so a gap."""
    run, day = (rows.value.fillna(0) != 0).cumsum(), 23 * 3600
    zeros = rows.length.where((rows.value == 0) & (rows.length < day))
    idle = zeros.notna() & (zeros.groupby(run).transform("sum") >= day)
    idle &= (run == run.max()) | (name == "price")  # A building may well stand idle.
    is_gap = name == "price" and run[idle].min() == run.max() > 0
    if idle.any():
        table.cautions.append(
            f"the {name} is 0 for a day or more from {idle.idxmax()}, as if not yet "
            f"published. Those zeros are {'taken as missing' if is_gap else 'kept'}"
        )
    return rows.value.mask(idle & is_gap)


def with_gaps(table: Table, rows: pd.DataFrame, source: Rows, name: str) -> pd.Series:
    """Mark the start of each gap with a NaN, so that no value seems to span it."""
    starts = pd.DatetimeIndex(rows.index).as_unit("us")
    ends = (starts + pd.to_timedelta(rows.length.to_numpy(), unit="s")).as_unit("us")
    gaps = ends[:-1][starts[1:] - ends[:-1] > pd.Timedelta(milliseconds=1)]
    value = _without_unpublished(table, rows, name)
    result = value.set_axis(starts).reindex(starts.append(gaps).sort_values())
    steps = (rows.length / 60).value_counts().index[:4]
    table.notes.append(
        f"intervals: {len(rows):,}, of {' or '.join(f'{step:.4g}' for step in steps)} "
        f"minutes, from {starts[0]} to {ends[-1]}"
    )
    if name == "load" and rows.length.median() > 20 * 3600:
        table.cautions.append(
            "the load has one value a day or fewer, so it shows no peak within a day"
        )
    if (missing := result.isna().to_numpy()).any():
        edges = result.index.append(ends[-1:])
        flips = np.flatnonzero(np.diff(missing, prepend=False, append=False))
        opens, closes = flips[::2], flips[1::2]
        why = (
            f"the {name} is missing in {len(opens):,} gap(s), marked NaN, first from "
            f"{edges[opens[0]]} to {edges[closes[0]]}"
        )
        walls, timing = pd.DatetimeIndex(edges[opens]).tz_localize(None), source.timing
        if starts.tz is None:
            table.cautions.append(f"{why}; if the clocks went forward, pass timezone=")
        elif walls.tz_localize(starts.tz, ambiguous="NaT").hasnans and (
            options := timing.smoother(source.key)
        ):
            why += ". One is in the hour that the clocks repeat"
            table.doubts.append(_clock_doubt(why, options))
        else:
            table.cautions.append(why)
    mark_end(result, ends[-1])
    return result.rename(name).rename_axis("start")
