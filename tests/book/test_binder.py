"""Binder without Docker: its plan, its steps, and the JupyterLab that they install."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from importlib.resources import files

import books
import nbformat
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Binder's steps need bash")
PATIENCE = 180_000  # ms


def already_in_the_image():
    """The front ends that repo2docker installs before it reads our requirements."""
    lock = files("repo2docker") / "buildpacks/conda/environment.py-3.11-linux-64.lock"
    names = "notebook|jupyterlab|jupyter_server|ipywidgets"
    found = re.findall(rf"/({names})-([\d.]+)-", lock.read_text())
    assert len(found) == 4
    return [f"{name}=={version}" for name, version in found]


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    """The miniature book after Binder's steps, where the records cannot be fetched."""
    home = books.miniature(tmp_path_factory.mktemp("home"))
    python = books.new_python(tmp_path_factory.mktemp("image"))
    pip = [python, "-m", "pip"]
    books.run(*pip, "install", "--no-compile", *already_in_the_image())
    books.run(
        *pip, "install", "--no-compile", "-r", ".binder/requirements.txt", cwd=home
    )
    books.run(*pip, "check")
    variables = {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"}
    with socket.socket() as refusing:
        refusing.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{refusing.getsockname()[1]}"
        offline = {"https_proxy": proxy, "no_proxy": "", "NO_PROXY": ""}
        log = books.run(home / ".binder/postBuild", cwd=home, **variables, **offline)
    return home, python, log.stdout


@pytest.fixture(scope="module")
def lab(image, tmp_path_factory):
    """A function that gives the address of a notebook in a running JupyterLab."""
    home, python, _ = image
    state, token = tmp_path_factory.mktemp("jupyter"), secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    settings = state / "lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    # Draw every cell, not only those on the screen.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    with socket.socket() as free:  # the image's server does not report a port of 0
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    variables = dict.fromkeys(folders, str(state)) | {"JUPYTER_TOKEN": token}
    with (state / "log").open("w") as log:
        server = subprocess.Popen(
            [python, "-m", "jupyterlab", *options],
            cwd=home,
            env=os.environ | variables,
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(PATIENCE // 100):
            if "is running at" in (state / "log").read_text() or server.poll():
                break
            time.sleep(0.1)
        info = next(state.glob("jpserver-*.json"), None)
        assert info, (state / "log").read_text()
        url = json.loads(info.read_text())["url"]

        def address(name):
            # A folded cell shows no count, so one more cell tells when all have run.
            notebook = nbformat.read(home / name, as_version=4)
            notebook.cells.append(nbformat.v4.new_code_cell("pass"))
            nbformat.write(notebook, home / name)
            return f"{url}lab/tree/{name}?token={token}&reset"

        yield address
    finally:
        server.terminate()
        server.wait()


@pytest.fixture
def page(chromium):
    with chromium.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.route(lambda url: "//127.0.0.1:" not in url, lambda r: r.abort())
        context.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        yield context.new_page()


def run_all(page, address):
    page.goto(address)
    page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    last = page.locator(".jp-CodeCell .jp-InputPrompt").last
    expect(last).to_have_text(re.compile(r"\[\d+\]"))


def picture(chart):
    return chart.locator(".role-mark > *").evaluate_all(
        "marks => marks.map(mark => mark.outerHTML).join()"
    )


def changes(page, area, move):
    """Whether the chart in an area is drawn, and is drawn differently after a move."""
    area.locator(".role-mark > *").first.wait_for(state="attached")
    before = picture(area)
    move()
    for _ in range(300):
        page.wait_for_timeout(100)
        if picture(area) not in ("", before):
            return True
    return False


def test_repo2docker_plans_the_steps_that_are_tested_here(tmp_path):
    repo2docker = [sys.executable, "-m", "repo2docker", "--no-build"]
    plan = books.run(*repo2docker, books.copy(tmp_path)).stdout
    python_3_11 = "py-2d3-2e11"  # as it is escaped in a file's name
    steps = [
        python_3_11,
        " src/ ${REPO_DIR}",
        '-r ".binder/requirements.txt"',
        "RUN ./.binder/postBuild",
    ]
    places = [plan.find(step) for step in steps]
    assert -1 not in places and places == sorted(places)


def test_the_image_says_that_it_fell_back_to_the_fit(image):
    home, _, log = image
    assert "Could not fetch the PJM records" in log
    assert "the package's fit" in (home / "notebooks" / "PJM-source.txt").read_text()


def test_a_notebook_reads_well_and_its_controls_work(page, lab):
    run_all(page, lab("notebooks/part/sample.ipynb"))
    prose = page.locator(".jp-RenderedMarkdown")
    expect(prose.locator("strong").nth(1)).to_have_text(
        "Theorem 1.1 (Flat is cheapest)"
    )
    expect(prose.locator("mjx-container")).to_have_count(8)
    assert "saves $2 or even $2.50." in " ".join(prose.all_inner_texts())
    odd = "</script><b>'x\" $1 $2 [0].y\\"
    expect(page.locator(".jp-OutputArea em").last).to_have_text(odd)

    figure = page.locator(".vega-embed").first
    assert changes(page, figure, lambda: figure.locator("input").press("End"))
    explorer = page.locator(".widget-vbox")
    handle = explorer.locator(".noUi-handle")
    assert changes(page, explorer, lambda: handle.press("ArrowRight"))


def test_a_real_chapter_runs_and_its_explorer_responds(page, lab, image, site):
    chapter = site / "notebooks" / "scheduling" / "03-juice-filling.ipynb"
    shutil.copy(chapter, image[0] / "notebooks")
    run_all(page, lab(f"notebooks/{chapter.name}"))
    assert page.get_by_text("Checked: ").first.is_visible()
    assert page.locator(".jp-InputPlaceholder").count() > 3, "code is folded"
    explorer = page.locator(".widget-vbox").first
    handle = explorer.locator(".noUi-handle").first
    assert changes(page, explorer, lambda: handle.press("ArrowRight"))
    assert page.locator("mjx-merror, [data-mime-type$='stderr']").count() == 0
