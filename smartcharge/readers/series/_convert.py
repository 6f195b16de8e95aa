"""Convert load and prices to the package's units, or ask which they are in."""

import re

import numpy as np
import pandas as pd

from ..cells.numbers import peek, unit_texts
from ..table import Doubt, Table, each, first_row, listed
from ..units import TO_KILO, currency_in, in_hundredths, unit_in, unknown_money
from ..vocabulary import means

_MISSING_CODES = (-999, -9999, -99999, -999999, 99999, 999999)
_LOAD_UNITS = ["kW", "kWh", "MW", "MWh", "W", "Wh"]
_NO_LOAD = re.compile(r"[(\[](%|A|V|(?i:amps?|[km]?varh?|m[3³]|therms?))[)\]]")
_PERIOD_HOURS = {
    "d|day|tag|j|jour": 24, "wk|week": 168, "mo|month|monat|mois": 730,
    "a|an|y|yr|year|annum|jahr": 8760,
}  # fmt: skip


def load_values(
    table: Table, name: str, values: pd.Series, is_total: bool
) -> tuple[pd.Series, bool, str]:
    """Return kW or kWh, whether kWh, and the text that said so.

    `is_total` hints at a running total.
    """
    values = _without_codes(table, values)
    if values.max() <= 0 > values.min():
        table.cautions.append(
            f"{name!r} is never above zero: if it counts use as negative, negate it"
        )
    texts = unit_texts(table, name).loc[values.index]
    units = each(texts, lambda text: unit_in(text) or "")
    signs = [other for other in table.names if means(other, "operator")]
    is_bare = "unit" not in table.options and not units.any()
    if is_bare and means(name, "load") and signs:
        units[:] = "MW"
        table.cautions.append(
            f"{name!r} gives no unit: read as MW, since {signs[0]!r} marks a grid "
            "operator's file. If not, pass unit="
        )
    stated = units[values.notna()].unique()
    if "" in stated:
        if "unit" in table.options:
            raise ValueError(f"unit must be one of {listed(_LOAD_UNITS)}, or 'GW'")
        if other := _NO_LOAD.search(name):
            raise ValueError(
                f"{name!r} is in {other[1]}, which is neither power nor energy: "
                "convert it, or pass another column="
            )
        choices = [unit for unit in _LOAD_UNITS if unit.endswith("h") or not is_total]
        raise Doubt(_no_unit(name, values), unit=choices + ["kW"] * is_total)
    is_energy = {found.endswith("h") for found in stated}
    if len(is_energy) > 1:
        raise ValueError(
            f"{name!r} mixes {listed(stated)}: pick the rows of one with select="
        )
    table.notes.append(f"{name!r}: in {' and '.join(stated)}")
    values = values * each(units, lambda u: TO_KILO.get(u, np.nan), float)
    return values, any(is_energy), " ".join(texts.unique())


def check_period(table: Table, name: str, text: str, hours: float) -> None:
    """Warn of a unit such as kWh/day, or such a name, on rows fewer `hours` apart."""
    for names, period in _PERIOD_HOURS.items():
        unit = re.search(rf"(?i)\w*wh ?(/|per|pro|par) ?({names})\b", text)
        if unit and hours < period / 2:
            table.cautions.append(
                f"{name!r} is in {unit[0]}, but is read as the energy of each "
                f"{hours:g} h. If it is a rate, multiply the load by {hours:g}/{period}"
            )
    for word, period in (("hourly", 1), ("daily", 24)):
        if word in name.lower() and hours <= period / 2:
            table.cautions.append(
                f"{name!r} is read as the energy of each {hours:g} h. If each row has "
                f"the {word} total, multiply the load by {hours:g}/{period}"
            )


def _no_unit(name: str, values: pd.Series) -> str:
    return (
        f"{name!r} gives no unit that is known, and its values are near "
        f"{values.median():,.5g}"
    )


def price_values(table: Table, name: str, values: pd.Series) -> pd.Series:
    """Return whole units of currency per kWh."""
    values = _without_codes(table, values, priced=True)
    texts = unit_texts(table, name, priced=True).loc[values.index]
    divisors = {
        text: _price_divisor(table, name, text, values)
        for text in texts[values.notna()].unique()
    }
    values = values / each(texts, lambda text: divisors.get(text, np.nan), float)
    known = " ".join(divisors)
    if len(monies := sorted(set(filter(None, map(currency_in, divisors))))) > 1:
        table.cautions.append(f"{name!r} mixes {listed(monies)}; none is converted")
    usual = currency_in(known) in (None, "$", "€", "£", "USD", "EUR", "GBP")
    if "unit" not in table.options and usual and values.median() > 3:
        other = ("per " if in_hundredths(known) else "ct/") + (unit_in(known) or "kWh")
        why = f"the median price is {values.median():g} a kWh, an unlikely size"
        table.doubts.append(Doubt(why, unit=[other]))
    values.attrs["_currencies"] = monies
    return values


def _price_divisor(table: Table, name: str, text: str, values: pd.Series) -> float:
    is_given = "unit" in table.options
    energy = unit_in(text) or ("MWh" if means(text, "wholesale") else "")
    unknown = unknown_money(text, strict=is_given)
    if unknown or not energy.endswith("h"):
        why = (
            f"{unknown!r} is no unit of money that is known, so it may be a fraction"
            if unknown
            else _no_unit(name, values)
        )
        if is_given:
            raise ValueError(
                f"unit: {why}. Give a currency's code or 'ct', per kWh or MWh"
            )
        money = "ct" if in_hundredths(text) else currency_in(text) or "$"
        units = dict.fromkeys([f"{money}/kWh", "ct/kWh", f"{money}/MWh"])
        raise Doubt(why + " ($ is any currency)" * (money == "$"), unit=list(units))
    money = "hundredths" if in_hundredths(text) else currency_in(text) or "currency"
    table.notes.append(
        f"{name!r}: in {money} per {energy}"
        + ("" if unit_in(text) else ", as wholesale prices are")
    )
    return TO_KILO[energy] * (100 if in_hundredths(text) else 1)


def _without_codes(table: Table, values: pd.Series, priced: bool = False) -> pd.Series:
    """Blank the zeros that another column disowns, and warn of codes such as -999."""
    for other in table.names if (values == 0).any() else []:
        if priced and means(other, "traded"):
            idle = peek(table, other, len(table.cells)).loc[values.index] == 0
            void, why = idle & bool((values[idle] == 0).all()), "nothing was traded"
        elif means(other, "category", "quality"):
            labels = table.cells[other].loc[values.index][values == 0]
            void = each(labels, lambda label: means(label, "absent"), bool)
            why = "there was no reading"
        else:
            continue
        if void.any():
            values = values.mask(void.reindex(values.index, fill_value=False))
            table.cautions.append(
                f"{void.sum():,} value(s) of 0 are taken as missing, since {other!r} "
                f"shows that {why}"
            )
    coded = values.isin(_MISSING_CODES)
    if coded.any() and values[coded].abs().max() > 5 * values[~coded].abs().median():
        row = first_row(coded)
        table.cautions.append(
            f"row {row} has {values[row]:g}, which is kept but may be a code for a "
            "missing value"
        )
    return values
