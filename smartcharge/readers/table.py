"""A file's cells as text, with the record of what the reader took them for."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .vocabulary import BLANKS, means, words

Choice = TypeVar("Choice")
Columns = str | tuple[str, ...]  # one column, or a pair such as a date and a time


class Doubt(ValueError):
    """Something that the file leaves open, and the options that would settle it.

    Each keyword lists values for one option. A step raises a doubt if it cannot go on,
    or else adds it to `Table.doubts`, for a warning. An advised call leaves the option
    blank, unless the file's evidence makes the first value `sure`. That of a `quiet`
    doubt is taken with only a note.
    """

    def __init__(
        self, why: str, quiet: bool = False, sure: bool = False, **options: Sequence
    ) -> None:
        super().__init__(why)
        self.why, self.quiet, self.sure = why, quiet, sure or quiet
        self.options = {o: list(values) for o, values in options.items() if values}
        self.first = {o: values[0] for o, values in list(self.options.items())[:1]}

    def is_answered(self, options: Mapping[str, Any]) -> bool:
        """Whether there is nothing left to advise."""
        return {**options, **self.first} == options

    def __str__(self) -> str:
        advice = [
            " or ".join(f"{option}={value!r}" for value in values)
            if len(values) < 4
            else f"{option}={values[0]!r} (or {listed(values[1:], 30)})"
            for option, values in self.options.items()
        ]
        return f"{self.why}. Pass {' or '.join(advice)}" if advice else self.why


def questions(doubts: Iterable[Doubt]) -> list[dict[str, Any]]:
    """Return doubts as plain data, for a form to ask."""
    asked = (doubt for doubt in doubts if doubt.options)
    return [{"why": d.why, "options": d.options, "sure": d.sure} for d in asked]


def refusal(message: str, doubts: Iterable[Doubt]) -> ValueError:
    """Return an error that carries its `questions`."""
    error = ValueError(message)
    vars(error)["questions"] = questions(doubts)
    return error


def without_advice(message: str) -> str:
    """Return an error or a warning up to the clause that names a Python argument."""
    return re.split(r"[.:;,]\s[^.:;]*\b[a-z_]+=|\nThat is after", message)[0]


@dataclass
class Table:
    """Text cells under their column names. Rows count from 0, below the header."""

    cells: pd.DataFrame
    separator: str = ""
    overlong: pd.Index = field(default_factory=lambda: pd.Index([], dtype=int))
    title: list[list[str]] = field(default_factory=list)  # the rows above the header
    above: dict[str, str] = field(default_factory=dict)  # a unit over a column's name
    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    _samples: dict[str, list[str]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(self.cells.columns)

    @property
    def remarks(self) -> str:
        """The title as text, a line for each row."""
        return "\n".join(" ".join(row) for row in self.title)

    def attempt(self, options: dict[str, Any], rows: Any = slice(None)) -> "Table":
        """Return a copy to read with these options, which leaves no mark on this."""
        return replace(
            self,
            cells=self.cells.iloc[rows].copy(deep=False),
            options=options,
            notes=[*self.notes],
            cautions=[*self.cautions],
            doubts=[],
            _samples={**self._samples},
        )

    def named(self, name: str, option: str) -> str:
        """Find the column that the user means, whatever its case, spacing and unit."""
        for match in (
            str,
            words,
            lambda text: words(text).replace(" ", ""),
            lambda text: words(text if text == name else re.split(r"[(\[]", text)[0]),
        ):
            found = [c for c in self.names if match(c) == match(str(name))]
            if len(found) == 1:
                return found[0]
        raise ValueError(
            f"{option}: no column is called {name!r}. There are "
            f"{listed(self.names, 40)}"
        )

    def given(self, option: str, pair: bool = True) -> Columns | None:
        """Find the column that an option names, or a pair such as a date and a time."""
        if (names := self.options.get(option)) is None:
            return None
        names = names if isinstance(names, tuple | list) else [names]
        if len(names) not in (1, 1 + pair):
            rest = ", or a pair of names" * pair
            raise ValueError(f"{option} must be one column's name{rest}")
        found = tuple(self.named(name, option) for name in names)
        return found[0] if len(found) == 1 else found

    def sample(self, name: str) -> list[str]:
        """Return up to 200 filled cells from all over a column."""
        if name not in self._samples:
            cells = self.cells[name].to_numpy()
            cells = cells[cells != ""]
            if len(cells) > 200:  # At random, since every 24th hour is always midnight.
                cells = np.random.default_rng(0).choice(cells, 200, replace=False)
            self._samples[name] = [cell.strip() for cell in cells if not is_blank(cell)]
        return self._samples[name]

    def replace(self, name: str, cells: pd.Series) -> None:
        """Set a column's cells."""
        self.cells[name] = cells.astype(object)
        self._samples.pop(name, None)

    def keep(self, rows: Any) -> None:
        """Drop all other rows."""
        self.cells, self._samples = self.cells[rows], {}

    def mostly(self, name: str, test: Callable[[str], object]) -> bool:
        """Whether at least half of a column's filled cells pass a test."""
        sample = self.sample(name)
        return 2 * sum(bool(test(cell)) for cell in sample) >= max(len(sample), 1)

    def choose(
        self, scores: Mapping[Choice, float], option: str, given: Choice | None = None
    ) -> Choice:
        """Take the best candidate and name the others. The first leads in a tie."""
        scores = scores if given is None else {given: 0}
        choices: dict[str, Any] = {option: self.names}
        if not scores:
            what = "values" if option == "column" else option
            why = f"found no column for the {what}"
            advice = f"pass its name as {option}=. There are {listed(self.names, 40)}"
            raise refusal(f"{why}: {advice}", [Doubt(why, **choices)])
        best, *tied = leaders(scores)
        tied = [other for other in tied if not self._are_alike(best, other)]
        if tied:
            choices[option] = [best, *tied]
            sure = means(f"{best}", "grid") and means(f"{tied}", "battery")
            sure &= len(tied) == 1  # What was drawn is billed, not what was stored.
            raise Doubt("several columns could be meant", sure=sure, **choices)
        others = [choice for choice in scores if choice != best]
        self.notes.append(
            f"{option}: {best!r}" + (f", not {listed(others)}" if others else "")
        )
        return best

    def _are_alike(self, *choices: Any) -> bool:
        one, other = (self.cells[list(as_tuple(c))].to_numpy() for c in choices)
        return np.array_equal(one, other)


