"""The built book, and what a user's machine may lack: real data and Chromium."""

import os
import tempfile
from pathlib import Path

import books
import pytest
from filelock import FileLock

# What only `python tests/run.py all` runs, besides the tests that use these fixtures.
SLOW_FILES = ("test_round.py", "test_term*.py", "test_binder.py", "test_installing.py")
SLOW_FIXTURES = {"chromium", "fit_site", "records_site", "site"}
# A worker takes a whole file. If the long ones go first, both end at about one time.
LONG_FILES = (
    *SLOW_FILES,
    *("test_pages.py", "test_notebooks.py", "test_marks.py", "test_build.py"),
    *("test_page_checks.py", "test_slides.py", "test_browsing.py"),
)


def pytest_configure(config):
    """Hide the user's own PJM files from every test, doctest and subprocess."""
    cache = tempfile.TemporaryDirectory()
    patch = pytest.MonkeyPatch()
    patch.delenv("SMARTCHARGE_DATA", raising=False)
    patch.setenv("XDG_CACHE_HOME", cache.name)
    config.add_cleanup(cache.cleanup)
    config.add_cleanup(patch.undo)
    config.addinivalue_line("markers", "slow: left to `python tests/run.py all`")


def pytest_itemcollected(item):
    # By where a fixture is defined, since a file may have a `site` of its own.
    used = item._fixtureinfo.name2fixturedefs
    ours = (used[name][-1].func.__module__ for name in SLOW_FIXTURES & used.keys())
    if __name__ in ours or any(map(item.path.match, SLOW_FILES)):
        item.add_marker("slow")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not any(map(item.path.match, LONG_FILES)))


def fail_skips_in_ci(report):
    skipped = report.skipped and not hasattr(report, "wasxfail")
    if skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"Nothing may skip in CI. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_skips_in_ci((yield))


def shared_folder(name, contents):
    folder = books.SHARED_DATA / name
    if not folder.is_dir():
        pytest.skip(f"needs {contents} in ../shared/data/{name}, beside the checkout")
    return folder


@pytest.fixture(scope="session")
def pjm_folder():
    return shared_folder("pjm", "the PJM records")


@pytest.fixture(scope="session")
def grids_folder():
    return shared_folder("grids", "the German and British records")


@pytest.fixture(scope="session")
def sites_folder():
    return shared_folder("sites", "the garages' logs")


@pytest.fixture(scope="session")
def exports_folder():
    return shared_folder("exports", "the sample exports")


@pytest.fixture(scope="session")
def chromium():
    """A Playwright browser."""
    from booktools.browser import find_chromium, launch

    if find_chromium() is None:
        pytest.skip("needs Chromium or Chrome on the PATH, or named in $CHROMIUM")
    with launch() as browser:
        yield browser


def built_once(tmp_path_factory, name, copy=books.copy, build=books.build, **variables):
    """A book's HTML, built by whichever of pytest's workers asks first."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    folder, failure = shared / name, shared / f"{name}.failed"
    with FileLock(shared / f"{name}.lock"):
        if not folder.exists():
            result = build(copy(folder), check=False, **variables)
            if result.returncode:
                failure.write_text(result.stdout[-8000:], "utf-8")
    if failure.exists():
        pytest.fail(failure.read_text("utf-8"), pytrace=False)
    return folder / "_build" / "html"


def already_built(variable):
    return Path(os.environ[variable]).resolve() if os.environ.get(variable) else None


@pytest.fixture(scope="session")
def small_site(tmp_path_factory):
    """The miniature book's HTML, built from a clone of ann/book on GitHub."""
    address = "https://github.com/ann/book"
    return built_once(
        tmp_path_factory, "small-book", books.miniature, BOOK_REPOSITORY=address
    )


@pytest.fixture(scope="session")
def fit_site(tmp_path_factory):
    return already_built("BOOK_ON_FIT") or built_once(tmp_path_factory, "book-on-fit")


@pytest.fixture(scope="session")
def records_site(request, tmp_path_factory):
    """The pages with data, at least. The others are the same on either source."""
    return already_built("BOOK_ON_RECORDS") or built_once(
        tmp_path_factory,
        "book-on-records",
        build=books.build_data_pages,
        SMARTCHARGE_DATA=request.getfixturevalue("pjm_folder").parent,
    )


@pytest.fixture(scope="session")
def site(fit_site):
    """The whole built book, for a test that does not mind its source."""
    return fit_site
