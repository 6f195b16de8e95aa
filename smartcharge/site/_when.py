"""The grammar of months, days and hours, for a tariff's rules and a demand window.

    when   = clause, clause, ...        any one of which may hold
    clause = [months] [days] [hours]    all of which must; in any order, each a list

The clauses must all name the same kinds, or a reader could not tell whether
"Jun-Sep Mon-Fri 12-18, Sat 9-12" means every Saturday.
"""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..model.records import Bools

MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
]
DAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
OTHERWISE = r"otherwise|else|(at )?(all )?other (times|hours)"
_WHOLE = {"months": "Jan-Dec", "days": "Mon-Sun", "hours": "0-24"}
_ANY = np.array([True])
_SPELLINGS = {
    r"[()]|(?<=[a-z]):": " ",
    rf"\b({OTHERWISE}|always|daily|every day|from|on|in|only|h)\b": " ",
    r"\s*[-‐‑‒–—―−]+\s*|\s+(to|through|thru|until|till)\s+": "-",
    r"\s*([ap])\.?m\b\.?": r"\1m",
    r"(?<=[a-z])\.": "",
    r"\b(weekdays?|m-f)\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\ball day\b": "0-24",
    r"\ball year\b": "jan-dec",
    r"\b(12 ?)?(noon|midday)\b": "12pm",
    r"\b(12 ?)?midnight\b": "12am",
    r"\band\b|\+": "&",
}
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]([0-5]\d))?(?:h|([ap])m)?")


class _Range(NamedTuple):
    kind: str
    text: str
    holds: Bools
    joint: str  # what stands before it: ",", "/", "&" or nothing


def read_when(when: str, what: str = "the tariff's rule") -> tuple[Bools, list[str]]:
    """Return whether some text holds, by month, weekday and minute, and any doubts."""
    place = f"{what} {when!r}"
    clauses = _clauses(_ranges(when, place))
    if len({frozenset(r.kind for r in clause) for clause in clauses}) > 1:
        apart, shared = (_rewritten(clauses, share) for share in (False, True))
        raise ValueError(
            f"{place} can be read in two ways: write {apart!r} or {shared!r}"
        )
    holds = np.zeros((12, 7, 1440), bool)
    for clause in clauses:
        months, days, minutes = (
            np.any([r.holds for r in clause if r.kind == kind] or [_ANY], axis=0)
            for kind in _WHOLE
        )
        holds |= months[:, None, None] & days[:, None] & minutes
    doubts = (doubt for clause in clauses for doubt in _doubts(clause))
    return holds, [f"in {place}, {doubt}" for doubt in doubts]


def clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def _ranges(when: str, place: str) -> list[_Range]:
    text = when.lower()
    for spelling, plain in _SPELLINGS.items():
        text = re.sub(spelling, plain, text)
    ranges = []
    for joint, word in re.findall(r"([\s,/&]*)([^\s,/&]+)", text):
        joint = "&" if "&" in joint else joint.strip()
        if hours := _hours(word):
            ranges.append(_Range("hours", word, _span(*hours, 1440), joint))
            continue
        for kind, names in (("days", DAYS), ("months", MONTHS)):
            ends = [_position(end, names) for end in word.split("-")]
            if len(ends) <= 2 and min(ends) >= 0:
                holds = _span(ends[0], ends[-1] + 1, len(names))
                ranges.append(_Range(kind, word.title(), holds, joint))
                break
        else:
            raise ValueError(
                f"cannot read {word!r} in {place}: write whole months as Jun-Sep, days "
                "as Mon-Fri and hours as 8-12, 22:30-6 or 7am-9pm. It cannot name "
                "dates or holidays"
            )
    return ranges


def _span(start: int, end: int, size: int) -> Bools:
    return np.asarray((np.arange(size) - start) % size < ((end - start) % size or size))


def _position(text: str, names: list[str]) -> int:
    """Return which name starts with this text, or -1."""
    stem = text.removesuffix("s")
    enough = len(stem) >= (2 if names is DAYS else 3)
    return next((n for n, s in enumerate(names) if enough and s.startswith(stem)), -1)


def _hours(word: str) -> tuple[int, int] | None:
    """Return the minutes at which a range of hours starts and ends."""
    ends = word.split("-")
    if len(ends) != 2:
        return None
    starts, stops = (_minutes(end, word.count("m") > 0) for end in ends)
    # In 4-9pm and 9-5pm, the bare hour is the one nearer to the other.
    pairs = [(start, stop) for start in starts for stop in stops if start != stop]
    return min(pairs, key=lambda pair: (pair[1] - pair[0]) % 1440, default=None)


