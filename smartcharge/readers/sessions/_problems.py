"""Say why a row of a log cannot be used."""

from typing import Any

import numpy as np
import pandas as pd

from ..table import Columns, Doubt, Table, as_tuple, is_blank, row_list
from ..vocabulary import means
from ._stays import Stays

_ZERO = pd.Timedelta(0)
_DAY = pd.Timedelta(days=1)


def mark_problems(
    table: Table, result: pd.DataFrame, stays: Stays, energy: Columns
) -> None:
    """Give each unusable row the first reason that applies to it."""
    sources = stays.sources | {"energy": energy}
    walls = [stamp.wall for stamp in stays.stamps]
    problem = pd.Series("", result.index, object)

    def mark(rows: Any, reason: str) -> None:
        if rows.any():
            problem[(problem == "") & rows] = reason

    undated = table.cells[walls[0].isna()]
    totals = [
        row
        for row, *cells in undated.tail(5).itertuples()
        if means(next(filter(str.strip, cells)), "total")
    ]
    result.loc[totals, "energy"] = np.nan
    mark(result.index.isin(totals), "a row of totals, not a session")
    mark(result.index.isin(table.overlong), "more fields than the header has")
    for position, (field, columns) in enumerate(sources.items()):
        if columns is None:
            continue
        if position < len(walls):
            skipped = result[field].isna() & walls[position].notna()
            mark(skipped, f"{field} is in the hour that the clocks skip")
        rows = result[field].isna() & (problem == "")
        reasons = [
            f"no {field}"
            if any(map(is_blank, cells))
            else f"unreadable {field}: {' '.join(cells)[:60]!r}"
            for cells in table.cells.loc[rows, list(as_tuple(columns))].to_numpy()
        ]
        problem.update(pd.Series(reasons, problem.index[rows], object))
        if (
            result[field].isna().all()
            and (unread := problem[problem.str.startswith(f"unreadable {field}")]).size
        ):
            raise ValueError(
                f"{columns!r}, row {unread.index[0]}: {unread.iloc[0]}. Pass another "
                f"column as {field}="
            )
    stay = result.departure - result.arrival
    swapped = stays.stamps[0].swapped
    absurd = swapped & False
    if len(walls) == 2 and "repair_dates" not in table.options:
        absurd = _looks_swapped(*walls)
    backwards = stay < _ZERO
    mark(absurd & backwards, "departure is before arrival: day and month look swapped")
    mark(absurd, "a stay of weeks: day and month look swapped")
    mark(backwards, "departure is before arrival")
    mark(stay == _ZERO, "a stay of zero length")
    mark(result.energy < 0, "negative energy")
    mark(result.energy == 0, "no energy delivered")
    mark(swapped, "day and month look swapped")
    if (suspect := swapped | absurd).any():
        why = f"day and month look swapped in {row_list(suspect)}: marked, not used"
        repair = [True, False] if swapped.any() else []
        table.doubts.append(Doubt(why, repair_dates=repair))
    problem.update(_repeats(table, result[problem == ""], as_tuple(energy)))
    result["problem"] = problem.astype(str)

    unusable = problem != ""
    table.notes.append(f"rows: {(~unusable).sum():,} usable of {len(result):,}")
    kinds = problem[unusable].str.replace(r": '.*| of row \d+", "", regex=True)
    table.notes += [f"{row_list(kinds == k)}: {k}" for k in kinds.unique()[:20]]


def _repeats(table: Table, usable: pd.DataFrame, energy: tuple[str, ...]) -> pd.Series:
    """Name the earlier row of each charge that is stored again, under any number."""
    rows = usable[usable.duplicated(["arrival", "energy"], keep=False)]
    cells = table.cells.loc[rows.index]
    who = [
        cells[name]
        for name in table.names
        if name in energy
        or (means(name, "user", "vehicle") and not means(name, "time"))
    ]
    first = (
        rows.assign(row=rows.index)
        .groupby([rows.arrival, rows.energy, rows.station, *who])[["row", "departure"]]
        .transform("first")
    )
    apart = (rows.departure - first.departure).abs() > pd.Timedelta(minutes=2)
    # Two vehicles may be alike in all but their station, number or meter's readings.
    is_one = (rows.station != "") | rows.duplicated(["session", "arrival"])
    again = (first.row != rows.index) & ~apart & (is_one | (len(energy) > 1))
    if again.any():
        table.cautions.append(
            f"marked {row_list(again)}: charges that repeat earlier rows"
        )
    if (copies := cells.duplicated() & ~again).any():
        table.cautions.append(
            f"kept {row_list(copies)}: they repeat earlier rows exactly, but name no "
            "station and so may be other vehicles"
        )
    return first.row[again].map("a repeat of row {}".format).astype(object)


def _looks_swapped(arrival: pd.Series, departure: pd.Series) -> pd.Series:
    """Find absurd stays that exchanging day and month would make ordinary."""
    absurd = (departure - arrival < -_DAY) | (departure - arrival > 20 * _DAY)

    def readings(times: pd.Series) -> list[pd.Series]:
        exchanged = pd.to_datetime(
            times.dt.strftime("%Y-%d-%m %X"), format="%Y-%m-%d %X", errors="coerce"
        )
        return [times, exchanged]

    stays = [
        end - start
        for start in readings(arrival[absurd])
        for end in readings(departure[absurd])
    ]
    absurd[absurd] = np.any([stay.between(_ZERO, 7 * _DAY) for stay in stays], axis=0)
    return absurd
