import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import smartcharge as sc
from smartcharge import pjm
from smartcharge.datasets import grids
from smartcharge.refit import grids as refit


@pytest.fixture(scope="module")
def records(grids_folder):
    return grids.load(grids_folder)


@pytest.fixture(scope="module")
def german_exports(grids_folder):
    unit = "MWh] Originalauflösungen"
    path, zone = grids_folder / "smard_consumption_2024.csv.gz", "Europe/Berlin"
    demand = sc.read_load(path, zone, column=f"Residuallast [{unit}")
    path = grids_folder / "smard_prices_2024.csv.gz"
    return demand, sc.read_prices(path, zone, column=f"Deutschland/Luxemburg [€/{unit}")


def test_germany_agrees_with_the_readers(records, german_exports):
    table, (demand, prices) = records.series["Germany"], german_exports
    assert np.allclose(table["net_demand"][demand.index], demand)
    assert np.allclose(table["price"][prices.index], prices)
    assert (prices.mean(), (prices < 0).sum()) == (approx(0.07851, abs=1e-5), 457)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_britain_agrees_with_the_readers(records, grids_folder):
    table, zone = records.series["Britain"], "Europe/London"
    demand = sc.read_load(
        grids_folder / "neso_demand_2024.csv.gz", zone, column="ND", unit="MW"
    )
    options = {"column": "WIND", "unit": "MW", "time": "period_start_utc"}
    wind = sc.read_load(grids_folder / "elexon_fuelhh_2024.csv.gz", zone, **options)
    path = grids_folder / "elexon_market_index_2024.csv.gz"
    prices = sc.read_prices(path, zone, select="APXMIDP")
    assert table.isna().sum().tolist() == [9, 97, 9, 9]
    known = table.dropna()
    assert np.allclose(known["net_demand"], (demand - wind)[known.index])
    assert np.allclose(known["price"], prices[known.index])


def test_the_bill_at_once_from_the_publishers_exports(german_exports):
    demand, prices = german_exports
    days = ["2024-03-30", "2024-03-31", "2024-05-12", "2024-10-26", "2024-10-27"]
    table = sc.run_study(demand, prices, dates=days, arrivals=[1, 13, 23.5])
    assert table["gap"].max() <= 0.005
    for day, bill in zip(days, table["bill"][::3], strict=True):
        one, noon, late = (prices[f"{day} {h}:00" :].to_numpy() for h in ("01", 13, 23))
        hours = one[:3].sum() + noon[:3].sum() + late[:4] @ [0.5, 1, 1, 0.5]
        assert bill == approx(1e6 / 3 * 20 / 3 * hours)


@pytest.fixture(scope="module")
def places(grids_folder, pjm_folder):
    return refit.places(grids_folder)


def stored(table, grid, place):
    rows = table[(table["grid"] == grid) & (table["place"] == place)]
    return rows.drop(columns=["grid", "place"])


def assert_current(shipped, fresh, rtol=1e-4, atol=1e-9):
    """The default allows for rounding. A search may also stop at another menu."""
    shipped, fresh = (table.reset_index(drop=True) for table in (shipped, fresh))
    options = {"check_like": True, "check_dtype": False, "obj": "stale fit"}
    pd.testing.assert_frame_equal(shipped, fresh, rtol=rtol, atol=atol, **options)


def test_the_shipped_model_of_may_is_current(records):
    fresh, shipped = refit.may(records), grids.RECORDS.fit()
    for grid in grids.ZONES:
        for name, parts in fresh[grid].items():
            for part, values in parts.items():
                assert np.allclose(shipped[grid][name][part], values, 1e-4, 1e-9)


@pytest.mark.parametrize("name", ["work", "home"])
@pytest.mark.parametrize("grid", ["PJM", "Germany", "Britain"])
def test_the_stored_year_is_current(records, places, grid, name):
    """Menus take long, so October's stand for the rest. All else is for every day."""
    place = places[grid, name]
    months = stored(records.results, grid, name)
    october = place.by_month([day for day in place.days if day.month == 10])
    assert_current(months.query("month == 10"), october, 2e-3, 1e-3)

    mean_day = stored(records.mean_day, grid, name).set_index("hour")
    hours = pd.concat({day: place.conditions(day) for day in place.days}, names=["day"])
    assert_current(mean_day.iloc[:, :-2], hours.groupby("hour").mean())
    assert mean_day["asap"].tolist() == approx([20 / 3] * 3 + [0] * 11, abs=1e-4)
    assert mean_day["public"].sum() == approx(20, rel=1e-5)
    sample = pd.concat(map(place.charging, place.days[5::12])).groupby("hour").mean()
    assert mean_day["public"].tolist() == approx(sample["public"].tolist(), abs=0.6)

    # A charge at once takes 20/3 kWh in each of the first three hours.
    days = 20 / 3 * hours.groupby("day").head(3).groupby("day").sum(min_count=3)
    by_month = days.filter(regex="price|_by_").groupby(days.index.month)
    by_hand = by_month.mean().assign(days=by_month.size())
    asap, public = (months[months["policy"] == p] for p in ("asap", "public"))
    assert_current(asap.rename(columns={"bill": "price"})[by_hand.columns], by_hand)
    burden = public.eval("cost + inconvenience").to_numpy()
    assert (burden <= asap["cost"] + 1e-5).all()


@pytest.mark.parametrize("grid", grids.ZONES)
def test_the_stored_standing_menus_are_current(records, grid):
    october, sign = refit.standing(records.series[grid], [10])
    months = records.standing.query("grid == @grid").drop(columns="grid")
    assert_current(months.query("month == 10"), october, 2e-3, 1e-3)
    signs = records.signs.query("grid == @grid").drop(columns="grid")
    assert_current(signs, sign, 2e-3, 1e-3)
    # No menu beats the one made for the day, and the year's costs the same wait daily.
    burden = months.assign(burden=months.eval("cost + inconvenience"))
    burden = burden.pivot(index="month", columns="policy", values="burden")
    assert burden["public"].tolist() == approx(burden.min(axis=1).tolist(), rel=0.003)
    waiting = months.query("policy == 'year'")["inconvenience"]
    assert waiting.tolist() == approx([waiting.iloc[9]] * 12)


def test_the_fit_follows_the_records_without_copying_them(records):
    for grid, fitted in grids.load_fit().series.items():
        observed = records.series[grid].resample("h").mean().loc[fitted.index]
        unexplained = (fitted - observed).var() / observed.var()
        assert unexplained.between(0.001, 0.2).all()


def test_a_folder_of_one_data_set_leaves_the_other_to_its_fit(
    grids_folder, pjm_folder, monkeypatch
):
    for path, sources in [
        (pjm_folder, ("records", "fit")),
        (grids_folder, ("fit", "records")),
        (grids_folder.parent, ("records", "records")),
    ]:
        monkeypatch.setenv("SMARTCHARGE_DATA", str(path))
        assert (pjm.load().source, grids.load().source) == sources
    with pytest.raises(ValueError, match=r"has no smard.*download\('grids'"):
        grids.load(pjm_folder)


def test_a_damaged_file_is_never_replaced_by_the_fit(
    grids_folder, tmp_path, monkeypatch
):
    shutil.copytree(grids_folder, tmp_path / "grids", copy_function=shutil.copyfile)
    (tmp_path / "grids" / "smard_prices_2024.csv.gz").write_text("Datum von")
    monkeypatch.setenv("SMARTCHARGE_DATA", str(tmp_path))
    with pytest.raises(ValueError, match=r"smard_prices_2024\.csv\.gz is damaged"):
        grids.load()
