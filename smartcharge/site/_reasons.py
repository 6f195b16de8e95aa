"""Why a session is left out: a code for the program, and words for the user."""

import warnings

import numpy as np
import pandas as pd

from .._clock import HOUR, Steps, to_times, written
from ..model.records import Bools

# In hours. A longer stay is a mistyped date, or stands for "still plugged in".
LONGEST_STAY = 90 * 24

_WORDS = {
    "arrival": "no arrival",
    "departure": "no departure",
    "order": "departure is not after arrival",
    "length": f"stay is longer than {LONGEST_STAY // 24} days",
    "energy": "no energy delivered",
    "rate": "needs more than max_rate can deliver in its stay",
    "dates": "stay is not within the dates of the {}",
    "gap": "stay meets a gap in the {}",
}


class Reasons:
    """Each session's first reason to be left out: its words, code and series."""

    def __init__(
        self, problems: pd.Series, series: dict[str, Steps], origin: pd.Timestamp
    ) -> None:
        self.words = problems.to_numpy(object, copy=True)
        self.code, self.name = np.full((2, len(problems)), "", object)
        self.series, self.origin = series, origin

    @property
    def used(self) -> Bools:
        return np.asarray(self.words == "")

    def add(self, code: str, rows: Bools, name: str = "") -> None:
        rows = self.used & rows
        self.words[rows] = _WORDS[code].format(name.replace("_", " "))
        self.code[rows], self.name[rows] = code, name

    def left_out(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows that are left out, with a warning; an error if all are."""
        out = table.assign(reason=self.words)[~self.used]
        if len(out) == len(table):
            raise ValueError(self._why_none(table))
        if len(out):
            share = out.energy.clip(lower=0).sum() / table.energy.clip(lower=0).sum()
            warnings.warn(
                f"left out {len(out):,} of {len(table):,} sessions, with {share:.1%} "
                f"of the energy (first: session {out.session.iloc[0]!r}, "
                f"{out.reason.iloc[0]}): see .left_out"
                + self._coverage(table, int(self.used.argmin())),
                stacklevel=3,
            )
        return out

    def _why_none(self, table: pd.DataFrame) -> str:
        counts = pd.Series(self.words).value_counts().head(3)
        message = "; ".join(f"{words} ({count:,})" for words, count in counts.items())
        firsts = [int(np.argmax(self.words == words)) for words in counts.index]
        message += "".join(self._coverage(table, row) for row in firsts)
        for name in self.name[firsts][self.code[firsts] == "dates"]:
            first, last = to_times(self.series[name].edges[[0, -1]], self.origin)
            message += (
                f". The sessions run from {written(table.arrival.min())} to "
                f"{written(table.departure.max())} and the {name.replace('_', ' ')} "
                f"from {written(first)} to {written(last)}: pass a longer series, omit "
                f"{name}=, or pass {name}=typical_week({name}, sessions)"
            )
        return f"no session can be scheduled: {message}"

    def _coverage(self, table: pd.DataFrame, row: int) -> str:
        """Say when the load or the prices fail a session, if that is its reason."""
        if not (name := self.name[row]):
            return ""
        steps, session = self.series[name], table.iloc[row]
        if self.code[row] == "gap":
            late = steps.edges[1:] > (session.arrival - self.origin) / HOUR
            gap = np.flatnonzero(late & np.isnan(steps.values))[0]
            start, end = to_times(steps.edges[gap : gap + 2], self.origin)
            return f". The gap is from {written(start)} to {written(end)}"
        first, last = to_times(steps.edges[[0, -1]], self.origin)
        the, s = f". The {name.replace('_', ' ')}", "s" if name == "load" else ""
        who = f"session {session.session!r}"
        if session.arrival < first:
            lag = _span(first - session.arrival)
            return f"{the} start{s} at {written(first)}, {lag} after {who} arrives"
        lag = _span(abs(session.departure - last))
        return f"{the} end{s} at {written(last)}, {lag} before {who} leaves"


def _span(length: pd.Timedelta) -> str:
    units = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
    seconds = length.total_seconds()
    unit = next((name for name, size in units.items() if seconds >= size), "second")
    count = round(seconds / units[unit], 1)
    return f"{count:,g} {unit}{'' if count == 1 else 's'}"
