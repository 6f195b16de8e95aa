"""Read columns of dates and times, settling the order of day and month."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from ..table import Columns, Doubt, Table, as_tuple, each, row_list
from .stamps import DAY, date_fields, day_number, is_open, read_clock, split_stamp

_FAR = 20  # days; a swap moves a date by 27 at the least


def _day_is_first(table: Table, dates: list[str], continuous: bool) -> bool:
    """Settle the order of day and month from the whole file, or ask."""
    fields = {date: date_fields(date) for date in dates if is_open(date_fields(date))}
    if not fields:
        table.notes.append("dates: year first, or with the month's name")
    if all(int(first) == int(second) for first, second, _ in fields.values()):
        return True
    proofs = [
        next((d for d, f in fields.items() if 12 < int(f[place]) <= 31), None)
        for place in (0, 1)
    ]
    if all(proofs):
        why = f"the dates mix two orders, as in {proofs[0]!r} and {proofs[1]!r}"
        raise Doubt(why, dayfirst=[True, False])

    def is_unbroken(dayfirst: bool) -> bool:
        days = np.unique([day_number(date, dayfirst) for date in dates if date])
        return len(days) > 1 and bool(np.all(np.diff(days) == 1))

    if any(proofs):
        dayfirst, reason = bool(proofs[0]), f"as {proofs[0] or proofs[1]!r} shows"
    elif continuous and is_unbroken(True) != is_unbroken(False):
        dayfirst, reason = is_unbroken(True), "which makes the days follow one another"
    elif all("." in date for date in fields):
        dayfirst, reason = True, "as is usual with dots"
    else:
        example = next(date for date, f in fields.items() if int(f[0]) != int(f[1]))
        why = f"day and month are ambiguous in dates such as {example!r}"
        raise Doubt(why, dayfirst=[True, False])
    table.notes.append(f"dates: {'day' if dayfirst else 'month'} first, {reason}")
    return dayfirst


def _check_years(table: Table, dates: list[str]) -> None:
    fields = [date_fields(date) for date in dates if date]
    if padded := [f[0] for f in fields if re.fullmatch(r"00(0[5-9]|[1-9]\d)", f[0])]:
        table.cautions.append(
            f"years written like {min(padded)} are read as 20{min(padded)[2:]}"
        )
    if short := [f for f in fields if len(f[0]) <= 2 and len(f[2]) <= 2]:
        if len({f[2] for f in short}) > len({f[0] for f in short}):
            raise ValueError(
                f"cannot tell which field of {'-'.join(short[0])!r} is the year: "
                "export four-digit years"
            )
        table.cautions.append(
            f"years have two digits: {'-'.join(short[0])!r} is read as in "
            f"20{short[0][2]}"
        )


def _is_half_converted(dates: list[str]) -> bool:
    """Whether a spreadsheet rewrote the dates that it could swap, and left the rest."""
    fields = [date_fields(date) for date in dates if date]
    left = [max(map(int, f[:2])) for f in fields if is_open(f)]
    converted = [f for f in fields if len(f[0]) == 4]
    return (
        min(left, default=0) > 12
        and any(month != day for _, month, day in converted)
        and all(int(day) <= 12 for _, _, day in converted)
    )


def _looks_swapped(written: list[pd.Series], swapped: list[pd.Series]) -> bool:
    """Whether swapping mends most leaps of weeks, between rows or within them."""
    old, new = (days[0].dropna().to_numpy() for days in (written, swapped))
    leaps, left = (np.abs(np.diff(days)) > _FAR for days in (old, new))
    stays, stays_left = (
        np.sum((days[-1] - days[0]).abs() > _FAR) for days in (written, swapped)
    )
    # A spreadsheet may only have sorted the rows by its wrong dates. They then do not
    # join up with the dates that it could not swap, from the 13th on.
    is_late = pd.to_datetime(old, unit="D").day > 12
    seams = leaps & (is_late[1:] != is_late[:-1])
    joins_up = 2 * np.sum(seams & left) < seams.sum()
    by_order = leaps.sum() > 3 * left.sum() and joins_up
    by_stays = stays > max(3 * stays_left, 1) and left.sum() <= leaps.sum()
    is_sorted = np.all(np.diff(old) >= 0) or np.all(np.diff(old) <= 0)
    return bool(by_stays or (by_order and not is_sorted and stays_left <= stays))


def _read_days(
    table: Table, columns: list[pd.Series], continuous: bool
) -> tuple[list[pd.Series], pd.Series]:
    """Return each column's days since 1970, and the rows that look swapped."""
    distinct = list(dict.fromkeys(d for dates in columns for d in dates.unique()))
    _check_years(table, distinct)
    if (dayfirst := table.options.get("dayfirst")) is None:
        dayfirst = _day_is_first(table, distinct, continuous)
    else:
        table.notes.append(f"dates: {'day' if dayfirst else 'month'} first, as asked")
    read = partial(day_number, dayfirst=dayfirst)
    written = [each(dates, read, float) for dates in columns]
    swapped = [each(dates, partial(read, swap=True), float) for dates in columns]
    rows = (abs(written[0] - swapped[0]) > 0) | (abs(written[-1] - swapped[-1]) > 0)
    repair = table.options.get("repair_dates")
    if repair and rows.any():
        table.notes.append(f"dates: swapped day and month in {row_list(rows)}")
    if repair is None and _looks_swapped(written, swapped):
        return written, rows
    if repair is None and _is_half_converted(distinct):
        why = "dates have two forms: a spreadsheet may have swapped day and month"
        table.doubts.append(Doubt(why, repair_dates=[True, False]))
    return swapped if repair else written, rows & False


