"""Split delimited text into a table."""

import csv
import io
import re

import pandas as pd

from ..table import Table
from ._header import DATE_OR_CLOCK, HEADER_SEARCH, NO_HEADER, find_header
from ._source import check_size

# A quoted cell, which may hold a few line breaks.
_BROKEN_CELL = re.compile(r'(?<![^,;|\t\n])"[^"\n]*(\n[^"\n]*){0,4}"(?![^,;|\t\n])')


def from_csv(text: str) -> Table:
    text = text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    line_count = text.count("\n")
    check_size(rows=line_count - HEADER_SEARCH)
    top = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", " "), text[:1_000_000])
    lines = top.split("\n")[:HEADER_SEARCH]
    splits = {mark: [_fields(line, mark) for line in lines] for mark in "\t;|,"}
    found = {mark: find_header(rows) for mark, rows in splits.items()}
    separator = max(found, key=lambda mark: found[mark][0])
    score, position = found[separator]
    if not score:
        raise ValueError(NO_HEADER)
    header = splits[separator][position]
    width = len(header)
    check_size(cells=line_count * width)

    # Two spare columns catch rows with too many fields, whose values may have slipped.
    body = text[sum(len(line) + 1 for line in lines[: position + 1]) :]
    data = (separator.join(map(str, range(width + 2))) + "\n" + body).encode()
    del body
    try:
        cells = pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            usecols=range(width + 2),
            index_col=False,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise ValueError(
            f"the file is cut short or has an unclosed quote ({error})"
        ) from error
    if len(cells) < data.count(b"\n") - 1 and b'"' in data:
        _check_quotes(cells, separator, width)
    # A trailing separator gives the header a nameless last column, which is spare too.
    spare = cells.iloc[:, width - (not header[-1].strip()) :]
    overlong = cells.index[(spare != "").any(axis=1)]
    cells = cells.iloc[:, :width].set_axis(header, axis=1)
    return Table(cells, separator, overlong, splits[separator][:position])


def _fields(line: str, separator: str) -> list[str]:
    rows = csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True)
    return next(rows, [])


def _check_quotes(cells: pd.DataFrame, separator: str, width: int) -> None:
    for _, column in cells.items():
        for row, cell in enumerate(column.to_numpy()):
            if (
                "\n" in cell
                and cell.count(separator) >= width - 1
                and DATE_OR_CLOCK.search(cell)
            ):
                raise ValueError(
                    f"row {row} has an unclosed quote, which swallows the rows after it"
                )
