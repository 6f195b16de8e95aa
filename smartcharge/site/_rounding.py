"""Turn a plan into one that chargers can run: few spells, and none too slow.

A block is a stretch at one price and in the same demand windows. Each car keeps the
energy that the plan gave it in each block, and takes it in as few spells as fit under
the plan's peak. Where that fails the block is halved, to follow the plan more closely.
"""

from itertools import pairwise

import numpy as np

from ..model.records import Floats
from ._rules import Rates, Rule, simulate
from ._spells import TINY, Cars, Spells, overlaps
from ._terms import Terms
from ._top_up import top_up

# The share by which a period of the meter may pass the plan's peak, to save spells.
LEEWAY = 0.01
_LOST = 1e-6


def rounded(
    terms: Terms,
    cars: Cars,
    plan: Spells,
    peaks: Floats,
    running: Rates,
    until: float = np.inf,
    closely: bool = False,
) -> Spells:
    """Round a plan, which pays for ``peaks``; what follows ``until`` may go.

    A car that is there for only part of a meter's period can charge above the peak
    for that part. To follow ``closely`` keeps such bursts, but takes more spells.
    """
    if not len(plan.rate):
        return plan
    start, end = cars.arrival.min(), cars.deadline.max()
    edges = np.r_[start, terms.changes(start, end), end]
    if closely:
        moves = np.r_[cars.arrival, cars.deadline]
        edges = np.r_[edges, moves, terms.mark_before(moves), terms.mark_after(moves)]
        edges = np.unique(np.clip(edges, start, end))
    rows, month = terms.rows(edges), terms.month(edges[:-1])
    load, planned = terms.load[rows], plan.by_interval(edges) / np.diff(edges)
    hard = terms.room(rows, cars.max_rate.max())
    sunny = (load < 0) & (terms.export[rows] != terms.price[rows])
    inside = terms.windows[:, terms.period(edges[:-1])]
    peak = np.where(inside, peaks[:, month], np.inf).min(axis=0)
    soft = np.where(sunny, -load * ~terms.concave(rows), peak - load)
    soft = np.maximum(soft, np.maximum(planned, terms.min_rate * (planned > TINY)))
    caps = _Caps(terms, cars, edges, np.minimum(soft, hard), hard)

    kinds = [terms.price[rows], month, sunny, sunny * terms.export[rows], *inside]
    blocks = edges[np.r_[True, np.diff(kinds).any(axis=0), True]]
    spell, block, _ = overlaps(blocks, plan.start, plan.end)
    order = np.argsort(block, kind="stable")
    groups = np.split(
        spell[order], np.searchsorted(block[order], range(1, len(blocks) - 1))
    )
    parts: list[Spells] = []
    for (first, last), group in zip(pairwise(blocks), groups, strict=True):
        # Only a limit can lose energy, and so send it back from a later block.
        if first >= until and terms.limit == np.inf:
            return Spells.joined(parts)
        parts.append(caps.follow(plan.take(group), first, last, running)[0])
        running = parts[-1].running(last)
    wanted = plan.delivered(len(cars.energy))
    return top_up(terms, cars, Spells.joined(parts), wanted)


