"""Keep what a log says besides stays and energy: identifiers, and drivers' wishes."""

import re
from typing import Any

import pandas as pd

from ..cells.numbers import is_number
from ..cells.time_columns import candidates, side
from ..table import Table, each, is_blank, listed, row_list
from ..units import unit_in
from ..vocabulary import means, words
from ._energy import is_energy, kilowatt_hours
from ._stays import Stays, read_departure

_ROUNDED = re.compile(r"\d[.,]\d+[eE]\+[1-9]\d|\d{16,}\.0+")  # as floats are written


def identifier(table: Table, *meanings: str) -> pd.Series:
    """Return each row's session or station, as text."""
    given = table.given(meanings[0], pair=False)
    found = [str(given)] if given else []
    for meaning in meanings:
        found += sorted(
            _named(table, meaning),
            key=lambda name: (
                words(name) == "id",
                not re.search(r"\b(id|name)\b", words(name)),
            ),
        )
    if not found:
        fallback = table.cells.index.astype(str) if meanings[0] == "session" else ""
        return pd.Series(fallback, table.cells.index, str)
    table.notes.append(f"{meanings[0]}: {found[0]!r}")
    return each(table.cells[found[0]], str.strip).astype(str)


def _named(table: Table, meaning: str) -> list[str]:
    unlike = "time", "energy", "category", "paperwork"
    return [n for n in table.names if means(n, meaning) and not means(n, *unlike)]


def add_extras(table: Table, result: pd.DataFrame, stays: Stays) -> None:
    """Add the optional columns. Trouble with one of them never stops the reading."""
    wishes = [n for n in table.names if means(n, "stated") and table.sample(n)]
    moments = [c for c in candidates(table) if side(c) == "end"] if wishes else []
    found: dict[str, list[Any]] = {
        "connector": [
            n for n in _named(table, "connector") if table.mostly(n, is_number)
        ],
        "transaction": [n for n in _named(table, "transaction") if table.sample(n)],
        "stated_departure": [c for c in moments if means(str(c), "stated")],
        "stated_energy": list(filter(is_energy, wishes)),
    }
    for field, names in found.items():
        names = [name for name in names if "ocpp" in words(str(name))] or names
        if len(names) > 1:
            table.cautions.append(f"kept no {field}: it could be {listed(names)}")
        if len(names) != 1:
            continue
        if names[0] == stays.sources["departure"] and "departure" not in table.options:
            table.cautions.append(f"{names[0]!r} may not be when the vehicle left")
        scratch = table.attempt(dict(table.options))
        try:
            if field == "stated_departure":
                result[field] = read_departure(scratch, stays, names[0])
            elif field == "stated_energy":
                if unit_in(names[0]):  # The user's unit is that of another column.
                    scratch.options.pop("unit", None)
                result[field] = kilowatt_hours(scratch, names[0])
            else:
                result[field] = _exact(table, names[0])
            table.notes.append(f"{field}: {names[0]!r}")
        except ValueError as error:
            table.cautions.append(f"kept no {field}: {getattr(error, 'why', error)}")


def _exact(table: Table, name: str) -> pd.Series:
    """Return identifiers as text, since a float holds only 15 digits."""
    cells = each(table.cells[name], lambda cell: "" if is_blank(cell) else cell.strip())
    if (lost := each(cells, _ROUNDED.fullmatch, bool)).any():
        table.cautions.append(
            f"{name!r} is left blank in {row_list(lost)}: its last digits were lost, "
            f"as in {cells[lost].iloc[0]}. Export that column as text"
        )
    cells = cells.mask(lost, "")
    return cells.str.replace(r"^(\d+)\.0+$", r"\1", regex=True).astype(str)
