"""A site's plans: a real month beside cvxpy, and synthetic years of 50 chargers."""

import importlib.util
import warnings

import books
import numpy as np
import pandas as pd
from benchmarks import problems
from benchmarks.measure import measure, print_table
from small_sites import busy_site, hourly, sessions

import smartcharge as sc
from smartcharge.datasets import sites


def ours(policy, given):
    warnings.simplefilter("ignore", UserWarning)
    site = sc.prepare_site(**given)
    return site.bill(getattr(site, policy)).total.sum()


def through_cvxpy(given):
    """Replan as adacharge's authors do: at each step, spreading the demand charge."""
    import cvxpy

    warnings.simplefilter("ignore", UserWarning)
    site = sc.prepare_site(**given)
    fleet, edges = site.fleet, np.arange(0, site.base.end + 0.1, 0.25)
    price, left, peak = site.prices(edges[:-1]), fleet.energy.copy(), 0
    rates = np.zeros((len(fleet), len(price)))
    for t, now in enumerate(edges[:-1]):
        here = np.flatnonzero(
            (fleet.arrival <= now) & (now < fleet.deadline) & (left > 1e-4)
        )
        if not len(here):
            continue
        ahead = np.arange(t, round(4 * fleet.deadline[here].max()))
        most = fleet.max_rate[here, None] * (edges[ahead] < fleet.deadline[here, None])
        x = cvxpy.Variable(most.shape, nonneg=True)
        load = cvxpy.sum(x, axis=0)
        charge = site.demand_charge / max(31 - now // 24, 1)
        cost = (price[ahead] + 1e-6 * (ahead - t)) @ load / 4
        cost += charge * cvxpy.maximum(cvxpy.max(load), peak)
        need = np.minimum(left[here], most.sum(axis=1) / 4)
        rules = [x <= most, cvxpy.sum(x, axis=1) / 4 == need]
        cvxpy.Problem(cvxpy.Minimize(cost), rules).solve()
        rates[here, t] = x.value[:, 0].clip(0)
        left -= rates[:, t] / 4
        peak = max(peak, rates[:, t].sum())
    return site.bill(sc.Schedule(site.base, fleet, edges, rates)).total.sum()


def row(name, result):
    cost = f"{result.seconds:.1f} s, {result.megabytes:.0f} MB"
    return {"Plan": name, "Takes": cost, "Bill": f"{result.answer:,.2f}"}


def july():
    log = sites.load(books.SHARED_DATA / "sites").log("JPL", "2019-07")
    exact = {"sessions": log, "max_rate": log.max_rate} | sites.TARIFF
    stepped = exact | {"step": 0.25}
    yield row("cheapest", measure(ours, "cheapest", exact))
    yield row(
        "cheapest, min_rate", measure(ours, "cheapest", exact | {"min_rate": 1.4})
    )
    yield row("live", measure(ours, "live", exact))
    yield row("live, quarter-hours", measure(ours, "live", stepped))
    if importlib.util.find_spec("cvxpy"):
        yield row("cvxpy, quarter-hours", measure(through_cvxpy, stepped))
    else:
        print("Install cvxpy to time it too.\n")


def synthetic(days):
    """Cars by day and night beside a building, behind a limit that binds every day."""
    base, fleet = problems.site(days)
    start = pd.Timestamp("2023-01-01", tz="America/Los_Angeles")
    return sites.TARIFF | {
        "sessions": sessions(fleet.arrival, fleet.deadline, fleet.energy, start),
        "max_rate": 7.2,
        "load": hourly(base.values, start),
        "limit": 400,
    }


def busy():
    """400 cars a day, or 6,000, behind a limit: up to the size that is refused."""
    for policy, cars, days, step in (
        ("cheapest", 400, 5, None),
        ("cheapest", 400, 31, 0.25),
        ("cheapest", 6000, 1, 0.25),
        ("live", 400, 1, 0.25),
    ):
        result = measure(ours, policy, busy_site(cars, days) | {"step": step})
        yield row(f"{policy}, {cars:,} cars on {days} days, step={step}", result)


def report():
    if (books.SHARED_DATA / "sites").is_dir():
        print_table(list(july()))
    print_table(
        [
            row(f"cheapest, {days} days", measure(ours, "cheapest", synthetic(days)))
            for days in (90, 181, 365)
        ]
    )
    print_table(list(busy()))
