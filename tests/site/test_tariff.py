"""Tariffs by season, weekday and hour."""

import re

import pandas as pd
import pytest
from small_sites import sessions

import smartcharge as sc
from smartcharge.datasets import sites

pytestmark = pytest.mark.filterwarnings("error")


def test_a_year_of_a_published_tariff():
    edison = sc.Tariff(sites.TARIFF["prices"])
    prices = edison.series("2019-01-01", "2020-01-01", "America/Los_Angeles")
    assert len(prices) == 8760 * 4
    for time, price in prices[::7].items():
        summer = 6 <= time.month <= 9
        bands = (0.05623, 0.0925, 0.26668) if summer else (0.06087, 0.07492, 0.0869)
        band = (8 <= time.hour < 23) + (12 <= time.hour < 18)
        assert price == bands[band * (time.day_of_week < 5)]


def test_ranges_wrap_and_text_is_read():
    tariff = sc.Tariff(
        "November to Feb, weekends 22:10 – 6: 1; Fri-Mon: 2\notherwise: 3"
    )
    prices = tariff.series("2024-01-05 00:03", "2024-01-10")
    times = ["05 00:00", "06 05:55", "06 06:00", "07 22:05", "07 22:10", "09 03:00"]
    assert [prices[f"2024-01-{time}"] for time in times] == [2, 1, 2, 2, 1, 3]


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", 5), ("2024-10-27", 7)])
def test_a_night_on_which_the_clocks_change(day, hours):
    log = sessions(0, 10, 10, pd.Timestamp(day, tz="Europe/Oslo"))
    site = sc.prepare_site(log, 1, prices=sc.Tariff({"0-6": 1, "otherwise": 0}))
    assert site.bill(site.asap).total.sum() == pytest.approx(hours)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"0-24": 1, "8-12": 2}, "'8-12' never applies"),
        ({"Mon 8": 1}, "cannot read '8'"),
        ({"8-25": 1}, "cannot read '8-25'"),
        ({"summer": 1}, "cannot read 'summer'"),
        ({"8-20": 1, "20-7": 2}, "no price for 07:00"),
        ({"otherwise": "cheap"}, "price of 'otherwise' must be numbers"),
        (0.3, "must be a dict or text"),
        (" ; ", "is blank"),
        ("Mon-Fri 7:00-21:30; otherwise: 0.1", "write 'Mon-Fri 7:00-21:30: 0.28'"),
        ("7-9:30pm; otherwise: 0.1", "has no price"),
        ("7-21: ; otherwise: 0.1", "has no price"),
        ("7:00-21:30 0.3; otherwise: 0.1", "write '7:00-21:30: 0.3'"),
        ("7-21: 0,3, otherwise: 0.1", "write '7-21: 0,3; otherwise: 0.1'"),
        ("7-21: 0.3; otherwise: 0.1; Otherwise: 0.2", "twice, at 0.1 and 0.2"),
        ("0.3; otherwise: 0.1", "twice"),
        ("7-21: 1,200; otherwise: 900", "write 1.200 or 1200"),
        ("7-21: $12/kW; otherwise: 0.1", "must be numbers"),
        ("7-21: nan; otherwise: 0.1", "must be numbers"),
        ("Jun 15-Sep 15: 0.3; otherwise: 0.1", "cannot name dates"),
        ("Fri 22-Mon 6: 0.3; otherwise: 0.1", "cannot read '22-mon'"),
        ("except Sun: 0.3; otherwise: 0.1", "cannot read 'except'"),
        ("7am-13pm: 0.3; otherwise: 0.1", "cannot read"),
    ],
)
def test_bad_tariffs(rules, message):
    with pytest.raises(ValueError, match=message):
        sc.Tariff(rules)


def dear_hours(when):
    """The month, weekday and hour of each dear half past, in a year."""
    prices = sc.Tariff({when: 0.3, "otherwise": 0.1}).series("2024", "2025")
    dear = prices.index[(prices == 0.3) & (prices.index.minute == 30)]
    return set(zip(dear.month, dear.day_of_week, dear.hour, strict=True))


def every(months=range(1, 13), days=range(7), hours=range(24)):
    return {(month, day, hour) for month in months for day in days for hour in hours}


WEEK, SUMMER, WINTER = range(5), range(6, 10), [1, 2, 3, 10, 11, 12]
SHOP = every(days=WEEK, hours=range(7, 21)) | every(days=[5], hours=range(7, 13))


@pytest.mark.parametrize(
    ("when", "meant"),
    [
        ("Mon-Fri 7-21, Sat 7-13", SHOP),
        ("7-21 weekdays and 7-13 Saturdays", SHOP),
        ("Mo-Fr, 07.00–21.00, Sa, 07.00—13.00", SHOP),
        ("Monday to Friday 7 a.m. to 9 p.m. Sat. 7-1pm", SHOP),
        (
            "Jun-Sep 12-18, Oct-Mar 17-21",
            every(SUMMER, hours=range(12, 18)) | every(WINTER, hours=range(17, 21)),
        ),
        ("Jun-Sep Sat, Oct-Mar Sun", every(SUMMER, [5]) | every(WINTER, [6])),
        ("Mon-Fri 8-10, 18-20", every(days=WEEK, hours=[8, 9, 18, 19])),
        ("Jan-Mar, Oct-Dec 2-5", every(WINTER, hours=[2, 3, 4])),
        ("8-10, Mon-Fri, Jun-Sep", every(SUMMER, WEEK, [8, 9])),
        ("Sat & Sun", every(days=[5, 6])),
        ("Tues/Thurs 4-6pm", every(days=[1, 3], hours=[16, 17])),
        ("11am-noon, 11pm-midnight, 12-1am", every(hours=[11, 23, 0])),
        ("Fri 23-1, Sat all day", every(days=[4], hours=[23, 0]) | every(days=[5])),
        ("Jun 01:00-03:00", every([6], hours=[1, 2])),
        ("09:00-05:00", every() - every(hours=range(5, 9))),
    ],
)
def test_a_rule_means_what_a_person_would(when, meant):
    assert dear_hours(when) == meant


