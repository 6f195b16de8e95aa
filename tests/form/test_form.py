"""The own-data form, driven as a browser would. tests/book/ has a real one."""

import base64
import datetime as dt
import html
import io
import re
import zipfile

import ipywidgets
import pandas as pd
import pytest

from smartcharge._form import Form

LOG = b"Session,Start,End,kWh\n007,2024-06-17 11:00,2024-06-17 15:00,12"
TYPED = {"timezone": "Europe/Berlin", "max_rate": "11", "currency": "€"}
TARIFF = "14-15: 0.1; otherwise: 0.3"
HOURS = pd.date_range("2024-06-17", periods=24, freq="h")


def hourly(heading, value):
    return pd.DataFrame({"Start": HOURS, heading: value}).to_csv(index=False).encode()


def inside(widget, kind):
    found = [widget] if isinstance(widget, kind) else []
    children = getattr(widget, "children", ())
    return found + [one for child in children for one in inside(child, kind)]


def upload(form, box, content, name="mine.csv"):
    (picker,) = inside(form.files[box].widget, ipywidgets.FileUpload)
    file = {"name": name, "type": "", "size": len(content)}
    if ipywidgets.__version__.startswith("7"):
        picker.set_state(
            {"metadata": [file], "data": [memoryview(content)], "_counter": 1}
        )
    else:
        picker.value = [file | {"content": content, "last_modified": dt.datetime.now()}]


def text(widget):
    return html.unescape(re.sub("<.*?>", "", widget.value))


def press(form, **typed):
    for box, value in typed.items():
        form.boxes[box].value = value
    form.button.click()
    said = text(form.status) + text(form.answer)
    assert not re.search(r"[a-z]=|[a-z]_[a-z]| \.[a-z]|unexpectedly", said), said
    assert bool(form.site) == bool(form.answer.value) == bool(form.download.value)
    return said


def filled(log=LOG):
    form = Form()
    upload(form, "log", log)
    for box, value in (TYPED | {"tariff": TARIFF}).items():
        form.boxes[box].value = value
    return form


def downloaded(form):
    data = base64.b64decode(re.search('base64,(.*?)"', form.download.value)[1])
    with zipfile.ZipFile(io.BytesIO(data)) as files:
        workbook = io.BytesIO(files.read("charging-plan.xlsx"))
        page = files.read("charging-plan.html").decode()
    return pd.read_excel(workbook, sheet_name=None, dtype={"session": str}), page


def test_the_answer_comes_first_and_follows_the_boxes():
    form = filled()
    assert press(form).startswith(  # 11 kWh in the cheap hour
        "On 17 June 2024, the bill is €3.60 now and €1.40 with a plan: a saving of "
        "€2.20 (61.1%)."
    )
    form.boxes["limit"].value = "5"
    assert (form.site, form.answer.value, form.download.value) == (None, "", "")
    assert "€2.60 with a plan" in press(form)  # only 5 kWh
    said = press(form, limit="2,5")
    assert "not pay for 2.0 kWh" in said and "the plan leaves 1 of 1 sessions" in said
    # A peak of 11 kW at 10, and 1 kWh in the window's first quarter-hour at 2.
    charges = "always: 10; Mon-Fri 12-18: 2"
    assert "€121.60 now" in press(form, limit="", demand_charge=charges)
    assert "€115.60 now" in press(form, demand_interval="an hour")


def test_a_file_of_prices_adds_to_the_tariff():
    form = filled()
    upload(form, "prices", hourly("EUR/kWh", 0.5), "spot.csv")
    said = press(form)
    assert "€9.60 now" in said and "the price in spot.csv plus the tariff" in said
    assert "€6.00 now" in press(form, tariff="")


@pytest.mark.parametrize(
    ("heading", "typed", "differs"),
    [("EUR/kWh", "€", False), ("€/kWh", "eur", False), ("EUR/kWh", "NOK", True)],
)
def test_prices_in_another_currency_are_not_relabelled_in_silence(
    heading, typed, differs
):
    form = filled()
    upload(form, "prices", hourly(heading, 0.5), "spot.csv")
    assert ("is not converted" in press(form, currency=typed)) == differs


