"""Turn clock times into true instants."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..._clock import zone_of
from ..table import Columns, Doubt, Table, as_tuple, each, is_blank, listed
from ..vocabulary import means, words
from .time_columns import side

_OFFSETS = {
    "Z UTC GMT WET": 0, "BST CET MEZ WEST": 1, "CEST MESZ EET": 2, "EEST": 3,
    "MSK": 3, "JST KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
    "EDT": -4, "EST CDT": -5, "CST MDT": -6, "MST PDT": -7, "PST": -8, "HST": -10,
}  # fmt: skip
_REGIONS = {
    "cet|cest|mez|mesz": "Europe/Brussels",
    "eet|eest": "Europe/Helsinki",
    "bst": "Europe/London",
    "ept|^et$|(?<!australian )eastern(?! europe)": "America/New_York",
    "cpt|^ct$|central (time|prevailing)": "America/Chicago",
    "mpt|^mt$|mountain": "America/Denver",
    "ppt|^pt$|pacific": "America/Los_Angeles",
}
_OFFSET = r"([-+])(\d\d?):?(\d\d)?"
_EIA_HOUR = re.compile(r"\d{4}-\d\d-\d\dT\d\d")
_TITLED = re.compile(
    r"\b(UTC|GMT|(?i:standard time)|(Africa|America|Asia|Australia|Europe)/[\w/]+)\b"
)


def site_zone(table: Table) -> dt.tzinfo | None:
    """Return the user's time zone, or else the one that a column of the file names."""
    if "timezone" in table.options:
        return zone_named(table.options["timezone"])
    named = {c for n in table.names if means(n, "timezone") for c in table.sample(n)}
    return _zone(min(named), None) if len(named) == 1 and "/" in min(named) else None


def zone_named(name: str | dt.tzinfo) -> dt.tzinfo:
    """Return the zone called 'Europe/Oslo', or 'UTC+9'."""
    is_offset = isinstance(name, str) and re.match("UTC[-+]", name)
    zone = (is_offset and _zone(str(name), None)) or zone_of(name)
    # pandas 2 gives pytz's zones, which are minutes out when put into a datetime.
    key = name if name == "UTC" else getattr(zone, "zone", None)
    return ZoneInfo(str(key)) if key else zone


def fixed_zone(site: dt.tzinfo) -> str:
    """Name the zone that keeps a site's standard time all year."""
    offsets = [dt.datetime(2024, month, 1, tzinfo=site).utcoffset() for month in (1, 7)]
    hours = min(offset or dt.timedelta() for offset in offsets) / dt.timedelta(hours=1)
    if hours % 1:
        return str(dt.timezone(dt.timedelta(hours=hours)))
    return f"Etc/GMT{-hours:+.0f}" if hours else "UTC"


def _zone(label: str, site: dt.tzinfo | None) -> dt.tzinfo | None:
    if offset := re.fullmatch(rf"\(?(?:UTC|GMT)? ?{_OFFSET}\)?", label.upper()):
        shift = dt.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        shift *= 1 if offset[1] == "+" else -1
        return dt.timezone(shift) if int(offset[2]) < 15 else None
    # The site's own abbreviations come first: CST is both Chicago and Shanghai.
    for month in (1, 7):
        moment = dt.datetime(2024, month, 1, tzinfo=site)
        if moment.tzname() == label.upper():
            return dt.timezone(moment.utcoffset() or dt.timedelta())
    for names, hours in _OFFSETS.items():
        if label.upper() in names.split():
            return dt.timezone(dt.timedelta(hours=hours))
    try:
        return ZoneInfo(label if "/" in label else _region(label))
    except (KeyError, ValueError, OSError):
        return None


def _region(text: str) -> str:
    for names, zone in _REGIONS.items():
        if re.search(rf"\b({names})\b", words(text)):
            return zone
    return ""


