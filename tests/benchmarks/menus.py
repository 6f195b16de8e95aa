"""`design_menu` beside HiGHS on days of August 2016, then on larger menus."""

import time
from functools import partial

import numpy as np
import pandas as pd
import peers
from benchmarks.measure import measure, print_table

import smartcharge as sc
from smartcharge import pjm

AUGUST = pd.date_range("2016-08-01", "2016-08-31")
FIRMS = ("public", "private")
STEP = 0.25


def our_menu(market, firm, step):
    design = sc.design_menu(market, firm, step)
    return design.objective, design.lower_bound


def month():
    return len(pjm.run_study(pjm.load(), progress=False))


def day_by_day(solve, markets, firm):
    """Return the days' objectives, bounds and CPU seconds, a row of each."""
    days = []
    for market in markets:
        start = time.process_time()
        days.append((*solve(market, firm, STEP), time.process_time() - start))
    return np.transpose(days)


def compare(markets, firm, label, **options):
    ours = measure(day_by_day, our_menu, markets, firm)
    theirs = measure(day_by_day, partial(peers.milp_menu, **options), markets, firm)
    objective, bound, seconds = ours.answer
    their_objective, their_bound, their_seconds = theirs.answer
    size = np.abs(their_objective)  # negative prices can make it negative
    assert (bound <= their_objective + 1e-7 * size).all()
    assert (their_bound <= objective + 1e-7 * size).all()
    excess = ((objective - their_objective) / size).max()
    assert excess <= 1e-3, f"a menu is {excess:.2%} dearer than the MILP's"
    ratios = their_seconds / seconds
    return {
        "Firm": firm,
        "HiGHS stops at": label,
        "Ours": _typical(ours, len(markets)),
        "HiGHS": _typical(theirs, len(markets)),
        "Times faster": f"{theirs.seconds / ours.seconds:.0f}",
        "By day": f"{min(ratios):.0f} to {max(ratios):.0f}",
        "Most above HiGHS": f"{excess:.3%}",
    }


def certify(markets, firm):
    run = measure(day_by_day, our_menu, markets, firm)
    objective, bound, seconds = run.answer
    return {
        "Firm": firm,
        "Mean time, most memory": _typical(run, len(markets)),
        "Slowest day": f"{seconds.max():.2f} s",
        "Widest gap": f"{(1 - bound / objective).max():.3%}",
    }


def _typical(run, days=1):
    return f"{run.seconds / days:.3f} s, {run.megabytes:.0f} MB"


def report():
    data = pjm.load()
    print(f"The month, from the {data.source}: {_typical(measure(month))}\n")
    print("3 arrival times and 5 classes, on every fifth day from 1 August:\n")
    markets = list(map(pjm.Study(data).market, AUGUST[::5]))
    print_table(
        [compare(markets, firm, "its default") for firm in FIRMS]
        + [compare(markets, firm, "0.1%", mip_rel_gap=1e-3) for firm in FIRMS]
    )
    print("15 arrival times and 10 classes, on every day:\n")
    fine = pjm.Study(data, arrivals=range(8, 23), theta=np.geomspace(0.002, 0.5, 10))
    print_table([certify(list(map(fine.market, AUGUST)), firm) for firm in FIRMS])
