"""Find the table in a CSV file, a workbook or a JSON document."""

import re
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..cells.stamps import dates_in, split_stamp
from ..table import Table
from ..units import unit_in
from ..vocabulary import means
from ._csv import from_csv
from ._encoding import decode
from ._excel import from_workbook
from ._frame import from_frame
from ._header import is_unit, times_of_day
from ._json import from_json
from ._source import check_size, read_bytes

_TWELVE_HOURS = re.compile(r"(0?[1-9]|1[0-2])([:.]\d\d){0,2}")


def read_table(
    source: Any, sheet: str | None, encoding: str | None, series: bool
) -> Table:
    """Read any source as text, with a row for each session or, in a `series`, time."""
    if isinstance(source, pd.DataFrame):
        is_timed = isinstance(source.index, pd.DatetimeIndex)
        table = from_frame(source.reset_index() if is_timed else source)
    elif (data := read_bytes(source)).startswith(b"PK\x03\x04"):
        table = from_workbook(data, sheet)
    else:
        text, guess = decode(data, encoding)
        del data
        if not text or text.isspace():
            raise ValueError("the file is empty")
        if re.match(r"\s*<[!?a-zA-Z]", text):
            raise ValueError("this is a web page or XML: export CSV, Excel or JSON")
        if re.match(r"\W*100\W+NEM1[23]\b", text):
            raise ValueError(
                "this is a NEM12 or NEM13 file: ask for a CSV with a row for each time"
            )
        table = (
            from_json(text, sheet, series)
            if re.match(r"\s*((//|```).*\s*)?(\{|\[\s*([\[{\]]|$))", text)
            else from_csv(text)
        )
        if guess:
            table.notes.append(
                f"text: read as {guess}; pass encoding= if names look wrong"
            )
    _tidy(table, series)
    _join_am_pm(table, series)
    if series:
        _cut_second_table(table)
        _unfold_days(table)
    return table


def _tidy(table: Table, series: bool) -> None:
    cells = table.cells
    empty = cells.index
    for position in range(cells.shape[1]):
        column = cells.iloc[:, position].loc[empty]
        empty = empty[[not cell.strip() or cell == "```" for cell in column.to_numpy()]]
    cells = cells.drop(empty) if len(empty) else cells
    names = [" ".join(str(name).split()) for name in cells.columns]
    first = [cell.strip() for cell in cells.iloc[0]] if len(cells) else []
    is_heading = any(map(unit_in, first)) or (series and first[:1] == [""])
    if is_heading and not re.search(r"\d", "".join(first)):
        names = [
            f"{name} ({unit})" if unit else name
            for name, unit in zip(names, first, strict=True)
        ]
        cells = cells.iloc[1:]
    if cells.empty:
        raise ValueError("the file has no rows of data")
    check_size(rows=len(cells))
    seen: Counter[str] = Counter()
    for position, name in enumerate(names):
        seen[name] += 1
        if not name or seen[name] > 1:
            names[position] = f"{name} #{position}".strip()
    label, *units = (table.title[-1] if table.title else []) or [""]
    if all(map(is_unit, filter(None, units))) and not means(label, "price"):
        table.above = dict(zip(names, [label, *units], strict=False))
    foot = cells.tail(3).to_numpy().tolist()
    table.title += [row[:1] for row in foot if not any(row[1:])]
    table.overlong = pd.RangeIndex(len(cells))[cells.index.isin(table.overlong)]
    table.cells = cells.set_axis(names, axis=1).reset_index(drop=True)


def _join_am_pm(table: Table, series: bool) -> None:
    """Complete a 12-hour clock from the next column, if that is what it is for."""
    for before, name in pairwise([table.names[0], *table.names]):
        if not table.mostly(name, re.compile(r"(?i)[ap]\.?m\.?$").match):
            continue
        is_named = re.search(r"(?i)a\.?m\W*_?p\.?m|meridi", name)
        clocks = [split_stamp(cell)[1].strip() for cell in table.sample(before)]
        if not all(map(_TWELVE_HOURS.fullmatch, clocks)) or not (
            means(before, "time", "hour") or ":" in "".join(clocks)
        ):
            if is_named:
                table.cautions.append(
                    f"{name!r} is not used. If times need it, put it next after each"
                )
            continue
        # A series shows it whatever the name: one time comes with both AM and PM.
        is_shown = series and table.cells.groupby(before)[name].nunique().max() > 1
        if is_named or is_shown or re.match("(?i)#|unnamed", name):
            table.replace(before, table.cells[before] + " " + table.cells[name])
            table.notes.append(f"{before!r}: AM or PM from {name!r}")
        else:
            table.cautions.append(
                f"{before!r} is read on the 24-hour clock. If {name!r} gives its AM or "
                "PM, call that column 'AM/PM'"
            )


def _cut_second_table(table: Table) -> None:
    """Stop at a header that begins as the first did, but goes on differently."""
    rows = table.cells[table.cells.iloc[:, 0].to_numpy() == table.names[0]]
    for row, *cells in rows.itertuples():
        if row and any(c.strip() not in " ".join(table.names) for c in cells):
            table.cautions.append(
                f"left out a second table, from row {row}: {' '.join(cells)[:80]!r}. "
                "To read it, save it in a file of its own"
            )
            table.keep(table.cells.index < row)
            table.overlong = table.overlong[table.overlong < row]
            return


def _unfold_days(table: Table) -> None:
    """Turn a row for each day, with a column for each time, into a row a time."""
    times = times_of_day(table.names)
    if not times:
        return
    rest = [n for n in table.names if n not in times and not means(n, "total")]
    check_size(rows=len(table.cells) * len(times))
    time = "period of day" if min(times.values()).isdigit() else "time of day"
    days = table.cells.loc[table.cells.index.repeat(len(times)), rest]
    if not any(means(n, "time") or dates_in(table.sample(n)) for n in rest):
        # A date that has a cell to itself comes before one in 'Issued: 17/11/2025'.
        cells = [*(cell.strip() for row in table.title for cell in row), *rest]
        alone = [cell for cell in cells if split_stamp(cell)[0]]
        dates = dates_in(alone) or dates_in(cells)
        if len(dates) != 1:
            raise ValueError(
                "a day's times run across the page, but no column or title gives one "
                "date for them: add a column of dates"
            )
        days["date"] = dates[0]
        table.cautions.append(f"the day is taken from the title: {dates[0]}")
    days[time] = list(times.values()) * len(table.cells)
    days["value"] = table.cells[list(times)].to_numpy().ravel()
    # A day of 23 or 24 hours leaves the last columns empty, or the second of 3A and 3B.
    labels = pd.Series(list(times.values()))
    spare = labels.duplicated()
    if not spare.any():
        spare[round(len(times) / 24) * 23 :] = True
    days = days[~(np.tile(spare, len(table.cells)) & (days["value"] == ""))]
    table.cells = days.astype(object).reset_index(drop=True)
    table.notes.append(f"rows: one for each of the {len(times)} times of each day")