def test_it_says_when_the_plan_raises_the_peak():
    form = filled(LOG + b"\n008,2024-06-17 13:00,2024-06-17 15:00,11")
    assert "the peak in June 2024, from 11.0 to 22.0 kW" in press(form)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"tariff": " "}, "Tariff: it is blank"),
        (
            {"tariff": "7:00-21:30"},
            "Tariff: the tariff's rule '7:00-21:30' has no price",
        ),
        ({"timezone": ""}, "Time zone: choose the site's"),
        ({"timezone": "Berlin"}, "Time zone: 'Berlin' is not in the list"),
        ({"max_rate": "fast"}, "Charger power: write a number"),
        ({"max_rate": "0"}, "“Charger power” must be positive"),
        ({"max_rate": "1"}, "needs more than “Charger power” can deliver"),
        ({"limit": "1,000"}, "Connection limit: write 1000 or 1.000"),
        ({"limit": "0"}, "“Connection limit” must be positive"),
        ({"demand_charge": "12:00-18:30"}, "has no charge"),
        ({"demand_charge": "peak: 12"}, "Cannot read 'peak' in the demand charge's"),
        ({"min_rate": "12"}, "“Least power” (12 kW) must not exceed “Charger power”"),
    ],
)
def test_a_mistake_names_its_box_and_takes_the_answer_away(typed, message):
    form = filled()
    assert message in press(form, **typed)
    assert form.site is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n" + bytes(64), "Building load, <b>.csv: this is a picture"),
        (b"", "Building load, <b>.csv: the file is empty"),
        (
            hourly("kW", 5).replace(b"2024", b"2023"),
            "choose a file for the log's dates",
        ),
    ],
    ids=["picture", "empty", "last year's"],
)
def test_a_wrong_optional_file_can_be_removed(content, message):
    form = filled()
    press(form)
    upload(form, "load", content, "<b>.csv")
    assert form.site is None and message in press(form)
    (remove,) = inside(form.files["load"].widget, ipywidgets.Button)
    remove.click()
    assert "€3.60 now" in press(form)
    upload(form, "load", hourly("kW", 1))
    assert "€10.60 now" in press(form)  # 23 kWh more at 0.3, and one at 0.1


def test_a_reader_s_questions_are_answered_in_the_form():
    form = filled(b"Start,Energy\n01/02/2024 11:00,12000")
    assert "mine.csv: answer what is asked" in press(form)
    answers = {"Month first: 01/02 is 2 January", "Unit: Wh"}
    menus = inside(form.files["log"].widget, ipywidgets.Dropdown)
    for menu in menus:
        (menu.value,) = answers & set(menu.options)
    assert "Stay: mine.csv has no departures" in press(form)
    assert press(form, stay="4").startswith("On 2 January 2024, the bill is €3.60 now")
    (dates,) = (menu for menu in menus if menu.value.startswith("Month"))
    dates.value = "Day first: 01/02 is 1 February"
    assert press(form).startswith("On 1 February 2024")


def test_the_tariff_runs_on_the_site_s_clock():
    log = b"Start,End,kWh\n2024-06-17T12:00Z,2024-06-17T13:00Z,10"  # 14:00 in Berlin
    assert "€1.00 now" in press(filled(log))


def test_the_download_holds_the_user_s_result():
    form = filled(LOG + b"\n=A1,2024-06-17 11:00,2024-06-17 11:10,50")
    press(form, currency="<script>")
    sheets, page = downloaded(form)
    assert sheets["Bill"]["total (<script>)"].tolist() == pytest.approx([3.6, 1.4])
    assert set(sheets["Timetable"].session) == {"007"}
    assert sheets["Timetable"]["energy (kWh)"].sum() == pytest.approx(12)
    assert sheets["Left out"].session.tolist() == ["=A1"]
    assert "Charging log: mine.csv" in sheets["Summary"].text.tolist()
    assert "17 Jun 14:00. Now: 0.0 kW, With a plan: 11.0 kW" in page
    assert "<script" not in page and "http" not in page


def test_a_file_as_ipywidgets_7_gives_it():
    form = filled(b"")
    form.files["log"]._arrived({"new": {"a.csv": {"metadata": {}, "content": LOG}}})
    assert "€3.60 now" in press(form) and "a.csv" in form.answer.value


def test_a_site_may_keep_utc():
    said = press(filled(), timezone="UTC")
    assert "€1.40 with a plan" in said and "does not name" not in said


def test_a_likely_slip_in_a_box_is_questioned():
    said = press(filled(), max_rate="11000", tariff="28")
    assert "“Charger power” is in kW" in said and "the tariff costs 28 a kWh" in said