@pytest.mark.parametrize(
    ("when", "apart", "shared"),
    [
        (
            "Jun-Sep Mon-Fri 12-18, Sat 9-12",
            "Jun-Sep Mon-Fri 12-18, Jan-Dec Sat 9-12",
            "Jun-Sep Mon-Fri 12-18, Jun-Sep Sat 9-12",
        ),
        ("Mon-Fri 7-21, Sat", "Mon-Fri 7-21, Sat 0-24", "Mon-Fri 7-21, Sat 7-21"),
        ("22-6 and weekends", "Mon-Sun 22-6, Sat-Sun 0-24", "Sat-Sun 22-6"),
        ("Sun, Mon-Sat 22-6", "Sun 0-24, Mon-Sat 22-6", "Sun 22-6, Mon-Sat 22-6"),
    ],
)
def test_a_rule_with_two_meanings_is_rewritten_both_ways(when, apart, shared):
    with pytest.raises(ValueError, match=f"write '{apart}' or '{shared}'$"):
        dear_hours(when)
    assert dear_hours(shared) < dear_hours(apart)


@pytest.mark.parametrize(
    ("rule", "question"),
    [
        ("Mon-Fri 9-5: 0.3", "for 20 hours. Do you mean 09:00-17:00?"),
        ("12:30-6: 0.3", "Do you mean 12:30-18:00?"),
        ("Jun 1-15: 0.3", "1-15 are hours, not dates"),
        ("10-20 Dec: 0.3", "10-20 are hours, not dates"),
        ("01.06-15.09: 0.3", "01.06-15.09 are hours, not dates"),
        ("Sundays, 22-6: 0.3", "22-6 holds on Sundays only"),
        ("07:00-20:59: 0.3", "Do you mean 07:00-21:00?"),
        ("22-6, weekends: 0.3", "22-6 holds on Sat-Sun only"),
        ("Mon-Fri 9-12, 1-5: 0.3", "Do you mean 13:00-17:00?"),
        ("9-12am: 0.3", "If not, write 09:00-12:00"),
        ("7:30 to midnight: 0.3", "write 19:30-24:00 or 07:30-24:00"),
        ("7-21: 0.28c", "costs 0.0028 a kWh. If so, write 0.0028. If not, write 0.28"),
        ("7-21: 28", "If that is in cents, write 0.28"),
    ],
)
def test_a_likely_slip_is_questioned_once(rule, question):
    with pytest.warns(UserWarning, match=re.escape(question)) as caught:
        tariff = sc.Tariff(f"{rule}; otherwise: 0.1")
    assert [warning.filename for warning in caught] == [__file__]
    tariff.series("2024-06-01", "2024-06-02")


@pytest.mark.parametrize(
    ("written", "price"),
    [
        *((text, 0.28) for text in ["$0.28", "28c", "0,28", "28 p/kWh", "0,28 €"]),
        *((text, 0.28) for text in [".28", "2.8e-1", "280 EUR/MWh", "28¢ per kWh"]),
        *((text, -0.05) for text in ["-0.05", "−5ct", "-$0.05", "$-0.05"]),
        ("4 kr", 4),
    ],
)
def test_a_price_as_people_write_it(written, price):
    assert sc.Tariff(f"7:00-21:30:{written}; 0.1").rules["7:00-21:30"] == price
    assert sc.Tariff({"otherwise": written}).rules == {"otherwise": price}


def test_a_whole_tariff_in_cents_is_questioned():
    with pytest.warns(UserWarning, match="If that is in cents, write 0.28"):
        sc.Tariff("7-21: 28; otherwise: 16")
    assert sc.Tariff("7-21: ¥28; otherwise: 16 JPY").rules["otherwise"] == 16


def test_a_tariff_shows_a_week_for_each_season():
    picture = sc.Tariff("Jun-Sep Sat 7-13:30: 0.3; otherwise: 0.1")._repr_html_()
    winter, summer = picture.split("</svg>")[:-1]
    assert "Jan-May, Oct-Dec" in winter and "Sat 00:00-24:00: 0.1" in winter
    assert "Jun-Sep" in summer and "<title>Sat 07:00-13:30: 0.3</title>" in summer


def test_a_series_from_a_midnight_that_the_clocks_skip():
    tariff = sc.Tariff("0-6: 0.1; otherwise: 0.3")
    prices = tariff.series("2024-09-08", "2024-09-09", "America/Santiago")
    assert str(prices.index[0]) == "2024-09-08 01:00:00-03:00"
    assert prices.value_counts().to_dict() == {0.1: 5 * 4, 0.3: 18 * 4}
    assert len(tariff.series("2024-09-07", "2024-09-08", "America/Santiago")) == 96


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("2024-06-01", "2024-06-02", "Berlin"), "Europe/Berlin"),
        (("2024-06-01", None), "end must be a time"),
        (("2024-06-02", "2024-06-01"), "must not be before"),
    ],
)
def test_a_bad_series(arguments, message):
    with pytest.raises(ValueError, match=message):
        sc.Tariff("0.2").series(*arguments)


def test_a_year_is_not_taken_for_nanoseconds():
    with pytest.raises(ValueError, match=r"start must be a time, .* but is 2024"):
        sc.Tariff("0.1").series(2024, 2025)
