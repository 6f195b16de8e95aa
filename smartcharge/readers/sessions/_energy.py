"""Find and read the energy delivered in each session of a log."""

import numpy as np
import pandas as pd

from ..cells.columns import add_up, numeric_columns, refuse_unusable, registers, weigh
from ..cells.numbers import peek, read_numbers, unit_texts
from ..cells.time_columns import side
from ..table import (
    Columns,
    Doubt,
    Table,
    as_tuple,
    each,
    first_row,
    leaders,
    listed,
    row_list,
)
from ..units import TO_KILO, currency_in, is_money, unit_in
from ..vocabulary import means, without, words

_USUAL_KWH = (0.5, 200)  # A median session outside this range hints at another unit.
_UNITS = ["kWh", "Wh", "MWh"]
_NO_ENERGY = "price other time period duration identifier start end power meter"


def read_energy(table: Table) -> tuple[Columns, pd.Series]:
    """Return the columns used and each session's kWh, checked against the others."""
    if given := table.given("energy"):
        if not (isinstance(given, str) or means(str(given), "meter", "start", "end")):
            table.cautions.append(f"{given} are not added, but read as a meter's rise")
        return table.choose({}, "energy", given), kilowatt_hours(table, given)
    scores, meter = _candidates(table)
    if meter and max(scores.values(), default=0) <= 0:
        return table.choose({}, "energy", meter), kilowatt_hours(table, meter)
    if max(scores.values(), default=-1) < 0:
        refuse_unusable(table, list(filter(is_energy, table.names)))
        guesses = [*scores] + [
            name
            for name in numeric_columns(table)
            if not (means(name, *_NO_ENERGY.split()) or unit_in(name) or is_money(name))
        ]
        if guesses:
            why = "no column's name says that it is the energy delivered"
            raise Doubt(why, energy=list(dict.fromkeys(guesses)))
    weigh(table, scores, [], "energy")
    parts = registers(next(iter(leaders(scores)), ""), list(scores), "share")
    if len(parts) > 1:
        table.cautions.append(f"added up {listed(parts)}; energy= picks one")
        values = {part: kilowatt_hours(table, part, False) for part in parts}
        return tuple(parts), add_up(pd.DataFrame(values))
    best = leaders(scores)
    if best and (finer := _finer_copy(table, best)):
        name, energy = table.choose({}, "energy", finer[0]), finer[1]
    else:
        name = table.choose(scores, "energy")
        energy = kilowatt_hours(table, name)
    drawn = [other for other in scores if means(other, "grid") and other != name]
    if drawn and means(name, "battery"):
        why = f"{name!r} may be what the battery stored, which is less than was drawn"
        table.doubts.append(Doubt(why, energy=[name, *drawn]))
    rises = energy.dropna().diff()[1:]
    if means(name, "meter", "total") and len(rises) > 4 and (rises > 0).all():
        table.cautions.append(
            f"{name!r} rises with every row: if it is a meter's running total, each "
            "session's energy is only its rise"
        )
    if meter:
        _check_meter(table, name, energy, meter)
    return name, energy


def is_energy(name: str) -> bool:
    """Whether a name is that of energy charged, and not of its price, say."""
    is_named = means(name, "energy") or "Wh" in (unit_in(name) or "")
    return is_named and not means(name, "price", "other", "time")


def _candidates(table: Table) -> tuple[dict[str, float], Columns | None]:
    """Score the columns of energy, the grid's side first; and find a meter's pair."""
    scores: dict[str, float] = {}
    readings: dict[str, list[str]] = {"start": [], "end": []}
    numeric = numeric_columns(table)
    for name in sorted(numeric, key=lambda n: means(n, "battery") - means(n, "grid")):
        unit = unit_in(name) or unit_in(min(table.sample(name), default="")) or ""
        bare = without(name, "share") if registers(name, numeric, "share")[1:] else name
        if (
            unit.endswith("W")
            or means(bare, "price", "other", "time")
            or currency_in(name)
            or "%" in name
        ):
            continue
        if side(name) and (unit or means(name, "energy", "meter", "value")):
            readings[side(name)].append(name)
        if unit or means(name, "energy"):
            scores[name] = (
                2 * bool(unit)
                + means(name, "energy")
                + means(name, "preferred")
                + 2.5 * ("session" in words(name))  # Beside it, 'total' is the meter's.
                - 8 * means(name, "intended")
                - 1.5 * (bare != name)
            )
    for name in readings["start"] + readings["end"]:
        if all(readings.values()) or means(name, "meter"):
            scores.pop(name, None)
    is_pair = all(len(names) == 1 for names in readings.values())
    return scores, (readings["start"][0], readings["end"][0]) if is_pair else None


