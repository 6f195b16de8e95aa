"""Menus that stand for many days, and what drivers do with a posted menu."""

import pickle
from dataclasses import fields
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd
import peers
import pytest

import smartcharge as sc
from smartcharge import pjm

KINDS = list(product(["public", "private"], [True, False]))


def street(demand=(3, 2, 0), theta=(1, 2, 4), **changes):
    terms = {
        "base": sc.Profile.hourly(demand),
        "supply": sc.QuadraticCost(),
        "classes": sc.Classes(theta, 1 / len(theta)),
        "arrivals": 0,
        "vehicles": 3,
        "energy": 1,
        "max_rate": 1,
        "max_stay": 3,
        "value": 10,
    }
    return sc.Market(**terms | changes)


def less_patient(market, factor):
    terms = {field.name: getattr(market, field.name) for field in fields(market)}
    classes = sc.Classes(factor * market.classes.theta, market.classes.share)
    return sc.Market(**terms | {"classes": classes})


def random_days(seed, days=2, plants=False):
    """Whole classes move these prices, so that the first bound leaves a gap."""
    rng = np.random.default_rng(seed)
    theta = np.cumsum(rng.uniform(0.05, 1, 3))
    steps = sc.SupplyCurve(np.full(12, 2), np.cumsum(rng.uniform(1, 5, 12)))
    terms = {
        "supply": steps if plants else sc.QuadraticCost(),
        "classes": sc.Classes(theta, rng.dirichlet([2, 2, 2])),
        "arrivals": [0, 1],
        "vehicles": rng.uniform(2, 8, 2),
        "max_stay": 4,
        "value": 100,
    }
    return [street(rng.uniform(0, 12, 5), **terms) for _ in range(days)]


def brute_force(days, firm, offers, by_arrival):
    menus = combinations_with_replacement([4, 3, 2, 1], 3)
    menus = [menu for menu in menus if len({1, *menu}) <= offers]
    tables = product(menus, repeat=2) if by_arrival else menus
    return min(
        sum(sc.evaluate_menu(day, stay, firm).objective for day in days)
        for stay in tables
    )


@pytest.mark.parametrize(("firm", "by_arrival"), KINDS)
def test_the_menu_is_the_best_of_all(firm, by_arrival):
    for seed, offers in [(0, 2)] if by_arrival else product(range(3), [1, 2, 3]):
        days = random_days(seed)
        menu = sc.design_standing_menu(
            days, firm, 1, offers=offers, by_arrival=by_arrival, tolerance=0
        )
        best = brute_force(days, firm, offers, by_arrival)
        assert (menu.objective, menu.lower_bound) == pytest.approx((best, best))


