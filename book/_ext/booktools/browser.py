"""Open the built pages in Chromium, for the PDF and for the tests."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def find_chromium() -> str | None:
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else NAMES
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def launch() -> Iterator[Browser]:
    path = find_chromium()
    if path is None:
        raise FileNotFoundError("install Chromium or Chrome, or name it in $CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


def wait_until_drawn(page: Page) -> None:
    """Wait for the mathematics, the fonts and every chart."""
    page.evaluate(
        """async () => {
            await window.MathJax?.startup?.promise;
            await document.fonts.ready;
            await window.chartsDrawn;
            await window.pageReady;
            await new Promise(requestAnimationFrame);
            // A sidebar glides to its place, and the charts then follow it.
            const gliding = document.getAnimations().filter(a => a.transitionProperty);
            await Promise.allSettled(gliding.map(a => a.finished));
            await new Promise(requestAnimationFrame);
            await new Promise(done => setTimeout(done, 50));
        }"""
    )


def unfold(page: Page) -> None:
    """Open every fold."""
    page.evaluate(
        'document.querySelectorAll("article details").forEach(d => d.open = true)'
    )
    wait_until_drawn(page)
