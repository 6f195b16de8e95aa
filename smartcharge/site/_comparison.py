"""A site's policies side by side, with a word on the figures that mislead."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..model.schedule import Schedule
from ..model.supply import Supply
from ._bill import itemised
from ._diagnosis import lacking
from ._rules import RULES
from ._size import require_room

if TYPE_CHECKING:
    from .site import Site

_POLICIES = ("asap", "even", "optimal", "live", "cheapest")


def compare(
    self: "Site", supply: Supply | None = None, policies: Iterable[str] | None = None
) -> pd.DataFrame:
    """Return a row each for `asap`, `optimal` and, if there are prices, `cheapest`.

    The columns are `peak` (kW of base and charging, at any instant), `energy` (kWh of
    charging) and, with prices, `cost` (what the charging adds to the bill). A `supply`
    curve or cost function adds `generation_cost` (dollars) and `emissions` (kg).

    A limit, a demand charge, export prices or a least rate adds the rows `even` and
    `live`, and the column `bill` (the whole site's). A demand charge also adds
    `billed_peak`, the highest `peak` of the `bill`. A limit also adds `short` (kWh)
    and `hours_over` it, which only the yardsticks can be. `policies` names the rows
    instead, and may include the rules of `by_rule`.
    """
    billed = self.prices is not None or self.demand_charge is not None
    options = (self.limit, self.demand_charge, self.export_prices, self.min_rate)
    real = any(option is not None for option in options)
    if policies is None:
        policies = ["asap", "optimal", "cheapest"][: 2 + billed]
        if real:
            policies = _POLICIES[: 5 if billed or self.limit else 3]
    names = list(policies) if pd.api.types.is_list_like(policies) else [str(policies)]
    for name in names or [""]:
        if name not in _POLICIES + RULES:
            raise ValueError(
                f"policies must be among {_POLICIES + RULES}, but has {name!r}"
            )
        if name != "asap":
            require_room(self, name)
    plans = {
        name: self.by_rule(name) if name in RULES else getattr(self, name)
        for name in names
    }
    rows = {name: _row(self, plans[name], real and billed, supply) for name in names}
    table = _Noted(pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy"))
    notes = table.attrs["notes"] = {}
    if self.demand_charge is not None:
        notes["peak"] = "kW at any instant. The demand charge is not on this."
        notes["billed_peak"] = (
            f"kW over the meter's {60 * self.demand_interval:g} minutes, as billed."
        )
    if billed:
        notes["optimal"] = "the flattest load, not the lowest bill."
        notes["cheapest"] = "the lowest bill, if every arrival is known ahead."
    return table


def _row(
    site: "Site", schedule: Schedule, whole: bool, supply: Supply | None
) -> dict[str, float]:
    row = {"peak": schedule.total.values.max(), "energy": schedule.load.integral()}
    if whole:
        paid = (bill := site.bill(schedule)).total.sum()
        row["cost"], row["bill"] = paid - itemised(site, None).total.sum(), paid
    elif site.prices is not None:
        row["cost"] = schedule.bill(site.prices)
    if site.limit is not None:
        row["short"] = lacking(site, schedule).short.sum()
        row["hours_over"] = schedule.total.durations @ site._over(schedule)
    if supply is not None:
        row["generation_cost"] = schedule.cost(supply)
        row["emissions"] = schedule.emissions(supply)
    if site.demand_charge is not None:
        row["billed_peak"] = bill.peak.max()
    return row


class _Noted(pd.DataFrame):
    """A table that shows a footnote for each of its rows and columns that has one."""

    @property
    def _constructor(self) -> type:
        return _Noted

    def _notes(self) -> list[str]:
        notes, shown = self.attrs.get("notes", {}), {*self.index, *self.columns}
        return [f"{label}: {note}" for label, note in notes.items() if label in shown]

    def __repr__(self) -> str:
        with pd.option_context("display.max_columns", 20):
            return "\n".join([repr(pd.DataFrame(self)), *self._notes()])

    def _repr_html_(self) -> str | None:
        html = pd.DataFrame(self)._repr_html_()  # type: ignore[operator]
        notes = "<br>".join(map(escape, self._notes()))
        return f"{html}<p><small>{notes}</small></p>" if html and notes else html

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Pickle as a plain table, which opens without this package."""
        return pd.DataFrame, (pd.DataFrame(self),)