def read_stamps(
    table: Table, wanted: Sequence[Columns], *, continuous: bool = False
) -> list[pd.DataFrame]:
    """Read each of `wanted` as `wall` (clock time, or NaT) and `zone` (as written).

    `swapped` marks the rows whose day and month seem to have changed places.
    `continuous` promises that the file covers every day from its first to its last.
    """
    parts = []
    for columns in wanted:
        dates, clocks = _split_column(table.cells[as_tuple(columns)[0]])
        if len(as_tuple(columns)) == 2:
            clocks = _split_column(table.cells[columns[1]])[1]
        else:
            clocks = each(clocks, lambda text: text if text.strip() else "0:00")
        parts.append((dates, clocks))
    days, swapped = _read_days(table, [dates for dates, _ in parts], continuous)
    stamps = []
    for day, (_, clocks) in zip(days, parts, strict=True):
        codes, texts = pd.factorize(clocks.to_numpy())
        seconds, zones = zip(*map(read_clock, texts), strict=True)
        milliseconds = ((day * DAY + np.array(seconds)[codes]) * 1000).round()
        wall = milliseconds.to_numpy().astype("datetime64[ms]").astype("datetime64[us]")
        zone = pd.Series(np.array(zones, object)[codes], day.index, object)
        stamps.append(pd.DataFrame({"wall": wall, "zone": zone, "swapped": swapped}))
    return stamps


def _split_column(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    # A million stamps have only a few thousand dates among them, mostly of one length.
    size = len(split_stamp(cells.iloc[len(cells) // 2])[0])
    starts: dict[str, str] = {}
    shared: dict[str, str] = {}

    def split(text: str) -> tuple[str, str]:
        if date := starts.get(text[: size + 1]):
            clock = text[size:]
        else:
            date, clock = split_stamp(text)
            if text[: size + 1] in (f"{date} ", f"{date}T"):
                starts[text[: size + 1]] = date
        return date, shared.setdefault(clock, clock)

    codes, texts = pd.factorize(cells.to_numpy())
    pieces = np.fromiter(chain.from_iterable(map(split, texts)), object, 2 * len(texts))
    dates, clocks = pieces.reshape(-1, 2)[codes].T
    return pd.Series(dates, cells.index, object), pd.Series(clocks, cells.index, object)
