"""Each check passes a good page, and catches that page once it has been spoilt."""

import random
import shutil

import page_checks as checks
import pytest

END = "</article>"
STYLE = "<style>{}</style>" + END
# Each is one page, spoilt in ways that do not hide one another.
SPOILT = {
    "text": {
        "failed request": (END, '<img src="https://example.invalid/a.png">' + END),
        "console error: no": (END, "<script>console.error('no')</script>" + END),
        "script error": (END, "<script>missing()</script>" + END),
        "broken maths": (r"\le c(x_1)", r"\le c(x_1_1)"),
        "raw markup": ("waiting saves", r"\theta saves"),
        "cell warning": (END, '<div class="output stderr">Oh</div>' + END),
        "no kernel": (END, '<script type="jupyter.widget-view"></script>' + END),
        "not folded": ("<details ", "<details open "),
        'wrongly headed "Proof": Count': ("A hint", "Proof"),
        'wrongly headed "Proof": Proof. Pair': ("Pair the", "Proof. Pair the"),
        "phone: too wide": (END, '<p style="width: 500px">Wide</p>' + END),
        "ignores its slider": ("== smartcharge_slider", "== 1"),
    },
    "styles": {
        "broken maths: 2": (r"\le c(x_1)", r"\nosuchmacro c(x_1)"),
        "too low": (END, STYLE.format("summary { padding: 0 !important }")),
        "cut off": (END, STYLE.format(".may-break { display: none }")),
        "no sign": (END, STYLE.format(".math::before { content: none !important }")),
        "ignores its buttons": ("== smartcharge_slider", "== 0"),
        'dark: chart "The level rises." has faint text': ("currentColor", "#111"),
        'dark: chart "The level rises." has faint marks': (":0.85", ":0.05"),
    },
    "scripts": {
        "maths not typeset": ("tex-chtml.js", "absent.js"),
        "is empty": ("datum._frame == smartcharge_slider", "false"),
    },
    "charts": {
        "for no reason": (END, STYLE.format("span.math mjx-math { width: 2em }")),
        "cuts off": ('"titleFontWeight":600', '"titleX":-900},"padding":{"left":-90'),
        "faint marks": ('"range":["#9aa0a6"', '"range":["#fff"'),
    },
}


@pytest.fixture(scope="module")
def good(small_site, tmp_path_factory):
    site = shutil.copytree(small_site, tmp_path_factory.mktemp("spoilt") / "html")
    return site / "book" / "part" / "sample.html"


@pytest.fixture
def spoil(good, tmp_path):
    def spoilt(*changes):
        text = good.read_text("utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        path = good.with_name(f"{tmp_path.name}.html")
        path.write_text(text, "utf-8")
        return path

    return spoilt


@pytest.fixture(scope="module")
def unspoilt(chromium, good):
    return checks.inspected(chromium, good)


def test_a_good_page_passes(chromium, good, unspoilt):
    assert unspoilt["faults"] == []
    assert checks.menu_faults(chromium, good) == []
    assert checks.dead_links(good) == []


@pytest.mark.parametrize("ways", SPOILT.values(), ids=SPOILT)
def test_a_spoilt_page_is_caught(chromium, spoil, ways):
    found = "\n".join(checks.inspected(chromium, spoil(*ways.values()))["faults"])
    assert [fault for fault in ways if fault not in found] == [], found


def test_a_dead_menu_is_caught(chromium, spoil):
    page = spoil(("scripts/pydata-sphinx-theme.js", "absent.js"))
    assert checks.menu_faults(chromium, page) == ["the menu does not open"]


@pytest.mark.parametrize("address", ["absent.html", "#absent", "../index.html#absent"])
def test_a_dead_link_is_caught(spoil, address):
    page = spoil((END, f'<a href="{address}">Here</a>{END}'))
    assert checks.dead_links(page) == [f"dead link: {address}"]


def test_a_long_silent_heavy_page_is_caught(chromium, good, spoil, unspoilt):
    noise = random.Random(1).randbytes(10**6).hex()
    good.with_name("heavy.js").write_text(f"//{noise}")
    cell = (
        '<div class="cell"><div class="cell_input" style="height: 4220px"></div></div>'
    )
    more = f'{cell}<script src="heavy.js"></script>{END}'
    before, after = unspoilt, checks.inspected(chromium, spoil((END, more)))
    assert after["screens"] - before["screens"] == pytest.approx(5, abs=0.1)
    assert max(before["stretches"]) < 4 < after["stretches"][-1]
    assert after["silent"] == before["silent"] + 1
    assert before["bytes"] < 1e6 < after["bytes"] - before["bytes"]


def test_a_pale_mark_is_stronger_in_the_dark(chromium, spoil):
    with checks.opened(chromium, spoil((":0.85", ":0.25")), []) as page:
        checks.set_theme(page, "dark")
        assert page.evaluate("checks.contrast()") == []


def test_a_users_text_stays_text_in_a_chart(chromium, good):
    odd = "</script><b>'x\" $1 $2 [0].y\\"
    with checks.opened(chromium, good, []) as page:
        checks.unfold(page)
        figure = page.locator("figure.chart").last
        figure.locator(".role-mark path").first.hover()
        assert figure.locator("figcaption").text_content() == odd
        assert figure.locator("label").text_content() == f"{odd}: 1"
        assert figure.locator(".role-legend-label").text_content() == odd
        assert odd in figure.locator(".role-axis-title").all_text_contents()
        assert odd in page.locator("#vg-tooltip-element").text_content()
        assert page.locator("article b, #vg-tooltip-element b").count() == 0
