"""Each chapter's deck, paged through in a browser with the network refused."""

import io

import books
import page_checks as checks
import pypdf
import pytest
from booktools.slides import LEFT_OUT


def deck(site, page):
    return site / "slides" / f"{page.rpartition('/')[2]}.html"


@pytest.mark.parametrize("page", books.LECTURES)
def test_a_deck_is_cut_from_its_page_and_fits_a_screen(chromium, fit_site, page):
    chapter = checks.parse(fit_site / "book" / f"{page}.html").article
    slides = checks.parse(deck(fit_site, page))
    assert chapter.select("a[href*='slides/']")
    assert chapter.select(".page-links a[href$='notation.html']")
    assert not slides.select("section section"), "the arrow keys would lose their way"
    assert checks.dead_links(deck(fit_site, page)) == []
    for part in ("p.question", ".predict > p", "figure.chart figcaption", "p.idea"):
        there = [p for p in chapter.select(part) if not p.css.closest(LEFT_OUT)]
        shown = iter(p.get_text() for p in slides.select(part))
        assert there and all(p.get_text() in shown for p in there), part  # in order
    assert checks.slide_faults(chromium, deck(fit_site, page)) == []


def test_an_author_chooses_what_else_goes_on_a_slide(small_site):
    slides = checks.parse(deck(small_site, "part/sample")).select(".slides > section")
    assert len(slides) == 5, "no explorer, and no chart from a fold"
    assert [part.name for part in slides[3].select("table, figure")] == [
        *("table", "figure")
    ]
    assert "A different fleet" in slides[4].get_text()


def test_small_captions_and_an_arrow_on_the_slide_are_caught(chromium, small_site):
    with checks.opened(
        chromium, deck(small_site, "part/sample"), [], 1280, 720
    ) as page:
        # With no frame between: the chart must have kept its size while it was hidden.
        jump = "deckReady.then(() => (Reveal.slide(3), checks.slide()))"
        assert page.evaluate(jump) == []
        page.add_style_tag(content=".reveal figcaption { font-size: 9px }")
        page.evaluate("Reveal.configure({controlsLayout: 'bottom-right'})")
        arrow, text = page.evaluate("checks.slide()")
        assert "arrow" in arrow and "The level rises" in text


def test_a_finger_on_a_slider_moves_it_and_elsewhere_turns_the_slide(
    chromium, small_site
):
    path = deck(small_site, "part/sample")
    with checks.opened(chromium, path, [], 1280, 720, has_touch=True) as page:
        page.evaluate("deckReady.then(() => Reveal.slide(3))")
        screen = page.context.new_cdp_session(page)

        def swipe_right(part):
            box = page.locator(f".present {part}").bounding_box()
            x, y = box["x"] + 5, box["y"] + box["height"] / 2
            touches = [("touchMove", [{"x": x + 90 * n, "y": y}]) for n in range(1, 11)]
            touches = [("touchStart", [{"x": x, "y": y}]), *touches, ("touchEnd", [])]
            for kind, points in touches:
                event = {"type": kind, "touchPoints": points}
                screen.send("Input.dispatchTouchEvent", event)
            return page.evaluate("Reveal.getIndices().h")

        assert swipe_right("input") == 3
        assert page.locator(".present input").input_value() == "2"
        assert swipe_right("h2") == 2


def test_an_answer_waits_a_slider_moves_and_a_deck_prints(chromium, small_site):
    with checks.opened(chromium, deck(small_site, "part/sample"), []) as page:
        page.evaluate("deckReady")
        answer, chart = page.locator(".fragment"), page.locator("figure svg").first
        page.keyboard.press("ArrowRight")
        assert page.locator(".predict > p").is_visible()
        assert not answer.is_visible()
        page.keyboard.press("ArrowRight")
        answer.wait_for()

        page.evaluate("Reveal.slide(3)")
        before = chart.inner_html()
        page.locator("input[type=range]").first.press("End")
        assert chart.inner_html() != before

        page.goto(page.url.partition("#")[0] + "?print-pdf")
        page.locator(".pdf-page").first.wait_for()
        printed = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
    texts = [sheet.extract_text() for sheet in printed.pages]
    assert ["The later one." in text for text in texts[:3]] == [False, False, True]
    assert "Time of day" in texts[4]
