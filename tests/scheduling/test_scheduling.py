"""Schedules against hand-worked cases and a general QP solver."""

import numpy as np
import peers
import pytest
from numpy.testing import assert_allclose

import smartcharge as sc

METHODS = [sc.asap, sc.juice_fill, sc.optimal_schedule, sc.cheapest_schedule]
OPTIMAL = [sc.juice_fill, sc.optimal_schedule]


def random_problem(seed, common_arrival=False):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 25)
    arrival, deadline = np.sort(rng.uniform(0, 12, (2, size)), axis=0)
    arrival *= not common_arrival
    rate = rng.uniform(1, 11, size)
    energy = rate * (deadline - arrival) * rng.uniform(0.05, 1, size)
    fleet = sc.Fleet(arrival, deadline, energy, rate, rng.uniform(0.2, 3, size))
    return sc.Profile.hourly(rng.uniform(-20, 60, 12)), fleet


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("method", OPTIMAL)
def test_no_dearer_than_the_qp(method, seed):
    base, fleet = random_problem(seed, common_arrival=method is sc.juice_fill)
    schedule, best = method(base, fleet), peers.qp_schedule(base, fleet, 1e-11)
    assert peers.squared(schedule.total) <= peers.squared(best) * (1 + 1e-9)
    assert_allclose(schedule.total.values, best.values, atol=1e-2)

    rates, edges = schedule.rates.toarray(), schedule.edges
    present = (edges[:-1] >= fleet.arrival[:, None]) & (
        edges[1:] <= fleet.deadline[:, None]
    )
    assert_allclose(rates @ np.diff(edges), fleet.energy, rtol=1e-11)
    assert ((rates >= 0) & (rates <= present * fleet.max_rate[:, None])).all()


@pytest.mark.parametrize("method", OPTIMAL)
def test_two_vehicles_are_not_one_twice_as_fast(method):
    two = method(sc.Profile.hourly([1, 10, 0]), sc.Fleet(0, [2, 3], 1, 0.6))
    merged = method(sc.Profile.hourly([1, 10]), sc.Fleet(0, 2, 1.4, 1.2))
    assert_allclose(two.load.values, [1.0, 0.4, 0.6])
    assert_allclose(merged.load.values, [1.2, 0.2])
    assert_allclose(two.levels, [10.4, 2])


def test_nested_and_disjoint_windows_are_filled_inner_first():
    base = sc.Profile.hourly([0, 1, 0, 2])
    fleet = sc.Fleet([0, 2, 0, 1], [4, 4, 2, 2], [4, 1, 1, 2], 9)
    schedule = sc.juice_fill(base, fleet)
    assert schedule.order.tolist() == [3, 2, 1, 0]
    assert_allclose(schedule.fill_levels, [8 / 3, 1, 1, 3])
    assert_allclose(schedule.total.values, [8 / 3, 3, 8 / 3, 8 / 3])


def test_crossing_windows_name_the_general_method():
    fleet = sc.Fleet([0, 1, 1], [2, 2, 3], 1, 1)
    with pytest.raises(ValueError, match=r"vehicles 0 and 2 cross.*optimal_schedule"):
        sc.juice_fill(sc.Profile.hourly([0, 0, 0]), fleet)


@pytest.mark.parametrize(("deadlines", "loses"), [([2, 1], True), ([1, 2], False)])
def test_latest_deadline_first_is_worse(deadlines, loses):
    base = load = sc.Profile.hourly([0, 0])
    for deadline in deadlines:
        load = sc.juice_fill(load, sc.Fleet(0, deadline, 2, 2)).total
    assert peers.squared(load) == (10 if loses else 8)
    assert (
        sc.juice_fill(base, sc.Fleet(0, deadlines, 2, 2)).cost(sc.QuadraticCost()) == 8
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [0, 1, 1e6, 1e8])
def test_a_small_car_beside_a_block_of_a_million(method, scale):
    base = sc.Profile.hourly(scale * np.array([1.01, 1.03, 1.0, 1.02, 1.0, 1.04]))
    fleet = sc.Fleet([0, 0.7, 0], [5.5, 3.1, 6], [20, 1, 1], [6.7, 0.9, 7], [1e6, 1, 1])
    schedule = method(base, fleet)
    assert_allclose(schedule.rates @ np.diff(schedule.edges), fleet.energy, rtol=1e-12)
    assert (
        sc.schedule_violations(schedule, optimal=method in OPTIMAL, tolerance=1e-11)
        == []
    )


