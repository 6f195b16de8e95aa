"""Charts are checked by what Vega draws from them, in pixels."""

import json
import sys

import altair as alt
import books
import numpy as np
import pandas as pd
import pytest
import vl_convert
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose

import smartcharge as sc
from smartcharge import charts

BASE = sc.Profile.hourly([5, 2, 4])
TABLE = pd.DataFrame({"x": [1.0, 2, 4], "y": [3.0, 1, 2], "to": 5, "who": list("abc")})
ODD = "</script><b>'x\" $1 [0].y\\"
HEIGHT = 100


def drawn(figure, position=None):
    """The items of each of the picture's parts, as (role, shape, items)."""
    spec = json.loads(json.dumps(figure.spec).replace('"container"', "400"))
    if position is not None:
        spec["params"][0]["value"] = position

    def walk(mark):
        yield mark.get("role"), mark["marktype"], mark["items"]
        for item in mark["items"]:
            for inner in item.get("items", []):
                yield from walk(inner)

    return list(walk(vl_convert.vegalite_to_scenegraph(spec)["scenegraph"]))


def marks(figure, shape, position=None):
    parts = drawn(figure, position)
    return [
        i for role, s, items in parts if (role, s) == ("mark", shape) for i in items
    ]


def texts(figure, role, position=None):
    return [
        i["text"] for r, _, items in drawn(figure, position) if r == role for i in items
    ]


def finish(chart, **options):
    return charts.figure(chart, "A caption.", height=HEIGHT, **options)


def heights(items, top, key="y"):
    """The values that items stand at, on an axis from 0 to ``top``."""
    return [top * (1 - item[key] / HEIGHT) for item in items]


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.delenv("SMARTCHARGE_STATIC", raising=False)
    monkeypatch.setattr(
        "smartcharge.charts._figure.display", lambda data, raw: bundles.append(data)
    )

    def show(figure):
        figure._ipython_display_()
        return bundles

    return show


def test_the_glass_stacks_each_vehicle_on_the_base():
    # By hand: car 1 lifts hour 1 from 2 to 3; two more cars level hours 1 and 2 at 4.5.
    fleet = sc.Fleet(0, [2, 3], 1, 3, count=[1, 2])
    figure = finish(charts.glass(sc.juice_fill(BASE, fleet), ylim=(0, 10)))
    boxes = [box for box in marks(figure, "rect") if box["width"] and box["height"]]
    assert_allclose(heights(boxes, 10), [5, 2, 4, 3, 4.5, 4.5])
    assert_allclose(heights(boxes, 10, "y2"), [0, 0, 0, 2, 3, 4], atol=1e-9)
    assert texts(figure, "legend-label") == ["Net demand", "Vehicle 1", "Vehicle 2"]


def test_rows_with_one_name_share_a_layer_and_a_crowd_is_one_layer():
    schedule = sc.asap(BASE, sc.Fleet(0, 3, np.ones(9), 1))
    assert texts(finish(charts.glass(schedule)), "legend-label")[1:] == ["Charging"]
    named = finish(charts.glass(schedule, list("aabbbbbbb"), ylim=(0, 20)))
    first_hour = [box for box in marks(named, "rect") if box["x"] == 0]
    assert_allclose(heights(first_hour, 20), [5, 7, 14])


@pytest.mark.parametrize(
    ("unit", "factor"), [("MW", 1e3), ("GW", 1e6), ("$/MWh", 1e-3)]
)
def test_steps_convert_units_and_run_to_the_end(unit, factor):
    profile = sc.Profile.hourly(BASE.values * factor, start=23)
    figure = finish(charts.steps({"a": profile}, unit=unit, ylim=(0, 10), clock=True))
    assert_allclose(heights(marks(figure, "line"), 10), [5, 2, 4, 4])
    assert texts(figure, "axis-title") == ["Time of day", f"Load ({unit})"]
    assert texts(figure, "axis-label")[:3] == ["23:00", "23:30", "00:00"]


@pytest.mark.parametrize(
    ("chart", "shape"),
    [
        (charts.lines(TABLE, "x", "y", ylim=(0, 5)), "line"),
        (charts.points(TABLE, "x", "y", text="who", ylim=(0, 5)), "symbol"),
        (charts.bars(TABLE, "who", "y", ylim=(0, 5)), "rect"),
        (charts.band(TABLE, "x", "y", "to", ylim=(0, 5)), "area"),
        (charts.boxes(TABLE, "x", "to", "y", ylim=(0, 5)), "rect"),
    ],
    ids=["lines", "points", "bars", "band", "boxes"],
)
def test_each_block_draws_its_values_and_is_valid_vega_lite(chart, shape):
    figure = finish(chart + charts.rule(y=4, label="limit"))
    items = marks(figure, shape)
    assert_allclose(heights(items, 5), [3, 1, 2])
    assert_allclose(heights(marks(figure, "rule")[-1:], 5), [4])
    assert marks(figure, "text")[-1]["text"] == "limit"
    alt.LayerChart.validate(figure.spec)


def test_stacked_bars_grow_both_ways_from_zero():
    table = pd.DataFrame({"at": "a", "y": [1, 2, -1], "who": list("pqr")})
    figure = finish(charts.bars(table, "at", "y", "who", stacked=True, ylim=(-1, 4)))
    bars = marks(figure, "rect")
    assert_allclose([bar["y"] for bar in bars], [60, 20, 80])
    assert_allclose([bar["height"] for bar in bars], [20, 40, 20])


