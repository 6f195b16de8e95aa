"""Write typed cells as text, so that every format is read by the same rules."""

import datetime as dt
from typing import Any

import pandas as pd

from ..table import Table, listed
from ..vocabulary import means
from ._source import check_size


def from_frame(frame: pd.DataFrame) -> Table:
    check_size(rows=len(frame), cells=frame.size)
    cells = {n: list(map(as_text, col)) for n, (_, col) in enumerate(frame.items())}
    return Table(pd.DataFrame(cells, dtype=object).set_axis(list(frame), axis=1))


def join_parts(parts: dict[str, Table], kind: str) -> Table:
    """Stack the like sheets or lists of a file, under a column that names each."""
    table, *others = parts.values()
    if others:
        frames = [part.cells.assign(**{kind: name}) for name, part in parts.items()]
        table.cells = pd.concat(frames, ignore_index=True).fillna("")
        unlike = any(means(name, "intended", "unlike") for name in parts)
        report = table.cautions if unlike else table.notes
        report.append(f"{kind}: joined {listed(parts, 12)}")
    return table


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = str(cell)
    # A true 6.504 becomes 6.5040, which nobody can take for six thousand.
    if isinstance(cell, float) and text[-4:-3] == "." and "e" not in text:
        return text + "0"
    return text
