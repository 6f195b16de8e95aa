"""Independent answers: general solvers and brute force, sharing no code with ours."""

from itertools import combinations_with_replacement, product

import clarabel
import numpy as np
from scipy import optimize, sparse

import smartcharge as sc


def windows(edges, arrival, deadline):
    """Return the (vehicle, interval) pairs in which charging is allowed."""
    first = np.searchsorted(edges, arrival - 1e-11)
    last = np.searchsorted(edges, deadline - 1e-11)
    vehicle = np.repeat(np.arange(len(first)), last - first)
    return vehicle, np.concatenate([np.arange(0), *map(np.arange, first, last)])


def incidence(row, values, rows):
    columns = np.arange(len(row))
    return sparse.csc_array((values, (row, columns)), shape=(rows, len(row)))


def qp_schedule(base, fleet, tolerance=None):
    """Minimise the integral of the squared total load with Clarabel; return it."""
    edges = np.unique(np.r_[base.edges, fleet.arrival, fleet.deadline])
    hours, demand = np.diff(edges), base(edges[:-1])
    vehicle, interval = windows(edges, fleet.arrival, fleet.deadline)
    pairs, slots, cars = len(vehicle), len(hours), len(fleet)

    # The unknowns are each pair's rate and each interval's charging load.
    curvature = hours / max(fleet.count.sum(), 1)
    box = sparse.eye_array(pairs)
    constraints = sparse.block_array(
        [
            [incidence(vehicle, hours[interval], cars), None],
            [
                incidence(interval, fleet.count[vehicle], slots),
                -sparse.eye_array(slots),
            ],
            [-box, None],
            [box, None],
        ],
        format="csc",
    )
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    if tolerance:
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    answer = clarabel.DefaultSolver(
        sparse.diags_array(np.r_[np.zeros(pairs), curvature], format="csc"),
        np.r_[np.zeros(pairs), curvature * demand],
        constraints,
        np.r_[fleet.energy, np.zeros(slots + pairs), fleet.max_rate[vehicle]],
        [clarabel.ZeroConeT(cars + slots), clarabel.NonnegativeConeT(2 * pairs)],
        settings,
    ).solve()
    assert "Solved" in str(answer.status), answer.status
    return sc.Profile(edges, demand + np.array(answer.x)[pairs:])


def squared(load):
    return load.values**2 @ load.durations


def waiting_costs(market, firm, stays):
    """Return the loss and any rent by arrival, class and stay, from the definitions."""
    theta, share = market.classes.theta, market.classes.share
    weight = share * theta
    if firm == "private":
        for i in range(len(theta)):
            for j in range(i, len(theta) - 1):
                weight[j + 1] += share[i] * (theta[j + 1] - theta[j])
    delta = market.classes.disutility(stays - stays[0])
    return np.einsum("a,i,k->aik", market.vehicles, weight, delta)


def stay_grid(market, step):
    return np.arange(market.energy / market.max_rate, market.max_stay + 1e-9, step)


def brute_force_menu(market, firm, step, ordered=True):
    """Try every menu, costing each with the QP's load; return the least objective."""
    stays = stay_grid(market, step)
    waiting = waiting_costs(market, firm, stays)
    arrivals, classes, options = waiting.shape
    menus = list(
        combinations_with_replacement(range(options)[::-1], classes)
        if ordered
        else product(range(options), repeat=classes)
    )
    arrival = np.repeat(market.arrivals, classes)
    count = np.outer(market.vehicles, market.classes.share).ravel()

    def objective(choice):
        deadline = arrival + stays[choice.ravel()]
        fleet = sc.Fleet(arrival, deadline, market.energy, market.max_rate, count)
        total, cost = qp_schedule(market.base, fleet, 1e-10), market.supply.hourly_cost
        added = cost(total.values) - cost(market.base(total.edges[:-1]))
        return (
            added @ total.durations
            + np.take_along_axis(waiting, choice[..., None], 2).sum()
        )

    return min(
        objective(np.array(choice)) for choice in product(menus, repeat=arrivals)
    )


