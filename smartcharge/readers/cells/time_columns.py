"""Find the columns that hold times, by their contents first and their names second."""

import math
import re
from functools import partial

from ..table import Columns, Table, as_tuple, each, listed
from ..vocabulary import means, words
from .numbers import is_number
from .stamps import DAY, read_clock, split_stamp

_RANGES = (
    re.compile(r"()(.*\d:\d\d.*?)\s+(?:[-–~]|to|bis)\s+(.*\d:\d\d.*)"),
    re.compile(r"\s*()(\d\d?:\d\d)\s*[-–~〜～]\s*(\d\d?:\d\d)\s*"),
    re.compile(r"\s*()([01]?\d|2[0-3])\s*[-–]\s*([01]?\d|2[0-4])\s*"),
    # After a date, '08-09' may also be eight o'clock at nine hours behind UTC.
    re.compile(r"(.*\d{4}.*\s)(\d\d?(?::\d\d)?)\s*[-–~〜～]\s*(\d\d?(?::\d\d)?)\s*"),
)
_FIELDS = dict(zip("年月日", ["year", "month", "day"], strict=True))
COUNT = re.compile(r"\s*(\d{1,3})(?:\D|[.,]0+)?\s*")  # 7, 7.0, 7h, 3A
_CLOCK = re.compile(r"\d[:h時时]\d|[ap]\.?m", re.IGNORECASE)
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-4])\.?[0-5]\d")  # 1805 or 18.05


def side(columns: Columns) -> str:
    """Return 'start' or 'end', if the names say which they give."""
    name = " ".join(as_tuple(columns))
    return "end" if means(name, "end") else "start" if means(name, "start") else ""


def kind(table: Table, name: str) -> str:
    """Classify a column as 'stamp', 'date', 'clock', 'period' (a count) or ''."""
    if table.mostly(name, lambda cell: split_stamp(cell)[0]):
        if table.mostly(name, is_number) and not (
            means(name, "time")
            or (side(name) and not means(name, "other", "energy", "load"))
        ):
            return ""  # A meter reading or an identifier, in the range of serial dates.
        # Some exports fill a time column with one dummy date, such as 1899-12-30.
        if all(re.match("(1899|1900|1970)-", cell) for cell in table.sample(name)):
            return "clock"
        rests = [rest for date, rest in map(split_stamp, table.sample(name)) if date]
        seconds = [read_clock(rest)[0] for rest in rests if rest.strip()]
        known = [second for second in seconds if not math.isnan(second)]
        return "stamp" if any(known) or (seconds and not known) else "date"
    if means(name, "timezone"):
        return ""
    if (
        means(name, "time", "period")
        and not means(name, "duration", "active")
        and table.mostly(name, is_number)
        and all(map(_BARE_CLOCK.fullmatch, filter(is_number, table.sample(name))))
    ):
        return "clock"
    if table.mostly(name, lambda c: _CLOCK.search(c) and read_clock(c)[0] >= 0):
        return "clock"
    # A vaguer name must be borne out by a whole day's numbers.
    is_slot = means(name, "slot") and len(set(table.sample(name))) > 22
    if (means(name, "period") or is_slot) and table.mostly(name, COUNT.fullmatch):
        return "period"
    return ""


def candidates(table: Table, *, periods: bool = False) -> dict[Columns, float]:
    """Score each column, or date and time pair, that could give a moment."""
    kinds = {name: kind(table, name) for name in table.names}
    clocks = [
        name
        for name, found in kinds.items()
        if (found == "clock" and (side(name) or not means(name, "duration", "active")))
        or (found == "period" and periods)
    ]
    scores: dict[Columns, float] = {}
    for name, found in kinds.items():
        if found == "stamp":
            scores[name] = 1
        elif found == "date":
            pairs = [c for c in clocks if (side(name), side(c)) != ("end", "start")]
            for clock in pairs:
                twins = _stem(name) == _stem(clock)
                scores[name, clock] = (
                    0.5 * twins
                    + 0.2 * (side(name) == side(clock))
                    - (kinds[clock] == "period") * (2 - means(clock, "period"))
                )
            if not pairs and (periods or table.mostly(name, lambda cell: ":" in cell)):
                scores[name] = -1
    return {
        columns: score
        - 8 * means(" ".join(as_tuple(columns)), "intended")
        + _certainty(table, columns)
        for columns, score in scores.items()
    }


