"""Get one series from a file that holds several zones, nodes or meters."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..cells.columns import numeric_columns, registers
from ..cells.numbers import is_number
from ..table import Doubt, Table, each, leaders, listed
from ..units import unit_in
from ..vocabulary import means
from ._intervals import Timing
from ._values import quantity_of, score

Selected = dict[str, list[object]]


@dataclass
class Rows:
    """The usable rows of a file: their instants, numbers and labels."""

    timing: Timing
    time: pd.Series
    values: pd.DataFrame
    key: pd.Series  # which series each row belongs to
    by: str  # the column of those labels, or '' if there is one series
    selected: Selected


def plain(label: object) -> str:
    """Return a label without its case and stray spaces."""
    return str(label).strip().casefold()


def _labels(labels: object) -> list[object]:
    return list(labels) if isinstance(labels, list | tuple | set) else [labels]


def select_rows(table: Table) -> Selected:
    """Keep the rows that have one of the given labels in each column concerned."""
    if (select := table.options.get("select")) is None:
        return {}

    def matching(name: str, labels: object) -> pd.Series:
        wanted = set(map(plain, _labels(labels)))
        return each(table.cells[name], lambda cell: plain(cell) in wanted, bool)

    wanted: Selected = {}
    pairs = select.items() if isinstance(select, Mapping) else [("", select)]
    for column, labels in pairs:
        names = [table.named(column, "select")] if column else table.names
        for label in _labels(labels):
            found = {
                name: rows for name in names if (rows := matching(name, label)).any()
            }
            if not found:
                raise _no_such_label(table, label, names)
            name = next(iter(found))
            if any(not rows.equals(found[name]) for rows in found.values()):
                choices = [{name: labels} for name in found]
                raise Doubt(f"select: {label!r} is in {listed(found)}", select=choices)
            wanted.setdefault(name, []).append(label)
    rows = np.all([matching(*pair) for pair in wanted.items()], axis=0)
    if not wanted or not rows.any():
        raise ValueError(f"select: no row has all of {select!r}")
    table.notes.append(f"rows: the {rows.sum():,} of {len(rows):,} with {wanted}")
    table.keep(rows)
    return wanted


def _no_such_label(table: Table, label: object, names: list[str]) -> ValueError:
    labels = {
        cell
        for name in names
        if len(names) == 1 or not table.mostly(name, re.compile(r"[-\d]").match)
        for cell in table.sample(name)
    }
    advice = f"Labels include {listed(sorted(labels), 30) or 'none'}"
    if headed := [n for n in numeric_columns(table) if plain(label) in plain(n)]:
        advice = f"To pick a column, pass column={headed[0]!r} in place of select="
    return ValueError(f"select: no row is labelled {label!r}. {advice}")


def find_keys(table: Table, times: pd.Series, taken: Sequence[str]) -> list[str]:
    """Return the columns that tell one series from another, the best first."""
    moment = pd.factorize(times)[0].astype(np.int64)
    is_shared = times.dropna().duplicated().any()
    scores = {}
    for name in table.names:
        numeric = table.mostly(name, is_number)
        if (
            name in taken
            or (means(name, "time") and not means(name, "category"))
            or (numeric and not means(name, "place", "category", "period", "sensor"))
            or not (is_shared or means(name, "sensor"))
        ):
            continue
        codes, labels = pd.factorize(table.cells[name].to_numpy())
        told_apart = len(pd.unique(moment * len(labels) + codes))
        # Sensors that report at their own times share no row, but do share a period.
        spans = times.groupby(codes).agg(["min", "max"]).sort_values("min")
        at_once = (spans["min"] < spans["max"].shift()).any()
        if told_apart > 1.2 * (moment.max() + 1) or (means(name, "sensor") and at_once):
            speaks = any(map(quantity_of, labels[:30]))
            scores[name] = (told_apart, not numeric, means(name, "place"), speaks)
    return sorted(scores, key=scores.__getitem__, reverse=True)


def ask_which(table: Table, rows: Rows, quantity: str, first: str = "") -> Doubt:
    """Rank the series of a file. If their labels say which is meant, just take it."""
    key, cells, selected = rows.by, rows.key, rows.selected
    filled = (rows.values.iloc[:, 0].fillna(0) != 0).groupby(cells).mean()
    scores = {
        label: score(label, quantity)
        + 3 * (quantity_of(label) == quantity)
        - 3 * (quantity_of(label) not in ("", quantity))
        + 99 * (label == first)
        for label in cells.unique()[:1000]
    }
    labels = sorted(scores, key=lambda label: (-scores[label], filled[label] < 0.5))
    why = f"the file holds {cells.nunique():,} series, by {key!r}: {listed(labels, 30)}"
    if key == "sheet":
        return Doubt(why, sheet=labels)
    choices: list[Any] = labels[:30]
    if quantity == quantity_of(labels[0]) == "price":  # The volume traded is no price.
        choices = [c for c in choices if quantity_of(c) == "price" or not unit_in(c)]
    if quantity == "load" and len(parts := registers(labels[0], labels)) > 1:
        choices.insert(0, parts)
    is_clear = (
        (means(key, "category", "unit") or key == "list")
        and len(leaders(scores)) == 1
        and choices[0] == labels[0]
        and scores[labels[0]] > 0
        and all(quantity_of(n) != quantity or scores[n] < 3 for n in labels[1:])
    )
    if selected or any(labels[0] in table.sample(n) for n in table.names if n != key):
        earlier = {name: s[0] if len(s) == 1 else s for name, s in selected.items()}
        choices = [earlier | {key: choice} for choice in choices]
    why += f". Took {labels[0]!r}" * is_clear
    return Doubt(why, quiet=is_clear, select=choices)


def spread_zones(table: Table, rows: Rows) -> pd.DataFrame:
    """Return, by time, the columns whose sum is the load: a total, or all its parts."""
    if not rows.by:
        return rows.values.set_axis(rows.time).sort_index()
    by_label = rows.values.set_index([rows.key, rows.time])
    parts = pd.DataFrame(by_label.unstack(0)).sort_index()
    zones = parts[parts.columns[0][0]][rows.key.unique()]
    labels, is_chosen = list(zones), len(rows.selected.get(rows.by, [])) > 1
    largest = zones.mean().fillna(-np.inf).idxmax()
    whole = zones.sum(axis=1, skipna=False)  # With any zone missing there is no sum.
    mismatch = ((2 * zones[largest] - whole) / zones[largest]).abs().dropna().median()
    named = [label for label in labels if means(label, "total")]
    if is_chosen and not named:
        table.notes.append(f"{rows.by!r}: added up {listed(labels)}")
    elif named and largest not in named:
        raise ask_which(table, rows, "load", str(largest))
    elif named or (len(labels) > 2 and mismatch < 0.005):
        (table.notes if named else table.cautions).append(
            f"{rows.by!r}: took {largest!r} as the total of the {len(labels) - 1} "
            "others; select= picks another"
        )
        return parts[[(name, largest) for name in rows.values]]
    elif len(labels) > 2 and mismatch < 0.1:  # a total with losses, perhaps
        raise ask_which(table, rows, "load", str(largest))
    else:
        table.cautions.append(
            f"{rows.by!r}: added up {listed(labels)}, as none is the total of the "
            "rest. If any of them includes another, pass select="
        )
    if whole.isna().mean() > 0.5 and not table.options.get("cumulative"):
        raise ValueError(
            f"{rows.by!r}: {zones.count().idxmin()!r} is missing at most times, so the "
            "zones have no sum. List those to add up as select="
        )
    return parts
