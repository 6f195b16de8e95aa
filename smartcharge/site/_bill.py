"""A site's bill, which is a sum of small terms."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..model.schedule import Schedule
from ._spells import Spells, sums
from ._terms import Terms

if TYPE_CHECKING:
    from .site import Site


def bill(self: "Site", schedule: Schedule) -> pd.DataFrame:
    """Return the whole site's bill, building included, with a row for each month.

    The columns are `energy` (kWh imported), `exports` (kWh), `peak` (kW: the highest
    mean of the imports over a `demand_interval`, or `peak_so_far`), and the money:
    `energy_charge`, `export_credit` (negative when it is earned), `demand_charge` and
    their `total`. With demand windows, two more columns for each itemise those, such
    as ``"peak: Mon-Fri 12-18"`` and ``"demand_charge: Mon-Fri 12-18"``.

    It covers the days from the first session to the last, as far as the load is given,
    and part of a month pays that month's whole demand charge. A warning says if the
    load has gaps, or if some of it has no price.
    """
    self._require_own(schedule)
    if self.prices is None and self.demand_charge is None:
        raise ValueError("a bill needs prices: pass prices= to prepare_site")
    if self.gaps is not None and len(self.gaps) and self.base.values.any():
        terms = Terms.of(self)
        kwh = np.abs(terms.load * np.diff(terms.edges)) @ ~terms.priced
        unpriced = (
            f". The building's {kwh:,.6g} kWh in those hours count towards its peak, "
            "but are not paid for: give prices for whole days"
        )
        warnings.warn(
            f"the bill leaves out {np.diff(self.gaps).sum():,.4g} h in which the "
            f"load or a price is missing (first: {self._time(self.gaps[0, 0])})"
            + (unpriced if kwh else ""),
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
    month, peaks = terms.month(edges[:-1]), terms.peaks(charging, *span)
    bought, sold = np.maximum(net, 0), np.maximum(-net, 0)
    price, export = np.array([terms.price, terms.export])[:, rows] * terms.priced[rows]
    monthly = partial(sums, month, size=peaks.shape[1])
    used = {"energy": monthly(bought), "exports": monthly(sold), "peak": peaks[0]}
    # Another charge is one more line here, and its cost in _programme.py.
    money = {
        "energy_charge": monthly(bought * price),
        "export_credit": monthly(-sold * export),
        "demand_charge": terms.fees @ peaks,
    }
    columns = {**used, **money, "total": sum(money.values())}
    if isinstance(site.demand_charge, Mapping):
        for peak, (window, fee) in zip(
            peaks[1:], site.demand_charge.items(), strict=True
        ):
            columns[f"peak: {window}"] = peak
            columns[f"demand_charge: {window}"] = fee * peak
    table = pd.DataFrame(columns, terms.months[: peaks.shape[1]])
    return table.iloc[month[0] : month[-1] + 1]
