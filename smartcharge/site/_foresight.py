"""The cheapest schedule when every arrival is known."""

from itertools import pairwise

import numpy as np

from .._progress import with_progress
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import Floats
from ..model.timeline import resolution
from ..scheduling.splitting import optimal_schedule
from ._programme import Plan, cut, plan
from ._spells import TINY, Cars, Spells, pairs
from ._terms import Terms

# One programme takes as many months as have this many pairs of a vehicle and an event
# in its stay. A larger one would need more time per month, and a gigabyte for a year.
MOST_PAIRS = 200_000
# Hours of the next month's arrivals that each programme sees.
_OVERLAP = 72


def cheapest(terms: Terms, base: Profile, fleet: Fleet) -> tuple[Spells, float]:
    """Return the plan, and the most by which exports above the price make it dearer."""
    cars, got = Cars.of(fleet), np.zeros(len(fleet))
    seams = _seams(terms, cars)
    paid = terms.peaks(Spells.joined([]), base.start, base.end)
    # A month that is only glimpsed will pay for about the flattest schedule's peak.
    ahead = paid
    if len(seams) > 2 and terms.fees.any():
        flattest = Spells.of(optimal_schedule(base, fleet))
        ahead = np.minimum(terms.peaks(flattest, base.start, base.end), terms.limit)
        # Within a window it may pay for far less.
        ahead = np.where(terms.windows.all(axis=1, keepdims=True), ahead, paid)
    parts, gap = [], 0.0
    stretches = list(pairwise(seams))
    for start, end in with_progress(stretches, "part", None if seams[2:] else False):
        here = (cars.deadline > start + TINY) & (cars.energy - got > TINY)
        if not (due := here & (cars.arrival < end)).any():
            continue
        last = cars.deadline[due].max()
        rows = np.flatnonzero(
            here & (cars.arrival < (last + _OVERLAP if last > end else end))
        )
        left = cars._replace(
            arrival=np.maximum(cars.arrival, start), energy=cars.energy - got
        )
        later = terms.month_edges[:-1] >= end
        found = plan(terms, left.take(rows), np.where(later, ahead, paid))
        found.share_shortfall(got[rows])
        parts.append(_flattened(found).between(start, end).numbered(rows))
        got += parts[-1].delivered(len(fleet))
        gap += found.gap
    return Spells.joined(parts), gap


def unknowns(terms: Terms, cars: Cars) -> list[int]:
    """Return about how many unknowns each programme will have."""
    each = pairs(cars, cut(terms, cars, np.empty(0))[1])
    return [
        int(each[(cars.deadline > start) & (cars.arrival < end + _OVERLAP)].sum())
        for start, end in pairwise(_seams(terms, cars))
    ]


def _seams(terms: Terms, cars: Cars) -> list[float]:
    """Return the months' edges at which one programme ends and the next begins."""
    events = np.sort(np.concatenate([terms.edges, cars.arrival, cars.deadline]))
    by_month = np.bincount(terms.month(cars.arrival), pairs(cars, events))
    seams, size = [-np.inf], 0
    for start, more in zip(terms.month_edges, by_month, strict=False):
        if size and size + more > MOST_PAIRS:
            seams.append(start)
            size = 0
        size += more
    return [*seams, np.inf]


def _flattened(found: Plan) -> Spells:
    """Level the load within each cell, where the solver leaves needless spikes."""
    spells, cells, cars = found.spells(), found.cells, found.cars
    cell = np.searchsorted(cells[1:-1], (spells.start + spells.end) / 2)
    visits, visit = np.unique(spells.vehicle * len(cells) + cell, return_inverse=True)
    vehicle, cell = np.divmod(visits, len(cells))
    start = np.maximum(cells[cell], cars.arrival[vehicle])
    end = np.minimum(cells[cell + 1], cars.deadline[vehicle])
    rate, base = cars.max_rate[vehicle], Profile(cells, 0)
    energy: Floats = np.minimum(
        np.bincount(visit, spells.rate * (spells.end - spells.start)),
        rate * (end - start),
    )
    if not (real := end - start > 4 * resolution(base)).any():
        return spells
    visitors = Fleet(start[real], end[real], energy[real], rate[real])
    return Spells.of(optimal_schedule(base, visitors)).numbered(vehicle[real])
