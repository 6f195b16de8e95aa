"""The network behind `optimal_schedule`: floating-point cuts from an integer solver."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..model.records import Bools, Floats, Ints
from ._flow import UNITS, send_excess, whole

# The share of a group's energy that is lost in the rounding of its sums.
_NOISE = 1e-13
# Any less energy than this, divided into units, would underflow.
_SMALLEST = 1e-290
# Every third pass uses all arcs and divides the error by about UNITS / arcs. Four
# passes are the most that random problems need.
_MOST_PASSES = 36


class Network:
    """Arcs that carry energy from vehicles to intervals, sorted by vehicle.

    Every vehicle always has exactly its energy. Arcs leave the network as their energy
    becomes final, and that energy joins the interval's ``floor``.
    """

    def __init__(
        self,
        lengths: Ints,
        interval: Ints,
        capacity: Floats,
        energy: Floats,
        floor: Floats,
        hours: Floats,
    ) -> None:
        self.result, self.arc = np.empty_like(energy), np.arange(len(energy))
        self.interval, self.capacity, self.energy = interval, capacity, energy
        self.floor, self.hours = floor.copy(), hours
        self._number_vehicles(lengths)
        self._retire(capacity == 0)

    def _number_vehicles(self, lengths: Ints) -> None:
        """Number the vehicles that have any arcs, given how many each has."""
        self.lengths = lengths[lengths > 0]
        self.starts = np.cumsum(self.lengths) - self.lengths

    def _by_vehicle(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts)

    def _by_arc(self, values: np.ndarray) -> np.ndarray:
        """Give each arc the value of its vehicle."""
        return np.repeat(values, self.lengths)

    def _retire(self, done: Bools) -> None:
        """Fix these arcs, and those of any vehicle that is left with no choice."""
        still_open = ~done
        used, spare = (
            np.logical_or.reduceat(still_open & condition, self.starts)
            for condition in (self.energy > 0, self.energy < self.capacity)
        )
        lengths = self._by_vehicle(still_open)
        chooses = used & spare & (lengths > 1)
        kept = still_open & self._by_arc(chooses)
        final = self.energy[~kept]
        self.result[self.arc[~kept]] = final
        self.floor += (
            np.bincount(self.interval[~kept], final, len(self.floor)) / self.hours
        )
        self.arc, self.interval = self.arc[kept], self.interval[kept]
        self.capacity, self.energy = self.capacity[kept], self.energy[kept]
        self._number_vehicles(lengths * chooses)

    def regroup(self) -> bool:
        """Group the intervals that vehicles still link. False when no arc is left."""
        if not len(self.arc):
            return False
        self.vehicle = self._by_arc(np.arange(len(self.lengths)))
        self.need = self._by_vehicle(self.energy)
        size = len(self.floor)
        links = sparse.csr_array(
            (
                np.ones(len(self.arc)),
                self.interval,
                np.concatenate([np.zeros(size, int), self.starts, [len(self.arc)]]),
            ),
            shape=(size + len(self.starts),) * 2,
        )
        _, group = connected_components(links, directed=False)
        self.group = group[:size].astype(np.intp)
        # Only differences within a group matter, and small numbers round less.
        self.floor -= self._mean(self.floor)
        return True

    def _by_group(self, values: Floats | Bools) -> Floats:
        """Return, for each interval, the sum over its group."""
        return np.asarray(np.bincount(self.group, values), dtype=float)[self.group]

    def _mean(self, load: Floats) -> Floats:
        return self._by_group(load * self.hours) / self._by_group(self.hours)

    def minimum_cut(self) -> Bools:
        """Level each group as far as can be; return the intervals left above its mean.

        The first pass is right to nine digits. The energy that it leaves on the wrong
        side of the level bounds what can still flow, so the next pass can count in a
        far smaller unit.
        """
        high = np.zeros(len(self.floor), dtype=bool)
        for attempt in range(_MOST_PASSES):
            charging = np.bincount(self.interval, self.energy, len(self.floor))
            load = self.floor + charging / self.hours
            excess = (load - self._mean(load)) * self.hours
            misplaced = self._by_group(np.maximum(np.where(high, -excess, excess), 0))
            scale = self._by_group(np.abs(self.floor) * self.hours + charging)
            unfinished = misplaced > np.maximum(_NOISE * scale, _SMALLEST)
            if not unfinished.any():
                return high
            unit = np.ldexp(2.0, np.frexp(misplaced * unfinished)[1]) / UNITS
            usable = unfinished[self.interval]
            # Partly used arcs usually suffice to mend rounding: they are few, and it
            # adds no trickles.
            if mending := attempt % 3 > 0:
                usable &= (self.energy > 0) & (self.energy < self.capacity)
            reached = self._push(usable, excess * unfinished, unit, cut=not mending)
            if not mending:
                high = np.where(unfinished, reached, high)
                self._close_cut(high)
        raise ArithmeticError("rounding errors kept the flow from settling")

    def _push(self, usable: Bools, excess: Floats, unit: Floats, cut: bool) -> Bools:
        """Move excess along the usable arcs; return the intervals left to send."""
        arcs = slice(None) if usable.all() else np.flatnonzero(usable)
        interval, energy = self.interval[arcs], self.energy[arcs]
        capacity, arc_unit = self.capacity[arcs], unit[interval]
        give, take = whole(energy / arc_unit), whole((capacity - energy) / arc_unit)
        lengths = self._by_vehicle(usable)
        moved, reached = send_excess(
            lengths, interval, give, take, whole(excess / unit), cut
        )
        changed = np.flatnonzero(moved)
        moved, capacity = moved[changed], capacity[changed]
        after = energy[changed] + moved * arc_unit[changed]
        if cut:
            after = np.where(moved == take[changed], capacity, after)
            after[moved == -give[changed]] = 0
        energy[changed] = np.clip(after, 0, capacity)
        self.energy[arcs] = energy
        return reached

    def _close_cut(self, high: Bools) -> None:
        """Make each vehicle use all its low intervals before any high one, exactly."""
        low = ~high[self.interval]
        spills = self.need > self._by_vehicle(self.capacity * low)
        self.crossing = low == self._by_arc(spills)
        self.energy = np.where(self.crossing, self.capacity * low, self.energy)
        partial = (self.energy > 0) & (self.energy < self.capacity)
        for adjustable in (partial, ~self.crossing):
            gap = self.need - self._by_vehicle(self.energy)
            wrong = np.abs(gap) > 1e-14 * self.need
            if not wrong.any():
                break
            arcs = np.flatnonzero(adjustable & self._by_arc(wrong))
            vehicle = self.vehicle[arcs]
            energy = self.energy[arcs]
            capacity = self.capacity[arcs]
            room = np.where(gap[vehicle] > 0, capacity - energy, energy)
            all_room = np.maximum(np.bincount(vehicle, room, len(gap)), np.abs(gap))
            self.energy[arcs] = np.clip(
                energy + room / all_room[vehicle] * gap[vehicle], 0, capacity
            )

    def split(self, high: Bools) -> None:
        """Retire the arcs that cross the cut, and every arc of a level group."""
        level = (self._by_group(high) == 0) | (self._by_group(~high) == 0)
        done = level[self.interval]
        self._retire(done if done.all() else done | self.crossing)
