"""The site's linear programme: the most energy first, and then the lowest bill.

Its unknowns are the kWh that each vehicle takes in each interval, how much of that is
surplus and how much is bought, each vehicle's shortfall, and each month's peak in each
demand charge's window.
"""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ..model.records import Floats, Ints
from ..scheduling.splitting import level_arcs
from ._spells import TINY, Cars, Spells, overlaps, sums
from ._terms import Terms

# Beyond these sizes, branching on whether to import or export can take minutes.
_MOST_BINARIES, _MOST_UNKNOWNS, _MOST_NODES = 200, 5_000, 200
# Hours ahead at which a hurried plan may change its rates, so that it can start fast.
_SOON = np.array([0.25, 0.5, 1, 2, 4, 8, 16])
# Where n cars charge at the peak, chance varies their number by about the root of n.
# This multiple of that is kept free for cars to come, and builds up over these hours.
# Both were chosen on months of days drawn at random from Caltech's and JPL's logs.
_RESERVE, _RESERVE_HOURS = 1.3, 6
# Nothing is held back from these first hours, so a plan can be followed for that long.
_FIRM = 0.5


@dataclass
class Plan:
    """The kWh of each vehicle in each interval, out of what it could take there."""

    cars: Cars
    edges: Floats
    # Within one of these longer intervals, a flatter load never costs more.
    cells: Floats
    vehicle: Ints
    interval: Ints
    capacity: Floats
    energy: Floats
    # By demand charge and month. A peak that costs nothing is infinite.
    peaks: Floats
    # The most by which the bill may exceed the lowest.
    gap: float
    # When the reserve first holds a vehicle back. If nobody has come by then, replan.
    review: float

    def share_shortfall(self, had: Floats) -> None:
        """Even out the share of its need that each vehicle ends with, at the same load.

        It is the flattest schedule with the roles swapped: each interval pours its
        energy into the vehicles, and a vehicle's level is its share.
        """
        missing = self.cars.energy - sums(self.vehicle, self.energy, len(had))
        if missing.max() < TINY or len(had) == 1 or not len(self.energy):
            return
        order, need = np.argsort(self.interval, kind="stable"), had + self.cars.energy
        arcs = self.vehicle[order], self.capacity[order], self.energy[order]
        lengths = np.bincount(self.interval)
        self.energy[order] = level_arcs(lengths, *arcs, had / need, need)

    def spells(self) -> Spells:
        used = self.energy > TINY / 1000
        vehicle, interval = self.vehicle[used], self.interval[used]
        return Spells(
            vehicle,
            np.maximum(self.edges[interval], self.cars.arrival[vehicle]),
            np.minimum(self.edges[interval + 1], self.cars.deadline[vehicle]),
            self.cars.max_rate[vehicle] * (self.energy / self.capacity)[used],
        )


class Past(NamedTuple):
    """What a planner without foresight knows, besides the peak that it has paid for."""

    # By demand charge and month, the kW that will probably be paid for.
    likely: Floats
    # The kWh that charging has already imported in this period of the meter.
    drawn: float
    # The highest kW of charging in each window, as a guide to the cars still to come.
    busiest: Floats