def leaders(scores: Mapping[Choice, float]) -> list[Choice]:
    """Return the candidates that have the best score."""
    return [choice for choice in scores if scores[choice] == max(scores.values())]


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or says that it is: 'n/a', '-- kWh'."""
    return re.sub(r"(?<=-) \D+$", "", cell.strip().lower()) in BLANKS


def first_row(rows: pd.Series) -> int:
    """Return the number of the first row that is marked True."""
    return int(rows.index[int(rows.argmax())])


def listed(items: Iterable[object], most: int = 6) -> str:
    """Quote the first few items for a message."""
    items = list(items)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(repr(item)[:120] for item in items[:most]) + more


def row_list(rows: pd.Series) -> str:
    """Give the numbers of the rows that are marked True, as in 'rows 2-5, 9'."""
    numbers = rows.index[rows].to_numpy()
    cuts = np.flatnonzero(np.diff(numbers) != 1) + 1
    runs = np.split(numbers, cuts[:12])
    text = ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else f"{r[0]}" for r in runs[:12])
    text = f"row{'s' * (len(numbers) > 1)} {text}"
    return text + (f" and {len(runs[12]):,} more" if len(runs) > 12 else "")


def each(
    cells: pd.Series, convert: Callable[[str], object], dtype: type = object
) -> pd.Series:
    """Convert every cell, working out each distinct text only once."""
    codes, texts = pd.factorize(cells.to_numpy())
    converted: np.ndarray = np.fromiter(map(convert, texts), dtype, len(texts))
    return pd.Series(converted[codes], cells.index, dtype)


def as_tuple(columns: Columns) -> tuple[str, ...]:
    """Return one column name, or several, as a tuple."""
    return (columns,) if isinstance(columns, str) else tuple(columns)
