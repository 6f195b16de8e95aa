"""Finished figures, and how they show in the book, in JupyterLab and in Colab."""

import json
import sys
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import altair as alt
from altair.utils.html import spec_to_html
from IPython.display import display

from .._progress import building
from ..checks import as_html
from ._spec import SLIDER, assemble

# Vega writes the slider's position beside it, but the reader wants its meaning.
HIDE_POSITION = f'<style>[type=range][name="{SLIDER}"] + span {{display: none}}</style>'
# JupyterLab's box for a chart has no width to fill, and it redraws an empty chart
# without end, which freezes the page.
LAB_WIDTH = 640


@dataclass(frozen=True)
class Figure:
    """A finished chart, from :func:`figure` or :func:`slider`. It shows in a notebook.

    Attributes
    ----------
    spec : dict
        The Vega-Lite specification, with its data.
    caption : str
        The caption, which is also the text alternative.

    Examples
    --------
    >>> from smartcharge.charts import rule
    >>> figure(rule(y=1), "A line at 1.")
    Figure(caption='A line at 1.')
    """

    spec: dict[str, Any] = field(repr=False)
    caption: str

    def _ipython_display_(self) -> None:
        caption = as_html(self.caption)
        if building():
            # The book's own script draws this, with no network and no kernel.
            spec = self._script_json(separators=(",", ":"))
            page = (
                f'<figure class="chart"><script type="application/json">{spec}</script>'
                f"<figcaption>{caption}</figcaption></figure>"
            )
            display({"text/html": page}, raw=True)
            return
        if "google.colab" in sys.modules:
            display({"text/html": self._html_from_cdn()}, raw=True)
        else:
            chart = {"application/vnd.vegalite.v5+json": self._at_width(LAB_WIDTH)}
            display(chart | {"text/plain": repr(self)}, raw=True)
        display({"text/html": f"{HIDE_POSITION}<p><em>{caption}</em></p>"}, raw=True)

    def _at_width(self, width: int) -> dict[str, Any]:
        if "vconcat" not in self.spec:
            return self.spec | {"width": width}
        panels = [panel | {"width": width} for panel in self.spec["vconcat"]]
        return self.spec | {"vconcat": panels}

    def _html_from_cdn(self) -> str:
        name, placeholder = f"chart-{uuid.uuid4().hex}", {"spec": "goes here"}
        page = spec_to_html(
            placeholder,
            mode="vega-lite",
            vega_version=alt.VEGA_VERSION,
            vegaembed_version=alt.VEGAEMBED_VERSION,
            vegalite_version=alt.VEGALITE_VERSION,
            output_div=name,
            fullhtml=False,
            template="universal",
        )
        # Altair would not escape the specification itself.
        return page.replace(json.dumps(placeholder), self._script_json())

    def _script_json(self, separators: tuple[str, str] | None = None) -> str:
        """The specification, such that a "</script>" in the user's text stays text."""
        return json.dumps(self.spec, separators=separators).replace("<", "\\u003c")


def _finish(spec: dict[str, Any], caption: str) -> Figure:
    if not isinstance(caption, str) or not caption.strip():
        raise ValueError("caption must be a sentence that says what the chart shows")
    return Figure(spec | {"description": caption}, caption)


def figure(
    chart: alt.TopLevelMixin,
    caption: str,
    *,
    height: int | None = None,
    colours: Mapping[str, str] | None = None,
) -> Figure:
    """Give a chart the theme, its colours and a caption, and fit it to the page.

    Parameters
    ----------
    chart : Altair chart
        Building blocks or charts of your own, overlaid with ``+`` or put one above
        another with ``&``.
    caption : str
        Plain text that says what the chart shows.
    height : int, optional
        The height of each panel, in pixels.
    colours : dict of str to str, optional
        For a name in the legend, a CSS colour or another name whose colour it takes.
        Policies ("ASAP", "Public", "Private", "Timer"), fuels, "Net demand",
        "Vehicle 1" to "Vehicle 8" and "Class 1" to "Class 5" have colours of their own.

    Examples
    --------
    >>> import smartcharge as sc
    >>> from smartcharge.charts import steps
    >>> base = sc.Profile.hourly([5, 2, 4])
    >>> figure(steps({"Net demand": base}), "Demand dips in the second hour.")
    Figure(caption='Demand dips in the second hour.')
    """
    return _finish(assemble([chart], height, colours or {}), caption)


