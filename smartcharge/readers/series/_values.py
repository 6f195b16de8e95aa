"""Find the columns of load or of prices."""

from ..cells.columns import numeric_columns, refuse_unusable, registers, weigh
from ..cells.numbers import peek
from ..table import Doubt, Table, leaders
from ..units import currency_in, in_hundredths, unit_in
from ..vocabulary import means, without, words

_LEFT_ASIDE = {
    "sent": "is not subtracted from {!r}. If it is sent to the grid, read each with "
    "column= and subtract for the net load",
    "fee": "is not added to {!r}. To add it, read each with column=",
}


def quantity_of(name: str) -> str:
    """Return 'price' or 'load', if a column's name or a row's label says which."""
    if (
        means(without(name, "register"), "price")  # 'Tariff 1 (kWh)' is a load.
        or currency_in(name)
        or (in_hundredths(name) and unit_in(name))
    ):
        return "price"
    return "load" if means(name, "load") or unit_in(name) else ""


def score(name: str, quantity: str) -> float:
    """Rate a name as that of the actual load or price."""
    return (
        2 * means(name, quantity)
        + 2 * bool(unit_in(name))
        + means(name, "preferred")
        + means(name, "wholesale")
        - 6 * means(name, "intended")
        - 8 * means(name, "other")
    )


def find_values(table: Table, quantity: str, taken: tuple[str, ...]) -> list[str]:
    """Return the column of 'load' or 'price', or several of load to be added up."""
    given = table.options.get("column")
    if quantity == "load" and isinstance(given, list | tuple) and len(given) > 1:
        names = list(dict.fromkeys(table.named(name, "column") for name in given))
        table.notes.append(f"column: the sum of {names}")
    elif given := table.given("column", pair=False):
        names = [table.choose({}, "column", str(given))]
    else:
        names = [_likeliest(table, quantity, taken)]
        if means(names[0], "intended", "other"):
            table.cautions.append(
                f"{names[0]!r} may not be the actual {quantity}: column= picks another"
            )
        meaning = "sent" if quantity == "load" else "fee"
        is_whole = quantity == "price" and means(names[0], "preferred")
        table.cautions += [
            f"{other!r} {_LEFT_ASIDE[meaning].format(names[0])}"
            for other in table.names
            if means(other, meaning) and other != names[0] and not is_whole
            if peek(table, other).any()
        ]
    for other in table.names:
        if means(other, "multiplier") and (peek(table, other) > 1).any():
            table.cautions.append(f"the values are not multiplied by {other!r}")
    refuse_unusable(table, [name for name in names if not table.sample(name)])
    return names


def _likeliest(table: Table, quantity: str, taken: tuple[str, ...]) -> str:
    numeric = [name for name in numeric_columns(table) if name not in taken]
    prices = [name for name in numeric if quantity_of(name) == "price"]
    if any(unit_in(name) for name in numeric if name not in prices):
        # Beside the energy used, a cost that is not per unit is the bill for it.
        bills = [n for n in prices if means(n, "amount") and not means(n, "unit")]
        numeric = [name for name in numeric if name not in bills or unit_in(name)]
    measured = [
        name
        for name in numeric
        if not means(name, "identifier", "period", "time", "duration")
    ]
    scores: dict[str, float] = {}
    for name in numeric:
        found, bare = quantity_of(name), without(name, "register")
        if found == quantity and not (found == "load" and means(name, "category")):
            is_part = len(registers(name, numeric)) > 1 and bare in map(words, numeric)
            scores[name] = score(name, found) - is_part
        elif not found and (
            len(numeric) == 1 or means(name, "value") or words(name) == "total"
        ):
            scores[name] = means(name, "preferred") - 2
    best = max(scores, key=scores.__getitem__, default="")
    if scores.get(best, -1) < 0 and not means(best, "value"):
        meant = [n for n in table.names if score(n, quantity) > 1 and n not in taken]
        refuse_unusable(table, [n for n in meant if quantity_of(n) == quantity])
    if quantity == "load" and not means(best, "drawn", "preferred"):
        # 'Power' says no more than the unit does: 'EV power (kW)', 'Building (kW)'.
        scores |= {n: scores[best] for n in scores if scores[n] > 0 and unit_in(n)}
    if quantity == "load" or len(leaders(scores)) == 1:
        others = [n for n in measured if quantity_of(n) in ("", quantity)]
        weigh(table, scores, others, "column")
    if not scores and (guesses := _guesses(table, quantity, measured)):
        parts = registers(guesses[0], guesses) if quantity == "load" else []
        options = [parts, *guesses] if len(parts) > 1 else guesses
        raise Doubt(f"no column's name says that it is the {quantity}", column=options)
    for name in leaders(scores) if quantity == "load" else []:
        if len(parts := registers(name, numeric)) > 1:
            why = "several columns look like registers or phases, whose sum is the load"
            raise Doubt(why, sure=means(name, "band"), column=[parts, *leaders(scores)])
    return table.choose(scores, "column")


def _guesses(table: Table, quantity: str, measured: list[str]) -> list[str]:
    """List the columns to ask about, when their names are no help."""
    # In a long table the labels say what the values are, whatever those are called.
    labelled = any(
        quantity_of(label) == quantity
        for name in table.names
        if means(name, "category")
        for label in set(table.sample(name))
    )
    names = [name for name in measured if labelled or not quantity_of(name)]
    return sorted(names, key=lambda name: means(name, "other", "intended"))
