"""A series' end and gaps are instants, whatever zone it is shown in."""

import io

import pandas as pd
import pytest

import smartcharge as sc
from smartcharge._clock import Steps, zone_of

BANDS = """start,end,price ($/kWh)
2024-06-03 00:00,2024-06-03 02:00,0.10
2024-06-03 02:00,2024-06-03 04:00,0.125
2024-06-03 04:00,2024-06-03 06:00,0.15
2024-06-03 06:00,2024-06-03 20:00,0.30
2024-06-03 20:00,2024-06-04 00:00,0.20
"""
OSLO = "Europe/Oslo"


def bands(timezone=OSLO):
    return sc.read_prices(io.StringIO(BANDS), timezone=timezone)


@pytest.mark.parametrize(
    "prices",
    [
        bands,
        lambda: bands().tz_convert("UTC"),
        lambda: bands().tz_convert("Asia/Kolkata"),
        lambda: bands(None).tz_localize(OSLO),
        lambda: bands().tz_convert(None).tz_localize("UTC"),
    ],
)
def test_a_change_of_zone_invents_no_gap_in_uneven_bands(prices):
    arrival = pd.to_datetime(["2024-06-03 02:00", "2024-06-03 12:00"]).tz_localize(OSLO)
    log = pd.DataFrame(
        {"arrival": arrival, "departure": arrival + pd.Timedelta("1h"), "energy": 10}
    )
    site = sc.prepare_site(log, 10, prices=prices())
    assert site.left_out.empty
    assert site.asap.bill(site.prices) == pytest.approx(10 * 0.125 + 10 * 0.30)
    assert site.prices.end - site.prices.start == 24


def test_a_slice_does_not_last_until_the_whole_series_end():
    prices = bands()
    assert Steps("prices", prices[:3], prices.index[0]).edges.tolist() == [0, 2, 4, 6]


@pytest.mark.parametrize("name", [2, "", " ", "Berlin", "Europe", None, True])
def test_only_a_zone_s_name_is_a_zone(name):
    with pytest.raises(ValueError, match="timezone must be a name such as"):
        zone_of(name)
