"""Take apart one date or time of day, as it is written."""

import datetime as dt
import math
import re
from collections.abc import Iterable

from ..vocabulary import month_number

DAY = 86_400
_EPOCH = dt.datetime(1970, 1, 1)
_NAME = r"[^\W\d_]{3,10}"
_DATE = re.compile(
    rf"\s*(?:{_NAME}\.?,?\s+)??(?:"  # after any weekday
    rf"(\d{{1,4}})(?:st|nd|rd|th)?[-/. 年년]+(?:de )?(\d\d?|{_NAME})"
    r"[-/., 月월]+(?:de )?(\d{4}|\d\d?)(?![\d:])[日일]?"
    rf"|({_NAME})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{{4}})"
    r"|(20\d\d)(0[1-9]|1[0-2])([0-3]\d))"
)
_CLOCK = re.compile(
    r"(?:[\s,.T_:àгв-]|at|kl|um|\(\w\))*(?P<half>午[前後]|[上下]午|오[전후])? ?"
    r"(?P<hour>\d\d?)(?:(?:[:.h]?|[時时点시] ?)(?P<minute>\d\d)"
    r"(?:(?:[:.]?|[分분] ?)(?P<second>\d\d(?:[.,]\d+)?))?)?[時时点시分분秒초]?"
    r"\s*(?:(?P<noon>[ap])\.?\s?m\b\.?|uhr)?"
    r"\s*\(?(?P<zone>(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?|[a-z]{1,5}|[a-z]+/[\w/]+|)\)?"
    r"(?:(?<=\d) ?(?:\([^()]+\)|\[[\w/]+]|[a-z]{3,4}))?\s*",  # a name after the offset
    re.IGNORECASE,
)
_CLOCK_FIRST = re.compile(r"\s*(\d\d?:[\d:]+(?: ?[AaPp][Mm])?),? ")
_SERIAL = re.compile(r"\s*([3-6]\d{4}|1\d{9}|1\d{12})([.,]\d+)?\s*")


def split_stamp(cell: str) -> tuple[str, str]:
    """Separate a cell into its date and its time of day; either may be ''."""
    if found := _DATE.match(cell):
        return found[0], cell[found.end() :]
    if (clock := _CLOCK_FIRST.match(cell)) and _DATE.fullmatch(cell[clock.end() :]):
        return cell[clock.end() :], clock[1]
    if found := _SERIAL.fullmatch(cell):
        number, digits = float(cell.replace(",", ".")), len(found[1])
        # Spreadsheets count days on the local clock; Unix counts (milli)seconds in UTC.
        if digits == 5:
            seconds, zone = float(round((number - 25_569) * DAY)), ""
        else:
            seconds, zone = number / 10 ** (digits - 10), "Z"
        date, time = (_EPOCH + dt.timedelta(seconds=seconds)).isoformat().split("T")
        return date, time + zone
    return "", cell


def dates_in(cells: Iterable[str]) -> list[str]:
    """Return the different dates that stand anywhere in some cells."""
    dates = (date for cell in cells for date in _DATE.finditer(cell))
    return list({date.groups(): date[0].strip() for date in dates}.values())


def read_clock(text: str) -> tuple[float, str]:
    """Return the seconds since midnight (NaN if unreadable), and any zone."""
    found = _CLOCK.fullmatch(text)
    if not found:
        return math.nan, ""
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if (half := found["noon"] or found["half"]) and hour <= 12:
        hour = hour % 12 + 12 * (half in ("p", "P", "午後", "下午", "오후"))
    seconds = 3600 * hour + 60 * minute + second
    is_time = minute < 60 and second <= 60 and seconds <= DAY
    return seconds if is_time else math.nan, found["zone"]


def date_fields(date: str) -> tuple[str, ...]:
    """Return the three fields of a date, in the order written."""
    found = _DATE.match(date)
    return tuple(filter(None, found.groups())) if found else ("0000", "0", "0")


def is_open(fields: tuple[str, ...]) -> bool:
    """Whether the writing leaves open which field is the day."""
    return len(fields[0]) <= 2 and (fields[0] + fields[1]).isdigit()


def day_number(date: str, dayfirst: bool, swap: bool = False) -> float:
    """Return the days since 1970, or NaN. `swap` exchanges day and month if it can."""
    first, second, last = fields = date_fields(date)
    if first.isdigit() and len(first) > 2:
        year, month, day = fields
    elif first.isdigit() and (dayfirst or not second.isdigit()):
        year, month, day = last, second, first
    else:
        year, month, day = last, first, second
    try:
        full_year = int(year) + 2000 * (4 < int(year) < 100)
        moment = dt.datetime(
            full_year, int(month) if month.isdigit() else month_number(month), int(day)
        )
    except ValueError:
        return math.nan
    if swap and moment.day <= 12:
        moment = moment.replace(month=moment.day, day=moment.month)
    # Databases write 0001, 1900, 1970 or 9999 for a date that they do not have.
    return (moment - _EPOCH).days if 1970 < full_year < 2200 else math.nan
