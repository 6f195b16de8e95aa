"""Plain arrays that the planners pass around, without the checks of the records."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import Floats, Ints
from ..model.schedule import Schedule
from ..model.timeline import cut, drop_trickles

# Hours or kWh this small are left over from a solver's arithmetic.
TINY = 1e-9


class Cars(NamedTuple):
    """Like a `Fleet`, but a car may want more than its stay allows."""

    arrival: Floats
    deadline: Floats
    energy: Floats
    max_rate: Floats

    @classmethod
    def of(cls, fleet: Fleet) -> "Cars":
        return cls(fleet.arrival, fleet.deadline, fleet.energy, fleet.max_rate)

    def take(self, rows: Any) -> "Cars":
        return Cars(*(column[rows] for column in self))


class Spells(NamedTuple):
    """A row for each time that a vehicle charges at a steady rate."""

    vehicle: Ints
    start: Floats
    end: Floats
    rate: Floats

    @classmethod
    def of(cls, schedule: Schedule) -> "Spells":
        rates = schedule.rates.tocoo()
        start, end = schedule.edges[rates.col], schedule.edges[rates.col + 1]
        return cls(rates.row.astype(np.intp), start, end, rates.data)

    @classmethod
    def steady(cls, schedule: Schedule) -> "Spells":
        """Join each vehicle's intervals at one rate, in order of vehicle and time."""
        base, fleet, edges = schedule.base, schedule.fleet, schedule.edges
        drop_trickles(rates := schedule.rates.copy(), np.diff(edges), base, fleet)
        car, start, end, rate = cls.of(Schedule(base, fleet, edges, rates))
        new = np.ones(len(car), bool)
        new[1:] = (car[1:] != car[:-1]) | (start[1:] != end[:-1])
        new[1:] |= ~np.isclose(rate[1:], rate[:-1], rtol=1e-9, atol=0)
        return cls(car[new], start[new], end[np.roll(new, -1)], rate[new])

    @classmethod
    def joined(cls, parts: Iterable["Spells"]) -> "Spells":
        none = cls(np.empty(0, np.intp), np.empty(0), np.empty(0), np.empty(0))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))

    def take(self, rows: Any) -> "Spells":
        return Spells(*(column[rows] for column in self))

    def between(self, start: float, end: float) -> "Spells":
        part = self._replace(
            start=np.maximum(self.start, start), end=np.minimum(self.end, end)
        )
        return part.take(part.end > part.start)

    def numbered(self, vehicles: Ints) -> "Spells":
        """Give the vehicles their rows in a larger fleet."""
        return self._replace(vehicle=vehicles[self.vehicle])

    def running(self, time: float) -> dict[int, float]:
        """Return the rate of each vehicle that is still charging as the spells end."""
        on = self.take(self.end > time - TINY)
        return dict(zip(on.vehicle.tolist(), on.rate.tolist(), strict=True))

    def slower_than(self, rate: float) -> bool:
        return bool(np.any(self.rate < rate * (1 - 1e-6)))

    def delivered(self, size: int) -> Floats:
        return sums(self.vehicle, self.rate * (self.end - self.start), size)

    def by_interval(self, edges: Floats) -> Floats:
        """Return the kWh of all vehicles between each two edges."""
        spell, interval, hours = overlaps(edges, self.start, self.end)
        return sums(interval, self.rate[spell] * hours, len(edges) - 1)

    def summed(self) -> "Spells":
        """Add up the spells of one vehicle that overlap."""
        edges = np.union1d(self.start, self.end)
        spell, interval, _ = overlaps(edges, self.start, self.end)
        rates = sparse.coo_array((self.rate[spell], (self.vehicle[spell], interval)))
        rates.sum_duplicates()
        vehicle, interval = rates.row.astype(np.intp), rates.col.astype(np.intp)
        whole = Spells(vehicle, edges[interval], edges[interval + 1], rates.data)
        return whole.take(whole.rate > TINY)

    def schedule(self, base: Profile, fleet: Fleet) -> Schedule:
        inside = self.between(base.start, base.end)
        edges, (first, last, *_) = cut(
            base, inside.start, inside.end, fleet.arrival, fleet.deadline
        )
        spell, interval = _ranges(first, last)
        rates = sparse.csr_array(
            (inside.rate[spell], (inside.vehicle[spell], interval)),
            shape=(len(fleet), len(edges) - 1),
        )
        drop_trickles(rates, np.diff(edges), base, fleet)
        return Schedule(base, fleet, edges, rates)


def sums(groups: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(groups, values, size).astype(float, copy=False)


def pairs(cars: Cars, edges: Floats) -> Ints:
    """Return about how many intervals lie within each car's stay."""
    return np.searchsorted(edges, cars.deadline) - np.searchsorted(edges, cars.arrival)


def overlaps(edges: Floats, start: Floats, end: Floats) -> tuple[Ints, Ints, Floats]:
    """Return each window and interval that meet, and for how many hours."""
    window, interval = _ranges(
        np.searchsorted(edges[1:], start, side="right"),
        np.searchsorted(edges[:-1], end),
    )
    ends = np.minimum(edges[interval + 1], end[window])
    return window, interval, ends - np.maximum(edges[interval], start[window])


def _ranges(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Return n and j for every j from first[n] up to last[n]."""
    lengths = np.maximum(last - first, 0)
    owner = np.repeat(np.arange(len(first)), lengths)
    return owner, np.arange(len(owner)) + (last - np.cumsum(lengths))[owner]