def kilowatt_hours(table: Table, columns: Columns, whole: bool = True) -> pd.Series:
    """Read a column, or a meter's rise. A `whole` session's size must suit its unit."""
    name, is_single = as_tuple(columns)[-1], isinstance(columns, str)
    unit = table.options.get("unit")
    units = each(unit_texts(table, name), lambda text: unit_in(text) or "")
    is_power = any(found.endswith("W") for found in units.unique())
    if unit is not None and (is_power or not unit_in(unit)):
        raise ValueError(f"{name!r} must be in a unit of energy, such as unit='kWh'")
    values = read_numbers(
        table, name, small=is_single and set(units.unique()) == {"kWh"}
    )
    if not is_single:
        values = (values - read_numbers(table, columns[0])).round(9)
    energy = values * each(units, lambda found: TO_KILO.get(found, 1.0), float)
    typical = energy[energy > 0].median()
    usual = np.isnan(typical) or _USUAL_KWH[0] <= typical <= _USUAL_KWH[1]
    stated = units[values.notna()].unique()
    if is_power or ("" in stated and not usual):
        raise Doubt(
            f"{name!r} gives no unit of energy, and its median is {typical:g}",
            sure=not is_power and 2_000 < typical < 200_000,  # No vehicle takes 2 MWh.
            unit=_units_by_fit(10 / typical),
        )
    if "" in stated:
        table.cautions.append(
            f"{name!r} gives no unit: read as kWh, which suits its median of "
            f"{typical:g}"
        )
    elif whole and not usual and unit is None:
        table.cautions.append(
            f"the median session is {typical:g} kWh: check unit= and decimal="
        )
    if usual and (huge := energy > max(30 * typical, 1000)).any():
        table.cautions.append(
            f"{name!r} is over 1,000 kWh in {row_list(huge)}, perhaps in another unit"
        )
    table.notes.append(
        f"{name!r}: in {' and '.join(found or 'kWh' for found in stated)}"
    )
    return energy


def _units_by_fit(kwh: float) -> list[str]:
    return sorted(_UNITS, key=lambda unit: abs(np.log(TO_KILO[unit] / kwh)))


def _scaled(values: pd.Series, energy: pd.Series) -> tuple[str, pd.Series]:
    """Return the unit that brings values nearest to some kWh, and the values in kWh."""
    both = (values > 0) & (energy > 0)
    unit = _units_by_fit((energy / values)[both].median() if both.any() else 1)[0]
    return unit, values * TO_KILO[unit]


def _rounding(values: pd.Series) -> float:
    """Return the step to which numbers are rounded."""
    known = values.dropna()
    fits = (s for s in (1, 0.1, 0.01) if np.allclose(known, (known / s).round() * s))
    return next(fits, 0.001)


def _finer_copy(table: Table, best: list[str]) -> tuple[str, pd.Series] | None:
    """Find a column of which a leading one, in kWh, is only the rounding."""
    for name in best:
        coarse = peek(table, name)
        step = _rounding(coarse)
        in_kwh = unit_in(f"{name} {min(table.sample(name))}") in ("kWh", None)
        if not in_kwh or step < 0.1 or not 0 < coarse.median() < _USUAL_KWH[1]:
            continue
        for other in numeric_columns(table):
            if not is_energy(other) or means(other, "intended", "battery"):
                continue
            unit, fine = _scaled(peek(table, other), coarse)
            error = (fine - coarse)[coarse.notna()]
            rounded, cut = error.abs() < step * 0.501, error.between(0, step * 0.999)
            if max(rounded.mean(), cut.mean()) > 0.95 and _rounding(fine) < step:
                table.notes.append(f"{other!r}: in {unit}; {name!r} is its rounding")
                return other, peek(table, other, len(table.cells)) * TO_KILO[unit]
    return None


def _check_meter(table: Table, name: str, energy: pd.Series, meter: Columns) -> None:
    before, after = (peek(table, column, len(energy)) for column in meter)
    unit, rise = _scaled(after - before, energy)
    slack = _rounding(energy) + _rounding(after) * TO_KILO[unit] + 0.02 * energy
    if (wrong := ((rise - energy).abs() > slack) & (after > 0)).any():
        row = first_row(wrong)
        why = (
            f"{name!r} disagrees with the meter in {row_list(wrong)}: row {row} "
            f"has {energy[row]:g} kWh, but the meter rose by {rise[row]:g}"
        )
        table.doubts.append(Doubt(why, energy=[name, meter]))
