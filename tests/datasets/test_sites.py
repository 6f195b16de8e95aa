"""The garages' records, and the fit that stands in for them."""

import pandas as pd
import pytest

import smartcharge as sc
from smartcharge.datasets import sites
from smartcharge.refit import sites as refit

pytestmark = pytest.mark.filterwarnings("ignore:left out", "ignore:behind")


@pytest.fixture(scope="module")
def records(sites_folder):
    return sites.load(sites_folder)


@pytest.mark.parametrize("name", sites.GARAGES)
def test_the_fit_is_current_and_its_logs_are_like_the_real_ones(records, name):
    log = records.log(name)
    stored = sites.RECORDS.fit()["arrivals"][name]
    for band, kept in zip(refit.arrivals(log), stored, strict=True):
        assert [band["a day"], *band["mean"], *band["root"][1]] == pytest.approx(
            [kept["a day"], *kept["mean"], *kept["root"][1]], rel=1e-5
        )
    real = refit.garage(name, log)
    table = records.results("garages").set_index("garage")
    assert real.pop("garage") == name
    assert real == pytest.approx(table.loc[name].to_dict(), rel=1e-5)
    drawn = refit.garage(name, sites.load_fit().log(name))
    # Norway's stays are brief or overnight, which one lognormal law cannot match.
    timing = [] if name == "Norway" else ["median stay", "smallest limit"]
    for measure in ("sessions", "energy", *timing):
        assert drawn[measure] == pytest.approx(real[measure], rel=0.25)


# A live run takes long, and depends a little on how a solver breaks ties. So a sample
# of them is run again, and the other rows must agree with those and with the tariff.


def test_the_stored_limits_are_current(records):
    log = records.log("Caltech", "2019-07")
    rerun = pd.DataFrame(refit.limits(log, (20,))).set_index("policy").share
    stored = records.results("limits").pivot(index="limit", columns="policy").share
    assert rerun.to_dict() == pytest.approx(stored.loc[20].to_dict(), abs=0.003)
    for limit, shares in stored.iterrows():
        site = sc.prepare_site(log, log.max_rate, limit=limit)
        most = site.cheapest.delivered.sum() / site.fleet.energy.sum()
        assert [shares["cheapest"], shares.max()] == pytest.approx([most] * 2, abs=1e-4)
        assert shares["live"] == pytest.approx(most, abs=0.003)
    assert (stored.diff().dropna() >= 0).all(axis=None)


@pytest.mark.parametrize("name", sites.GARAGES)
def test_the_stored_bills_are_current(records, name):
    log, stored = records.log(name), records.results("bills").query("garage == @name")
    assert stored.demand_charge.tolist() == pytest.approx(
        (sites.TARIFF["demand_charge"] * stored.peak).tolist(), rel=1e-5
    )
    stored = stored.assign(total=stored.energy_charge + stored.demand_charge)
    summer = stored.groupby("policy")[["energy", "total"]].sum()
    assert summer.energy.tolist() == pytest.approx([summer.energy.asap] * 7, rel=0.005)

    site = sc.prepare_site(log, log.max_rate, **sites.TARIFF)
    columns = ["energy", "peak", "energy_charge"]
    for policy in ("asap", "even", "optimal"):
        months = site.bill(getattr(site, policy))[columns][:4].to_numpy()
        kept = stored[stored.policy == policy][columns].to_numpy()
        assert kept == pytest.approx(months, rel=1e-4)
    lowest = site.bill(site.cheapest).total[:4].sum()
    assert summer.total.cheapest == pytest.approx(lowest, rel=1e-5)
    assert summer.total.rounded == pytest.approx(lowest, rel=0.02)
    if name == "Norway":
        rerun = pd.DataFrame(refit.bills(name, log)).groupby("policy")
        sums = rerun[["energy_charge", "demand_charge"]].sum()
        totals = sums.sum(axis=1)
        assert summer.total.live == pytest.approx(totals.live, rel=0.02)
        assert summer.total.rounded == pytest.approx(totals.rounded, rel=2e-3)
        blind = stored.query("policy == 'prices only'").energy_charge.sum()
        assert blind == pytest.approx(sums.energy_charge["prices only"], rel=1e-4)
    else:
        assert lowest < summer.total.live < 1.04 * lowest


@pytest.mark.filterwarnings("ignore:.*no stated departure")
def test_the_stored_drivers_are_current(records):
    log, stored = records.log("JPL", "2019-07"), records.results("drivers")
    (rerun,) = refit.drivers(log, [1])
    kept = stored.loc[2].to_dict()
    assert kept.pop("plan") == rerun.pop("plan")
    assert kept == pytest.approx(rerun, rel=0.01, abs=0.005)
    needed = rerun["energy"] / (1 - rerun["energy short"])
    delivered = needed * (1 - stored["energy short"])
    assert stored.energy.tolist() == pytest.approx(delivered.tolist(), rel=1e-4)
    a_kwh = stored.bill / stored.energy
    assert a_kwh.is_monotonic_increasing
    assert a_kwh.tolist() == pytest.approx([a_kwh[2]] * 5, rel=0.05)
    july = "garage == 'JPL' and month == '2019-07' and policy == 'live'"
    live = records.results("bills").query(july).eval("energy_charge + demand_charge")
    assert stored.bill[0] == pytest.approx(live.item(), rel=0.01)


def test_the_sources(records, tmp_path):
    assert (records.source, sites.load().source) == ("records", "fit")
    assert len(records.log("JPL")) == 6026
    with pytest.raises(ValueError, match="has no caltech"):
        sites.load(tmp_path)
    with pytest.raises(ValueError, match="month must be one of"):
        records.log("Norway", "2019-07")