def plan(terms: Terms, cars: Cars, paid: Floats, past: Past | None = None) -> Plan:
    """Solve the programme, with peaks of ``paid`` kW by charge and month paid for.

    With a ``past``, more cars may come. So ties go to charging early, and first to the
    cars that can least wait; and later hours keep some of the peak in reserve.
    """
    hurry = past is not None
    quarter = np.floor(np.round(4 * cars.arrival.min(), 9)) / 4
    cells, edges = cut(terms, cars, quarter + _SOON if hurry else np.empty(0))
    vehicle, interval, stay = overlaps(edges, cars.arrival, cars.deadline)
    real = stay > TINY / 100
    vehicle, interval = vehicle[real], interval[real]
    capacity = cars.max_rate[vehicle] * stay[real]
    rows, hours = terms.rows(edges), np.diff(edges)
    middle = edges[:-1] + hours / 2
    load, price, export = terms.load[rows], terms.price[rows], terms.export[rows]
    most = np.minimum(
        terms.room(rows, cars.max_rate.max()) * hours,
        sums(interval, capacity, len(hours)),
    )
    surplus = np.clip(-load * hours, 0, most)
    sunny = np.flatnonzero(surplus)

    # One more kWh adds to the load of just one interval, so it costs less than this.
    dearest = max(np.abs(price).max(), np.abs(export).max())
    penalty = 2 * (dearest + terms.fees.sum() / terms.shortest) or 1
    delay = np.zeros(len(vehicle))
    if hurry:
        laxity = np.maximum(
            cars.deadline - cars.arrival - cars.energy / cars.max_rate, 0
        )
        wait = np.log1p(middle - edges[0])
        delay = wait[interval] * (1 + 4 / (4 + laxity))[vehicle]
    # HiGHS's tolerances are absolute, so money is counted in small units.
    lp = _Programme(unit=(dearest or penalty) / 100)
    taken = lp.unknowns(1e-3 * lp.unit * delay, 0, capacity)
    bought = lp.unknowns(price, 0, most - surplus)
    kept = lp.unknowns(export[sunny], 0, surplus[sunny])
    short = lp.unknowns(np.full(len(cars.energy), penalty), 0, np.inf)
    every, cars_ = np.arange(len(hours)), np.arange(len(short))
    lp.rows(cars.energy, cars.energy, (vehicle, taken, 1), (cars_, short, 1))
    lp.rows(0, 0 * hours, (interval, taken, 1), (every, bought, -1), (sunny, kept, -1))

    fees = np.repeat(terms.fees, paid.shape[1])
    peak = lp.unknowns(fees, paid.ravel(), np.inf).reshape(paid.shape)
    likely = past.likely.ravel() if past else 0
    early = lp.unknowns(fees / 10, 0, likely).reshape(paid.shape)
    reserves = []
    for k in np.flatnonzero(terms.fees):
        # A period here is one of the meter's, or several that are all alike.
        inside = np.flatnonzero(terms.windows[k, terms.period(edges[:-1])])
        starts, length = edges[inside], hours[inside]
        opens = np.isin(starts, terms.marks_over(edges[0], edges[-1]))
        period, month = np.cumsum(opens) - 1, terms.month(starts[opens])
        other = np.maximum(load[inside], 0)
        building = sums(period, other * length, len(month))
        if past:
            building += past.drawn * (starts[opens] == edges[0])
            spare = np.clip(paid[k, month[period]] - other, 0, past.busiest[k])
            reserve = _reserve(spare, cars.max_rate.max(), middle[inside] - quarter)
            building += sums(period, reserve * length, len(month))
        each, length = np.arange(len(month)), sums(period, length, len(month))
        first = lp.rows(
            -np.inf,
            -building,
            (period, bought[inside], 1),
            (each, peak[k, month], -length),
            (each, early[k, month], -length),
        )
        if past:
            reserves.append((inside[reserve > 0], first + period[reserve > 0]))

    concave = terms.concave(rows[sunny]) & (most > surplus)[sunny]
    if concave.any():
        x, gap = _solve_concave(lp, kept[concave], bought[sunny[concave]], not hurry)
    else:
        x, gap = lp.solve(lp.cost).x, 0
    energy = np.clip(x[taken], 0, capacity)
    # The solver may pass a bound by its tolerance, which in a second is many watts.
    total = sums(interval, energy, len(hours))
    share = np.divide(most, total, out=np.ones_like(most), where=total > most)
    energy *= share[interval]
    peaks = np.where(terms.fees[:, None] > 0, x[peak] + x[early], np.inf)
    review = np.inf
    for reserved, row in reserves:
        held = (lp.slack(x)[row] < 1e-6) & (total[reserved] > TINY)
        review = edges[reserved[held]].min(initial=review)
    return Plan(
        cars, edges, cells, vehicle, interval, capacity, energy, peaks, gap, review
    )


def chance(load: Floats | float, rate: float) -> Floats:
    """Return the kW by which chance varies a load of cars that charge at ``rate``."""
    return np.asarray(np.sqrt(load * np.minimum(load, rate)))


def _reserve(spare: Floats, rate: float, ahead: Floats) -> Floats:
    """Return how many of the ``spare`` kW to keep free, some hours ``ahead``."""
    full = _RESERVE * chance(spare, rate)
    built = -np.expm1(-np.maximum(ahead - _FIRM, 0) / _RESERVE_HOURS)
    # At a small site, chance alone would leave nothing for the cars that are here.
    return np.asarray(np.minimum(built * full, spare / 2))


def cut(terms: Terms, cars: Cars, more: Floats) -> tuple[Floats, Floats]:
    """Return the edges of the cells, and those of the programme's intervals.

    An arrival or departure needs an edge only where the load at each instant matters:
    where the limit could be reached, or a surplus used up.
    """
    moves = np.concatenate([cars.arrival, cars.deadline])
    start, end = moves.min(), moves.max()
    if metered := terms.fees.any():
        start, end = terms.mark_before(start), terms.mark_after(end + TINY)
    more = more[(more > start) & (more < end)]
    cells = np.concatenate([[start, end], terms.changes(start, end), more])
    if metered:
        times = np.concatenate([cells, moves])
        cells = np.r_[cells, terms.mark_before(times), terms.mark_after(times)]
    cells = np.unique(cells)
    rows = terms.rows(cells)
    vehicle, cell, _ = overlaps(cells, cars.arrival, cars.deadline)
    wanted = sums(cell, cars.max_rate[vehicle], len(rows))
    matters = (wanted > terms.room(rows, cars.max_rate.max())) | (terms.load[rows] < 0)
    moves = moves[(moves > start) & (moves < end)]
    cell = np.searchsorted(cells[1:-1], moves)
    return (
        np.union1d(cells, moves[terms.concave(rows)[cell]]),
        np.union1d(cells, moves[matters[cell]]),
    )