def _minutes(text: str, twelve_hours: bool) -> list[int]:
    """Return each minute of the day that a time could be."""
    if not (match := _CLOCK.fullmatch(text)):
        return []
    hour, half = int(match[1]), match[3]
    minute = hour * 60 + int(match[2] or 0)
    if half:
        return [minute % 720 + 720 * (half == "p")] if 1 <= hour <= 12 else []
    if twelve_hours and hour <= 12 and text[0] != "0":
        return [minute % 720, minute % 720 + 720]
    return [minute] if minute <= 1440 else []


def _clauses(ranges: list[_Range]) -> list[list[_Range]]:
    """Start a new clause wherever a kind comes round again."""
    phrases: list[list[_Range]] = []
    for kind, group in groupby(ranges, lambda r: r.kind):
        listed = list(group)
        if not phrases or listed[0].joint or kind in {r.kind for r in phrases[-1]}:
            phrases.append([])
        phrases[-1] += listed
        # Nobody writes "Sat-Sun, Mon-Fri 22-6" for every night of the week.
        whole_week = kind == "days" and np.any([r.holds for r in listed], axis=0).all()
        if whole_week and 1 < listed[-1].holds.sum() < 7:
            phrases.append([phrases[-1].pop()])
    clauses: list[list[_Range]] = [[]]
    for phrase in phrases:
        kinds = {r.kind for r in clauses[-1]}
        if kinds and (phrase[0].joint == "&" or kinds & {r.kind for r in phrase}):
            clauses.append([])
        clauses[-1] += phrase
    return clauses


def _rewritten(clauses: list[list[_Range]], share: bool) -> str:
    """Give each clause the kinds that it lacks: the whole of each, or a neighbour's."""
    lists = [
        {kind: ", ".join(r.text for r in clause if r.kind == kind) for kind in _WHOLE}
        for clause in clauses
    ]
    for kind, whole in _WHOLE.items():
        known = next((one[kind] for one in lists if one[kind]), "")
        for one in lists if known else []:
            known = one[kind] = one[kind] or (known if share else whole)
    texts = (" ".join(filter(None, one.values())) for one in lists)
    return ", ".join(dict.fromkeys(texts))


def _doubts(clause: list[_Range]) -> list[str]:
    """Say what can be read in one way only, but was likely meant in another."""
    doubts, before = [], 0
    for text in (r.text for r in clause if r.kind == "hours"):
        start, end = _hours(text) or (0, 0)
        if "m" not in text and "-0" not in text and end < start < 13 * 60:
            doubts.append(
                f"{text} runs through the night, for {(end - start) / 60 % 24:.3g} "
                f"hours. Do you mean {clock(start)}-{clock(end + 720)}? If not, write "
                f"{clock(start)}-{clock(end)}"
            )
        elif "m" not in text and text[0] != "0" and start < end < before <= 13 * 60:
            doubts.append(
                f"{text} is in the morning. Do you mean {clock(start + 720)}-"
                f"{clock(end + 720)}? If not, write {clock(start)}-{clock(end)}"
            )
        elif re.fullmatch(r"(\d+\.(0[1-9]|1[0-2])-?){2}", text):
            doubts.append(
                f"{text} are hours, not dates. If you mean hours, write "
                f"{clock(start)}-{clock(end)}. Only whole months can be named"
            )
        elif text.endswith("-12am") and _minutes(text[:-5], True)[1:]:
            doubts.append(
                f"{text} runs until midnight. If so, write {clock(start)}-24:00 or "
                f"{clock(start - 720)}-24:00. If not, write {clock(start - 720)}-12:00"
            )
        before = end
        if end % 30 == 29:
            doubts.append(
                f"{text} stops a minute before {clock(end + 1)}. Do you mean "
                f"{clock(start)}-{clock(end + 1)}?"
            )
    months = sum(r.holds.sum() for r in clause if r.kind == "months")
    for one, other in pairwise(clause):
        pair = {one.kind: one, other.kind: other}
        if not (hours := pair.get("hours")):
            continue
        dates = "months" in pair and re.fullmatch(r"([1-9]\d?)-(\d+)", hours.text)
        first, last = map(int, dates.groups()) if dates else (0, 0)
        if first < last and (months == 1 or (first == 1 and last >= 10)):
            doubts.append(
                f"{hours.text} are hours, not dates. If you mean hours, write "
                f"{first:02}:00-{last:02}:00. Only whole months can be named"
            )
        days, nights = pair.get("days"), hours.holds[120] and not hours.holds.all()
        if days and re.match(r"Sa|Su\w*$", days.text) and nights and other.joint:
            doubts.append(
                f"{hours.text} holds on {days.text} only. If so, drop the comma. If "
                f"not, write 'Mon-Sun {hours.text}, {days.text} 0-24'"
            )
    return doubts
