"""What a site may draw and what it pays, on the model's clock."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._clock import HOUR, midnight, to_times
from ..model.records import Bools, Floats, Ints
from ._spells import TINY, Spells, sums

if TYPE_CHECKING:
    from .site import Site

# The meter's period, in hours. Hour 0 is a midnight and clocks change by whole
# quarters, so the clock's quarter-hours are the multiples of this.
QUARTER = 0.25
# How far past the site's last day a plan may look, in hours.
OUTLOOK = 7 * 24


def quarter_before(hours: Floats | float) -> Floats:
    return np.asarray(np.floor(np.round(hours / QUARTER, 9)) * QUARTER)


def quarter_after(hours: Floats | float) -> Floats:
    return -quarter_before(-hours)


def quarters(start: float, end: float) -> Floats:
    """Return the edges of the quarter-hours that cover a stretch of time."""
    first, last = float(quarter_before(start)), float(quarter_after(end))
    return np.arange(first, last + QUARTER / 2, QUARTER)


@dataclass(frozen=True)
class Terms:
    """The load and the two prices between ``edges``, which include the months'."""

    edges: Floats
    load: Floats
    price: Floats
    export: Floats
    months: pd.PeriodIndex
    month_edges: Floats
    limit: float
    demand_charge: float
    min_rate: float

    @classmethod
    def of(cls, site: "Site") -> "Terms":
        """Take each series as the site's own days and then, perhaps, its outlook."""
        base, origin, later = site.base, site.origin, site.outlook or {}
        own = {"load": base, "prices": site.prices, "export_prices": site.export_prices}
        series = {
            name: [part for part in (profile, later.get(name)) if part is not None]
            for name, profile in own.items()
        }
        gaps = np.empty(0) if site.gaps is None else site.gaps
        start = float(quarter_before(base.start))
        end = float(quarter_after(base.end)) + OUTLOOK
        first, last = to_times(np.array([start, end]), origin).tz_localize(None)
        months = pd.period_range(first, last, freq="M", name="month")
        days = (months.to_timestamp()[1:] - origin.tz_localize(None).normalize()).days
        inner = [(midnight(origin, day) - origin) / HOUR for day in days]
        month_edges = np.array([start, *(hour for hour in inner if hour < end), end])
        cuts = [part.edges for parts in series.values() for part in parts]
        edges = np.unique(np.concatenate([month_edges, gaps.ravel(), *cuts]))
        edges = edges[(edges >= start) & (edges <= end)]
        middle = (edges[:-1] + edges[1:]) / 2

        def values(name: str, otherwise: Floats) -> Floats:
            for part in series[name]:
                held = part(np.clip(middle, part.start, part.end))
                otherwise = np.where(middle > part.start, held, otherwise)
            return otherwise

        load = values("load", np.zeros(len(middle)))
        load[np.searchsorted(gaps.ravel(), middle) % 2 == 1] = 0
        load[middle > series["load"][-1].end] = 0
        price = values("prices", np.zeros(len(middle)))
        export = values("export_prices", price)

        # Fewer intervals make smaller programmes, and a convex bill gains nothing from
        # a rate that changes when nothing else does.
        concave = (load < 0) & (export > price)
        changes = np.diff([load, price, export], prepend=np.nan).any(axis=0)
        kept = edges[np.append(changes | concave, True)]
        marks = quarters(start, end)[:-1] if site.demand_charge else np.empty(0)
        marks = marks[concave[np.searchsorted(edges, marks, side="right") - 1]]
        kept = np.unique(np.concatenate([kept, marks, month_edges]))
        row = np.searchsorted(edges, kept[:-1], side="right") - 1
        rules = site.limit or np.inf, site.demand_charge or 0, site.min_rate or 0
        return cls(
            kept, load[row], price[row], export[row], months, month_edges, *rules
        )

    def changes(self, start: float, end: float) -> Floats:
        """Return the edges that lie strictly between two times."""
        first = np.searchsorted(self.edges, start, side="right")
        return self.edges[first : np.searchsorted(self.edges, end)]

    def rows(self, edges: Floats) -> Ints:
        """Return the row that holds in each interval between finer edges."""
        return np.searchsorted(self.edges[1:-1], (edges[:-1] + edges[1:]) / 2)

    def month(self, hours: Floats | float) -> Ints:
        return np.asarray(np.searchsorted(self.month_edges[1:-1], hours, side="right"))

    def concave(self, rows: Ints) -> Bools:
        """Whether there is a surplus that earns more than an import costs."""
        return (self.load[rows] < 0) & (self.export[rows] > self.price[rows])

    def room(self, rows: Ints, fastest: float) -> Floats:
        """Return the kW that chargers can use of what the load leaves them."""
        room = np.maximum(self.limit - self.load[rows], 0)
        if self.min_rate:
            room = np.minimum(room, np.floor(room / self.min_rate + TINY) * fastest)
        return np.asarray(room)

    def metered(
        self, charging: Spells, start: float, end: float
    ) -> tuple[Floats, Ints, Floats]:
        """Return edges, the row of each interval and the kWh drawn in it (or sent)."""
        own = [charging.start, charging.end, self.changes(start, end)]
        edges = np.unique(np.concatenate([quarters(start, end), *own]))
        edges = np.unique(np.clip(edges, start, end))
        rows = self.rows(edges)
        return (
            edges,
            rows,
            self.load[rows] * np.diff(edges) + charging.by_interval(edges),
        )

    def imports(self, charging: Spells, start: float, end: float) -> Floats:
        """Return the kWh imported between two times, in each quarter that they meet."""
        edges, _, net = self.metered(charging, start, end)
        marks = quarters(start, end)
        quarter = np.searchsorted(marks[1:-1], (edges[:-1] + edges[1:]) / 2)
        return sums(quarter, np.maximum(net, 0), max(len(marks) - 1, 1))

    def peaks(self, charging: Spells, start: float, end: float) -> Floats:
        """Return each month's highest quarter-hour of imports, in kW."""
        peaks = np.zeros(len(self.month_edges) - 1)
        month = self.month(quarters(start, end)[:-1])
        np.maximum.at(peaks, month, self.imports(charging, start, end) / QUARTER)
        return peaks
