"""Logs that are too large or too long, and what is said before the wait."""

import warnings

import numpy as np
import pandas as pd
import pytest
from small_sites import busy_site, sessions

import smartcharge as sc

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("cars", "days"), [(400, 30), (6000, 1)])
def test_a_vast_site_is_refused_before_any_plan_is_made(cars, days):
    site = sc.prepare_site(**busy_site(cars, days))
    with pytest.raises(ValueError, match=r"gigabytes.*step=0\.25"):
        site.compare()
    assert {"asap", "even", "optimal"}.isdisjoint(vars(site))
    with pytest.raises(ValueError, match=r"gigabytes.*step=0\.25"):
        site.bill(site.cheapest)


@pytest.mark.parametrize(
    ("policy", "size", "options"),
    [
        ("live", (250, 1), {}),
        ("live", (6000, 1), {"step": 0.25}),
        ("live", (2000, 2), {"step": 1, "min_rate": 1.4}),
        ("cheapest", (400, 4), {}),
        ("cheapest", (6000, 4), {"step": 1, "min_rate": 1.4}),
    ],
)
def test_a_long_run_is_announced_first(policy, size, options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*windows were widened")
        site = sc.prepare_site(**busy_site(*size), **options)
    # As an error, the warning ends the run before it starts.
    with pytest.raises(UserWarning, match=rf"{policy} may take a minute.*step=0\.25"):
        getattr(site, policy)


def test_a_step_is_the_cure():
    site = sc.prepare_site(**busy_site(400, 1), step=0.5)
    assert site.cheapest.delivered == pytest.approx(site.fleet.energy)


@pytest.mark.parametrize(
    ("column", "year"), [("departure", 2099), ("departure", 2025), ("arrival", 1970)]
)
def test_a_mistyped_year_is_left_out(column, year):
    log = sessions(0, 4, [8, 8])
    log.loc[1, column] = log[column][1].replace(year=year)
    with pytest.warns(UserWarning, match="'1', stay is longer than 90 days"):
        site = sc.prepare_site(log, 7, prices=0.25, demand_charge=1)
    assert site.bill(site.cheapest).total.tolist() == pytest.approx([4])
    assert site.fleet.arrival.tolist() == [0]


def test_a_session_years_from_the_rest_is_named():
    hours = np.array([0, 3 * 8760])
    with pytest.warns(UserWarning, match="session '1' on 2027.*dates wrong"):
        sc.prepare_site(sessions(hours, hours + 4, [8, 8]), 7)


def test_a_step_in_minutes():
    with pytest.warns(UserWarning, match="step is in hours, and is 15"):
        sc.prepare_site(sessions(0, 40), 7, step=15)


@pytest.mark.parametrize("name", ["energy", "arrival", "session"])
def test_two_columns_of_one_name(name):
    log = sessions(session="a")
    with pytest.raises(ValueError, match=f"more than one column '{name}'"):
        sc.prepare_site(pd.concat([log, log[name]], axis=1), 7)


def test_a_logs_other_columns_reach_the_site_exactly():
    file = (
        b"Start,End,kWh,Connector,Transaction ID\n"
        b"2024-06-10 08:00,2024-06-10 12:00,5,2,12345678901234567891"
    )
    (row,) = sc.prepare_site(sc.read_sessions(file), 7).sessions.itertuples()
    assert (row.connector, row.transaction) == ("2", "12345678901234567891")