def label_zones(
    table: Table, columns: Columns, stamps: pd.DataFrame, site: dt.tzinfo | None
) -> pd.Series:
    """Give each row's zone, from its cell, header or a zone column; '' if none."""
    header = " ".join(as_tuple(columns))
    beside = [
        name
        for name in table.names
        if means(name, "timezone") and side(name) in ("", side(columns) or "start")
    ]
    is_period = words(header) == "period"
    fallback: pd.Series | str = _region(header)
    if offset := re.search(rf"(?:UTC|GMT) ?{_OFFSET}( ?/)?", header.upper()):
        fallback = "" if offset[4] else offset[0]  # UTC+1/+2 is a local clock
    elif not fallback and re.search(r"\b(utc|gmt)", words(header)):
        fallback = "UTC"
    elif is_period and table.mostly(header, _EIA_HOUR.fullmatch):
        fallback = "UTC"
        why = f"{header!r} is read as UTC, as in EIA's API. There it may end its hour"
        if "stamps" not in table.options:
            table.doubts.append(Doubt(why, stamps=["end", "start"]))
    elif not fallback and beside:
        fallback = each(
            table.cells[beside[0]], lambda cell: "" if is_blank(cell) else cell.strip()
        )
    elif standard := re.search(r"\b([ecmp]|ae)st\b", words(header)):
        table.cautions.append(
            f"{header!r} is read on the site's clock. If it is {standard[0].upper()} "
            "all year, pass a fixed timezone, such as 'Etc/GMT+5' for EST"
        )
    labels = stamps.zone.mask(stamps.zone.isin(["", "DST"]), fallback)
    distinct = [label for label in labels.unique() if label]
    titled = _TITLED.search(table.remarks)
    own = fixed_zone(site) if site and titled and " " in titled[0] else "UTC"
    own = titled[0] if titled and "/" in titled[0] else own
    if titled and not distinct and str(site) != own and _zone(own, None):
        why = (
            f"the title mentions {titled[0]}, but each time is read on the site's clock"
        )
        table.doubts.append(Doubt(why, timezone=[own]))
    is_eia = is_period and "value units" in map(words, table.names)
    if is_eia and not distinct and str(site) != "UTC":
        why = f"{header!r} is read on the site's clock, but EIA's API gives it in UTC"
        table.doubts.append(Doubt(why, timezone=["UTC"]))
    if len(distinct) > 12:
        raise ValueError(
            f"{header!r} has too many time zones ({listed(distinct)}): write ranges as "
            "'08:00 - 09:00'"
        )
    if unknown := [label for label in distinct if _zone(label, site) is None]:
        if site is None:
            raise ValueError(
                f"{header!r}: the time zone {listed(unknown)} is unknown. Pass "
                "timezone="
            )
        table.cautions.append(
            f"the time zone {listed(unknown)} is unknown, and is taken for {site}"
        )
    if len(distinct) == 1 and _is_out_of_season(distinct[0], stamps.wall, site):
        table.cautions.append(
            f"{header!r} is read in {distinct[0]} throughout, as the file says, even "
            "when the site's clocks have changed. If it means local time, delete the "
            "label"
        )
    if distinct:
        clock = f"in {listed(distinct)}"
    elif site:
        clock = f"on the clock of {site}"
    else:
        clock = "in no time zone; pass timezone= to allow for clock changes"
    table.notes.append(f"{header!r}: written {clock}")
    return labels


def _is_out_of_season(label: str, wall: pd.Series, site: dt.tzinfo | None) -> bool:
    """Whether a label such as EST is the site's own, but on dates when it has EDT."""
    seasons = {dt.datetime(2024, month, 1, tzinfo=site).tzname() for month in (1, 7)}
    if label == "GMT" or label not in seasons:
        return False
    times = wall.dropna().iloc[:: 1 + len(wall) // 1000]
    return any(t.to_pydatetime().replace(tzinfo=site).tzname() != label for t in times)


def localise(
    wall: pd.Series, labels: pd.Series, site: dt.tzinfo | None, first: np.ndarray | bool
) -> pd.Series:
    """Return instants in the site's zone (or UTC); NaT for a time that the clocks skip.

    Where the clocks repeat an hour, `first` picks its first or its second passing. With
    no zone from either the file or the user, times stay as they are written.
    """
    codes, distinct = pd.factorize(labels.to_numpy())
    if site is None and not any(distinct):
        return wall
    instants = np.full(len(wall), np.datetime64("NaT"), "datetime64[us]")
    for code, label in enumerate(distinct):
        rows = (codes == code) & wall.notna().to_numpy()
        zone = (_zone(label, site) if label else None) or site
        if zone is None and rows.any():
            raise ValueError(
                f"row {wall.index[rows][0]} gives no time zone, though others do. Pass "
                "timezone="
            )
        passing = np.broadcast_to(first, len(wall))[rows]
        local = pd.DatetimeIndex(wall[rows]).tz_localize(
            zone or dt.UTC, ambiguous=passing, nonexistent="NaT"
        )
        instants[rows] = local.tz_convert(None)
    regions = [_zone(label, None) for label in distinct if "/" in label]
    target = site or (regions[0] if len(regions) == 1 else None) or dt.UTC
    return pd.Series(instants, wall.index).dt.tz_localize("UTC").dt.tz_convert(target)