class _Programme:
    """A linear programme, put together a block of unknowns or of rows at a time."""

    def __init__(self, unit: float) -> None:
        self.unit = unit
        self.cost = self.low = self.high = self.least = self.most = np.empty(0)
        self.entries: list[tuple[Ints, Ints, Floats]] = []

    def unknowns(self, cost: Floats, low: Any, high: Any) -> Ints:
        """Add an unknown for each cost, and return their columns."""
        self.cost = np.concatenate([self.cost, cost])
        self.low = np.concatenate([self.low, np.full(len(cost), low)])
        self.high = np.concatenate([self.high, np.full(len(cost), high)])
        return np.arange(len(self.cost) - len(cost), len(self.cost))

    def rows(self, least: Any, most: Floats, *terms: tuple[Ints, Ints, Any]) -> int:
        """Bound some sums, and return the row of the first.

        A term gives rows among them, columns and coefficients.
        """
        for row, column, value in terms:
            self.entries.append(
                (row + len(self.most), column, np.full(len(row), value))
            )
        self.least = np.concatenate([self.least, np.full(len(most), least)])
        self.most = np.concatenate([self.most, most])
        return len(self.most) - len(most)

    def slack(self, x: Floats) -> Floats:
        """Return how far each sum lies below its upper bound."""
        row, column, value = map(np.concatenate, zip(*self.entries, strict=True))
        return self.most - sums(row, value * x[column], len(self.most))

    def solve(self, cost: Floats, binaries: Ints | None = None) -> Any:
        row, column, value = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = sparse.csc_array(
            (value, (row.astype(np.int32), column.astype(np.int32))),
            shape=(len(self.most), len(cost)),
        )
        whole = np.zeros(len(cost), dtype=np.uint8)
        options: Any = {"presolve": len(cost) > _MOST_UNKNOWNS}
        if binaries is not None:
            whole[binaries] = 1
            options = {"node_limit": _MOST_NODES, "mip_rel_gap": 1e-9}
        # Now and then HiGHS cannot confirm its answer to the last digit, and gives up.
        tries: Any = (1, {}), (1, {"presolve": True}), (100, {"presolve": False})
        for scale, other in tries:
            result = milp(
                cost / (self.unit * scale),
                integrality=whole,
                bounds=Bounds(self.low, self.high),
                constraints=LinearConstraint(matrix, self.least, self.most),
                options=options | other,
            )
            if result.success or binaries is not None:
                return result
        raise ArithmeticError(f"HiGHS did not solve the site: {result.message}")


def _solve_concave(
    lp: _Programme, kept: Ints, bought: Ints, branch: bool
) -> tuple[Floats, float]:
    """Solve where a kWh of surplus, which must be used first, is dearer than an import.

    The chord of each such interval's cost gives a lower bound. Its tangents give plans
    that improve, and a small problem is settled with a binary for each interval.
    """
    surplus, beyond, cost = lp.high[kept], lp.high[bought], lp.cost

    def solve_at(slope: Floats) -> tuple[Floats, float]:
        linear = cost.copy()
        linear[kept] = linear[bought] = slope
        x = lp.solve(linear).x
        return surplus_first(x), float(linear @ x)

    def surplus_first(x: Floats) -> Floats:
        both = x[kept] + x[bought]
        x[kept] = np.minimum(both, surplus)
        x[bought] = both - x[kept]
        return x

    chord = (cost[kept] * surplus + cost[bought] * beyond) / (surplus + beyond)
    # Intervals that tie would be left half full, where the chord is furthest out.
    x, bound = solve_at(chord - 1e-6 * lp.unit * (np.arange(len(kept)) % 64))
    for _ in range(3 if branch else 1):
        if cost @ x - bound < 1e-3:
            return x, 0
        before = cost @ x
        x, _ = solve_at(np.where(x[bought] > TINY, cost[bought], cost[kept]))
        if before - cost @ x < 1e-4:
            break
    if branch and len(kept) <= _MOST_BINARIES and len(cost) <= _MOST_UNKNOWNS:
        each, zeros = np.arange(len(kept)), np.zeros(len(kept))
        mixed = deepcopy(lp)
        importing = mixed.unknowns(zeros, 0, 1)
        mixed.rows(-np.inf, zeros, (each, bought, 1), (each, importing, -beyond))
        mixed.rows(-np.inf, zeros, (each, kept, -1), (each, importing, surplus))
        result = mixed.solve(mixed.cost, importing)
        if result.x is not None:
            bound = max(bound, result.mip_dual_bound * lp.unit)
            # A mixed programme's answer is less exact than the tangents' at that point.
            imports = result.x[importing] > 0.5
            best, _ = solve_at(np.where(imports, cost[bought], cost[kept]))
            x = min(x, best, key=lambda found: cost @ found)
    return x, max(float(cost @ x) - bound, 0)
