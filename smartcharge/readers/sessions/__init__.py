"""Read a log of charging sessions."""

import datetime as dt
from typing import Any

import pandas as pd

from ..decide import decide
from ..table import Table
from ._energy import read_energy
from ._extras import add_extras, identifier
from ._problems import mark_problems
from ._stays import read_stays

__all__ = ["read_sessions"]


def read_sessions(
    path: Any,
    timezone: str | dt.tzinfo | None = None,
    *,
    arrival: str | tuple[str, str] | None = None,
    departure: str | tuple[str, str] | None = None,
    duration: str | None = None,
    energy: str | tuple[str, str] | None = None,
    session: str | None = None,
    station: str | None = None,
    unit: str | None = None,
    duration_unit: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    repair_dates: bool | None = None,
) -> pd.DataFrame:
    r"""Read a charging log, keeping every row and saying which ones are unusable.

    Columns, units and date formats are recognised from the file. If it leaves
    anything open, one `ValueError` gives a call to complete, and the choices.

    Parameters
    ----------
    path : path, open file, bytes, FileUpload widget or DataFrame
        CSV (plain, gzipped or zipped), Excel (.xlsx) or JSON records such as
        ACN-Data's. The limits are 2,000,000 rows, 60,000,000 cells and 1,000 MB after
        unpacking.
    timezone : str, optional
        The site's zone, such as ``"Europe/Oslo"``. Times with no zone of their own are
        read on this clock, and all are returned on it. Without any zone, stays are
        differences of clock times, and so are an hour out across a clock change.
    arrival, departure : str or (str, str), optional
        The column, or the date column and the time column.
    duration : str, optional
        A column of time plugged in, to use in place of a departure.
    energy : str or (str, str), optional
        The column of energy delivered, or those of the meter at the start and the end.
    session, station : str, optional
        The columns of the two identifiers.
    unit : {"Wh", "kWh", "MWh"}, optional
        The unit of the energy column.
    duration_unit : {"d", "h", "min", "s", "ms"}, optional
        The unit of the duration column.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February (True) or January (False).
    decimal : {".", ","}, optional
        The mark that starts the decimals.
    sheet, encoding : str, optional
        The sheet of a workbook or the list of a JSON file; the encoding of a text file.
    repair_dates : bool, optional
        True exchanges day and month wherever the day is 12 or less, to undo a
        spreadsheet's swap. False says that the dates are right as they stand.

    Returns
    -------
    pandas.DataFrame
        One row for each row of the file, in its order: `session` and `station` (text),
        `arrival`, `departure`, `energy` (kWh) and `problem` ("" if the row is usable).
        Where the file has them, also `connector` and `transaction` (text), and the
        driver's `stated_departure` and `stated_energy`.
        ``.attrs["notes"]`` says what was taken for what.

    Examples
    --------
    >>> log = b'''Plug in;Plug out;Energy (Wh)
    ... 30.03.2024 22:00;31.03.2024 07:00;18500
    ... 31.03.2024 09:00;;'''
    >>> sessions = read_sessions(log, timezone="Europe/Oslo")
    >>> sessions[["energy", "problem"]]
       energy       problem
    0    18.5
    1     NaN  no departure
    >>> print(sessions.departure[0] - sessions.arrival[0])  # The clocks went forward.
    0 days 08:00:00
    """
    return decide("read_sessions", _read, locals())


def _read(table: Table) -> pd.DataFrame:
    result = pd.DataFrame({"session": identifier(table, "session", "vehicle")})
    result["station"] = identifier(table, "station")
    stays = read_stays(table)
    result["arrival"], result["departure"] = stays.arrival, stays.departure
    source, result["energy"] = read_energy(table)
    mark_problems(table, result, stays, source)
    add_extras(table, result, stays)
    return result