def _stem(name: str) -> str:
    return re.sub(
        r"dat[eao]|day|datum|fecha|time|(uhr)?zeit|heure|h?ora| ", "", words(name)
    )


def _certainty(table: Table, columns: Columns) -> float:
    """Favour times that are proof against clock changes."""
    name = as_tuple(columns)[-1]
    if re.search(r"\b(utc|gmt)", words(name)):
        return 1.5
    return 1.25 * table.mostly(name, lambda cell: read_clock(split_stamp(cell)[1])[1])


def find_interval(table: Table) -> tuple[Columns, Columns | None]:
    """Return the columns that time each row, and any that give its interval's end."""
    _join_fields(table)
    range_ends = _split_ranges(table)
    moments = candidates(table, periods=True)
    clocks = (name for name in table.names if kind(table, name) == "clock")
    if not moments and "time" not in table.options and (clock := next(clocks, None)):
        raise ValueError(f"{clock!r} has times of day, but no column has their dates")
    ends = [columns for columns in moments if side(columns) == "end"]
    bonus = {"start": 0.4, "": 0, "end": -0.4}
    scores = {
        columns: score + bonus[side(columns)]
        for columns, score in moments.items()
        if as_tuple(columns)[-1] not in range_ends
    }
    time = table.choose(scores, "time", table.given("time"))
    ends = [
        end
        for end in ends
        if side(time) != "end" and kind(table, as_tuple(end)[-1]) != "period"
    ]
    return time, max(ends, key=moments.__getitem__, default=None)


def _split_ranges(table: Table) -> list[str]:
    """Turn each column of 'from - to' into two, and return the new names."""
    added = []
    for name in table.names:
        pattern = next((p for p in _RANGES if table.mostly(name, p.fullmatch)), None)
        if (
            pattern is None
            or (pattern is _RANGES[2] and not means(name, "time", "period"))
            or (pattern is _RANGES[3] and not _are_short_ranges(table.sample(name)))
        ):
            continue
        cells = table.cells[name]
        for column, group in ((f"end of {name}", 3), (name, 2)):
            table.replace(column, each(cells, partial(_edge, pattern, group)))
        added.append(f"end of {name}")
    return added


def _edge(pattern: re.Pattern[str], group: int, cell: str) -> str:
    if not (found := pattern.fullmatch(cell)):
        return cell if group == 2 else ""
    return found[1] + found[group] + ("" if ":" in found[group] else ":00")


def _are_short_ranges(cells: list[str]) -> bool:
    """Whether the second time follows the first about, as an offset would not."""
    found = filter(None, map(_RANGES[3].fullmatch, cells))
    pairs = [(read_clock(match[2])[0], read_clock(match[3])[0]) for match in found]
    short = sum((end - start) % DAY <= 7200 for start, end in pairs)
    return short > 0.9 * len(pairs) and len({end for _, end in pairs}) > 1


def _join_fields(table: Table) -> None:
    """Make one column of Year, Month and Day, and one of Hour and Minute."""
    names = {_FIELDS.get(words(name), words(name)): name for name in table.names}
    for joined, fields, mark in (
        ("date", ["year", "month", "day"], "-"),
        ("time", ["hour", "minute"], ":"),
    ):
        if joined not in names and set(fields) <= set(names):
            first, *rest = (table.cells.pop(names[f]).str.strip() for f in fields)
            for field in rest:
                first += mark + field.str.zfill(2)
            table.replace(joined, first)
            table.notes.append(f"{joined!r}: made of {listed(map(names.get, fields))}")
