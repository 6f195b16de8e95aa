"""What is wrong with a built page, as a real browser sees it."""

import gzip
import re
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from booktools.browser import unfold, wait_until_drawn
from bs4 import BeautifulSoup

WIDE, PHONE, NARROW, HEIGHT = 1280, 390, 320, 844
SCRIPTS = Path(__file__).with_name("page_checks.js").read_text(encoding="utf-8")


@contextmanager
def opened(browser, path, faults, width=WIDE, height=HEIGHT, files=None, **options):
    """A page from disk with the network refused.

    Its complaints go into ``faults``, and the paths that it loads into ``files``.
    """

    def console(message):
        if message.type == "error":
            faults.append(f"console error: {message.text}")

    size = {"width": width, "height": height}
    with browser.new_context(viewport=size, **options) as context:
        context.route(re.compile("^(?!file:|blob:)"), lambda route: route.abort())
        context.set_default_navigation_timeout(120_000)  # on a busy machine
        page = context.new_page()
        page.on("console", console)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("requestfailed", lambda r: faults.append(f"failed request: {r.url}"))
        if files is not None:
            page.on("request", lambda request: files.add(urlsplit(request.url).path))
        page.add_init_script(SCRIPTS)
        page.goto(path.as_uri())
        wait_until_drawn(page)
        yield page


def resize(page, width):
    page.set_viewport_size({"width": width, "height": HEIGHT})
    wait_until_drawn(page)
    wait_until_drawn(page)


def set_theme(page, theme):
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)


def inspected(browser, path):
    """A page's faults and, on a phone, its length, bare stretches and first load."""
    faults, files = [], set()
    with opened(browser, path, faults, PHONE, files=files) as page:

        def check(view, *names):
            for name in names:
                faults.extend(view + one for one in page.evaluate(f"checks.{name}()"))

        found = page.evaluate("checks.reading()")
        paths = [Path(url2pathname(file)) for file in files]
        check("", "folds")
        unfold(page)
        check("phone: ", "width", "charts")
        resize(page, NARROW)
        check("narrow: ", "formulas")
        resize(page, WIDE)
        check("", "maths", "cells", "charts", "sliders", "contrast")
        set_theme(page, "dark")
        check("dark: ", "contrast")
    size = sum(gzipped(path) for path in paths if path.is_file())
    return found | {"bytes": size, "faults": faults}


def slide_faults(browser, path):
    faults = []
    with opened(browser, path, faults, WIDE, 720) as deck:
        deck.evaluate("deckReady")
        for number in range(deck.evaluate("Reveal.getTotalSlides()")):
            found = deck.evaluate("n => (Reveal.slide(n), checks.slide())", number)
            faults += [f"slide {number + 1}: {fault}" for fault in found]
        if deck.locator("mjx-merror, figure:not(:has(svg))").count():
            faults.append("a formula or a chart is not drawn")
    return faults


@cache
def gzipped(path):
    return len(gzip.compress(path.read_bytes(), 6))


def menu_faults(browser, path):
    with opened(browser, path, [], PHONE) as page:
        link = page.locator(".bd-docs-nav a:visible").last

        def in_view():
            return link.count() > 0 and link.bounding_box()["x"] >= 0

        if in_view():
            return ["the menu covers the page"]
        page.locator("button.primary-toggle:visible").first.click()
        for _ in range(30):
            page.wait_for_timeout(100)
            if in_view():
                return []
        return ["the menu does not open"]


@cache
def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {tag["id"] for tag in parse(path).select("[id]")}


def dead_links(path):
    dead = []
    for link in parse(path).select("a[href]"):
        url = urlsplit(link["href"])
        if url.scheme or url.netloc:
            continue
        target = (path.parent / url2pathname(url.path)).resolve() if url.path else path
        if not target.is_file() or (
            url.fragment and unquote(url.fragment) not in anchors(target)
        ):
            dead.append(f"dead link: {link['href']}")
    return dead
