"""What a planner without foresight remembers, and the peak that it expects."""

from dataclasses import replace

import numpy as np

from ..model.records import Floats
from ._programme import Past, chance, plan
from ._spells import TINY, Cars, Spells
from ._terms import QUARTER, Terms, quarter_before

# The share of a peak that the next month is expected to repeat.
_REPEATED = 0.9
# A busy day is this quantile of the days. A month's peak lies above it by about this
# multiple of the root of the number of cars charging. Both were chosen on months of
# days drawn at random from Caltech's and JPL's logs.
_BUSY, _MARGIN = 0.75, 0.9


class Memory:
    """The imports of each quarter-hour so far, and the energy that each car took.

    The planner keeps ``served.energy`` up to date, in place.
    """

    def __init__(self, terms: Terms, served: Cars) -> None:
        self.terms, self.served, self.none = terms, served, Spells.joined([])
        self.building = terms.imports(self.none, terms.edges[0], terms.edges[-1])
        self.charging = np.zeros_like(self.building)
        self.months = [self.quarter(hour) for hour in terms.month_edges]
        self.expected = {0: 0.0}

    def quarter(self, hour: float) -> int:
        return round(float(quarter_before(hour) - self.terms.edges[0]) / QUARTER)

    def add(self, spells: Spells) -> None:
        if self.terms.demand_charge and len(spells.rate):
            span = spells.start.min(), spells.end.max()
            added = self.terms.imports(spells, *span)
            added -= self.terms.imports(self.none, *span)
            self.charging[self.quarter(span[0]) :][: len(added)] += added

    def seen(self, now: float) -> tuple[Floats, Past]:
        """Return the peak to take as paid for in each month, and what else is known."""
        month, quarter = int(self.terms.month(now)), self.quarter(now)
        this = slice(self.months[month], quarter)
        last = slice(self.months[max(month - 1, 0)], self.months[month])
        if month not in self.expected:
            building = _peak(self.building[last])
            added = self.added_by_cars(month - 1, building)
            self.expected[month] = _REPEATED * building + added

        peak = _peak(self.charging[this] + self.building[this])
        paid, likely = np.zeros((2, len(self.months) - 1))
        paid[month] = max(peak, self.expected[month])
        likely[month + 1 :] = _REPEATED * peak
        busiest = max(
            _peak(self.charging[this]), _REPEATED * _peak(self.charging[last])
        )
        return paid, Past(likely, self.charging[quarter], busiest)

    def added_by_cars(self, month: int, building: float) -> float:
        """Return the kW that cars like a past month's will add to the building's peak.

        The metered peak is a poor guide: it is one day's luck, and our own doing. So
        each day is planned again with hindsight, for the lowest peak.
        """
        left = self.terms.month(self.served.deadline) == month
        cars = self.served.take(left & (self.served.energy > TINY))
        if not (self.terms.demand_charge and len(cars.energy)):
            return 0
        free = np.zeros_like(self.terms.price)
        terms = replace(self.terms, price=free, export=free)
        paid, day = np.full(len(self.months) - 1, building), cars.arrival // 24
        peaks = [plan(terms, cars.take(day == d), paid).peaks.max() for d in set(day)]
        usual, busy, most = np.quantile(peaks, [0.5, _BUSY, 1]) - building
        margin = _MARGIN * float(chance(busy, cars.max_rate.max()))
        # A depot whose days are all alike needs no margin.
        return float(busy + min(margin, 2 * (most - usual)))


def _peak(kwh: Floats) -> float:
    return float(kwh.max(initial=0)) / QUARTER
