"""Find and read the arrivals and departures of a log."""

from dataclasses import dataclass

import pandas as pd

from ..cells import time_columns
from ..cells.dates import read_stamps
from ..cells.time_columns import side
from ..cells.zones import label_zones, localise, site_zone
from ..table import Columns, Doubt, Table, as_tuple, listed, row_list
from ..vocabulary import means
from ._durations import check_durations, duration_columns, read_duration


@dataclass
class Stays:
    """Each row's two instants, and the columns and stamps that they came from."""

    arrival: pd.Series
    departure: pd.Series
    sources: dict[str, Columns | None]
    stamps: list[pd.DataFrame]


def read_stays(table: Table) -> Stays:
    """Find and read the arrivals, and the departures or durations if there are any."""
    start, end, duration = _find_stay(table)
    sources = {"arrival": start, "departure": end or duration}
    stamps = read_stamps(table, [start, end] if end else [start])
    arrival, departure = _place(table, start, end, stamps)
    if end and "departure" not in table.options and not stamps[0].swapped.any():
        stay, on_wall = departure - arrival, stamps[1].wall - stamps[0].wall
        check_durations(table, *(t.dt.total_seconds() / 3600 for t in (stay, on_wall)))
    elif duration:
        stay = read_duration(table, duration)
        if side(start) == "end" and "arrival" not in table.options:
            table.notes.append(f"arrival: {start!r} less {duration!r}")
            sources = {"departure": start, "arrival": duration}
            return Stays(arrival - stay, arrival, sources, stamps)
        departure = arrival + stay
    elif not end:
        table.cautions.append(
            "the file gives no departures, so flexibility is unknown: give "
            "prepare_site a stay= in hours. (If a column does hold them, pass "
            "departure= or duration=.)"
        )
    return Stays(arrival, departure, sources, stamps)


def read_departure(table: Table, stays: Stays, columns: Columns) -> pd.Series:
    """Read another column of departures, with the same order of day and month."""
    start, *rest = filter(None, list(stays.sources.values())[: len(stays.stamps)])
    first, *_, last = read_stamps(table, [start, *rest, columns])
    return _place(table, start, columns, [first, last])[1]


def _find_stay(table: Table) -> tuple[Columns, Columns | None, str | None]:
    """Return the columns of arrival, departure and duration, None if unused."""
    if {"duration", "departure"} <= set(table.options):
        raise ValueError("pass departure= or duration=, not both")
    departure, duration = table.given("departure"), table.given("duration", pair=False)
    moments = time_columns.candidates(table)
    events = {c: s for c, s in moments.items() if not means(str(c), "paperwork")}
    moments = events or moments
    starts, ends = _rank(moments, "arrival"), _rank(moments, "departure")
    if not (starts or table.given("arrival")) and (
        stays := {str(duration): 0.0} if duration else duration_columns(table, True)
    ):
        last = table.choose(ends, "departure" if ends else "arrival", departure)
        return last, None, table.choose(stays, "duration")
    start = table.choose(starts, "arrival", table.given("arrival"))
    if duration:
        return start, None, table.choose({}, "duration", str(duration))
    ends = {departure: 0.0} if departure else ends
    # With no departures at all, a duration is worth asking the unit of.
    stays = duration_columns(table) or ({} if ends else duration_columns(table, True))
    # A time of day with no date of its own says less than a duration does.
    dated = departure or any(as_tuple(end)[0] != as_tuple(start)[0] for end in ends)
    if ends and (dated or not stays):
        end = table.choose(ends, "departure")
        if departure is None:
            plugged = [name for name in stays if means(name, "plug")]
            _doubt_departure(table, start, end, [*moments, *plugged])
        return start, end, None
    if stays:
        return start, None, table.choose(stays, "duration")
    rivals = [c for c in starts if c != start and starts[c] >= starts.get(start, 0)]
    for other in rivals:
        first, then = read_stamps(table.attempt(table.options), [start, other])
        if (then.wall > first.wall).mean() > 0.9:
            why = f"{other!r} is later than {start!r}, so it may be the departure"
            table.doubts.append(Doubt(why, departure=[other]))
        elif (then.wall < first.wall).mean() > 0.9 and not side(start):
            why = f"{other!r} is earlier than {start!r}, so it may be the arrival"
            table.doubts.append(Doubt(why, arrival=[other]))
    return start, None, None


def _doubt_departure(
    table: Table, start: Columns, end: Columns, candidates: list[Columns]
) -> None:
    """Warn if the end may be that of charging, and the unplugging is elsewhere."""
    first, last = as_tuple(start)[0], as_tuple(end)[0]
    others = [
        columns
        for columns in candidates
        if as_tuple(columns)[0] not in (first, last)
        and (side(columns) != "start" or means(as_tuple(columns)[0], "duration"))
    ]
    doubtful = means(last, "charging") or means(first, "plug")
    if others and doubtful and not means(last, "plug"):
        table.cautions.append(
            f"{end!r} may be when charging stopped. If the vehicle left later, see "
            f"{listed(others)} and pass departure= or duration="
        )


def _rank(moments: dict[Columns, float], option: str) -> dict[Columns, float]:
    """Score the candidates for one end of the stay. Plugging in beats charging."""
    sides = {"start": 4, "": 0} if option == "arrival" else {"end": 0}
    return {
        columns: score
        + sides[side(columns)]
        + 2 * means(as_tuple(columns)[0], "plug")
        - 2 * means(as_tuple(columns)[0], "charging")
        for columns, score in moments.items()
        if side(columns) in sides
    }


def _place(
    table: Table, start: Columns, end: Columns | None, stamps: list[pd.DataFrame]
) -> tuple[pd.Series, pd.Series]:
    """Turn the clock times of arrival and departure into instants."""
    wanted, site = [start, end] if end else [start], site_zone(table)
    walls = [stamp.wall for stamp in stamps]
    if end and as_tuple(end)[0] == as_tuple(start)[0]:
        walls[1] = walls[1].mask(walls[1] < walls[0], walls[1] + pd.Timedelta(days=1))
        stamps[1]["wall"] = walls[1]
        table.cautions.append(
            "departures have no date: each is taken to be within a day of its arrival"
        )
    labels = [
        label_zones(table, columns, stamp, site)
        for columns, stamp in zip(wanted, stamps, strict=True)
    ]
    named = [bool(label.any()) for label in labels]
    if site and named[0] != named[-1]:
        why = f"only {wanted[named[-1]]!r} names its time zone; the other is in {site}"
        table.cautions.append(f"{why}. If they share one, pass it as timezone=")
    written = list(zip(walls, labels, strict=True))
    early = [localise(wall, label, site, True) for wall, label in written]
    late = [localise(wall, label, site, False) for wall, label in written]
    if len({times.dt.tz is None for times in early}) > 1:
        raise ValueError(
            "only one of arrival and departure gives its time zone. Pass timezone="
        )
    repeated = (early[0] < late[0]) | (early[-1] < late[-1])
    if repeated.any():
        table.cautions.append(
            f"{row_list(repeated)}: a time is in the hour "
            "that the clocks repeat: the shortest stay that fits is taken"
        )
    if not end:
        return late[0], pd.Series(pd.NaT, late[0].index, late[0].dtype)
    arrival = late[0].mask(late[0] > early[1], early[0])
    return arrival, early[1].mask(early[1] < arrival, late[1])
