"""What a site may draw and what it pays, on the model's clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._clock import HOUR, midnight, to_times
from ..model.records import Bools, Floats, Ints
from ._demand import charges, periods
from ._spells import TINY, Spells, sums

if TYPE_CHECKING:
    from .site import Site

# How far past the site's last day a plan may look, in hours.
OUTLOOK = 7 * 24
# A time this close to the edge of one of the meter's periods is on it.
_BLUR = TINY / 8


@dataclass(frozen=True)
class Terms:
    """The load and prices between ``edges``, which include the months' and windows'."""

    edges: Floats
    load: Floats
    price: Floats
    export: Floats
    # Where this is false, the prices only stand in for the planners.
    priced: Bools
    months: pd.PeriodIndex
    month_edges: Floats
    limit: float
    min_rate: float
    # The edges of the meter's periods, over each of which a peak is averaged.
    marks: Floats
    # A row for each demand charge: its fee, its periods, and each month's kW so far.
    fees: Floats
    windows: Bools
    paid: Floats

    @classmethod
    def of(cls, site: "Site") -> "Terms":
        """Take each series as the site's own days and then, perhaps, its outlook."""
        base, later = site.base, site.outlook or {}
        demand = charges(site.demand_charge, site.peak_so_far, site.demand_interval)
        marks, clock = periods(
            site.origin, base.start + _BLUR, base.end + OUTLOOK, site.demand_interval
        )
        windows = np.array([charge.holds[clock] for charge in demand])
        months, month_edges = _months(site.origin, marks[0], marks[-1])
        paid = np.zeros((len(demand), len(month_edges) - 1))
        paid[:, 0] = [charge.paid for charge in demand]
        if not isinstance(site.peak_so_far, Mapping):
            # One number for all windows leaves out those of another season.
            paid[:, 0] *= [charge.holds[months[0].month - 1].any() for charge in demand]
        fixed = np.r_[month_edges, marks[1:-1][np.diff(windows).any(axis=0)]]

        own = {"load": base, "prices": site.prices, "export_prices": site.export_prices}
        series = {
            name: [part for part in (profile, later.get(name)) if part is not None]
            for name, profile in own.items()
        }
        gaps = np.empty(0) if site.gaps is None else site.gaps.ravel()
        no_load = gaps if site.load_gaps is None else site.load_gaps.ravel()
        cuts = [part.edges for parts in series.values() for part in parts]
        edges = np.unique(np.concatenate([fixed, gaps, no_load, *cuts]))
        edges = edges[(edges >= marks[0]) & (edges <= marks[-1])]
        middle = (edges[:-1] + edges[1:]) / 2

        def values(name: str, otherwise: Floats) -> Floats:
            for part in series[name]:
                held = part(np.clip(middle, part.start, part.end))
                otherwise = np.where(middle > part.start, held, otherwise)
            return otherwise

        load = values("load", np.zeros(len(middle)))
        load[np.searchsorted(no_load, middle) % 2 == 1] = 0
        load[middle > series["load"][-1].end] = 0
        price = values("prices", np.zeros(len(middle)))
        export = values("export_prices", price)
        priced = (np.searchsorted(gaps, middle) % 2 == 0) | (load == 0)

        # Fewer intervals make smaller programmes, and a convex bill gains nothing from
        # a rate that changes when nothing else does.
        columns = load, price, export, priced
        concave = (load < 0) & (export > price)
        changes = np.diff(columns, prepend=np.nan).any(axis=0)
        kept = [edges[np.append(changes | concave, True)], fixed]
        if (fees := np.array([charge.fee for charge in demand], float)).any():
            row = np.searchsorted(edges, marks[:-1], side="right") - 1
            kept.append(marks[:-1][concave[row]])
        fewer = np.unique(np.concatenate(kept))
        row = np.searchsorted(edges, fewer[:-1], side="right") - 1
        return cls(
            fewer,
            load[row],
            price[row],
            export[row],
            priced[row],
            months,
            month_edges,
            site.limit or np.inf,
            site.min_rate or 0,
            marks,
            fees,
            windows,
            paid,
        )

    @cached_property
    def shortest(self) -> float:
        """The hours of the meter's shortest period."""
        return float(np.diff(self.marks).min())

    def changes(self, start: float, end: float) -> Floats:
        """Return the edges that lie strictly between two times."""
        first = np.searchsorted(self.edges, start, side="right")
        return self.edges[first : np.searchsorted(self.edges, end)]

    def rows(self, edges: Floats) -> Ints:
        """Return the row that holds in each interval between finer edges."""
        return np.searchsorted(self.edges[1:-1], (edges[:-1] + edges[1:]) / 2)

    def month(self, hours: Floats | float) -> Ints:
        return np.asarray(np.searchsorted(self.month_edges[1:-1], hours, side="right"))

    def period(self, hours: Floats | float) -> Ints:
        """Return the meter's period in which each time lies."""
        return np.asarray(np.searchsorted(self.marks[1:-1], hours + _BLUR, "right"))

    def mark_before(self, hours: Floats | float) -> Floats:
        return self.marks[self.period(hours)]

    def mark_after(self, hours: Floats | float) -> Floats:
        return self.marks[np.searchsorted(self.marks[:-1], hours - _BLUR)]

    def marks_over(self, start: float, end: float) -> Floats:
        """Return the edges of the meter's periods that cover a stretch of time."""
        last = np.searchsorted(self.marks[:-1], end - _BLUR)
        return self.marks[int(self.period(start)) : last + 1]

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
        edges = np.concatenate([self.marks_over(start, end), *own])
        edges = np.unique(np.clip(edges, start, end))
        rows = self.rows(edges)
        net = self.load[rows] * np.diff(edges) + charging.by_interval(edges)
        return edges, rows, net

    def imports(self, charging: Spells, start: float, end: float) -> Floats:
        """Return the kWh imported between two times, in each period that they meet."""
        edges, _, net = self.metered(charging, start, end)
        marks = self.marks_over(start, end)
        period = np.searchsorted(marks[1:-1], (edges[:-1] + edges[1:]) / 2)
        return sums(period, np.maximum(net, 0), max(len(marks) - 1, 1))

    def peaks(self, charging: Spells, start: float, end: float) -> Floats:
        """Return the kW that are billed, by demand charge and month."""
        marks, peaks = self.marks_over(start, end), self.paid.copy()
        power = self.imports(charging, start, end) / np.diff(marks)
        inside = self.windows[:, self.period(marks[:-1])]
        np.maximum.at(peaks.T, self.month(marks[:-1]), (inside * power).T)
        return peaks


def _months(
    origin: pd.Timestamp, start: float, end: float
) -> tuple[pd.PeriodIndex, Floats]:
    """Return the calendar months between two hours, and their edges."""
    first, last = to_times(np.array([start, end]), origin).tz_localize(None)
    months = pd.period_range(first, last, freq="M", name="month")
    days = (months.to_timestamp()[1:] - origin.tz_localize(None).normalize()).days
    inner = [(midnight(origin, day) - origin) / HOUR for day in days]
    return months, np.array([start, *(hour for hour in inner if hour < end), end])
