"""Generalised juice filling, the paper's Proposition 5: split time at minimum cuts."""

import numpy as np

from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import Floats, Ints
from ..model.schedule import Schedule
from ..model.timeline import Timeline, drop_trickles, on_edges, rows
from ._network import Network
from .baselines import fill_cheapest


def optimal_schedule(base: Profile, fleet: Fleet) -> Schedule:
    """Return the schedule that is cheapest for every convex cost, whatever the windows.

    It minimises the integral of c(d(t) + q(t)), giving each vehicle its energy within
    its window and rate limit. The total load is unique; the vehicles' rates need not
    be.

    Intervals linked by vehicles form a group. A maximum flow tries to bring the whole
    group to one level. If it cannot, the minimum cut separates the intervals that stay
    higher from the rest, and each side is treated in the same way. The answer is exact
    up to rounding.

    Parameters
    ----------
    base : Profile
        Net demand d(t), in kW.
    fleet : Fleet
        The windows may cover up to 20 million vehicle-intervals; see `Fleet.on_grid`.

    Examples
    --------
    >>> fleet = Fleet(arrival=[0, 1], deadline=[2, 3], energy=3, max_rate=3)
    >>> optimal_schedule(Profile.hourly([0, 0, 0]), fleet).rates.toarray()
    array([[2., 1., 0.],
           [0., 1., 2.]])
    """
    time = Timeline.of(base, fleet)
    hours, demand = time.durations, on_edges(base, time.edges)
    # The flows are found sooner when they meet the earliest deadlines first.
    order = np.lexsort([time.first, time.last])
    rates = time.blank_rates()[order]
    vehicle, interval = order[rows(rates)], rates.indices.astype(np.intp)

    # Start from charging at once, which is feasible, as is every later step.
    waited = time.edges[interval] - time.edges[time.first][vehicle]
    capacity = (fleet.count * fleet.max_rate)[vehicle] * hours[interval]
    to_go = (fleet.shortest_stay[vehicle] - waited) / hours[interval]
    energy = capacity * np.clip(to_go, 0, 1)
    taken = level_arcs(np.diff(rates.indptr), interval, capacity, energy, demand, hours)

    share_used = taken / np.where(capacity > 0, capacity, 1)
    rates.data[:] = fleet.max_rate[vehicle] * share_used
    rates = rates[np.argsort(order)]
    # A row with a count of zero moves no load, so it just takes the lowest intervals.
    if absent := np.flatnonzero((fleet.count == 0) & (fleet.energy > 0)).tolist():
        fill_cheapest(rates, time, fleet, demand + rates.T @ fleet.count, absent)
    drop_trickles(rates, hours, base, fleet)
    return Schedule(base, fleet, time.edges, rates)


def level_arcs(lengths: Ints, interval: Ints, *amounts: Floats) -> Floats:
    """Return each arc's energy, once the `Network` of these arguments is level."""
    network = Network(lengths, interval, *amounts)
    while network.regroup():
        network.split(network.minimum_cut())
    return network.result
