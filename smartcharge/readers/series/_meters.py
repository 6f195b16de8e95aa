"""Turn a meter's running total into power, whatever the meter did on the way."""

import numpy as np
import pandas as pd

from ..._clock import seconds
from ..table import Table
from ._intervals import hold_times

_LEAP = 200  # times a large rise: no longer use, but another meter


def evidence_of_total(name_says_meter: bool, values: pd.Series) -> int:
    """Return 2 if values in order of time are surely a total, 1 if probably, else 0."""
    known = values[values.notna() & (values != 0)].to_numpy()
    distinct, rises = len(pd.unique(known)), np.diff(known)
    if distinct < 3 or not np.any(rises > 0):
        return 0
    # A total only rises, but now and then it starts again from almost nothing.
    restarts = known[1:] < known[:-1] / 5
    falls, height = (rises < 0) & ~restarts, known.max() / np.median(rises[rises > 0])
    # So far above its steps, a few falls are only stray readings or another meter.
    if height > 100 and 0.01 <= falls.mean() <= np.mean(rises > 0) / 8:
        return 1 + int(name_says_meter or height > 1000)
    if falls.mean() >= 0.01 or restarts.sum() > 1 + len(known) / 10:
        return 0
    if restarts.mean() >= 0.01 and height < 20 and not name_says_meter:
        return int(len(known) > 40)
    if name_says_meter and (height > 20 or not restarts.any()):
        return 2
    if distinct > 200 or (distinct > 5 and len(known) >= 24 and height > 100):
        return 2
    return int(distinct > 12 or height > 500)


def meter_power(table: Table, totals: pd.DataFrame) -> pd.DataFrame:
    """Add up the kW that each column's kWh imply, between one row and the next."""
    edges = seconds(totals.index)
    power = np.zeros(len(edges) - 1)
    for _, column in totals.items():
        total = _without_strays(table, column.dropna())
        if len(total) < 2:
            raise ValueError("the meter has only one reading, so its rise is unknown")
        times = seconds(total.index)
        waits = np.diff(times)
        if (long := waits > hold_times(times)[:-1] + 1e-3).any():
            n = int(np.argmax(long * waits))
            table.cautions.append(
                f"readings are missing in {long.sum():,} place(s), longest from "
                f"{total.index[n]} to {total.index[n + 1]}. The meter's rise is spread "
                "evenly there, which hides any peak"
            )
        rates = np.r_[np.nan, _rises(table, total) * 3600 / waits, np.nan]
        power += rates[np.searchsorted(times, edges[:-1], side="right")]
    table.notes.append(
        "load: the meter's rise over each interval, divided by its length"
    )
    return pd.DataFrame({"value": power, "length": np.diff(edges)}, totals.index[:-1])


def _without_strays(table: Table, total: pd.Series) -> pd.Series:
    """Drop the readings that the total comes straight back from."""
    filled = total.where(total != 0)
    before, after = filled.ffill(), filled.bfill()
    large = _large(filled.dropna().diff().to_numpy())
    # A zero is true only if the meter counts on from it.
    blinks = (total == 0) & (
        (after > _LEAP * large) | ((after >= before) & (before > 3 * large))
    )
    kept = total[~blinks]
    values = kept.to_numpy()
    stray = np.zeros(len(values), bool)
    falls = np.flatnonzero(np.diff(values) < 0) + 1
    for low, stop in zip(falls, np.append(falls[1:], len(values)), strict=False):
        high = values[low - 1]
        back = low + np.searchsorted(values[low:stop], high)
        if back < stop and values[back] - values[back - 1] > (high - values[low]) / 2:
            stray[low:back] = True
        elif low > 1 and 0 <= values[low] - values[low - 2] < high - values[low]:
            stray[low - 1] = values[low - 2] > 0  # one reading too high
    if len(dropped := total.index.difference(kept.index[~stray])):
        table.cautions.append(
            f"left out {len(dropped):,} reading(s) where the total blinks to zero or "
            f"strays and comes back, first {total[dropped[0]]:g} at {dropped[0]}"
        )
    return kept[~stray]


def _large(rises: np.ndarray) -> float:
    """Return a rise that is large but ordinary."""
    positive = rises[rises > 0]
    return np.quantile(positive, 0.9, method="lower") if len(positive) else np.inf


def _rises(table: Table, total: pd.Series) -> np.ndarray:
    """Return the kWh between readings, or NaN where the meter does not show it."""
    old, new = total.to_numpy()[:-1], total.to_numpy()[1:]
    times, waits = pd.DatetimeIndex(total.index[:-1]), np.diff(seconds(total.index))
    rises = new - old
    large = np.maximum(_large(rises), _large(rises / waits) * waits)

    def report(rows: np.ndarray, what: str) -> None:
        if rows.any():
            table.cautions.append(
                f"{what}: {rows.sum()} time(s), first at {times[rows][0]}"
            )

    # A counter is full at a power of ten, or at 16 or 32 bits of Wh or kWh.
    tens = 10 ** np.ceil(np.log10(np.maximum(old, 1e-9) * (1 + 1e-12)))
    for full in (tens, 2**16, 2**32, 2**16 / 1000, 2**32 / 1000):
        wrapped = full - old + new
        fits = (
            (rises < 0) & (old < full) & (wrapped < 3 * large) & (old > 100 * wrapped)
        )
        report(fits, "the meter rolls over, and is counted on")
        rises = np.where(fits, wrapped, rises)
    falls = rises < 0
    if falls.sum() > 1 and times[falls].is_normalized and all(new[falls]):
        report(falls, "the meter starts each day from zero, and is counted on")
        rises = np.where(falls, new, rises)
    moves = np.flatnonzero(rises)
    still, caught_up = np.diff(moves, prepend=-1), np.zeros(len(rises), bool)
    usual = rises[moves] / still / large[moves]
    caught_up[moves] = (rises > 3 * large)[moves] & (usual > 0.1) & (usual < 1.5)
    report(caught_up, "the meter stands still and then catches up, in a doubtful peak")
    leaps = rises > np.maximum(_LEAP * large, 100)
    report(rises < 0, "the meter runs backwards, so its rise is unknown")
    report(leaps, "the meter leaps as if replaced, so its rise is unknown")
    return np.where((rises < 0) | leaps, np.nan, rises)
