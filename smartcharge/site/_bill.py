"""A site's bill, which is a sum of small terms; and its policies side by side."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..model.schedule import Schedule
from ..model.supply import Supply
from ._rules import RULES
from ._spells import Spells, sums
from ._terms import Terms

if TYPE_CHECKING:
    from .site import Site

_POLICIES = ("asap", "even", "optimal", "live", "cheapest")


def bill(self: "Site", schedule: Schedule) -> pd.DataFrame:
    """Return the whole site's bill, building included, with a row for each month.

    The columns are `energy` (kWh imported), `exports` (kWh), `peak` (kW, the
    highest clock quarter-hour of imports), and the money: `energy_charge`,
    `export_credit` (negative when it is earned), `demand_charge` and their `total`.
    It covers the days from the first session to the last, and part of a month pays
    that month's whole demand charge. Gaps in the data are left off it, with a
    warning.
    """
    self._require_own(schedule)
    if self.prices is None and self.demand_charge is None:
        raise ValueError("a bill needs prices: pass prices= to prepare_site")
    if self.gaps is not None and len(self.gaps) and self.base.values.any():
        warnings.warn(
            f"the bill leaves out {np.diff(self.gaps).sum():,.4g} h in which the "
            f"load or a price is missing (first: {self._time(self.gaps[0, 0])})",
            stacklevel=2,
        )
    return itemised(self, schedule)


def itemised(site: "Site", schedule: Schedule | None) -> pd.DataFrame:
    """Return the bill without a word. With no schedule, it is the building's."""
    terms, span = Terms.of(site), (site.base.start, site.base.end)
    charging = Spells.joined([])
    if schedule is not None:
        edges, load = schedule.edges, schedule.load.values
        charging = Spells(np.zeros(len(load), int), edges[:-1], edges[1:], load)
    edges, rows, net = terms.metered(charging, *span)
    month, peak = terms.month(edges[:-1]), terms.peaks(charging, *span)
    bought, sold, size = np.maximum(net, 0), np.maximum(-net, 0), len(peak)
    used = {"energy": sums(month, bought, size), "exports": sums(month, sold, size)}
    # Another charge is one more line here, and its cost in _programme.py.
    money = {
        "energy_charge": sums(month, bought * terms.price[rows], size),
        "export_credit": sums(month, -sold * terms.export[rows], size),
        "demand_charge": terms.demand_charge * peak,
    }
    columns = {**used, "peak": peak, **money, "total": sum(money.values())}
    return pd.DataFrame(columns, terms.months[:size]).iloc[month[0] : month[-1] + 1]


def compare(
    self: "Site", supply: Supply | None = None, policies: Iterable[str] | None = None
) -> pd.DataFrame:
    """Return a row each for `asap`, `optimal` and, if there are prices, `cheapest`.

    The columns are `peak` (kW of base and charging, at any instant), `energy` (kWh
    of charging) and, with prices, `cost` (what the charging adds to the bill). A
    `supply` curve or cost function adds `generation_cost` (dollars) and `emissions`
    (kg).

    A limit, a demand charge, export prices or a least rate adds the rows `even` and
    `live`, and the column `bill` (the whole site's). A limit also adds `short`
    (kWh) and `hours_over` it, which only the yardsticks can be. `policies` names
    the rows instead, and may include the rules of `by_rule`.
    """
    billed = self.prices is not None or self.demand_charge is not None
    options = (self.limit, self.demand_charge, self.export_prices, self.min_rate)
    real = any(option is not None for option in options)
    if policies is None:
        policies = ["asap", "optimal", "cheapest"][: 2 + billed]
        if real:
            policies = _POLICIES[: 5 if billed or self.limit else 3]
    rows = {}
    for policy in [policies] if isinstance(policies, str) else policies:
        if policy not in _POLICIES + RULES:
            raise ValueError(
                f"policies must be among {_POLICIES + RULES}, but has {policy!r}"
            )
        schedule = self.by_rule(policy) if policy in RULES else getattr(self, policy)
        total = schedule.total
        row = {"peak": total.values.max(), "energy": schedule.load.integral()}
        if real and billed:
            whole = bill(self, schedule).total.sum()
            row["cost"], row["bill"] = whole - itemised(self, None).total.sum(), whole
        elif self.prices is not None:
            row["cost"] = schedule.bill(self.prices)
        if self.limit is not None:
            row["short"] = self.shortfall(schedule).short.sum()
            row["hours_over"] = total.durations @ self._over(schedule)
        if supply is not None:
            row["generation_cost"] = schedule.cost(supply)
            row["emissions"] = schedule.emissions(supply)
        rows[policy] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")