@pytest.mark.parametrize(("firm", "by_arrival"), KINDS)
@pytest.mark.parametrize("offers", [2, 3, None])
def test_a_general_solver_agrees_and_an_early_bound_holds(firm, by_arrival, offers):
    days = random_days(offers or 0, days=3, plants=True)
    best, _ = peers.milp_standing_menu(
        days, firm, 0.5, offers, by_arrival, mip_rel_gap=0
    )
    options = {"offers": offers, "by_arrival": by_arrival}
    menu = sc.design_standing_menu(days, firm, 0.5, **options)
    assert menu.objective == pytest.approx(best, rel=1e-3)
    assert menu.gap <= 1e-3 + 1e-12
    early = sc.design_standing_menu(days, firm, 0.5, max_nodes=1, **options)
    assert 0.97 * best < early.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize(("firm", "by_arrival"), KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_drivers_do_as_designed_and_the_accounts_agree(seed, firm, by_arrival):
    days = random_days(seed)
    menu = sc.design_standing_menu(days, firm, 1, by_arrival=by_arrival)
    for posted in (menu.post, lambda day: sc.offer_menu(day, menu.stay, menu.prices)):
        seen = list(map(posted, days))
        assert all((day.stay == menu.stay).all() for day in seen)
        for name in ("charging_cost", "inconvenience", "revenue"):
            total = sum(getattr(day, name) for day in seen)
            assert total == pytest.approx(getattr(menu, name))
    worth = 100 * len(days) * days[0].vehicles.sum()
    profit = worth - menu.objective if firm == "private" else 0
    assert menu.profit == pytest.approx(profit, abs=1e-9)
    assert by_arrival or (menu.prices == menu.prices[0]).all()
    sign = menu.to_frame()
    assert sign["take_up"].sum() == pytest.approx(2 if by_arrival else 1)
    assert (sign["stay"] == 1).sum() == (2 if by_arrival else 1)


@pytest.mark.parametrize("options", [{}, {"firm": "private", "position": 0.5}])
@pytest.mark.parametrize("seed", range(6))
def test_the_prices_leave_every_class_room(seed, options):
    days = random_days(seed)
    terms = {"arrivals": [0, 1], "max_stay": 4, "value": 100}
    days = [street(day.base.values, (0.2, 0.5, 1), **terms) for day in days]
    menu = sc.design_standing_menu(days, step=1, **options)
    for factor in (0.88, 1.12):
        assert (menu.post(less_patient(days[0], factor)).stay == menu.stay).all()


def test_a_public_firm_s_discounts_are_the_marginal_cost_saved():
    # Loads of 4, 3, 1 and 6, 4, 1 kW cost 10, 7 and 2 a kWh at the margin, on average.
    menu = sc.design_standing_menu([street(), street([5, 3, 0])], step=1)
    assert menu.stay.tolist() == [[3, 2, 1]]
    assert menu.to_frame()["discount"].tolist() == pytest.approx([0, 3, 8])
    assert menu.revenue == pytest.approx(13 + 19)


def test_a_discount_that_would_tempt_the_wrong_class_is_cut():
    # The last hour is 16 cheaper at the margin, and class 2 loses only 15.6 by it.
    day = street([8, 20, 0], classes=sc.Classes([1, 3.9], [0.5, 0.5]), value=30)
    menu = sc.design_standing_menu([day], step=1)
    assert menu.stay.tolist() == [[3, 1]]
    assert menu.to_frame()["discount"][1] == pytest.approx(4 * 3.9 * 7 / 8)


def test_now_is_offered_even_if_nobody_takes_it():
    day = street([9, 9, 0], theta=(0.1, 0.2), value=30)
    menu = sc.design_standing_menu([day], step=1, offers=2)
    assert menu.to_frame()[["stay", "take_up"]].to_numpy().tolist() == [[1, 0], [3, 1]]
    hurried = menu.post(less_patient(day, 100))
    assert (hurried.stay.tolist(), hurried.left) == ([[1, 1]], 0)


def test_a_sign_may_be_posted_in_its_own_order():
    # The patient class is indifferent, and there are as many offers as classes.
    day = street([9, 5, 0], theta=(1, 12), vehicles=2, value=30)
    sign = sc.design_standing_menu([day], "private", 1).to_frame()
    assert sign[["stay", "price"]].to_numpy().tolist() == [[1, 30], [3, 26]]
    assert sc.offer_menu(day, sign["stay"], sign["price"]).stay.tolist() == [[3, 1]]


@pytest.mark.parametrize(
    ("demand", "stay"), [((3, 2, 0), [3, 2, 1]), ((20, 4, 0), [3, 3, 2])]
)
def test_each_class_keeps_its_offer_at_the_other_edge(demand, stay):
    menu = sc.design_standing_menu([street(demand, value=99)], step=1, position=0)
    seen = menu.post(street(demand, value=99))
    assert seen.stay.tolist() == menu.stay.tolist() == [stay]
    assert seen.revenue == pytest.approx(menu.revenue)


@pytest.mark.parametrize("arrivals", [[4, 0], [0, 2], [0]])
def test_a_menu_by_arrival_is_not_posted_at_other_hours(arrivals):
    menu = sc.design_standing_menu([street([1] * 8, arrivals=[0, 4])], step=1)
    assert menu.post(street([1] * 8, arrivals=[1, 4])).left == 0
    with pytest.raises(ValueError, match=r"designed for \[0.0, 4.0\]"):
        menu.post(street([1] * 8, arrivals=arrivals))


def test_a_wide_gap_is_not_silent(monkeypatch):
    monkeypatch.setattr("smartcharge.study._standing.with_progress", lambda *_: [0])
    days = random_days(0)
    asked_for = sc.design_standing_menu(days, step=1, max_nodes=1)
    with pytest.warns(UserWarning, match=f"certified gap is {asked_for.gap:.2%}"):
        sc.design_standing_menu(days, step=1)


@pytest.mark.parametrize("firm", ["public", "private"])
def test_a_loss_is_not_silent(firm):
    with pytest.warns(UserWarning, match="the firm loses") as caught:
        menu = sc.design_standing_menu([street(value=4)], firm, step=1)
    assert f"loses {-menu.profit:.2f} a day" in str(caught[0].message)
    assert menu.prompt_price == [4] and menu.profit < 0
    assert menu.post(street(value=4)).left == 0


def test_one_dear_arrival_is_paid_for_by_the_other():
    day = street([20, 0, 0, 0], arrivals=[0, 1], max_stay=1, value=30)
    menu = sc.design_standing_menu([day])
    assert menu.prompt_price == pytest.approx([30, (23**2 - 20**2 + 9) / 3 - 30])


def test_one_day_with_an_offer_for_each_class_is_design_menu():
    day = random_days(7)[0]
    menu = sc.design_standing_menu([day], "private", 0.5, offers=None, tolerance=0)
    design = sc.design_menu(day, "private", 0.5, tolerance=0)
    assert menu.stay == pytest.approx(design.stay)
    assert menu.prices == pytest.approx(design.prices)
    assert pickle.loads(pickle.dumps(menu)).to_frame().equals(menu.to_frame())


def test_days_may_lie_on_one_clock():
    later = street(base=sc.Profile.hourly([3, 2, 0], start=24), arrivals=24)
    assert sc.design_standing_menu([street(), later], step=1).objective == 2 * 19


@pytest.mark.parametrize(
    ("markets", "options", "message"),
    [
        ([], {}, "at least one day"),
        (street(), {}, "a list with a Market for each day"),
        ([street(), "Monday"], {}, r"markets\[1\] must be a Market"),
        ([street(), street(theta=(1, 2, 5))], {}, r"markets\[1\] differs .* in theta"),
        ([street(), street(theta=(1, 2))], {}, "in theta"),
        ([street(), street(vehicles=4)], {}, "in vehicles"),
        ([street(), street([3, 2, 0, 0], arrivals=1)], {}, "in arrivals"),
        ([street(), street(classes=sc.Classes([1, 2, 4], 1 / 3, abs))], {}, "disutil"),
        ([street()], {"offers": 0}, "at least 1"),
        ([street()], {"offers": 2.5}, "whole number"),
        ([street()], {"offers": "3"}, "whole number"),
        ([street()], {"offers": True}, "whole number"),
        ([street()], {"by_arrival": "no"}, "True or False"),
        ([street()], {"step": 15}, "step is in hours"),
        ([street()], {"position": 2}, "between 0 and 1"),
        ([street()], {"firm": "state"}, "firm must be"),
    ],
)
def test_bad_input_is_named(markets, options, message):
    with pytest.raises(ValueError, match=message):
        sc.design_standing_menu(markets, **options)


def test_a_long_run_shows_progress(capsys):
    sc.design_standing_menu([street()], progress=True)
    assert "branch" in capsys.readouterr().err


def test_a_driver_who_leaves_costs_and_pays_nothing():
    day = sc.offer_menu(street(), stay=[3, 1], prices=[1, 11])
    assert np.array_equal(day.stay, [[3, 3, np.nan]], equal_nan=True)
    found = day.left, day.charging_cost, day.inconvenience, day.revenue, day.rent
    assert found == pytest.approx((1, 4, 4 + 8, 2, 5 + 1))
    assert day.to_frame()["leaves"].tolist() == [False, False, True]
    assert sc.offer_menu(street(), 1, 11).charging_cost == 0


@pytest.mark.parametrize(
    ("stay", "prices", "message"),
    [
        ([3, 1], [5], "the same offers"),
        ([], [], "at least one"),
        ([[3, 1], [2, 1]], [5, 9], "each of the 1 arrival"),
        ([2, 0], [5, 9], "offer 2 has 0"),
        ([3, 1], [5, np.nan], "prices must be finite"),
    ],
)
def test_bad_offers_are_named(stay, prices, message):
    with pytest.raises(ValueError, match=message):
        sc.offer_menu(street(), stay, prices)


def test_position_moves_a_day_s_prices_off_the_edge():
    edge = sc.design_menu(street(), step=1)
    middle = sc.design_menu(street(), step=1, position=0.5)
    assert middle.prices[0] == pytest.approx(np.array([2.5, 7, 10]) - 6.5 / 3)
    private = sc.evaluate_menu(street(), [3, 2, 1], "private", position=0.5)
    assert private.prices[0] == pytest.approx([2.5, 7, 10])
    hurried = less_patient(street(), 1.01)
    assert sc.offer_menu(hurried, edge.stay, edge.prices).stay.tolist() == [[2, 1, 1]]
    assert (sc.offer_menu(hurried, middle.stay, middle.prices).stay == edge.stay).all()
    with pytest.raises(ValueError, match="position must be between"):
        sc.evaluate_menu(street(), [1, 2, 3], position=-1)


def test_three_offers_for_pjm_s_august(pjm_folder):
    study = pjm.Study(pjm.load(pjm_folder))
    days = [study.market(date) for date in pd.date_range("2016-08-01", "2016-08-31")]
    at_once = sum(sc.evaluate_menu(day, 3).charging_cost for day in days)
    menu = sc.design_standing_menu(days)
    assert menu.gap < 1e-3
    for factor, saving in {1: 11.52, 1.01: 11.47, 0.5: 14.65, 2: 6.90}.items():
        seen = [menu.post(less_patient(day, factor)) for day in days]
        cost = sum(day.charging_cost + day.inconvenience for day in seen)
        assert 100 * (1 - cost / at_once) == pytest.approx(saving, abs=0.02)
