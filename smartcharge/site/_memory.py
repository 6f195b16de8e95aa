"""What a planner without foresight remembers, and the peak that it expects."""

from dataclasses import replace

import numpy as np

from ..model.records import Floats
from ._programme import Past, chance, plan
from ._spells import TINY, Cars, Spells
from ._terms import Terms

# The share of a peak that the next month is expected to repeat.
_REPEATED = 0.9
# A busy day is this quantile of the days. A month's peak lies above it by about this
# multiple of the root of the number of cars charging. Both were chosen on months of
# days drawn at random from Caltech's and JPL's logs.
_BUSY, _MARGIN = 0.75, 0.9


class Memory:
    """The imports of each period so far, and the energy that each car took.

    The planner keeps ``served.energy`` up to date, in place.
    """

    def __init__(self, terms: Terms, served: Cars) -> None:
        self.terms, self.served, self.none = terms, served, Spells.joined([])
        self.building = terms.imports(self.none, terms.edges[0], terms.edges[-1])
        self.charging = np.zeros_like(self.building)
        self.months = [*terms.period(terms.month_edges[:-1]), len(self.building)]
        self.expected = {0: terms.paid[:, 0]}

    def add(self, spells: Spells) -> None:
        if self.terms.fees.any() and len(spells.rate):
            span = spells.start.min(), spells.end.max()
            added = self.terms.imports(spells, *span)
            added -= self.terms.imports(self.none, *span)
            self.charging[int(self.terms.period(span[0])) :][: len(added)] += added

    def peak(self, periods: slice, *parts: Floats) -> Floats:
        """Return, for each window, the highest kW of some parts of the imports."""
        hours = np.diff(self.terms.marks[periods.start : periods.stop + 1])
        power = sum(kwh[periods] for kwh in parts) / hours
        return np.asarray((self.terms.windows[:, periods] * power).max(1, initial=0))

    def seen(self, now: float) -> tuple[Floats, Past]:
        """Return the peaks to take as paid for, and what else is known."""
        month, period = int(self.terms.month(now)), int(self.terms.period(now))
        this = slice(self.months[month], period)
        last = slice(self.months[max(month - 1, 0)], self.months[month])
        if month not in self.expected:
            building = self.peak(last, self.building)
            added = self.added_by_cars(month - 1, building)
            self.expected[month] = _REPEATED * building + added

        peak = self.peak(this, self.charging, self.building)
        paid, likely = np.zeros((2, *self.terms.paid.shape))
        paid[:, month] = np.maximum(peak, self.expected[month])
        likely[:, month + 1 :] = _REPEATED * peak[:, None]
        busiest = np.maximum(
            self.peak(this, self.charging), _REPEATED * self.peak(last, self.charging)
        )
        return paid, Past(likely, self.charging[period], busiest)

    def added_by_cars(self, month: int, building: Floats) -> Floats:
        """Return the kW that cars like a past month's will add to the building's peaks.

        The metered peak is a poor guide: it is one day's luck, and our own doing. So
        each day is planned again with hindsight, for the lowest demand charges.
        """
        left = self.terms.month(self.served.deadline) == month
        cars = self.served.take(left & (self.served.energy > TINY))
        if not (self.terms.fees.any() and len(cars.energy)):
            return 0 * building
        free = np.zeros_like(self.terms.price)
        terms = replace(self.terms, price=free, export=free)
        paid, day = np.zeros_like(terms.paid) + building[:, None], cars.arrival // 24
        days = [plan(terms, cars.take(day == d), paid).peaks.max(1) for d in set(day)]
        peaks = np.where(terms.fees > 0, days, building)
        usual, busy, most = np.quantile(peaks, [0.5, _BUSY, 1], axis=0) - building
        margin = _MARGIN * chance(busy, cars.max_rate.max())
        # A depot whose days are all alike needs no margin.
        return np.asarray(busy + np.minimum(margin, 2 * (most - usual)))
