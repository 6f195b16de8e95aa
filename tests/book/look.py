"""Measure a built page on a phone, list its faults, and take screenshots of it.

Run ``python tests/book/look.py PAGE.html FOLDER``.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "book" / "_ext"))

import page_checks as checks
from booktools.browser import launch, unfold

VIEWS = {"phone": checks.PHONE, "dark": checks.PHONE, "wide": checks.WIDE}

if __name__ == "__main__":
    path, folder = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    with launch() as browser:
        found = checks.inspected(browser, path)
        faults = found.pop("faults")
        if (deck := path.parents[2] / "slides" / path.name).exists():
            faults += checks.slide_faults(browser, deck)
        print(found, *faults or ["No faults."], sep="\n")
        for view, width in VIEWS.items():
            with checks.opened(browser, path, [], width) as page:
                if view == "dark":
                    checks.set_theme(page, "dark")
                    unfold(page)
                page.screenshot(path=folder / f"{view}.png", full_page=True)
