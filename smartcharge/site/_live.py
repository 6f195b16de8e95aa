"""Charge without foresight: replan whenever something new is learnt."""

import numpy as np

from .._progress import with_progress
from ..model.records import Floats
from ._memory import Memory
from ._programme import Plan, plan
from ._rounding import LEEWAY, rounded
from ._rules import Rates
from ._spells import TINY, Cars, Spells
from ._terms import Terms

# Hours more that a car is expected to stay, when it is still here after its time.
_OVERSTAY = 1


def replan(terms: Terms, cars: Cars, stated: Cars) -> Spells:
    """Plan on what is ``stated`` at each arrival, and run until ``cars`` differ."""
    got, due = np.zeros(len(cars.energy)), np.minimum(stated.deadline, terms.edges[-1])
    memory = Memory(terms, cars._replace(energy=got))
    wanted = np.minimum(cars.energy, stated.energy)
    order = np.argsort(cars.arrival, kind="stable")
    times, starts = np.unique(cars.arrival[order], return_index=True)
    newcomers, nexts = np.split(order, starts[1:]), [*times[1:], np.inf]
    arrivals = list(zip(times, nexts, newcomers, strict=True))
    here, parts = order[:0], []
    running: dict[int, float] = {}
    for now, then, new in with_progress(arrivals, "arrival"):
        here = np.append(here, new)
        while now < then:
            here = here[cars.deadline[here] > now + TINY]
            here = here[wanted[here] - got[here] > TINY]
            if not len(here):
                break
            left, rate = stated.energy[here] - got[here], cars.max_rate[here]
            longer = np.minimum(
                now + np.maximum(left / rate, _OVERSTAY), terms.edges[-1]
            )
            due[here] = np.where(due[here] > now + TINY, due[here], longer)
            known = Cars(np.full(len(here), now), due[here], left, rate)
            found = plan(terms, known, *memory.seen(now))
            found.share_shortfall(got[here])
            spells, until = found.spells(), min(then, found.review)
            if terms.min_rate:
                rates = {k: running[n] for k, n in enumerate(here) if n in running}
                spells = _runnable(terms, found, rates, until)
            until = min(
                until,
                _surprise(spells, known, cars.deadline[here], wanted[here] - got[here]),
            )
            spells = spells.between(now, until)
            got[here] += spells.delivered(len(here))
            memory.add(spells)
            parts.append(spells.numbered(here))
            running, now = parts[-1].running(until), until
    return Spells.joined(parts)


def _runnable(terms: Terms, found: Plan, running: Rates, until: float) -> Spells:
    """Round a plan, unless it needs no rounding and that would raise a peak."""
    spells, cars = found.spells(), found.cars
    if spells.slower_than(terms.min_rate) or not terms.fees.any():
        return rounded(terms, cars, spells, found.peaks, running, until)
    # All of it is rounded, since the choice must not depend on who comes next.
    steadier = rounded(terms, cars, spells, found.peaks, running)
    peaks = terms.peaks(steadier, found.edges[0], found.edges[-1])
    return spells if np.any(peaks > (1 + LEEWAY) * found.peaks + TINY) else steadier


def _surprise(spells: Spells, known: Cars, departure: Floats, need: Floats) -> float:
    """Return when a car first leaves early, stays on unfilled or is full too soon."""
    unfilled = known.energy - spells.delivered(len(need)) > TINY
    times = [
        departure[departure < known.deadline],
        known.deadline[(departure > known.deadline) & unfilled],
    ]
    if (need < known.energy).any():
        car, start, end, rate = spells.take(np.lexsort([spells.start, spells.vehicle]))
        energy = rate * (end - start)
        before = np.cumsum(energy) - energy
        to_go = need[car] - (before - before[np.searchsorted(car, car)])
        fills = (need < known.energy)[car] & (to_go > 0) & (to_go <= energy + TINY)
        times.append(np.minimum(start + to_go / rate, end)[fills])
    return float(np.concatenate(times).min(initial=np.inf))
