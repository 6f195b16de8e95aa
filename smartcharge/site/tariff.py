"""A time-of-use tariff, written as a utility's leaflet gives it."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._clock import zone_of
from ..model.records import Floats, Record, number
from ._week import week_pictures
from ._when import DAYS, MONTHS, OTHERWISE, clock, read_when

_MONEY = (
    r"[$€£¥₹₩]|kr|kč|zł|ft|(?:euro|dollar|pound)s?|"
    r"usd|eur|gbp|chf|nok|sek|dkk|isk|aud|cad|nzd|jpy|inr|czk|huf|pln|zar"
)
_PRICE = re.compile(
    rf"(?P<sign>[-+]?)(?P<before>{_MONEY})? ?(?P<amount>-?\d*[.,]?\d+) ?"
    rf"(?:(?P<after>{_MONEY})|(?P<cents>[c¢p]|cts?|cents?|pence|[øö]re))?"
    r"(?: ?(?:/|per|a) ?(?P<per>[km])wh)?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Tariff(Record):
    """Prices per kWh by month, weekday and hour on the site's own clock.

    Pass it to `prepare_site` as `prices` or `export_prices`. In a notebook it shows as
    a picture of the week.

    Parameters
    ----------
    rules : dict or str
        When each price holds: as text, ``"Mon-Fri 8-20: 0.3; otherwise: 0.1"``. **The
        first rule that matches wins**, so put the narrowest first and end with
        ``"otherwise"``. A price may be written ``0.28``, ``0,28``, ``$0.28`` or
        ``28c``.

        A rule names any of: months (``Jun-Sep``), days (``Mon-Fri``, ``Sat & Sun``,
        ``weekends``) and hours (``8-12``, ``22:30-6``, ``7am-9pm``). Each may be a
        list, as in ``Mon-Fri 8-12, 18-23``, and days or months may have hours of their
        own, as in ``Mon-Fri 7-21, Sat 7-13``. A rule with two meanings is refused.

        Ranges of months and days include both ends. Hours past midnight count on their
        own day. For public holidays, edit the result of `series`.

    Examples
    --------
    >>> tariff = Tariff({"Jun-Sep Mon-Fri 12-18": 0.27, "otherwise": 0.09})
    >>> prices = tariff.series("2024-06-07", "2024-06-09", "America/Los_Angeles")
    >>> prices[["2024-06-07 13:00-07:00", "2024-06-08 13:00-07:00"]].tolist()
    [0.27, 0.09]
    >>> Tariff({"weekdays": 0.3})
    Traceback (most recent call last):
    ValueError: the tariff has no price for 00:00 on a Saturday in January: end it with
    a rule "otherwise"
    """

    rules: dict[str, float]

    def __init__(self, rules: Mapping[str, float | str] | str) -> None:
        if isinstance(rules, str):
            lines = filter(None, map(str.strip, re.split(r"[;\n]", rules)))
            pairs: list[tuple[str, Any]] = [_rule(line) for line in lines]
        elif isinstance(rules, Mapping):
            pairs = [(str(when).strip(), price) for when, price in rules.items()]
        else:
            raise ValueError(
                f"rules must be a dict or text, not a {type(rules).__name__}"
            )
        if not pairs:
            raise ValueError(
                "the tariff is blank: write one price, such as 0.28, or rules such as "
                "'Mon-Fri 7-21: 0.28; otherwise: 0.16'"
            )
        prices = [(when, _price(when, price)) for when, price in pairs]
        _, doubts = _by_minute(prices)
        for doubt in doubts + _doubt_cents(prices, [written for _, written in pairs]):
            warnings.warn(doubt, stacklevel=2)
        self._store(rules=dict(prices))

    def series(self, start: Any, end: Any, timezone: Any = None) -> pd.Series:
        """Return the prices from one time to another, as `read_prices` would."""
        table, _ = _by_minute(list(self.rules.items()))
        changes = np.flatnonzero(np.diff(table).any(axis=(0, 1))) + 1
        step = f"{np.gcd.reduce([15, *changes])}min"
        first, last = _time("start", start), _time("end", end)
        zone = first.tz or last.tz if timezone is None else zone_of(timezone)
        # Where the clocks skip midnight, the day starts when they land.
        first, last = (
            time.tz_convert(zone)
            if time.tz
            else time.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
            for time in (first, last)
        )
        if last < first:
            raise ValueError(f"end ({last}) must not be before start ({first})")
        first -= first.tz_localize(None) - first.tz_localize(None).floor(step)
        times = pd.date_range(first, last, freq=step, inclusive="left", name="start")
        minute = times.hour * 60 + times.minute
        return pd.Series(table[times.month - 1, times.day_of_week, minute], times)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per rule."""
        return pd.Series(self.rules, name="price").rename_axis("when").to_frame()

    def _repr_html_(self) -> str:
        table, _ = _by_minute(list(self.rules.items()))
        return f'<figure style="margin: 0">{week_pictures(table)}</figure>'


