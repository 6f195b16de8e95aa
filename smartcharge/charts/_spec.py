"""Merge Altair charts into one themed Vega-Lite specification.

A *frame* is the chart for one position of a slider; a plain figure has one frame.
A frame has *panels*, one above another, and a panel has *layers*.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import pandas as pd

from ._theme import CONFIG, assign_colours

Spec = dict[str, Any]
SLIDER = "smartcharge_slider"
PANEL_KEYS = ("title", "height", "resolve")
TWO_DASHES = "M-1.4,-.2h.85v.4h-.85zM.55,-.2h.85v.4h-.85z"


@dataclass
class Layer:
    spec: Spec
    table: pd.DataFrame

    def encoding(self, channel: str) -> Spec:
        return self.spec["encoding"].get(channel, {})

    def column(self, channel: str) -> pd.Series:
        field = self.encoding(channel).get("field")
        return self.table[field] if field in self.table else pd.Series(dtype=float)


def _layers(spec: Spec, datasets: Spec, outer: Spec) -> Iterator[Layer]:
    """Flatten nested layers, handing down what they inherit."""
    own = {
        "data": spec.get("data", outer.get("data")),
        "encoding": outer.get("encoding", {}) | spec.get("encoding", {}),
        "transform": outer.get("transform", []) + spec.get("transform", []),
    }
    if "layer" in spec:
        for inner in spec["layer"]:
            yield from _layers(inner, datasets, own)
        return
    if "mark" not in spec or {"row", "column", "facet"} & set(own["encoding"]):
        raise ValueError(
            "chart must be made of layers (a + b) and panels (a & b): "
            "facets and charts side by side do not fit a phone"
        )
    data = own.pop("data") or {"values": [{}]}
    rows = data.get("values", datasets.get(data.get("name", "")))
    if rows is None:
        raise ValueError("chart must hold its data, not an address for it")
    mark = spec["mark"] if isinstance(spec["mark"], dict) else {"type": spec["mark"]}
    # The caption is the text alternative; thousands of labelled marks would bury it.
    own["mark"] = mark | {"aria": False}
    if "name" in spec:
        own["name"] = spec["name"]
    yield Layer(own, pd.DataFrame(rows))


def _merge(frames: Sequence[Spec], panel: int) -> list[Layer]:
    """Join the layers that differ between frames only in their data."""
    tables: dict[tuple[int, str], list[pd.DataFrame]] = {}
    for index, frame in enumerate(frames):
        spec = frame.get("vconcat", [frame])[panel]
        outer = frame if "vconcat" in frame else {}
        for depth, layer in enumerate(_layers(spec, frame.get("datasets", {}), outer)):
            key = (depth, json.dumps(layer.spec))
            tables.setdefault(key, []).append(layer.table.assign(_frame=index))
    return [
        Layer(json.loads(key[1]), pd.concat(tables[key], ignore_index=True))
        for key in sorted(tables, key=lambda key: key[0])
    ]


def _share_axis(layers: list[Layer], channel: str) -> Layer | None:
    """Give every layer the first one's axis. Return an unseen layer that spans it."""
    users = [layer for layer in layers if "field" in layer.encoding(channel)]
    if not users:
        return None
    first = users[0].encoding(channel)
    shared: Spec = {
        key: first[key] for key in ("title", "axis", "scale") if key in first
    }
    for layer in users:
        layer.encoding(channel).update(shared)
    if first.get("type") != "quantitative":
        return None
    if "domain" in first.get("scale", {}):
        for layer in layers:
            if layer.spec["mark"]["type"] != "text":
                layer.spec["mark"].setdefault("clip", True)
        return None
    columns = [u.column(end) for u in users for end in (channel, f"{channel}2")]
    values = pd.concat([column.astype(float) for column in columns])
    if values.empty or "aggregate" in first or "bin" in first:
        return None
    encoding: Spec = {channel: {"field": "value", "type": "quantitative", **shared}}
    encoding[channel].setdefault("title", first["field"])
    mark = {"type": "rule", "opacity": 0, "aria": False}
    extent = pd.DataFrame({"value": [values.min(), values.max()]})
    return Layer({"mark": mark, "encoding": encoding}, extent)


def _symbol(panel: list[Layer], names: list[Any]) -> str | Spec:
    """A legend's symbol: a square, or dashes if all of a name's lines are dashed."""
    drawn: dict[bool, set[Any]] = {True: set(), False: set()}
    for layer in panel:
        mark = layer.spec["mark"]
        if mark.get("opacity") != 0 and mark["type"] not in ("circle", "text"):
            drawn[bool(mark.get("strokeDash"))].update(layer.column("color"))
    dashed = [n for n, name in enumerate(names) if name in drawn[True] - drawn[False]]
    choice = f"indexof({dashed}, datum.index) < 0 ? 'square' : '{TWO_DASHES}'"
    return {"expr": choice} if dashed else "square"


