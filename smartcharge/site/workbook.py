"""Write tables to Excel without letting it reinterpret the user's text."""

import datetime as dt
import math
import os
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import IO, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_scalar

_SHEET_ROWS = 1_048_575
# What a cell can hold. Anything else, such as a list, is written as text.
_NATIVE = Real, Decimal, np.bool_, dt.date, dt.time, dt.timedelta


def write_workbook(
    sheets: Mapping[str, pd.DataFrame], path: str | os.PathLike[str] | IO[bytes]
) -> None:
    """Write each table to a sheet of its own."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if isinstance(path, str | os.PathLike) and not os.fspath(path).lower().endswith(
        ".xlsx"
    ):
        raise ValueError(f"path must end in .xlsx, but is {os.fspath(path)!r}")
    if max(map(len, sheets.values())) > _SHEET_ROWS:
        raise ValueError(
            f"a sheet holds {_SHEET_ROWS:,} rows: schedule a shorter period, or pass "
            "step="
        )

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, Integral) and abs(int(value)) >= 10**15:
            value = str(value)  # Excel keeps 15 digits of a number.
        if is_scalar(value) and (pd.isna(value) or value in (math.inf, -math.inf)):
            return None
        if isinstance(value, _NATIVE) and not getattr(value, "tzinfo", None):
            return value
        # XML cannot hold control characters, so they are spelt out.
        text = WriteOnlyCell(
            sheet, ILLEGAL_CHARACTERS_RE.sub(lambda c: ascii(c[0])[1:-1], str(value))
        )
        text.data_type, text.number_format = "s", "@"
        return text

    book = Workbook(write_only=True)
    for title, table in sheets.items():
        columns, sheet = {}, book.create_sheet(title)
        in_utc = {}
        for name, column in table.items():
            columns[str(name)] = column
            if isinstance(column.dtype, pd.DatetimeTZDtype):
                columns[str(name)] = column.dt.tz_localize(None)
                in_utc[f"{name} (UTC)"] = column.dt.tz_convert(None)
        columns |= in_utc
        for position in range(len(columns)):
            sheet.column_dimensions[get_column_letter(position + 1)].width = 20
        sheet.append([cell(sheet, name) for name in columns])
        for row in zip(*columns.values(), strict=True):
            sheet.append([cell(sheet, value) for value in row])
    book.save(path)