def _rule(line: str) -> tuple[str, str]:
    """Split a line of text into when it holds and its price."""
    # The last colon of "7:00-21:30" is the clock's, and 30 is no price.
    if _is_when(line) or line.endswith(":"):
        raise ValueError(
            f"the tariff's rule {line!r} has no price: write "
            f"'{line.rstrip(':')}: 0.28', with your own"
        )
    when, _, price = line.replace("=", ":").rpartition(":")
    apart = re.sub(r"(: +[^\s:-]+?|:\d*\.\d+),? +(?=.*:)", r"\1; ", line)
    if apart != line and not _is_when(when):
        raise ValueError(f"the tariff needs a semicolon between rules: write {apart!r}")
    if not _PRICE.fullmatch(price.strip()):
        for gap in re.finditer(",? +", line):
            head, tail = line[: gap.start()], line[gap.end() :]
            if ":" not in head[-1] and _PRICE.fullmatch(tail) and _is_when(head):
                raise ValueError(
                    f"the tariff needs a colon before a price: write '{head}: {tail}'"
                )
    return when.strip(), price


def _is_when(text: str) -> bool:
    with suppress(ValueError):
        return bool(read_when(text))
    return False


def _price(when: str, given: Any) -> float:
    name = f"the price of {when!r}" if when else "the price"
    if not isinstance(given, str):
        return number(name, given)
    given = " ".join(re.sub("[−–]", "-", given).split())
    match = _PRICE.fullmatch(given)
    if not match or (match["before"] and match["cents"]):
        try:
            return number(name, given)
        except ValueError:
            raise ValueError(
                f"{name} must be numbers, as in 0.28, $0.28 or 28c, but is {given!r}"
            ) from None
    amount = match["amount"]
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", amount):
        raise ValueError(
            f"{name} can be read in two ways: write {amount.replace(',', '.')} or "
            f"{amount.replace(',', '')}"
        )
    places = 2 * bool(match["cents"]) + 3 * (match["per"] in ("m", "M"))
    price = float(Decimal(amount.replace(",", ".")).scaleb(-places))
    return number(name, -price if match["sign"] == "-" else price)


def _doubt_cents(prices: list[tuple[str, float]], written: list[Any]) -> list[str]:
    """Question the first price that looks a hundred times too large or too small."""
    lowest = min((abs(price) for _, price in prices if price), default=0)
    for (when, price), given in zip(prices, written, strict=True):
        rule = f"the tariff's rule {when!r}" if when else "the tariff"
        costs = f"{rule} costs {price:g} a kWh"
        match = _PRICE.fullmatch(str(given).strip())
        if match and match["cents"] and 0 < price < 0.01:
            return [f"{costs}. If so, write {price:g}. If not, write {price * 100:g}"]
        bare = re.fullmatch(r"[\d\s.,]+", str(given))
        odd_one_out = lowest < 1 and price >= max(3, 10 * lowest)
        if bare and (odd_one_out or (isinstance(given, str) and price >= 5)):
            return [
                f"{costs}. If that is in cents, write {price / 100:g}. If not, name "
                f"the currency, as in '{price:g} kr' or '¥{price:g}'"
            ]
    return []


def _time(name: str, given: Any) -> pd.Timestamp:
    with suppress(ValueError, TypeError):
        # pandas would take the year 2024 for nanoseconds since 1970.
        if not isinstance(given, Real) and not pd.isna(time := pd.Timestamp(given)):
            return time
    raise ValueError(f"{name} must be a time, such as '2024-06-07', but is {given!r}")


def _by_minute(rules: list[tuple[str, float]]) -> tuple[Floats, list[str]]:
    """Return the price for each month, weekday and minute of the day; and warnings."""
    table, doubts = np.full((12, 7, 1440), np.nan), []
    rest = [price for when, price in rules if _is_otherwise(when)]
    if len(rest) > 1:
        raise ValueError(
            f'the tariff has "otherwise" twice, at {rest[0]:g} and {rest[1]:g}: keep '
            "one, or say when the first holds"
        )
    for when, price in rules:
        holds, more = read_when(when)
        matches = holds & np.isnan(table)
        if not matches.any() and not _is_otherwise(when):
            raise ValueError(
                f"the tariff's rule {when!r} never applies, because earlier rules "
                "cover it: put the narrowest first"
            )
        table[matches] = price
        doubts += more
    if np.isnan(table).any():
        month, day, minute = np.argwhere(np.isnan(table))[0]
        raise ValueError(
            f"the tariff has no price for {clock(minute)} on a {DAYS[day].title()} in "
            f'{MONTHS[month].title()}: end it with a rule "otherwise"'
        )
    return table, doubts


def _is_otherwise(when: str) -> bool:
    return bool(re.fullmatch(f"{OTHERWISE}|", when.lower()))
