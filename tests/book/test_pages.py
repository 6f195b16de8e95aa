"""Every page of the built book, opened from disk with the network refused."""

from importlib import import_module
from inspect import ismodule
from pkgutil import iter_modules

import books
import page_checks as checks
import pytest

import smartcharge

pytestmark = pytest.mark.slow  # some ask for their book by name, which conftest misses
BUILT = [("fit_site", page) for page in books.PAGES] + [
    ("records_site", page) for page in books.ON_DATA
]

READ_ON_A_PHONE = ["index", *books.LECTURES, "guide/own-data"]


@pytest.mark.parametrize(("source", "page"), BUILT)
def test_a_page_has_no_fault_and_suits_a_phone(request, chromium, source, page):
    path = request.getfixturevalue(source) / "book" / f"{page}.html"
    found = checks.inspected(chromium, path)
    assert found["faults"] == []
    if source == "fit_site" and page in READ_ON_A_PHONE:
        assert found["screens"] <= 18
        assert found["stretches"][0] <= 2 and max(found["stretches"]) <= 4
        assert found["silent"] <= found["cells"] / 4
        assert found["sideways"] == []
        assert found["bytes"] <= 1e6


@pytest.mark.parametrize(("source", "page"), BUILT)
def test_links_lead_somewhere(request, source, page):
    path = request.getfixturevalue(source) / "book" / f"{page}.html"
    assert checks.dead_links(path) == []


@pytest.mark.parametrize("page", books.LECTURES)
def test_each_folded_check_holds_an_assert_and_no_open_cell_does(fit_site, page):
    article = checks.parse(fit_site / "book" / f"{page}.html").article
    folded = article.select(".fold-check pre")
    assert folded and all("assert" in code.get_text() for code in folded)
    shown = article.select(".cell > .cell_input")
    assert not any("assert " in code.get_text() for code in shown)


@pytest.mark.parametrize("source", ["fit_site", "records_site"])
def test_a_page_with_data_is_whole_and_says_its_source(request, source):
    site = request.getfixturevalue(source)
    assert set(books.LECTURES) - set(books.THEORY) < set(books.ON_DATA)
    for page in books.ON_DATA:
        article = checks.parse(site / "book" / f"{page}.html").article
        credit = article.select_one(".cell p.credit").get_text()
        assert credit.startswith("Computed from"), page
        assert ("the package's fit" in credit) == (source == "fit_site"), page
        assert "needs the records" not in article.get_text().lower(), page


@pytest.mark.parametrize("page", books.THEORY)
def test_a_chapter_has_proofs_a_slider_an_explorer_and_exercises(fit_site, page):
    article = checks.parse(fit_site / "book" / f"{page}.html").article
    charts = [script.string for script in article.select("figure.chart script")]
    assert any("smartcharge_slider" in chart for chart in charts)
    assert article.select(".cell_output > * + * .explorer-note a"), "after its picture"
    assert article.select("div#proof")
    assert article.select("a[href*='_modules/smartcharge/']")
    assert len(article.select("div.solution")) == len(article.select("div.exercise"))
    assert len(article.select("div.exercise")) >= 3
    assert "straightforward to verify" not in article.get_text()


def test_chapters_have_the_numbers_that_their_files_give(fit_site):
    assert len(books.CHAPTERS) == 13
    for page in books.CHAPTERS:
        article = checks.parse(fit_site / "book" / f"{page}.html").article
        number = int(page.split("/")[1][:2])
        assert article.h1.get_text().startswith(f"{number}. ")


def test_a_lettered_page_numbers_its_exercises_by_its_letter(fit_site):
    article = checks.parse(fit_site / "book" / "beyond" / "b-one-site.html").article
    assert "Theorem B.1" in article.get_text() and "Exercise B.3" in article.get_text()


def test_the_front_door_leads_to_a_menu_that_opens_on_a_phone(chromium, fit_site):
    with chromium.new_page() as page:
        page.goto((fit_site / "index.html").as_uri())
        page.wait_for_url("**/book/index.html")
    assert checks.menu_faults(chromium, fit_site / "book" / "index.html") == []


def test_search_puts_the_right_page_first(chromium, fit_site):
    right = {
        "juice filling": "03-juice-filling",
        "information rent": "06-information-rent",
        "Lemma 5.3": "05-menus",
        "chapter 9": "09-choosing-the-menu",
        "θ": "notation",
        "φ": "notation",
        "sc.design_menu": "api",
    }
    with checks.opened(chromium, fit_site / "search.html", []) as page:
        for query, name in right.items():
            first = page.evaluate("query => find(query)[0].address", query)
            assert f"/{name}.html" in first, query


def test_a_line_of_source_goes_on_under_its_own_indent(chromium, fit_site):
    path = fit_site / "_modules" / "smartcharge" / "scheduling" / "juice.html"
    with checks.opened(chromium, path, [], checks.NARROW) as page:
        starts = page.locator(".viewcode-block .line").evaluate_all(
            """lines => lines.map(line => {
                const range = new Range();
                range.selectNodeContents(line);
                const [first, ...rest] = range.getClientRects();
                const later = rest.filter(box => box.top > first.top + 5);
                const indent = line.textContent.search(/\\S/);
                return later.map(box => [indent, box.left - first.left]);
            }).flat()"""
        )
    assert starts and all(left > 6 * indent for indent, left in starts)


def test_the_api_page_describes_every_public_name(fit_site):
    page = checks.parse(fit_site / "book" / "reference" / "api.html")
    parts = [m.name for m in iter_modules(smartcharge.__path__) if m.ispkg]
    names = [f"smartcharge.{part}" for part in [*parts, "checks", "widgets"]]
    modules = [smartcharge, *map(import_module, names)]
    for module in modules:
        for name in module.__all__:
            if ismodule(found := getattr(module, name)):
                modules.append(found)
                continue
            homes = [m for m in (module, smartcharge) if name in m.__all__]
            entry = page.find("dt", id=[f"{home.__name__}.{name}" for home in homes])
            assert entry and entry.find_next_sibling("dd").get_text().strip(), name
