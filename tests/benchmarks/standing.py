"""`design_standing_menu` on PJM's 2016, and beside HiGHS on its first few days."""

from functools import partial

import numpy as np
import pandas as pd
import peers
from benchmarks.measure import measure, print_table
from benchmarks.menus import AUGUST, STEP

import smartcharge as sc
from smartcharge import pjm

TOLERANCE = 1e-3


def our_menu(markets, offers):
    menu = sc.design_standing_menu(markets, offers=offers, progress=False)
    return menu.objective, menu.lower_bound


def alone(label, markets, offers):
    (objective, bound), seconds, megabytes = measure(our_menu, markets, offers)
    return {
        "Problem": label,
        "Days": len(markets),
        "Time": f"{seconds:.2f} s",
        "Memory": f"{megabytes:.0f} MB",
        "Gap": f"{1 - bound / objective:.3%}",
    }


def beside_highs(markets):
    ours = measure(our_menu, markets, 3)
    highs = partial(peers.milp_standing_menu, mip_rel_gap=TOLERANCE)
    theirs = measure(highs, markets, "public", STEP, 3)
    excess = ours.answer[0] / theirs.answer[0] - 1
    assert abs(excess) <= TOLERANCE and ours.answer[1] <= theirs.answer[0] * (1 + 1e-7)
    return {
        "Days": len(markets),
        "Ours": f"{ours.seconds:.3f} s, {ours.megabytes:.0f} MB",
        "HiGHS": f"{theirs.seconds:.1f} s, {theirs.megabytes:.0f} MB",
        "Times faster": f"{theirs.seconds / ours.seconds:.0f}",
        "Above HiGHS": f"{excess:.3%}",
    }


def report():
    data = pjm.load()
    study = pjm.Study(data)
    fine = pjm.Study(data, theta=np.geomspace(0.002, 0.5, 20))
    august = list(map(study.market, AUGUST))
    rows = [
        alone("5 classes, 3 offers", august, 3),
        alone("20 classes, 5 offers", list(map(fine.market, AUGUST)), 5),
    ]
    if data.source == "records":  # the fit holds August alone
        year = list(map(study.market, pd.date_range("2016-01-01", "2016-12-30")))
        rows.append(alone("5 classes, 3 offers", year, 3))
    print_table(rows)
    print_table([beside_highs(august[:days]) for days in (1, 2, 4)])