def test_a_slider_shows_one_frame_and_holds_axes_and_colours_still():
    def draw(rows):
        return charts.points(TABLE[3 - rows :], "x", "y", "who")

    figure = charts.slider(draw, [1, 3], "Rows", "Dots.", describe=lambda n: f"n={n}")
    (one,), three = marks(figure, "symbol", 0), marks(figure, "symbol", 1)
    assert len(three) == 3
    assert [one[key] for key in ("x", "y", "fill")] == [
        three[-1][key] for key in ("x", "y", "fill")
    ]
    assert texts(figure, "title-text", 1) == ["Rows: n=3"]


def test_a_slider_finds_its_start_among_inexact_values():
    values = np.arange(0, 1, 0.1)
    figure = charts.slider(lambda y: charts.rule(y=y), values, "y", "A.", start=0.3)
    assert texts(figure, "title-text") == ["y: 0.3"]


def test_a_name_keeps_its_colour_and_others_get_different_ones():
    def colours(*names, **options):
        chart = charts.points(TABLE.assign(who=names), "x", "y", "who")
        dots = marks(finish(chart, **options), "symbol")
        return dict(zip(names, [dot["fill"] for dot in dots], strict=True))

    first = colours("Public", "new", "Class 2")
    second = colours("class 2: commuters", "Ann", "Bo", colours={"Bo": "Public"})
    assert len(set(first.values())) == 3
    assert second["class 2: commuters"] == first["Class 2"]
    assert second["Bo"] == first["Public"]


def test_a_users_text_is_drawn_as_it_was_written():
    table = pd.DataFrame({ODD: [1, 2], "y": [2, 1], "who": [ODD, 'a,"b"']})
    figure = finish(charts.points(table, ODD, "y", "who", text="who"))
    assert ODD in texts(figure, "axis-title")
    assert texts(figure, "legend-label") == [ODD, 'a,"b"']
    assert [label["text"] for label in marks(figure, "text")] == [ODD, 'a,"b"']


@pytest.mark.parametrize(("place", "scripts"), [("book", 1), ("colab", 1), ("lab", 0)])
def test_a_users_text_cannot_become_html(shown, monkeypatch, place, scripts):
    if place == "book":
        monkeypatch.setenv("SMARTCHARGE_STATIC", "1")
    if place == "colab":
        monkeypatch.setitem(sys.modules, "google.colab", object())
    bundles = shown(charts.figure(charts.steps({ODD: BASE}), ODD))
    page = BeautifulSoup(
        "".join(b.get("text/html", "") for b in bundles), "html.parser"
    )
    assert page.select("b") == [] and len(page.select("script")) == scripts
    assert page.select_one("figcaption, em").get_text() == ODD
    assert all('x\\" $1' in s.string for s in page("script"))


def test_jupyterlab_gets_a_width_for_every_panel(shown):
    chart = charts.steps({"a": BASE})
    shown(finish(chart))
    sent = json.dumps(shown(finish(chart & chart)))
    assert sent.count('"width": 640') == 3 and "container" not in sent


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: charts.lines(TABLE, "x", "z"), "table has no column 'z'"),
        (
            lambda: charts.lines(TABLE.assign(y=0), "x", "y", log="y"),
            "must be positive",
        ),
        (lambda: charts.steps(BASE), "profiles must name each Profile"),
        (lambda: charts.stack({"a": BASE}, floor=3), "would hide the lowest point"),
        (lambda: charts.glass(sc.asap(BASE, sc.Fleet(0, 3, 1, 1)), "ab"), "2 entries"),
        (lambda: charts.rule(x=1, y=1), "exactly one of x and y"),
        (lambda: charts.figure(charts.rule(x=1), " "), "caption must be"),
        (lambda: finish(TABLE), "expected an Altair chart, not a DataFrame"),
        (lambda: finish(charts.rule(x=1) | charts.rule(x=1)), "do not fit a phone"),
        (lambda: charts.slider(print, [1], "a", "A."), "at least two positions"),
        (lambda: charts.slider(print, [1, 2], "a", "A.", start=3), "start must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_importing_the_package_loads_no_charts_or_widgets():
    loaded = (
        "import sys, smartcharge; print({'altair', 'ipywidgets'} & set(sys.modules))"
    )
    assert books.run(sys.executable, "-c", loaded, cwd=books.ROOT).stdout == "set()\n"


def test_a_dashed_line_has_a_dashed_legend():
    named = {"Solid": BASE, "Both": BASE}
    chart = charts.steps(named) + charts.steps({"Both": BASE, ODD: BASE}, dashed=True)
    parts = drawn(charts.figure(chart, "Lines."))
    shapes = [items[0]["shape"] for role, _, items in parts if role == "legend-symbol"]
    assert shapes[:2] == ["square", "square"] and shapes[2].count("M") == 2


def test_a_tooltip_has_the_digits_that_a_reader_can_use():
    table = pd.DataFrame({"x": range(4), "y": [0.723951, -12.3751, 123456.7, 2e-9]})
    bars = charts.bars(table, "x", "y")
    tip = bars.to_dict()["encoding"]["tooltip"][-1]
    written = charts.figure(bars.mark_text().encode(text=tip), "The tips as text.")
    tips = texts(written, "mark")
    assert tips == ["0.724", "−12.38", "123,457", "2e-9"]
