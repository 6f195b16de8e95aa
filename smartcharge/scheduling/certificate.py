"""Check a schedule without solving anything: is it feasible, and are all settled?"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..model.records import number, require_type
from ..model.schedule import Schedule
from ..model.timeline import resolution, row


def schedule_violations(
    schedule: Schedule, *, optimal: bool = True, tolerance: float = 1e-7
) -> list[str]:
    """Say what is wrong with a schedule. An empty list certifies it.

    A feasible schedule is the cheapest for every convex cost exactly when each
    vehicle is *settled*: it never charges at one time while it has room at a time of
    lower total load. Each message gives a vehicle's index in the fleet, and its name
    in a chart's legend.

    Parameters
    ----------
    schedule : Schedule
    optimal : bool, optional
        Whether to check that vehicles are settled, besides energy, rate and window.
    tolerance : float, optional
        Relative to the vehicle's energy and rate, and to the charging loads compared.

    Examples
    --------
    >>> from smartcharge import Fleet, Profile, asap, optimal_schedule
    >>> base, fleet = Profile.hourly([5, 1]), Fleet(0, 2, energy=1, max_rate=1)
    >>> schedule_violations(optimal_schedule(base, fleet))
    []
    >>> schedule_violations(asap(base, fleet))
    ['index 0 (Vehicle 1) is not settled: it charges at 0 h, where the total load is
      6 kW, but has room at 1 h, where it is 1 kW']
    """
    require_type("schedule", schedule, Schedule)
    tolerance = number("tolerance", tolerance, positive=True)
    faults = list(_infeasible(schedule, tolerance))
    if optimal:
        already = {n for n, _ in faults}
        faults += [f for f in _unsettled(schedule, tolerance) if f[0] not in already]
    faults.sort(key=lambda f: f[0])
    # Assignments in use read the second word as the index, and add 1 to "vehicle n".
    return [f"index {n} (Vehicle {n + 1}) {fault}" for n, fault in faults]


def _infeasible(schedule: Schedule, tolerance: float) -> Iterator[tuple[int, str]]:
    fleet, slack = schedule.fleet, resolution(schedule.base)
    short = fleet.energy - schedule.delivered
    # Times are known only to within the slack, and so is what fits between them.
    allowed = tolerance * fleet.energy + 2 * slack * fleet.max_rate
    for n in np.flatnonzero(np.abs(short) > allowed).tolist():
        yield n, f"is {abs(short[n]):.4g} kWh {'short' if short[n] > 0 else 'over'}"

    table = schedule.to_frame()
    vehicle, start, end, rate, energy = (
        table[name].to_numpy() for name in ("vehicle", "start", "end", "rate", "energy")
    )
    limit = fleet.max_rate[vehicle]
    away = (start < fleet.arrival[vehicle] - slack) | (
        end > fleet.deadline[vehicle] + slack
    )
    for broken, rule in (
        (rate < -tolerance * limit, "but a rate cannot be negative"),
        (rate > (1 + tolerance) * limit, "above its limit of {limit:g} kW"),
        (away & (energy > allowed[vehicle]), "outside its window"),
    ):
        for k in table[broken].drop_duplicates("vehicle").index:
            reason = rule.format(limit=limit[k])
            yield vehicle[k], f"charges {rate[k]:.6g} kW at {start[k]:g} h, {reason}"


def _unsettled(schedule: Schedule, tolerance: float) -> Iterator[tuple[int, str]]:
    fleet, edges, rates = schedule.fleet, schedule.edges, schedule.rates
    total = schedule.total.values
    hours = np.diff(edges)
    slack = resolution(schedule.base)
    # The energy lost in rounding makes for more kW in a shorter interval.
    blur = (
        tolerance * np.abs(schedule.load.values)
        + 1e-13 * (np.abs(total) @ hours) / hours
    )
    # A window that starts or ends inside an interval can still use its part of it.
    first = np.searchsorted(edges, fleet.arrival + slack, side="right") - 1
    last = np.searchsorted(edges, fleet.deadline - slack)

    for n in np.flatnonzero(fleet.count * fleet.energy).tolist():
        used, rate = rates.indices[rates.indptr[n] : rates.indptr[n + 1]], row(rates, n)
        crumb = tolerance * fleet.energy[n]
        busy = used[rate * hours[used] > crumb]
        full = used[(fleet.max_rate[n] - rate) * hours[used] <= crumb]
        free = np.setdiff1d(np.arange(first[n], last[n]), full, assume_unique=True)
        if not (busy.size and free.size):
            continue
        high = busy[(total[busy] - blur[busy]).argmax()]
        low = free[(total[free] + blur[free]).argmin()]
        if total[high] - blur[high] > total[low] + blur[low]:
            higher, lower = _told_apart(total[high], total[low])
            fault = (
                f"is not settled: it charges at {edges[high]:g} h, where the total "
                f"load is {higher} kW, but has room at "
                f"{max(edges[low], fleet.arrival[n]):g} h, where it is {lower} kW"
            )
            yield n, fault


def _told_apart(high: float, low: float) -> tuple[str, str]:
    """Write two loads to four figures, or as many more as their difference needs."""
    digits = next((d for d in range(4, 17) if f"{high:.{d}g}" != f"{low:.{d}g}"), 17)
    write = partial(np.format_float_positional, fractional=False, trim="-")
    return write(high, digits), write(low, digits)