class _Caps:
    """The kW that charging should stay under (soft), and must stay under (hard)."""

    def __init__(
        self, terms: Terms, cars: Cars, edges: Floats, soft: Floats, hard: Floats
    ) -> None:
        self.terms, self.least, self.cars = terms, terms.min_rate, cars
        self.edges, self.soft, self.hard = edges, soft, hard

    def follow(
        self, plan: Spells, start: float, end: float, running: Rates
    ) -> tuple[Spells, float]:
        """Return spells with the plan's energies in a block, and the kWh lost."""
        plan = plan.between(start, end)
        if not len(plan.rate):
            return plan, 0
        rows, vehicle = np.unique(plan.vehicle, return_inverse=True)
        first = np.searchsorted(self.edges[1:], start, side="right")
        last = np.searchsorted(self.edges[:-1], end)
        edges = np.clip(self.edges[first : last + 1], start, end)
        arrival, deadline, _, fastest = self.cars.take(rows)
        arrival, deadline = np.maximum(arrival, start), np.minimum(deadline, end)
        energy = plan._replace(vehicle=vehicle).delivered(len(rows))
        soft = np.minimum(self.soft[first:last], fastest.sum())
        # A car that counted on a rate above the cap would wait for too long.
        enough = np.maximum(max(soft.max(), self.least), energy / (deadline - arrival))
        cars = Cars(arrival, deadline, energy, np.minimum(fastest, enough))
        rule = _steady(cars, soft, self.hard[first:last], self.least)
        rates = {k: running[n] for k, n in enumerate(rows.tolist()) if n in running}
        whole = simulate(cars, edges, rule, rates)
        lost = float(np.sum(energy - whole.delivered(len(rows))))
        whole = whole.numbered(rows)

        marks = np.clip(self.terms.marks_over(start, end), start, end)
        allowed = np.interp(marks, edges, np.r_[0, np.cumsum(soft * np.diff(edges))])
        cuts = marks[1:-1]
        over = len(cuts) and np.any(
            whole.by_interval(marks) > (1 + LEEWAY) * np.diff(allowed) + _LOST
        )
        if not len(cuts):
            cuts = np.unique(plan.end[plan.end < end])
        if not len(cuts) or not (over or lost > _LOST):
            return whole, lost
        middle = cuts[len(cuts) // 2]
        early, lost_early = self.follow(plan, start, middle, running)
        late, lost_late = self.follow(plan, middle, end, early.running(middle))
        if lost_early + lost_late < lost + (_LOST if over else -_LOST):
            return Spells.joined([early, late]), lost_early + lost_late
        return whole, lost


def _steady(cars: Cars, soft: Floats, hard: Floats, least: float) -> Rule:
    """Earliest deadline first, but rates stay as they are until a car cannot wait."""
    _, deadline, _, fastest = (column.tolist() for column in cars)
    end, softs, hards = max(deadline), soft.tolist(), hard.tolist()

    def rule(now: float, j: int, left: Rates, before: Rates) -> tuple[Rates, float]:
        spare = {n: fastest[n] * (deadline[n] - now) - kwh for n, kwh in left.items()}
        even = {n: kwh / (deadline[n] - now) for n, kwh in left.items()}
        order = sorted(left, key=lambda n: (deadline[n], -before.get(n, 0), spare[n]))
        urgent = [n for n in order if spare[n] <= TINY]
        others = [n for n in order if spare[n] > TINY]
        rates: Rates = {}
        free = hards[j]
        for n in urgent + others:
            if others and n == others[0]:
                free = min(free, softs[j] - sum(rates.values()))
            if free >= least - TINY:
                keeps = n in before and (deadline[n] == end or before[n] >= even[n])
                rate = before[n] if keeps and spare[n] > TINY else fastest[n]
                rates[n] = max(min(rate, fastest[n], free), least)
                free -= rates[n]
        for n in rates:
            if (more := min(free, fastest[n] - rates[n])) > TINY:
                rates[n] += more
                free -= more

        waiting = [n for n in urgent + others if n not in rates]
        if free > TINY and waiting:
            # What is left is too little for a charger, so another car slows down. One
            # that can hold a rate to the end of its stay need never change it again.
            able = [n for n in rates if rates[n] + free >= 2 * least]
            able.sort(key=lambda n: -spare[n])
            holds = [n for n in able if least <= even[n] <= rates[n] + free - least]
            able = holds or [n for n in able if spare[n] > TINY or waiting[0] in urgent]
            if able:
                both = rates[able[0]] + free
                slower = even[able[0]] if holds else both - least
                rates[waiting[0]] = min(both - slower, fastest[waiting[0]])
                rates[able[0]] = both - rates[waiting[0]]
        slow = [n for n in others if rates.get(n, 0) < min(even[n], fastest[n])]
        waits = (spare[n] / (fastest[n] - rates.get(n, 0)) for n in slow)
        return rates, now + min(waits, default=np.inf)

    return rule