def _colour(panels: list[list[Layer]], chosen: Mapping[str, str]) -> None:
    """Give each name one colour, and each panel a legend that wraps to fit."""

    def named(layer: Layer) -> bool:
        colour = layer.encoding("color")
        return colour.get("type") == "nominal" and "scale" not in colour

    def names(layers: list[Layer]) -> list[Any]:
        found = (n for layer in layers for n in layer.column("color").dropna().tolist())
        return list(dict.fromkeys(found))

    panels = [list(filter(named, panel)) for panel in panels]
    colours = assign_colours((n for panel in panels for n in names(panel)), chosen)
    above: list[Any] = []
    for panel in panels:
        if not (domain := names(panel)):
            continue
        widths = [30 + 7 * len(str(name)) for name in domain]
        wrapped = f"max(floor(width / {max(widths)}), 1)"
        columns = f"width >= {sum(widths)} ? {len(domain)} : {wrapped}"
        legend = {"columns": {"expr": columns}, "symbolType": _symbol(panel, domain)}
        if all(layer.encoding("color").get("legend", 1) is None for layer in panel):
            legend = {}
        for layer in panel:
            colour = layer.encoding("color")
            colour["scale"] = {"domain": domain, "range": [colours[n] for n in domain]}
            own = colour.get("legend") or {}
            colour["legend"] = legend | own if legend and domain != above else None
        above = domain if legend else above


def _store(layer: Layer, datasets: dict[str, str]) -> Spec:
    """Keep a layer's rows as CSV, a quarter of the size of JSON, and only once."""
    kinds = {"i": "number", "u": "number", "f": "number", "b": "boolean"}
    table = layer.table
    parse = {
        c: kinds[table[c].dtype.kind] for c in table if table[c].dtype.kind in kinds
    }
    flags = [c for c in parse if parse[c] == "boolean"]
    text = table.astype(dict.fromkeys(flags, int)).to_csv(
        index=False, float_format="%.8g", lineterminator="\n"
    )
    name = datasets.setdefault(text, f"table{len(datasets)}")
    data = {"name": name, "format": {"type": "csv", "parse": parse}}
    return layer.spec | {"data": data}


def assemble(
    charts: Sequence[alt.TopLevelMixin], height: int | None, colours: Mapping[str, str]
) -> Spec:
    """One specification that shows the chart whose number is the slider's value."""
    for chart in charts:
        if not isinstance(chart, alt.TopLevelMixin):
            raise ValueError(f"expected an Altair chart, not a {type(chart).__name__}")
    with alt.data_transformers.enable("default", max_rows=None):
        frames = [chart.to_dict(validate=False) for chart in charts]
    originals = frames[0].get("vconcat", [frames[0]])
    if any(len(frame.get("vconcat", [frame])) != len(originals) for frame in frames):
        raise ValueError("draw must return the same number of panels for every value")
    panels = [_merge(frames, index) for index in range(len(originals))]
    _colour(panels, colours)

    datasets: dict[str, str] = {}
    views = []
    for original, layers in zip(originals, panels, strict=True):
        independent = original.get("resolve", {}).get("scale", {})
        spans = [_share_axis(layers, c) for c in ("x", "y") if c not in independent]
        for layer in layers:
            if len(frames) > 1:
                layer.spec["transform"].insert(
                    0, {"filter": f"datum._frame == {SLIDER}"}
                )
            elif len(layer.table.columns) > 1:
                del layer.table["_frame"]
        # Without the spanning layers, the axes would jump as the slider moves.
        if len(frames) > 1:
            layers = [*filter(None, spans), *layers]
        view = {
            "width": "container",
            "height": height or (280 if len(panels) == 1 else 190),
        }
        view |= {key: original[key] for key in PANEL_KEYS if key in original}
        views.append(view | {"layer": [_store(layer, datasets) for layer in layers]})

    stacked = {"vconcat": views, "resolve": {"scale": {"color": "independent"}}}
    return {
        # Version 5 is the newest that JupyterLab draws.
        "$schema": "https://vega.github.io/schema/vega-lite/v5.json",
        **(views[0] if len(views) == 1 else stacked),
        "params": frames[0].get("params", []),
        "autosize": {"type": "fit-x", "contains": "padding"},
        "config": CONFIG,
        "datasets": {name: text for text, name in datasets.items()},
        "usermeta": {"embedOptions": {"renderer": "svg", "actions": False}},
    }
