"""The guide to your own data: its tips, and its form in a real JupyterLab."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
import warnings
import zipfile

import books
import jupytext
import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect

import smartcharge as sc

GUIDE = books.ROOT / "book/guide/own-data.md"
PATIENCE = 90_000  # ms


def code_cells():
    return [c.source for c in jupytext.read(GUIDE).cells if c.cell_type == "code"]


def test_every_tip_can_be_pasted():
    names = {}
    tips = re.findall(r"^- \*\*.*?\*\*\s+`(\w+=.*?)`", GUIDE.read_text("utf-8"), re.M)
    assert len(tips) >= 8
    with warnings.catch_warnings():
        for cell in code_cells()[:2]:
            exec(cell, names)
        for tip in tips:
            given = {"max_rate": 11, "prices": 0.2, "demand_charge": 12}
            site = sc.prepare_site(names["log"], **given | eval(f"dict({tip})", names))
            assert site.bill(site.asap).total.sum() > 0, tip


@pytest.fixture
def lab(tmp_path):
    """The address of a notebook that holds the guide's form."""
    (cell,) = (cell for cell in code_cells() if "Form()" in cell)
    kernel = {"name": "python3", "display_name": "Python 3"}
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": kernel})
    notebook.cells.append(nbformat.v4.new_code_cell(cell))
    nbformat.write(notebook, tmp_path / "form.ipynb")
    state, token = tmp_path / "state", secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    variables = dict.fromkeys(folders, str(state))
    variables |= {"JUPYTER_TOKEN": token, "PYTHONPATH": str(books.ROOT)}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1"),
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with (tmp_path / "log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path,
            env=os.environ | variables,
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(PATIENCE // 100):
            if "is running at" in (tmp_path / "log").read_text() or server.poll():
                break
            time.sleep(0.1)
        info = next(state.glob("jpserver-*.json"), None)
        assert info, (tmp_path / "log").read_text()
        yield f"{json.loads(info.read_text())['url']}lab/tree/form.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_from_a_real_log_through_mistakes_to_the_download(
    chromium, lab, exports_folder, tmp_path
):
    # A real export, with no departures and with dates that can be read in two ways.
    lines = (exports_folder / "sessions_boulder_2020_semicolon.csv").read_bytes()
    log = tmp_path / "boulder.csv"
    log.write_bytes(b"\n".join(lines.splitlines()[:41]))
    picture = tmp_path / "meter.png"

    with chromium.new_context(viewport={"width": 1280, "height": 1800}) as context:
        context.route(lambda url: "//127.0.0.1:" not in url, lambda r: r.abort())
        context.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        page = context.new_page()
        page.goto(lab)
        page.get_by_text("| Idle").wait_for()
        page.screenshot(path=picture)
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        area = page.locator(".jp-OutputArea").first

        def row(name):
            return area.locator(".widget-hbox", has_text=name)

        def choose(name, path):
            with page.expect_file_chooser() as chooser:
                row(name).get_by_text("Choose a file").click()
            chooser.value.set_files(path)
            expect(row(name)).to_contain_text(path.name)

        def press(then):
            area.get_by_text("Show my bill").click()
            expect(area).to_contain_text(then)

        choose("Charging log", log)
        choose("Building load", picture)
        row("Time zone").locator("input").fill("America/Denver")
        row("Charger power").locator("input").fill("22")
        row("Tariff").locator("textarea").fill("Mon-Fri 7:00-21:30")
        press("Building load, meter.png: this is a picture")
        expect(area).to_contain_text("'Mon-Fri 7:00-21:30' has no price")

        row("Building load").get_by_text("Remove").click()
        row("Tariff").locator("textarea").fill("4-9pm: 30c\notherwise: $0.10")
        row("Currency").locator("input").fill("$")
        area.locator("select").first.select_option("Day first: 01/02 is 1 February")
        press("boulder.csv has no departures")
        row("Stay (hours)").locator("input").fill("12")
        press("Download the workbook and charts")
        sentence = area.locator(".jp-RenderedHTMLCommon p").first.inner_text()
        with page.expect_download() as download:
            area.get_by_text("Download the workbook and charts").click()
        download.value.save_as(tmp_path / "plan.zip")
        page.screenshot(path=tmp_path / "answer.png")
        assert area.locator("[data-mime-type$='stderr']").count() == 0
        page.get_by_role("menuitem", name="File", exact=True).click()
        page.locator(".lm-Menu [data-command='docmanager:save']").click()
        page.get_by_text("Saving completed").wait_for()

    with zipfile.ZipFile(tmp_path / "plan.zip") as files:
        sheets = pd.read_excel(files.open("charging-plan.xlsx"), sheet_name=None)
        charts = files.read("charging-plan.html").decode()
    # In twelve hours every car can wait for the cheap price.
    energy = pd.read_csv(log, sep=";")["Energy (kWh)"].sum()
    assert f"${0.1 * energy:.2f} with a plan" in sentence
    assert sheets["Summary"].text[0] == sentence
    assert sheets["Timetable"]["energy (kWh)"].sum() == pytest.approx(energy)
    for kept in (charts, (tmp_path / "form.ipynb").read_text("utf-8")):
        assert f"{0.1 * energy:.2f} with a plan" in kept and "<svg" in kept
