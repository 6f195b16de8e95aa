"""The readers, against published totals and against files that they do not read."""

import pandas as pd
import pytest
from pytest import approx

from smartcharge import pjm
from smartcharge.datasets.pjm import sound_generation

MW = 1000


def test_august_load(records):
    load = records.hourly["load"] / MW
    assert len(load) == 8784
    assert str(load.idxmax()) == "2016-08-11 15:00:00-04:00"
    august = load.loc["2016-08"]
    assert [len(august), august.max(), august.mean(), august.min()] == approx(
        [744, 152_177, 108_368, 69_182], abs=1
    )


@pytest.mark.parametrize("month", range(1, 13))
def test_load_is_on_the_same_clock_as_eias_series(records, pjm_folder, month):
    eia = pd.read_csv(pjm_folder / "eia930_pjm_demand_2015_2020.csv.gz")
    start = pd.to_datetime(eia["date_time"], utc=True) - pd.Timedelta(hours=1)
    demand = eia["cleaned demand (MW)"].set_axis(start)
    ours = records.hourly["load"].loc[f"2016-{month:02}"].tz_convert("UTC")
    agreement = {lag: ours.corr(demand.shift(lag)) for lag in (-1, 0, 1)}
    assert max(agreement, key=agreement.get) == 0


def test_august_renewables_and_net_demand(records):
    august = records.hourly.loc["2016-08"]
    means = august[["wind", "solar", "hydro", "other_renewables"]].mean() / MW
    assert means.tolist() == approx([791, 100, 1595, 710], abs=0.6)
    assert august["net_demand"].mean() / MW == approx(108_368 - 3196, abs=2)
    assert august["solar"].groupby(august.index.hour).mean().idxmax() in (12, 13)


def test_the_repeated_day_is_counted_once(records, pjm_folder):
    wide = pd.read_csv(pjm_folder / "pjm_gen_by_fuel_wide_2016.csv.gz")
    wind = wide["gen_wind"].set_axis(records.hourly.index).loc["2016-12-23"]
    assert (records.hourly["wind"].loc["2016-12-23"] / MW).tolist() == approx(
        wind.tolist()
    )


def test_gaps_are_filled_and_marked(records):
    hourly = records.hourly
    assert not hourly.isna().any().any()
    marked = hourly.index[hourly["interpolated"]].strftime("%F").value_counts()
    assert marked.to_dict() == {"2016-02-03": 9, "2016-12-31": 5, "2016-11-06": 2}
    assert [len(hourly.loc[day]) for day in ("2016-03-13", "2016-11-06")] == [23, 25]
    assert records.generation.isna().all(axis=1).sum() == 9
    faulty = hourly.index[sound_generation(records).isna().all(axis=1)]
    days = faulty.strftime("%F").value_counts().to_dict()
    assert days == {"2016-02-03": 9, "2016-08-25": 19}


@pytest.mark.parametrize(
    ("series", "year", "mean", "highest", "when"),
    [
        ("day_ahead", 28.10, 32.02, 118.37, "12 16"),
        ("real_time", 27.57, 32.87, 198.79, "25 15"),
    ],
)
def test_prices(records, series, year, mean, highest, when):
    prices = records.hourly[series] * 1000
    august = prices.loc["2016-08"]
    assert [prices.mean(), august.mean(), august.max()] == approx(
        [year, mean, highest], abs=0.006
    )
    assert f"{august.idxmax():%d %H}" == when


@pytest.mark.parametrize(
    ("fuel", "count", "nameplate", "operable"),
    [
        ("nuclear", 19, 36.0, 36.0),
        ("coal", 108, 80.9, 66.9),
        ("gas", 291, 113.0, 75.1),
        ("oil|coke", 138, 14.2, 8.1),
    ],
)
def test_capacity_by_fuel(records, fuel, count, nameplate, operable):
    plants = records.plants[records.plants["fuel"].str.contains(fuel)]
    assert len(plants) == count
    gigawatts = plants[["nameplate", "operable"]].sum() / 1e6
    assert gigawatts.tolist() == approx([nameplate, operable], abs=0.051)


def test_emission_rates_agree_with_the_chemistry_of_the_fuel(records):
    per_mmbtu = records.plants["emission_rate"] / records.plants["heat_rate"]
    typical = per_mmbtu.groupby(records.plants["fuel"]).median()
    assert typical[["gas", "distillate oil", "coal"]].tolist() == approx(
        [53, 74, 94], rel=0.03
    )
    assert typical["nuclear"] == 0


def test_doubtful_rates_are_replaced_and_marked(records):
    plants = records.plants
    reported = plants["reported_heat_rate"] * 1000
    assert [reported.isna().sum(), (reported > 25).sum(), (reported < 5).sum()] == [
        115,
        20,
        8,
    ]
    assert plants["heat_rate"].between(0.005, 0.025).all()
    kept = plants[~plants["replaced"]]
    assert kept["heat_rate"].equals(kept["reported_heat_rate"])

    mercer = plants[plants["name"].str.startswith("Mercer Gen")].squeeze()
    coal = plants[(plants["fuel"] == "coal") & ~plants["replaced"]]
    assert mercer["replaced"]
    assert mercer["reported_heat_rate"] == approx(0.477, abs=0.001)
    assert mercer["heat_rate"] == coal["heat_rate"].median()


def test_the_figures_in_the_code_are_the_published_ones(records, pjm_folder):
    grid = pjm.Grid(records)
    uranium = pd.read_csv(pjm_folder / "reeds_aeo2018_uranium_price.csv", index_col=0)
    published = records.fuel_prices.loc[8].to_dict() | {
        "nuclear": uranium.loc[2016].item()
    }
    assert grid.fuel_prices == approx(published)

    planned = pd.read_csv(
        pjm_folder / "reeds_outage_planned.csv", header=None, index_col=0
    )[1]
    rows = {"nuclear": "nuclear", "coal": "CoalOldScr", "steam": "o-g-s"}
    rows |= {"combined cycle": "Gas-CC", "turbine": "Gas-CT"}
    assert grid.availability == approx(
        {kind: 1 - planned[row] for kind, row in rows.items()}
    )
