"""A year of `run_study` on Germany and Britain, and some of its days beside HiGHS."""

import warnings

import books
import pandas as pd
from benchmarks.measure import measure, print_table
from benchmarks.menus import FIRMS, compare

import smartcharge as sc
from smartcharge.datasets import grids
from smartcharge.study.drivers import Drivers
from smartcharge.study.engine import Engine
from smartcharge.study.history import History
from smartcharge.study.run import FittedGrid


def year(series):
    with warnings.catch_warnings(action="ignore"):
        table = sc.run_study(
            series.net_demand, series.price, series.emissions, progress=False
        )
    return table["date"].nunique(), len(table.attrs["skipped"]), table["gap"].max()


def report():
    folder = books.SHARED_DATA / "grids"
    data = grids.load(folder if folder.is_dir() else None)
    print(f"Every day of the {data.source}, with the default drivers and policies:\n")
    rows = []
    for grid, series in data.series.items():
        (days, skipped, gap), seconds, megabytes = measure(year, series)
        assert gap <= 0.005
        rows.append(
            {
                "Grid": grid,
                "Days run": days,
                "Left out": skipped,
                "Time": f"{seconds:.1f} s",
                "Memory": f"{megabytes:.0f} MB",
                "Widest gap": f"{gap:.3%}",
            }
        )
    print_table(rows)
    print("Three German days of May:\n")
    germany = data.series["Germany"]
    study = Engine(Drivers(), FittedGrid(History(germany.net_demand, germany.price)))
    markets = list(map(study.market, pd.date_range("2024-05-06", periods=3)))
    print_table([compare(markets, firm, "0.1%", mip_rel_gap=1e-3) for firm in FIRMS])
