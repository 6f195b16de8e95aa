"""What a reader does in the miniature book, from disk: Back, search and download."""

import page_checks as checks
import pytest
from playwright.sync_api import expect

PICTURE = "marks => marks.map(mark => mark.outerHTML).join()"


@pytest.fixture
def page(chromium, small_site):
    path, faults = small_site / "book" / "part" / "sample.html", []
    with checks.opened(chromium, path, faults, checks.PHONE, has_touch=True) as page:
        yield page
    assert faults == []


def pictures(page):
    return page.locator("figure .role-mark > *").evaluate_all(PICTURE)


def follow(page, link):
    with page.expect_navigation():
        link.click()
    checks.wait_until_drawn(page)


def search(page, query):
    page.locator(".search-button__button:visible").first.click()
    page.locator("#pst-search-dialog input").fill(query)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.get_by_text("Search finished").wait_for()
    return page.locator("#search-results li")


def test_back_keeps_the_controls_their_charts_the_folds_and_the_place(page):
    checks.unfold(page)
    first = pictures(page)
    page.locator("input[type=range]").first.press("End")
    page.get_by_text("Very large", exact=True).click()
    page.get_by_text("Pair the terms").scroll_into_view_if_needed()
    checks.wait_until_drawn(page)
    chosen, top = pictures(page), page.evaluate("scrollY")
    assert chosen != first and top > checks.HEIGHT

    page.goto(page.locator(".page-links a").first.evaluate("link => link.href"))
    expect(page.locator("article h1")).to_contain_text("Notation")
    page.go_back()
    checks.wait_until_drawn(page)
    expect(page.get_by_label("Very large")).to_be_checked()
    expect(page.locator(".chart-slider").first).to_have_text("Energy (kWh): 16")
    assert pictures(page) == chosen
    assert page.locator("article details:not([open])").count() == 0
    assert page.evaluate("scrollY") == pytest.approx(top, abs=2)


def test_a_tap_shows_values_until_the_control_moves(page):
    page.locator("figure.chart").first.evaluate(
        "figure => figure.scrollIntoView({behavior: 'instant'})"
    )
    checks.wait_until_drawn(page)
    page.locator("figure.chart svg").first.tap(position={"x": 70, "y": 200})
    values = page.locator(".vg-tooltip.visible")
    expect(values).to_contain_text("18:00 to 19:00")
    page.locator("input[type=range]").first.press("End")
    expect(values).to_have_count(0)


def test_a_chart_follows_a_box_that_shrinks_by_just_the_width_of_its_axes(page):
    checks.unfold(page)
    page.locator("figure.chart").evaluate_all(
        """figures => figures.forEach(figure => {
            const plot = figure.querySelector(".root > g > .background");
            figure.style.width = `${plot.getBBox().width}px`;
        })"""
    )
    checks.wait_until_drawn(page)
    boxes, drawn = (
        page.locator(selector).evaluate_all(f"all => all.map(one => one.{width})")
        for selector, width in [
            (".chart-canvas", "clientWidth"),
            (".chart-canvas svg", "width.baseVal.value"),
        ]
    )
    assert boxes and drawn == pytest.approx(boxes, abs=2)


def test_the_contents_close_over_the_section_chosen(page):
    page.locator("button.secondary-toggle:visible").first.click()
    page.locator("dialog[open]").get_by_text("Long formulas").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#long-formulas > h2")).to_be_in_viewport()


def test_the_magnifier_leaves_room_for_the_first_letter(page):
    page.locator(".search-button__button:visible").first.click()
    dialog = page.locator("#pst-search-dialog")
    icon, field = (dialog.locator(part).bounding_box() for part in ("i", "input"))
    assert icon["x"] + icon["width"] <= field["x"]


@pytest.mark.parametrize(
    ("query", "heading", "pages", "marked"),
    [
        ("Gauss", "Long formulas", 1, "Gauss"),
        ("rents", "A sample", 1, "rent"),  # and not "different"
        ("Theorem 1.1", "Theorem 1.1 (Flat is cheapest)", 1, "Theorem"),
        ("DataFrame", "Long formulas", 1, "DataFrame"),
        ("θ", "Notation", 2, "θ"),
        ("φ", "Notation", 1, "ϕ"),
    ],
)
def test_a_search_lands_on_its_place_open_and_marked(
    page, query, heading, pages, marked
):
    found = search(page, query)
    expect(found).to_have_count(pages)
    expect(found.first.locator("a")).to_contain_text(heading)
    excerpt = found.first.locator("p").inner_text()
    assert len(excerpt) > 10 and "\\" not in excerpt
    follow(page, found.first.locator("a"))
    first = page.locator("article .marked").first
    expect(first).to_contain_text(marked)
    expect(first).to_be_in_viewport()
    assert first.evaluate("mark => mark.checkVisibility()")


def test_downloads_are_saved_and_an_explorer_leads_to_one(page, small_site):
    explorer = page.locator(".cell:has(.explorer-note)")
    expect(explorer.locator("figure svg")).to_be_visible()
    assert explorer.locator("a[href*='mybinder.org']").count() == 1
    links = {
        "notebooks/part/sample.ipynb": explorer.get_by_text("download the notebook"),
        "_sources/book/part/sample.md": page.locator(".btn-download-source-button"),
    }
    for file, link in links.items():
        with page.expect_download() as saved:
            link.dispatch_event("click")
        assert saved.value.suggested_filename == file.rpartition("/")[2]
        assert saved.value.path().read_bytes() == (small_site / file).read_bytes()
