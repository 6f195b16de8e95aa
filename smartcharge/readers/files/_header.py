"""Find the row of column names, below any title or block of account details."""

import re
from collections.abc import Sequence

from ..units import unit_in
from ..vocabulary import means

HEADER_SEARCH = 100  # rows
DATE_OR_CLOCK = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d")
NO_HEADER = (
    "found no row of column names. The file needs a header, and below it one row for "
    "each session or interval (not one column for each hour, unless it has all the "
    "day's, nor for each date), separated by commas, semicolons or tabs"
)
_TIME_OF_DAY = re.compile(  # 00:30, 00:00-00:30, 7 PM, 7, 07-08, H07, Hour 7, 7시, H7Q2
    r"(\d\d?:\d\d(?::00)?(?: ?[AP]M)?(?: ?[-–~] ?\d\d?:\d\d)?|\d\d? ?[AP]M)"
    r"|(?:[^\W\d]+ ?){0,2}(\d{1,3})(?:\.0| ?[-–] ?\d\d?|Q([1-4]))?\D?",
    re.IGNORECASE,
)
_NO_DATE = re.compile(r"(UTC|GMT)\S+|\b[12]\.8\.[0-4]\b")  # offsets, registers
_HEADS_DATA = 1000  # outweighs any number of familiar words


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """Return the score (0 for none) and position of the likeliest header."""
    filled = {
        position: cells
        for position, row in enumerate(rows)
        if len(cells := [cell.strip() for cell in row if cell.strip()]) > 1
    }
    scores = {}
    for position, cells in filled.items():
        below = [filled[later] for later in filled if later > position][:4]
        if (score := _familiarity(cells)) > 0 and not _is_preamble(cells, below):
            dated = [DATE_OR_CLOCK.search(" ".join(row)) for row in below[:2]]
            scores[position] = score + _HEADS_DATA * any(map(_is_data, below))
            scores[position] += 2 * all(dated) * bool(dated)
    best = max(scores, key=scores.__getitem__, default=0)
    return scores.get(best, 0), best


def times_of_day(names: Sequence[str]) -> dict[str, str]:
    """If a header has a column for each interval of a day, return their times."""
    found = {n: t for n in names if (t := _TIME_OF_DAY.fullmatch(n.strip()))}
    clocks = {name: time[1] for name, time in found.items() if time[1]}
    counts = {
        name: 4 * int(time[2]) - 4 + int(time[3]) if time[3] else int(time[2])
        for name, time in found.items()
        if time[2]
    }
    if len(set(clocks.values())) >= 23:
        return clocks
    numbers = [n for name, n in counts.items() if not re.search(r"\d[Bb]$", name)]  # 3B
    is_day = len(numbers) in (23, 24, 25, 46, 48, 50, 92, 96, 100) and numbers[0] <= 1
    is_day = is_day and numbers == [*range(numbers[0], numbers[-1] + 1)]
    return {name: str(count) for name, count in counts.items() if is_day}


def _is_data(cells: list[str]) -> bool:
    return any(cell[0].isdigit() or DATE_OR_CLOCK.search(cell) for cell in cells)


def _is_preamble(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row is a title, or heads one row of account details."""
    if below and not _is_data(below[0]) and all(map(is_unit, cells[1:])):
        return means(" ".join(below[0]), "time", "start")
    if [_is_data(row) for row in below] == [True, False, True, True]:
        return _familiarity(below[1]) > 3 and len(below[0]) != len(below[2])
    if not below or _is_data(below[0]) or below[0] == cells:
        return False
    has_time = any(means(cell, "time", "start") for cell in below[0])
    return has_time and any(means(c, "load", "price", "energy") for c in below[0])


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and little else."""
    return bool(unit_in(cell)) and len(cell) < 12 and not means(cell, "load", "price")


def _familiarity(cells: list[str]) -> int:
    if times := times_of_day(cells):
        return len(times)
    if any(DATE_OR_CLOCK.search(_NO_DATE.sub("", cell)) for cell in cells):
        return 0
    score = 0
    for cell in set(cells):
        if means(cell, "time", "start", "end", "load", "price") or unit_in(cell):
            score += 3
        else:
            score += 1 if re.search(r"[^\W\d]", cell) else -1
    return score
