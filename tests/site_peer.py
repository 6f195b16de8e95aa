"""A site's best bill and any timetable's, from the tables alone and on a plain grid."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

HOUR = pd.Timedelta(hours=1)


# The windows that the tests use, written without the package's grammar.
WINDOWS = {
    "always": lambda t: t.hour >= 0,
    "Mon-Fri 12-18": lambda t: (t.day_of_week < 5) & (t.hour >= 12) & (t.hour < 18),
    "22-6": lambda t: (t.hour >= 22) | (t.hour < 6),
    "Mar-Jun 8-20": lambda t: (
        t.month.isin([3, 4, 5, 6]) & (t.hour >= 8) & (t.hour < 20)
    ),
}


def charges(given, table):
    """Yield each charge's fee, its kW so far, and which rows of a grid it counts."""
    fees, paid = given["demand_charge"] or 0, given.get("peak_so_far") or 0
    for name, fee in (fees if isinstance(fees, dict) else {"always": fees}).items():
        first = table.start.min().tz_localize(None).replace(day=1)
        week = pd.Series(pd.date_range(first, periods=168, freq="h"))
        in_season = WINDOWS[name](week.dt).any()
        so_far = paid[name] if isinstance(paid, dict) else paid * in_season
        yield fee, so_far, np.asarray(WINDOWS[name](table.start.dt))


def grid(site, given, *times):
    """A row for each stretch of the site's days in which nothing changes."""
    first, last = (site.origin + hour * HOUR for hour in site.base.edges[[0, -1]])
    period = pd.Timedelta(minutes=round(60 * given.get("demand_interval", 0.25)))
    edges = pd.date_range(first, last, freq=period).union([last])
    series = [given[name] for name in ("load", "prices")]
    for more in (*(each.index for each in series), *times):
        edges = edges.union(pd.DatetimeIndex(more).unique())
    edges = edges[(edges >= first) & (edges <= last)]
    table = pd.DataFrame({"start": edges[:-1], "end": edges[1:]})
    exports = given["export_prices"]
    for name, values in zip(("load", "price"), series, strict=True):
        table[name] = values.reindex(edges[:-1], method="ffill").to_numpy()
    if isinstance(exports, pd.Series):
        exports = exports.reindex(edges[:-1], method="ffill").to_numpy()
    return table.assign(
        export=table.price if exports is None else exports,
        hours=(table.end - table.start) / HOUR,
        period=(table.start - first) // period,
        share=(table.end - table.start) / period,
        month=table.start.dt.strftime("%Y-%m").factorize()[0],
    )


def within(table, start, end):
    return np.array(
        [(table.start >= a) & (table.end <= b) for a, b in zip(start, end, strict=True)]
    )


def bill(site, given, timetable):
    table = grid(site, given, timetable.start, timetable.end)
    charging = timetable.rate.to_numpy() @ within(table, timetable.start, timetable.end)
    net = (table.load + charging) * table.hours
    bought = net.clip(lower=0)
    total = bought @ table.price + net.clip(upper=0) @ table.export
    power = bought / table.hours * table.share
    for fee, so_far, counted in charges(given, table):
        means = (power * counted).groupby([table.month, table.period]).sum()
        first, *rest = means.groupby("month").max()
        total += fee * (max(first, so_far) + sum(rest))
    return total


def best(site, given):
    """Return the most kWh, and then the lowest bill: one programme for each."""
    log = given["sessions"]
    table = grid(site, given, log.arrival, log.departure)
    car, row = np.nonzero(within(table, log.arrival, log.departure))
    hours, size, months = table.hours.to_numpy(), len(table), table.month.max() + 1
    month = table.groupby("period").month.first().to_numpy()

    def matrix(values, rows, columns):
        return sparse.csr_array(
            (values, (rows, columns)), (rows.max() + 1, columns.max() + 1)
        )

    pairs, eye = np.arange(len(car)), sparse.eye_array(size)
    energy = matrix(hours[row], car, pairs)
    power = sparse.csr_array((np.ones(len(row)), (row, pairs)), (size, len(row)))
    fees, so_far, counted = map(np.array, zip(*charges(given, table), strict=True))
    means = sparse.vstack(
        [
            matrix(table.share * rows, table.period.to_numpy(), np.arange(size))
            for rows in counted
        ]
    )
    peak = matrix(np.ones(len(month)), np.arange(len(month)), month)
    peak, peaks = sparse.block_diag([peak] * len(fees)), months * len(fees)
    surplus, big = np.maximum(-table.load.to_numpy(), 0), 200
    # Rates, imports, exports, peaks, and whether each interval imports.
    rows = sparse.block_array(
        [
            [energy, None, None, None, None],
            [-power, eye, -eye, None, None],
            [None, means, None, -peak, None],
            [None, eye, None, None, -big * eye],
            [None, None, eye, None, sparse.diags_array(surplus)],
        ],
        format="csr",
    )
    high = np.r_[log.energy, table.load, np.zeros(peak.shape[0] + size), surplus]
    low = np.full(len(high), -np.inf)
    low[len(log) :][:size] = table.load
    upper = np.r_[
        np.broadcast_to(given["max_rate"], len(log))[car],
        np.full(size, given["limit"] or big),
        surplus,
        np.full(peaks, big),
        np.ones(size),
    ]
    delivered = np.r_[hours[row], np.zeros(3 * size + peaks)]
    lower = 0 * upper
    lower[-size - peaks : -size : months] = so_far
    money = np.r_[
        0 * pairs,
        hours * table.price,
        -hours * table.export,
        np.repeat(fees, months),
        np.zeros(size),
    ]
    binary = np.r_[np.zeros(len(money) - size), table.export > table.price]
    rules = [LinearConstraint(rows, low, high)]
    most = -milp(-delivered, constraints=rules, bounds=Bounds(0, upper)).fun
    rules.append(LinearConstraint(delivered[None], most - 1e-7, np.inf))
    options = {"mip_rel_gap": 1e-7}
    return most, milp(
        money,
        constraints=rules,
        bounds=Bounds(lower, upper),
        integrality=binary,
        options=options,
    ).fun
