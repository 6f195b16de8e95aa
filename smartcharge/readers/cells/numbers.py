"""Read numbers, whichever way their decimals and thousands are written."""

import math
import re
import unicodedata
from functools import partial

import numpy as np
import pandas as pd

from ..table import Doubt, Table, each, first_row
from ..units import in_hundredths, is_money, unit_in
from ..vocabulary import means, words

_GRAMMAR = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_PLAIN = re.compile(r"-?[0-9.,]+")
# A unit with a figure of its own is about something else, as in 'Fuse: 50 kW'.
_FIGURE = re.compile(r"\d ?[kMG]?W|Wh?\W+(?!20\d\d\s*$)\d[\d.,]*\s*$")
_LEDGER_NEGATIVE = re.compile(r"\((.+)\)|(.*\d)-")  # (5.25) and 5.25-
_WITH_UNIT = re.compile(
    r"([-+]?)([$€£]?) ?([-+]?[\d.,][\d.,'’ ]*(?:[eE][-+]?\d+)?)(\D*)"
)


def _split(cell: str) -> tuple[str, str]:
    """Separate '12.5 kWh' into number and unit. Any other text makes it no number."""
    if _PLAIN.fullmatch(cell):
        return cell, ""
    cell = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell)).strip()
    cell = re.sub(r"(?i)^([~≈]|(ca|approx|about)\.?)\s*", "", cell)
    if ledger := _LEDGER_NEGATIVE.fullmatch(cell):
        cell = "-" + (ledger[1] or ledger[2])
    if not (found := _WITH_UNIT.fullmatch(cell)):
        return "", ""
    unit = found[2] + found[4]
    if unit and not (unit_in(unit) or is_money(unit)):
        return "", ""
    return found[1] + found[3].strip(), unit


def _value(text: str, mark: str) -> float:
    if not _GRAMMAR[mark].fullmatch(text):
        return math.nan
    value = float(text.translate(_TO_PYTHON[mark]))
    return value if math.isfinite(value) else math.nan


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either convention."""
    return any(grammar.fullmatch(_split(cell)[0]) for grammar in _GRAMMAR.values())


def _marks_shown(texts: list[str]) -> set[str]:
    """Return the decimal marks proved by numbers that can be read in only one way."""
    fits = ([mark for mark in ".," if _GRAMMAR[mark].fullmatch(text)] for text in texts)
    return {marks[0] for marks in fits if len(marks) == 1}


def read_numbers(table: Table, name: str, *, small: bool = False) -> pd.Series:
    """Read a column, with NaN for what is no number. `small` rules out thousands."""
    texts = each(table.cells[name], lambda cell: _split(cell)[0])
    point, comma = (each(texts, partial(_value, mark=mark), float) for mark in ".,")
    if decimal := table.options.get("decimal"):
        return point if decimal == "." else comma

    either = point.notna() & comma.notna() & (point != comma)  # such as 1,234
    if not either.any():
        return point.fillna(comma)
    marks = {
        mark
        for mark, a, b in ((".", point, comma), (",", comma, point))
        if (a.notna() & b.isna()).any()
    }
    if not marks and small:
        return point.where(point.abs() <= comma.abs(), comma).fillna(point)
    favours_point = table.separator in (",", "|")
    if not marks and favours_point and not texts[either].str.contains(",").any():
        marks = {"."}
    others = (other for other in table.names if not means(other, "time"))
    marks = marks or _marks_shown([c for other in others for c in table.sample(other)])
    if len(marks) != 1:
        row = first_row(either)
        raise Doubt(
            f"{name!r}, row {row}: {texts[row]!r} could be {point[row]:g} or "
            f"{comma[row]:g}, by which mark starts the decimals",
            decimal=[".", ","],
        )
    table.notes.append(f"numbers: {min(marks)!r} starts the decimals")
    return point.fillna(comma) if marks == {"."} else comma.fillna(point)


def peek(table: Table, name: str, most: int = 300) -> pd.Series:
    """Read a column as evidence, in at `most` so many rows, asking nothing."""
    count = len(table.cells)
    rows = np.linspace(0, count - 1, min(most, count)).astype(int)
    scratch = table.attempt(table.options, slice(None) if most >= count else rows)
    try:
        return read_numbers(scratch, name)
    except Doubt as doubt:
        scratch.options = doubt.first
        return read_numbers(scratch, name)


def unit_texts(table: Table, name: str, priced: bool = False) -> pd.Series:
    """Return, row by row, the text that should name a column's unit.

    That is the user's word; or else what stands beside the number, in the header, in a
    column of units or above the table.
    """
    if (unit := table.options.get("unit")) is not None:
        is_unlike = unit_in(name) and unit_in(unit) not in (None, unit_in(name))
        if is_unlike and (is_money(name) or not priced):
            table.cautions.append(
                f"{name!r} is read in {unit}, as asked, whatever its name says"
            )
        return pd.Series(unit, table.cells.index, object)
    head = name if unit_in(name) else f"{name} {table.above.get(name, '')}".strip()
    texts, known = pd.Series(head, table.cells.index, object), head
    # Of several columns of units, take the next on the side where the file puts them.
    lead = (n for n in table.names if means(n, "unit") or table.mostly(n, is_number))
    names = table.names[:: -1 if means(next(lead, ""), "unit") else 1]
    for other in names[names.index(name) :] + names[: names.index(name)]:
        is_named = means(other, "unit", "category", "money") or name == "value"
        for test in (unit_in, is_money)[: 1 + priced]:
            if (
                not test(known)
                and other != name
                and table.mostly(other, test)
                and (is_named or (test is unit_in and len(table.sample(other)[0]) < 4))
                and not _FIGURE.search(" ".join(table.sample(other)))
            ):
                texts += " " + table.cells[other]
                known += " " + next(filter(test, table.sample(other)))
    beside = each(
        table.cells[name],
        lambda cell: _split(cell)[1] if cell.strip("0123456789.,-") else "",
    )
    known = " ".join([known, *beside.unique()[:9]])
    if remark := _unit_in_title(table, name, known, priced):
        table.notes.append(f"{name!r}: unit from the title, {remark[:60]!r}")
        texts += " " + remark
    if not np.any(beside != ""):
        return texts
    # A unit in the cell overrules the header's, but '€' there only adds to 'per MWh'.
    joined = texts.where(beside == "", texts + " " + beside)
    clash = each(beside, unit_in, bool) & ~each(joined, unit_in, bool)
    return joined.mask(clash, beside)


def _unit_in_title(table: Table, name: str, known: str, priced: bool) -> str:
    """Return the line of the title that adds to what is known, if they all agree."""
    if unit_in(known) and (is_money(known) or not priced):
        return ""
    lines = [
        line
        for line in table.remarks.splitlines()
        if is_money(line) == priced
        and (priced or unit_in(line))
        and len({unit_in(known), unit_in(line)} - {None}) < 2
        and (not _FIGURE.search(line) or words(name) in words(line))
    ]
    lines = [line for line in lines if means(line, "unit")] or lines
    readings = {(unit_in(line), in_hundredths(line)) for line in lines}
    return lines[0] if len(readings) == 1 else ""
