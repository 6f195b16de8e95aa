"""The one theme, and the colour that each name keeps through the book."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

# The colour of the surrounding text, so that charts follow a dark or a light page.
INK = "currentColor"
GREY = "#9aa0a6"

# Okabe and Ito's palette for colour-blind readers, with its black and yellow replaced
# by colours that show on both dark and light pages.
BLUE, ORANGE, GREEN, PINK = "#1f83c4", "#e69f00", "#009e73", "#cc79a7"
SKY, RED, OLIVE, VIOLET = "#56b4e9", "#d55e00", "#a6a02c", "#8f6fd6"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, OLIVE, VIOLET)

# Classes are ordered, so their colours run from cool (patient) to warm.
CLASS_COLOURS = ("#6a62e0", SKY, GREEN, ORANGE, RED)

NAMED_COLOURS = {
    **dict.fromkeys(["net demand", "base load", "building load", "other"], GREY),
    "asap": RED,
    **dict.fromkeys(["public", "public firm", "optimal", "charging"], BLUE),
    **dict.fromkeys(["private", "private firm"], GREEN),
    "timer": PINK,
    **{f"vehicle {n}": colour for n, colour in enumerate(PALETTE, 1)},
    **{f"class {i}": colour for i, colour in enumerate(CLASS_COLOURS, 1)},
    "nuclear": VIOLET,
    "coal": "#a0714f",
    "gas": ORANGE,
    "oil": PINK,
    "hydro": BLUE,
    "wind": SKY,
    "solar": OLIVE,
    "biomass": GREEN,
}

CONFIG: dict[str, Any] = {
    "background": "transparent",
    "font": "system-ui, sans-serif",
    "view": {"stroke": None},
    "mark": {"color": BLUE},
    "rule": {"color": INK},
    "text": {"color": INK, "fontSize": 12},
    "title": {"color": INK, "anchor": "start", "fontSize": 13, "fontWeight": 600},
    "axis": {
        "domainColor": GREY,
        "tickColor": GREY,
        "gridColor": GREY,
        "gridOpacity": 0.22,
        "labelColor": INK,
        "labelFontSize": 12,
        "labelLimit": 140,
        "labelOverlap": True,
        "labelSeparation": 6,
        "titleColor": INK,
        "titleFontSize": 12,
        "titleFontWeight": 600,
    },
    "axisX": {"grid": False, "labelAngle": 0},
    "axisYDiscrete": {"labelOverlap": False},
    "legend": {
        "orient": "top",
        "labelColor": INK,
        "labelFontSize": 12,
        "labelLimit": 260,
        "symbolOpacity": 1,
        "symbolStrokeWidth": 3,
        "titleColor": INK,
    },
}


def assign_colours(names: Iterable[Any], chosen: Mapping[str, str]) -> dict[Any, str]:
    """Give each name its chosen or its usual colour, and the rest unused ones."""
    colours = {}
    for name in names:
        # "Class 2: commuters" is still class 2.
        colour = chosen.get(name, str(name).partition(":")[0])
        fallback = chosen.get(name, "")
        colours[name] = NAMED_COLOURS.get(colour.lower(), fallback)
    unused = [colour for colour in PALETTE if colour not in colours.values()]
    spare = cycle(unused or PALETTE)
    return {name: colour or next(spare) for name, colour in colours.items()}
