"""The form's boxes: their names, what may be typed in them, and messages about them."""

import re
from typing import Any

from .._clock import zone_of
from ..readers.table import without_advice
from ..site import Tariff

# By the argument that each fills: its label, and the hint in it while it is empty.
BOXES = {
    "timezone": ("Time zone", "such as Europe/London"),
    "max_rate": ("Charger power (kW)", "such as 11"),
    "stay": ("Stay (hours)", "for sessions with no departure"),
    "tariff": ("Tariff (per kWh)", "Mon-Fri 7-21: 0.28\notherwise: 0.16"),
    "demand_charge": ("Demand charge (per kW)", "none; or 12, or Mon-Fri 12-18: 20"),
    "currency": ("Currency", "such as € or USD"),
    "limit": ("Connection limit (kW)", "none"),
    "demand_interval": ("Peak measured over", ""),
    "peak_so_far": ("Peak already paid (kW)", "none; in the first month"),
    "export_prices": ("Export price (per kWh)", "as for imports"),
    "min_rate": ("Least power (kW)", "none; 6 A on three phases is 4.14"),
    "step": ("Round times to", ""),
}
MENUS: dict[str, dict[str, float | None]] = {
    "demand_interval": {"15 minutes": 0.25, "30 minutes": 0.5, "an hour": 1},
    "step": {"the second": None, "15 minutes (quicker)": 0.25, "an hour": 1},
}
_NEEDED = {
    "timezone": "choose the site's, so that the tariff runs on its clock",
    "max_rate": "say how fast one charger can charge",
}
_ADVICE = {
    r"[:,] (see|use) \.[a-z_].*?(?=\. [A-Z]|$)": "",
    r": pass a longer .*": ": choose a file for the log's dates",
    r"Pass step=0.25 .*": "Set “Round times to” to 15 minutes, or use a shorter log",
    r"\blive (?=leaves|may|would)": "the plan ",
    r"leave out step=": "set “Round times to” to the second",
    r": give prepare_site a stay=.*": ": the answer rests on “Stay”",
}


def label(box: str) -> str:
    return BOXES[box][0].split(" (")[0]


def read_box(box: str, typed: str) -> Any:
    """Return what a box's text means, or None if it may be blank and is."""
    if not (text := typed.strip()):
        if box in _NEEDED:
            raise ValueError(_NEEDED[box])
        return None
    if box in MENUS:
        return MENUS[box][text]
    if box == "timezone":
        try:
            # Plain UTC would be taken for a log whose zone nobody has named.
            return zone_of("Etc/UTC" if text.upper() == "UTC" else text)
        except ValueError:
            raise ValueError(f"{text!r} is not in the list: type a city") from None
    if box in ("tariff", "export_prices"):
        return Tariff(text)
    if box == "demand_charge":
        return _demand_charge(text)
    return text if box == "currency" else _number(text)


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"write {text.replace(',', '')} or {text.replace(',', '.')}")
    if not re.fullmatch(r"\d*[.,]?\d+", text):
        raise ValueError(f"write a number such as 11 or 7.4, not {text!r}")
    return float(text.replace(",", "."))


def _demand_charge(text: str) -> float | dict[str, float]:
    charges: dict[str, float] = {}
    for line in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        if re.search(r"\d:[0-5]\d$", line):
            raise ValueError(f"{line!r} has no charge: write '{line}: 20', with yours")
        window, _, charge = line.rpartition(":")
        if (window := window.strip() or "always") in charges:
            raise ValueError(f"{window!r} is there twice: add its charges together")
        charges[window] = _number(charge.strip(" $€£"))
    return charges["always"] if list(charges) == ["always"] else charges


def in_plain_words(message: object) -> str:
    """Make a message for a programmer name the boxes, and drop its advice on code."""
    text = str(message)
    for advice, plain in _ADVICE.items():
        text = re.sub(advice, plain, text)
    for box in BOXES.keys() - {"timezone"}:  # a reader means the file's own zone
        named = rf"\b{box}(=[\d.]*\d|={'|' * ('_' in box)})(?!\w)"
        text = re.sub(rf"\b[Pp]ass {named}", f"set “{label(box)}”", text)
        text = re.sub(rf"{named}|^{box}(?= must)", f"“{label(box)}”", text)
    return without_advice(text).removesuffix(".")
