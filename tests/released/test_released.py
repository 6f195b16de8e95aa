"""What each release offered still works. add.py writes a release's folder."""

import pickle
from functools import reduce
from importlib import import_module
from pathlib import Path

import page_checks as checks
import pytest
from released import offered

import smartcharge as sc

HERE = Path(__file__).parent
each_release = pytest.mark.parametrize(
    "release", sorted(path.parent.name for path in HERE.glob("*/names.txt"))
)

# Defaults that are now written otherwise, and give the same result.
RESPELT = {("Site.ocpp", "phases=1"): "phases=None"}


def listed(release, name):
    lines = (HERE / release / name).read_text("utf-8").splitlines()
    return [line.split() for line in lines]


def pickled(release):
    return pickle.loads((HERE / release / "records.pickle").read_bytes())


def accepts(now, then):
    """Whether a call that suited the arguments then still does, with its meaning."""
    if "*" not in then:  # the first release's list has the names alone
        return [n for n in (w.split("=")[0] for w in now) if n in then] == then
    by_position = then[: then.index("*")]
    same = lambda old, new: old in (new, new.split("=")[0])  # noqa: E731
    return (
        all(map(same, by_position, now))
        and all(any(same(old, new) for new in now) for old in then)
        and all("=" in new or new in then for new in now)
    )


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        ("a b=1 c=3 * d=2", True),
        ("a=0 b=1 d=2 *", True),
        ("b=1 a * d=2", False),
        ("a * b=1 d=2", False),
        ("a b=2 * d=2", False),
        ("a b=1 *", False),
        ("a b=1 * d=2 e", False),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(now, kept):
    assert accepts(now.split(), ["a", "b=1", "*", "d=2"]) == kept


@each_release
def test_every_path_name_argument_and_attribute_is_still_there(release):
    for module, *words in listed(release, "names.txt"):
        found = import_module(module)
        if words:
            name, *parts = words
            found = reduce(getattr, name.split("."), found)
            parts = [RESPELT.get((name, part), part) for part in parts]
            then = [part for part in parts if not part.startswith(".")]
            assert not then or accepts(offered.arguments(found), then), (module, name)
            for attribute in set(parts) - set(then):
                assert attribute[1:] in offered.attributes(found), name + attribute


def test_an_old_path_is_the_module_itself_and_is_not_advertised():
    import smartcharge.fleet

    assert smartcharge.fleet is sc.fleet is smartcharge.model.fleet
    assert "fleet" not in dir(sc)
    assert {*sc.__all__, "model"} <= set(dir(sc))


@each_release
def test_released_pickles_open_and_work(release):
    old = pickled(release)
    assert old["juice"].total.values == pytest.approx([7, 7, 7, 6, 4, 5])
    assert old["asap"].delivered == pytest.approx([4, 5, 7])
    assert old["site"].fleet.energy == pytest.approx([8])
    assert old["site"].optimal.delivered == pytest.approx([8])
    again = sc.design_menu(old["design"].market)
    assert again.objective == pytest.approx(old["design"].objective)
    for record in old.values():
        assert repr(record)


def test_a_pickled_site_keeps_its_tariff_and_demand_charge():
    old = pickled("720116e")
    site = old["site"]
    # 8 kWh at 4 kW: at once it is all at 0.3, and after 10:00 all at 0.1.
    totals = [site.bill(plan)["total"].sum() for plan in (site.asap, site.cheapest)]
    assert totals == pytest.approx([2.4 + 0.4, 0.8 + 0.4])
    assert site.live.delivered == pytest.approx([8])
    prices = old["tariff"].series("2024-06-03", "2024-06-04")
    assert prices.asof("2024-06-03 08:00") == 0.3


@each_release
def test_every_page_and_anchor_is_still_there(release, site):
    lost = {
        page: set(anchors) - checks.anchors(site / page)
        for page, *anchors in listed(release, "addresses.txt")
    }
    assert {page: anchors for page, anchors in lost.items() if anchors} == {}
