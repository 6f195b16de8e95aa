"""See how columns of numbers are related: copies, totals, and parts to be added."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..table import Doubt, Table, leaders, listed
from ..units import is_money, unit_in
from ..vocabulary import means, without, words
from .numbers import is_number, peek

_PLAIN = "load energy price preferred value filler tax grid battery session"


def numeric_columns(table: Table) -> list[str]:
    """Return the columns that hold mostly numbers."""
    return [name for name in table.names if table.mostly(name, is_number)]


def refuse_unusable(table: Table, meant: list[str]) -> None:
    """Stop if the columns that are meant hold no numbers, and say what they do hold."""
    for name in meant:
        text = [cell for cell in table.sample(name) if not is_number(cell)]
        if not table.mostly(name, is_number) and re.search(r"\d", "".join(text)):
            raise ValueError(f"{name!r} holds {listed(text[:3])}, which are no numbers")
    for name in meant:
        if not table.sample(name):
            raise ValueError(f"the column {name!r} is empty: export the file again")


def weigh(
    table: Table, scores: dict[str, float], others: list[str], option: str
) -> None:
    """Favour the total of the leading columns, or the finest of several copies."""
    tied = leaders(scores)
    if len(tied) == 1:
        _doubt_leader(table, tied[0], scores, others, option)
        return
    values = pd.DataFrame({name: peek(table, name) for name in {*others, *tied}})
    values = values[[name for name in table.names if name in values]]
    top = max(scores.values(), default=0) + 0.5
    for name in values.columns:
        for group in (tied, list(values)):
            parts = values[[part for part in group if part != name]]
            error = (parts.sum(axis=1, skipna=False) / values[name] - 1).abs()
            filled = (parts.fillna(0) != 0).any().sum()
            if filled > 1 and (error.dropna() < 0.005).mean() > 0.9:
                table.notes.append(f"{name!r}: the total of {parts.shape[1]} columns")
                scores[name] = top
                return
    if tied and all(_is_copy(values[tied[0]], values[name]) for name in tied[1:]):
        scores[max(tied, key=lambda name: values[name].nunique())] = top


def _doubt_leader(
    table: Table, name: str, scores: dict[str, float], others: list[str], option: str
) -> None:
    """A known word proves little beside an unknown one: 'Oven consumption (kWh)'."""
    unknown = {
        word
        for word in words(name).split()
        if not (
            means(word, *_PLAIN.split()) or unit_in(word) or is_money(f"{word}/kWh")
        )
    }
    twice = 2 * peek(table, name).count()  # A day's total may stand beside its hours.
    rivals = [
        other
        for other in scores
        if scores[other] > 1
        and unit_in(other)
        and not means(other, "meter", "battery", "sent")
        and (unknown - set(words(other).split()) or peek(table, other).count() > twice)
        and not _is_copy(peek(table, name), peek(table, other))
    ]
    # With no unit it may be one place among others, as 'Costa Rica' is no cost.
    places = []
    if not unit_in(name) and (unknown or not means(name, *_PLAIN.split())):
        size = peek(table, name).abs().mean()
        places = [
            other
            for other in others
            if other not in scores
            and not means(other, "intended", "other", "sent", "fee")
        ]
        rivals += [
            p for p in places if size / 10 < peek(table, p).abs().mean() < size * 10
        ]
    choices: dict[str, Any] = {option: [name, *(rivals or places)]}
    if rivals:
        raise Doubt("several columns could be meant", **choices)
    if places:
        table.doubts.append(Doubt(f"{name!r} is taken for its name alone", **choices))


def _is_copy(one: pd.Series, other: pd.Series) -> bool:
    """Whether two columns give one quantity in different units: kW and kWh, say."""
    ratio = (one / other).dropna()
    units = {unit_in(str(column.name)) for column in (one, other)}
    is_steady = np.allclose(ratio, ratio.median(), rtol=0.01) if len(ratio) else False
    return is_steady and len(units - {None}) == 2 and one.nunique() > 1


def registers(name: str, names: list[str], part: str = "register") -> list[str]:
    """Return a name and those that differ from it only in their register or phase."""
    alike = {
        words(other): other
        for other in names
        if " #" not in other  # a repeated name, numbered by us
        and means(other, part)
        and without(other, part) == without(name, part)
    }
    return list(alike.values()) if words(name) in alike else [name]


def add_up(values: pd.DataFrame) -> pd.Series:
    """Add registers. A blank is missing, unless only one is ever filled at a time."""
    one_at_a_time = values.count(axis=1).max() == 1
    return values.sum(axis=1, min_count=1 if one_at_a_time else values.shape[1])
