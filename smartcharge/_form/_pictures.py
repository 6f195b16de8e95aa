"""The answer's charts as SVG, so that a saved page needs no network and no script."""

from html import escape

import numpy as np
import pandas as pd

from .._clock import midnight, to_hours, to_times
from ..model.profile import Profile
from ..model.records import Floats
from ._answer import Answer

_COLOURS = ("#d55e00", "#1f83c4")  # the book's, for ASAP and for planned charging
_LEFT, _RIGHT, _TOP, _BOTTOM = 55, 600, 30, 200


def pictures(answer: Answer) -> str:
    """Draw each day's peak, and the two days from the highest."""
    site, interval = answer.site, answer.site.demand_interval
    first, last = site.base.start // interval, -(-site.base.end // interval)
    edges = np.arange(first, last + 1) * interval
    times = to_times(edges, site.origin)
    loads = pd.DataFrame(
        {name: _means(plan.total, edges) for name, plan in answer.schedules.items()},
        times[:-1],
    )
    peaks = loads.groupby(times[:-1].date).max()
    days = pd.date_range(peaks.index[0], periods=len(peaks) + 1)
    start = midnight(times[int(loads.iloc[:, 0].argmax())])
    near = to_hours(pd.DatetimeIndex([start, midnight(start, 2)]), site.origin)
    rows = np.flatnonzero((edges[:-1] >= near[0]) & (edges[:-1] < near[1]))
    minutes = f"over {interval * 60:g} minutes"
    return _chart(
        peaks, days, "%d %b %Y", site.limit, f"Each day's highest load, {minutes}."
    ) + _chart(
        loads.iloc[rows],
        times[rows[0] : rows[-1] + 2],
        "%d %b %H:%M",
        site.limit,
        f"The load {minutes}, from {start:%A} {start.day} {start:%B %Y}, the day on "
        "which it now peaks.",
    )


def _means(profile: Profile, edges: Floats) -> Floats:
    energy = np.append(0, np.cumsum(profile.values * profile.durations))
    return np.asarray(np.diff(np.interp(edges, profile.edges, energy)) / np.diff(edges))


def _chart(
    table: pd.DataFrame,
    times: pd.DatetimeIndex,
    style: str,
    limit: float | None,
    caption: str,
) -> str:
    """Draw each column as steps, between the times."""
    low, high = min(table.min().min(), 0), max(table.max().max(), limit or 0, 1)
    tick = min(
        size
        for size in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((high - low) / 5))
        if size * 5 >= high - low
    )
    ticks = np.arange(np.floor(low / tick), np.ceil(high / tick) + 1) * tick
    x, names = np.linspace(_LEFT, _RIGHT, len(times)), times.strftime(style)

    def y(kw: float) -> float:
        return round(float(np.interp(kw, ticks[[0, -1]], [_BOTTOM, _TOP])), 1)

    def across(kw: float, look: str) -> str:
        return f'<path d="M{_LEFT} {y(kw)}H{_RIGHT}" stroke="currentColor" {look}/>'

    parts = [_text(_LEFT - 6, 14, "kW", "end")]
    for kw in ticks:
        parts += across(kw, 'opacity=".15"'), _text(49, y(kw) + 4, f"{kw:,g}", "end")
    for n in range(0, len(times), -(-len(table) // 4)):
        parts.append(_text(x[n], _BOTTOM + 20, names[n]))
        parts.append(f'<path d="M{x[n]:.1f} {_BOTTOM}v6" stroke="currentColor"/>')
    if limit:
        parts.append(across(limit, 'stroke-dasharray="6 4"'))
        parts.append(_text(_RIGHT, y(limit) - 4, "limit", "end"))
    for n, (name, colour) in enumerate(zip(table, _COLOURS, strict=True)):
        steps = zip(table[name], x[1:], strict=True)
        path = "".join(f"V{y(kw)}H{end:.1f}" for kw, end in steps)
        parts += (
            f'<path d="M{_LEFT} {y(table[name].iloc[0])}{path}M{90 + 80 * n} 10h16" '
            f'fill="none" stroke="{colour}" stroke-width="{3 - 1.2 * n:g}"/>',
            _text(111 + 80 * n, 14, str(name), "start"),
        )
    for n, row in enumerate(table.to_dict("records")):
        values = ", ".join(f"{name}: {kw:,.1f} kW" for name, kw in row.items())
        parts.append(
            f'<rect x="{x[n]:.1f}" y="{_TOP}" width="{x[1] - x[0]:.2f}" height='
            f'"{_BOTTOM - _TOP}" opacity="0"><title>{names[n]}. {values}</title></rect>'
        )
    return (
        f'<svg viewBox="0 0 645 230" role="img" aria-label="{escape(caption)}" '
        'font-size="13" fill="currentColor" style="width: 100%; max-width: 645px">'
        f"{''.join(parts)}</svg><p><em>{caption}</em></p>"
    )


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'