def slider(
    draw: Callable[[Any], alt.TopLevelMixin],
    values: Iterable[Any],
    label: str,
    caption: str,
    *,
    start: Any = None,
    describe: Callable[[Any], str] | None = None,
    height: int | None = None,
    colours: Mapping[str, str] | None = None,
) -> Figure:
    """Draw a chart for each value now, and show them under a slider.

    The slider needs no running Python. The axes and colours stay still as it moves.

    Parameters
    ----------
    draw : callable
        Takes one of the values and returns a chart, as for :func:`figure`.
    values : iterable
        The slider's positions, in order: numbers, dates or names.
    label : str
        What the slider sets, with its unit.
    caption, height, colours
        As for :func:`figure`.
    start : optional
        The value shown at first. By default it is the first.
    describe : callable, optional
        Takes a value and returns the text to show for it, which may include results.

    Examples
    --------
    >>> import smartcharge as sc
    >>> from smartcharge.charts import glass
    >>> def draw(energy):
    ...     fleet = sc.Fleet(arrival=0, deadline=3, energy=energy, max_rate=7)
    ...     return glass(sc.juice_fill(sc.Profile.hourly([5, 2, 4]), fleet))
    >>> slider(draw, [1, 2, 4], "Energy (kWh)", "The level rises.")
    Figure(caption='The level rises.')
    """
    values = list(values)
    if len(values) < 2:
        raise ValueError(f"values must hold at least two positions, not {len(values)}")
    matches = [i for i, value in enumerate(values) if _same(value, start)]
    if start is not None and not matches:
        raise ValueError(f"start must be one of the values, not {start!r}")
    first = matches[0] if matches else 0

    spec = assemble([draw(value) for value in values], height, colours or {})
    texts = [str((describe or _plain)(value)) for value in values]
    control = {"input": "range", "min": 0, "max": len(values) - 1, "step": 1}
    spec["params"] = [
        *spec["params"],
        {"name": SLIDER, "value": first, "bind": control | {"name": f"{label} "}},
        {"name": f"{SLIDER}_texts", "value": [f"{label}: {text}" for text in texts]},
    ]
    spec["title"] = {"text": {"expr": f"{SLIDER}_texts[{SLIDER}]"}}
    return _finish(spec, caption)


def buttons(
    draw: Callable[[Any], alt.TopLevelMixin],
    values: Iterable[Any],
    label: str,
    caption: str,
    **options: Any,
) -> Figure:
    """As :func:`slider`, for a choice between a few named things: a button for each.

    Examples
    --------
    >>> import smartcharge as sc
    >>> from smartcharge.charts import glass
    >>> base, fleet = sc.Profile.hourly([5, 2, 4]), sc.Fleet(0, 3, 4, 7)
    >>> plans = {"At once": sc.asap(base, fleet), "Juice": sc.juice_fill(base, fleet)}
    >>> buttons(lambda name: glass(plans[name]), plans, "Policy", "Juice lies flat.")
    Figure(caption='Juice lies flat.')
    """
    values = list(values)
    made = slider(draw, values, label, caption, **options)
    position = next(p for p in made.spec["params"] if p["name"] == SLIDER)
    position["bind"] = {
        "input": "radio",
        "name": f"{label} ",
        "options": list(range(len(values))),
        "labels": [_plain(value) for value in values],
    }
    return made


def _plain(value: Any) -> str:
    return f"{float(value):,.10g}" if isinstance(value, Real) else str(value)


def _same(value: Any, start: Any) -> bool:
    # By their text, so that 0.3 is found among the results of np.arange.
    return start is not None and _plain(value) == _plain(start)