def _milp_day(market, stays):
    """Return a day's rows, in its own unknowns and in the stays, with their limits."""
    arrivals, classes, choices = *market.counts.shape, len(stays)
    deadlines = market.arrivals[:, None] + stays
    edges = np.unique(
        np.r_[market.base.edges, market.arrivals, deadlines.ravel()].round(9)
    )
    hours, demand = np.diff(edges), market.base(edges[:-1])

    # use[pair]: the share of its full rate at which a block charges in an interval.
    block, interval = windows(
        edges, np.repeat(market.arrivals, classes), np.repeat(deadlines[:, -1], classes)
    )
    blocks, pairs, slots = arrivals * classes, len(block), len(hours)
    unit = market.vehicles.sum() * market.max_rate
    power = (
        np.outer(market.vehicles, market.classes.share).ravel() * market.max_rate / unit
    )

    # run[segment]: a plant's extra output. Plants that charging cannot reach are left
    # out.
    order = np.argsort(market.supply.cost)
    # Negative net demand counts as a first plant, which is free.
    cost = np.r_[0, market.supply.cost[order]]
    bottom = np.r_[-np.inf, 0, np.cumsum(market.supply.capacity[order])[:-1]]
    bottom += market.supply.start
    top = np.r_[bottom[1:], np.inf]
    reach = demand + unit * np.bincount(interval, power[block], slots)
    room = np.minimum(top, reach[:, None]) - np.maximum(bottom, demand[:, None])
    slot, plant = np.nonzero(room > 0)

    needed = (deadlines[block // classes] < edges[interval + 1, None] - 1e-8).sum(
        axis=1
    )
    own = sparse.block_array(
        [
            [incidence(block, hours[interval], blocks), None],
            [
                incidence(interval, power[block], slots),
                incidence(slot, -np.ones(len(slot)), slots),
            ],
            [sparse.eye_array(pairs), None],
        ]
    )
    in_time = -incidence(block * choices + needed, np.ones(pairs), blocks * choices).T
    equal = np.r_[np.full(blocks, stays[0]), np.zeros(slots)]
    return (
        own,
        sparse.vstack([sparse.csr_array((len(equal), blocks * choices)), in_time]),
        np.r_[equal, np.full(pairs, -np.inf)],
        np.r_[equal, np.zeros(pairs)],
        np.r_[np.zeros(pairs), cost[plant] * hours[slot] * unit],
        np.r_[np.ones(pairs), room[slot, plant] / unit],
    )


def milp_menu(market, firm, step, **options):
    """Solve the menu problem with HiGHS; return its objective and its lower bound."""
    return milp_standing_menu([market], firm, step, None, **options)


def milp_standing_menu(markets, firm, step, offers, by_arrival=True, **options):
    """The same for many days that share their stays, with a cap on the offers."""
    stays = stay_grid(markets[0], step)
    waiting = len(markets) * waiting_costs(markets[0], firm, stays)
    days = [_milp_day(market, stays) for market in markets]
    own, in_time, low, high, cost, most = zip(*days, strict=True)

    # stay[arrival, class, k], binary: the block stays at least stays[k].
    # offered[arrival, k], binary: stays[k] is on that arrival's menu.
    stay = np.arange(waiting.size).reshape(waiting.shape)
    offered = stay.size + np.arange(stay[:, 0].size).reshape(len(stay), 1, -1)
    binaries = stay.size + (offered.size if offers else 0)

    def pick(columns):
        return incidence(columns.ravel(), np.ones(columns.size), binaries).T

    # Each of these rows is at most zero.
    rules = [
        pick(stay[..., 1:]) - pick(stay[..., :-1]),
        pick(stay[:, 1:]) - pick(stay[:, :-1]),
    ]
    if not by_arrival:
        rules.append(pick(stay) - pick(np.roll(stay, 1, axis=0)))
    if offers:
        shown = np.broadcast_to(offered, stay.shape)
        rules += [
            pick(stay[..., 1:-1]) - pick(stay[..., 2:]) - pick(shown[..., 1:-1]),
            pick(stay[..., -1]) - pick(shown[..., -1]),
            sum(pick(offered[..., k]) for k in range(1, len(stays)))
            - (offers - 1) * pick(stay[:, 0, 0]),
        ]
    rules, in_time = sparse.vstack(rules), sparse.vstack(in_time)
    in_time.resize(in_time.shape[0], binaries)
    matrix = sparse.block_array([[sparse.block_diag(own), in_time], [None, rules]])
    cost, spare = np.concatenate(cost), np.zeros(binaries - stay.size)
    answer = optimize.milp(
        np.r_[cost, np.diff(waiting, prepend=0).ravel(), spare],
        constraints=optimize.LinearConstraint(
            matrix,
            np.r_[*low, np.full(rules.shape[0], -np.inf)],
            np.r_[*high, np.zeros(rules.shape[0])],
        ),
        integrality=np.r_[0 * cost, np.ones(binaries)],
        bounds=optimize.Bounds(
            np.r_[0 * cost, stay.ravel() % len(stays) == 0, spare],
            np.r_[*most, np.ones(binaries)],
        ),
        options=options,
    )
    assert answer.success, answer.message
    return answer.fun, answer.mip_dual_bound