def test_a_small_car_is_levelled_although_linked_to_a_huge_block():
    fleet = sc.Fleet([0, 2], [3, 4], [1, 20], [1, 15], [1, 1e6])
    schedule = sc.optimal_schedule(sc.Profile.hourly([0.1, 0.3, 0, 0]), fleet)
    assert_allclose(schedule.total.values, [0.7, 0.7, 1e7, 1e7], rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_fleet_and_an_empty_charge_add_nothing(method):
    base = sc.Profile.hourly([1, -2])
    for fleet in (sc.Fleet([], [], [], []), sc.Fleet([0, 1], [2, 1], 0, 1)):
        schedule = method(base, fleet)
        assert schedule.load.values.tolist() == [0, 0]
        assert schedule.cost(sc.QuadraticCost()) == schedule.bill(base) == 0
        assert schedule.to_frame().empty and schedule.thresholds().empty
        assert np.isnan(schedule.levels).all()


@pytest.mark.parametrize("method", [*OPTIMAL, sc.cheapest_schedule])
def test_tied_hours_share_exactly_the_energy_needed(method):
    schedule = method(sc.Profile.hourly([-5] * 7), sc.Fleet(0, 7, 1, 11))
    assert_allclose(schedule.load.values, 1 / 7, rtol=1e-13)


@pytest.mark.parametrize("method", OPTIMAL)
def test_a_row_of_no_vehicles_still_gets_a_schedule(method):
    schedule = method(sc.Profile.hourly([2, 1, 3]), sc.Fleet(0, 3, 1.5, 1, count=0))
    assert schedule.rates.toarray().tolist() == [[0.5, 1, 0]]


@pytest.mark.parametrize("method", METHODS)
def test_vehicles_must_lie_within_the_data(method):
    base = sc.Profile.hourly([1, 1], start=1)
    with pytest.raises(ValueError, match=r"vehicle 2 has its deadline \(3.5\) after"):
        method(base, sc.Fleet(1, [2, 3.5], 1, 1))
    with pytest.raises(ValueError, match=r"vehicle 1 has its arrival \(0\) before"):
        method(base, sc.Fleet(0, 2, 1, 1))
    with pytest.raises(ValueError, match="must be a Profile, not a list"):
        method([1, 1], sc.Fleet(1, 2, 1, 1))


@pytest.mark.parametrize("method", METHODS)
def test_times_that_differ_only_by_rounding_are_one_edge(method):
    schedule = method(sc.Profile([0, 0.3], 1), sc.Fleet(0, 0.1 + 0.2, 0.3, 1))
    assert schedule.edges.tolist() == [0, 0.3]


def test_cost_emissions_and_bill_by_hand():
    supply = sc.SupplyCurve([10, 10], [1, 3], [0.9, 0.4])
    schedule = sc.asap(sc.Profile.hourly([8, 2]), sc.Fleet(0.5, 2, 2, 2, count=2))
    assert schedule.cost(supply) == 0.5 * (2 * 1 + 2 * 3) + 0.5 * 4
    assert schedule.emissions(supply) == pytest.approx(0.5 * (1.8 + 0.8) + 0.5 * 3.6)
    assert schedule.bill(sc.Profile([0, 0.75, 5], [-1, 2])) == -1 + 6
    assert schedule.to_frame()[["load", "energy"]].sum().tolist() == [8, 2]


def test_cheapest_hours_follow_prices_on_a_clock_of_their_own():
    prices, base = sc.Profile([1, 1.5, 3], [1, 2]), sc.Profile.hourly([0, 9, 0, 0])
    schedule = sc.cheapest_schedule(prices, sc.Fleet(1, 3, 2.5, 2), base)
    assert schedule.total([0.5, 1.2, 1.7, 2.5]).tolist() == [0, 11, 10, 1]


@pytest.mark.parametrize("seed", range(5))
def test_thresholds_rebuild_the_optimal_load(seed):
    base, fleet = random_problem(seed)
    schedule = sc.optimal_schedule(base, fleet)
    starts, hours = schedule.edges[:-1], np.diff(schedule.edges)
    load, delivered = base(starts), np.zeros(len(fleet))
    for start, end, n, _, z in schedule.thresholds().itertuples(index=False):
        rate = np.clip((z - load) / fleet.count[n], 0, fleet.max_rate[n])
        rate *= (starts >= start) & (starts < end)
        load, delivered[n] = load + fleet.count[n] * rate, delivered[n] + rate @ hours
    assert_allclose(load, schedule.total.values, atol=1e-9)
    assert_allclose(delivered, fleet.energy)


def test_a_vast_schedule_is_refused_with_the_way_out():
    arrival = np.linspace(0, 10, 10_000)
    base, fleet = sc.Profile([0, 24], 1), sc.Fleet(arrival, arrival + 12.0001, 60, 7)
    with pytest.raises(ValueError, match=r"fleet.on_grid\(0.25\)"):
        sc.optimal_schedule(base, fleet)
    assert sc.asap(base, fleet).load.integral() == pytest.approx(600_000)
    assert sc.optimal_schedule(base, fleet.on_grid(2)).load.integral() == pytest.approx(
        600_000
    )


@pytest.mark.parametrize(
    ("rates", "complaint"),
    [
        ([0, 1, 0.6], "is 0.4 kWh short"),
        ([0, 1.5, 1], "is 0.5 kWh over"),
        ([0, 0, 2], "charges 2 kW at 2 h, above its limit of 1.5 kW"),
        ([1, 0, 1], "charges 1 kW at 0 h, outside its window"),
        ([-0.5, 1.5, 1], "charges -0.5 kW at 0 h, but a rate cannot be negative"),
        (
            [0, 1, 1],
            "is not settled: it charges at 1 h, where the total load is 6 kW, but has "
            "room at 2 h, where it is 2 kW",
        ),
    ],
)
def test_the_certificate_names_each_fault(rates, complaint):
    base, fleet = sc.Profile.hourly([0, 5, 1]), sc.Fleet(1, 3, 2, 1.5)
    schedule = sc.Schedule(base, fleet, base.edges, [rates])
    assert sc.schedule_violations(schedule) == [f"index 0 (Vehicle 1) {complaint}"]


def test_the_certificate_sees_a_small_car_beside_a_huge_block():
    base, fleet = sc.Profile.hourly([0, 0, 0]), sc.Fleet([0, 2], [2, 3], 1, 9, [1, 1e7])
    schedule = sc.Schedule(base, fleet, base.edges, [[0.6, 0.4, 0], [0, 0, 1]])
    assert "index 0 (Vehicle 1) is not settled" in sc.schedule_violations(schedule)[0]


@pytest.mark.parametrize(
    ("edges", "rates", "message"),
    [
        ([0, 2], [[1]], "edges must include the base's edges, but 1 is missing"),
        ([0, 1, 2, 3], [[1, 1, 0]], "edges must stay within"),
        ([0, 1, 2], [1, 1], "rates needs a row per vehicle"),
        ([0, 1, 2], [[1, np.nan]], "rates must be finite"),
    ],
)
def test_a_schedule_of_ones_own_is_checked(edges, rates, message):
    with pytest.raises(ValueError, match=message):
        sc.Schedule(sc.Profile.hourly([0, 0]), sc.Fleet(0, 2, 2, 1), edges, rates)


@pytest.mark.parametrize(
    ("demand", "higher", "lower"),
    [([20 / 3, 1 / 3], "7.667", "0.3333"), ([1e8 + 1, 1e8], "100000002", "100000000")],
)
def test_the_certificate_gives_just_enough_figures(demand, higher, lower):
    prompt = sc.asap(sc.Profile.hourly(demand), sc.Fleet(0, 2, 1, 1))
    (fault,) = sc.schedule_violations(prompt)
    assert f"is {higher} kW, but" in fault and fault.endswith(f"is {lower} kW")


@pytest.mark.parametrize("start", [0, 8760])
@pytest.mark.parametrize(
    "method", [sc.juice_fill, sc.optimal_schedule, sc.cheapest_schedule]
)
def test_rounding_does_not_spill_into_a_dearer_interval(method, start):
    """A charge that fills whole intervals exactly leaves the next one empty."""
    rng = np.random.default_rng(0)
    edges = start + np.arange(10) * 0.1
    for slots in [*range(1, 9)] * 5:
        demand, rate = 20.0 * rng.permutation(9), rng.choice([3.7, 7.2, 11])
        fleet = sc.Fleet(edges[0], edges[-1], rate * slots * 0.1, rate)
        schedule = method(sc.Profile(edges, demand), fleet)
        assert sorted(demand[schedule.rates.indices]) == [20 * k for k in range(slots)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("speck", [5e-324, 1e-320, 2.3e-308, 1e-300])
def test_a_demand_of_almost_nothing_does_not_underflow(speck):
    for first in np.arange(1, 20) / 21:
        base = sc.Profile([0, first, 1, 2, 3], [speck, 3 * speck, 0, 0])
        schedule = sc.optimal_schedule(base, sc.Fleet(1, 3, energy=2, max_rate=2))
        assert schedule.load.values.tolist() == [0, 0, 1, 1]
