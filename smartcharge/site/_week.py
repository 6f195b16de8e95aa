"""Draw a tariff's week as SVG, which needs no library and no script."""

from itertools import groupby, pairwise

import numpy as np

from ..model.records import Floats
from ._when import DAYS, MONTHS, clock

_LEFT, _WIDTH, _TOP, _ROW = 34, 288, 20, 20  # in pixels, to fit a phone
_CHEAP, _DEAR = np.array([[214, 234, 248], [240, 160, 60]])


def week_pictures(table: Floats) -> str:
    """Return a week for each season, given prices by month, weekday and minute."""
    seasons: dict[bytes, list[int]] = {}
    for month, week in enumerate(table):
        seasons.setdefault(week.tobytes(), []).append(month)
    prices = np.unique(table)
    return "".join(
        _week(table[months[0]], _named(months), prices) for months in seasons.values()
    )


def _named(months: list[int]) -> str:
    runs = [list(run) for _, run in groupby(months, lambda m: m - months.index(m))]
    names = ([MONTHS[month][:3].title() for month in run] for run in runs)
    text = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else run[0] for run in names)
    return f"Price per kWh, {'all year' if len(months) == 12 else text}"


def _week(week: Floats, title: str, prices: Floats) -> str:
    parts, spoken = [f'<text y="12" font-weight="600">{title}</text>'], [title]
    for day, minutes in enumerate(week):
        name, y = DAYS[day][:3].title(), _TOP + day * _ROW
        parts.append(f'<text y="{y + 14}">{name}</text>')
        for start, end in pairwise([0, *np.flatnonzero(np.diff(minutes)) + 1, 1440]):
            x, width = _LEFT + start / 1440 * _WIDTH, (end - start) / 1440 * _WIDTH
            # By rank, so that two close prices still look different.
            rank = np.searchsorted(prices, minutes[start]) / max(len(prices) - 1, 1)
            colour = bytes((_CHEAP + rank * (_DEAR - _CHEAP)).astype(np.uint8)).hex()
            price = f"{minutes[start]:g}"
            spoken.append(f"{name} {clock(start)}-{clock(end)}: {price}")
            parts.append(
                f'<rect x="{x:g}" y="{y}" width="{width:g}" height="{_ROW - 1}" '
                f'fill="#{colour}"><title>{spoken[-1]}</title></rect>'
            )
            if width >= 7 * len(price):
                parts.append(
                    f'<text x="{x + width / 2:g}" y="{y + 14}" fill="#111" '
                    f'text-anchor="middle" pointer-events="none">{price}</text>'
                )
    bottom = _TOP + 7 * _ROW + 13
    parts += [
        f'<text x="{_LEFT + hour / 24 * _WIDTH:g}" y="{bottom}" text-anchor="middle">'
        f"{hour}</text>"
        for hour in range(0, 25, 3)
    ]
    size = f"{_LEFT + _WIDTH + 12} {bottom + 8}"
    return (
        f'<svg viewBox="0 0 {size}" role="img" aria-label="{"; ".join(spoken)}" '
        'font-size="12" fill="currentColor" style="width: 100%; max-width: 380px">'
        f"{''.join(parts)}</svg>"
    )
