"""The menu problem over many days: the days' bounds add, and share one choice."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..model.records import Floats, Ints
from ..pricing.bound import Relaxation


class Season:
    """The days' `Relaxation`, laid end to end, with a cap on the offers.

    Prices and loads run through all the days. A choice has a row for each menu: one
    for each arrival time, or one for them all.
    """

    ordered = True

    def __init__(
        self, days: Sequence[Relaxation], offers: int, by_arrival: bool
    ) -> None:
        self.days, self.offers, self.by_arrival = days, offers, by_arrival
        self.counts = days[0].counts
        self.demand = np.concatenate([day.demand for day in days])
        self.waiting = len(days) * self.by_menu(days[0].waiting)
        ends = np.cumsum([0, *(len(day.demand) for day in days)])
        self._spans = list(map(slice, ends[:-1], ends[1:]))

    def by_menu(self, totals: Floats) -> Floats:
        """Add up the rows of the arrival times that see the same menu."""
        return totals if self.by_arrival else totals.sum(axis=0, keepdims=True)

    def by_block(self, choice: Ints) -> Ints:
        return np.broadcast_to(choice, self.counts.shape)

    def _daily(self, values: Floats) -> Iterator[tuple[Relaxation, Floats]]:
        return zip(self.days, (values[span] for span in self._spans), strict=True)

    def _bills(self, price: Floats) -> tuple[list[Floats], Floats]:
        """Return each day's cheapest hours, and one car's bill for all the days."""
        daily = [day.cheapest_hours(part) for day, part in self._daily(price)]
        return [used for used, _ in daily], np.sum([bill for _, bill in daily], axis=0)

    def mean_bills(self, price: Floats) -> Floats:
        """Return the mean bill of the cars that see each offer, arrivals x stays."""
        bills, vehicles = (
            self._bills(price)[1] / len(self.days),
            self.counts.sum(axis=1),
        )
        if not self.by_arrival:
            bills[:] = np.average(bills, 0, vehicles if vehicles.any() else None)
        return bills

    def respond(self, price: Floats, waiting: Floats) -> tuple[Ints, Floats, float]:
        used, bill = self._bills(price)
        paid = self.by_menu(self.counts[..., None] * bill[:, None])
        choice, cost = best_offers(waiting + paid, self.offers)
        blocks = self.by_block(choice)
        loads = [day.load(u, blocks) for day, u in zip(self.days, used, strict=True)]
        return choice, np.concatenate(loads), cost

    def generators_profit(self, price: Floats) -> float:
        return sum(day.generators_profit(part) for day, part in self._daily(price))

    def marginal_cost(self, load: Floats) -> Floats:
        return np.concatenate([day.marginal_cost(x) for day, x in self._daily(load)])

    def compromise(self, choices: Ints) -> Ints:
        """Return the menus nearest the medians, which may have too many offers."""
        distance = np.abs(choices - np.median(choices, axis=0)).sum(axis=2)
        return choices[distance.argmin(axis=0), np.arange(choices.shape[1])]

    def serve(self, choice: Ints) -> tuple[float, Floats, None]:
        """Return the days' true cost and prices. Their schedules are not kept."""
        if any(len({0, *menu}) > self.offers for menu in choice.tolist()):
            return np.inf, self.marginal_cost(self.demand), None
        daily = [day.serve(self.by_block(choice))[:2] for day in self.days]
        cost = sum(cost for cost, _ in daily)
        return cost, np.concatenate([price for _, price in daily]), None


def best_offers(cost: Floats, offers: int) -> tuple[Ints, float]:
    """Return the cheapest ordered choices with so many offers, and their cost.

    ``cost`` is menus x classes x stays. Stay 0 is "now", and is always one offer.

    >>> cost = np.array([[[9, 5, 1], [6, 3, 4], [0, 5, 9]]])
    >>> best_offers(cost, 3), best_offers(cost, 2)
    ((array([[2, 1, 0]]), 4.0), (array([[2, 2, 0]]), 5.0))
    """
    menus, classes, stays = cost.shape
    # best[i, menu, j, k]: the least cost of classes i onwards, if class i has stay k
    # and they use up to j offers besides "now". An imaginary last class takes "now".
    best = np.full((classes + 1, menus, offers, stays), np.inf)
    best[-1, ..., 0] = 0
    for i in reversed(range(classes)):
        best[i] = best[i + 1]
        quicker = np.minimum.accumulate(best[i + 1, :, :-1], axis=2)
        best[i, :, 1:] = np.minimum(best[i, :, 1:], quicker)
        best[i] += cost[:, i, None]
    choice = np.empty((menus, classes), dtype=np.intp)
    for menu, table in enumerate(best.swapaxes(0, 1)):
        j, k = offers - 1, table[0, -1].argmin()
        for i, after in enumerate(table[1:]):
            choice[menu, i] = k
            if j and k and after[j - 1, :k].min() <= after[j, k]:
                j, k = j - 1, after[j - 1, :k].argmin()
    return choice, float(best[0, :, -1].min(axis=1).sum())
