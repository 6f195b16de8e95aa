"""A site's schedule as a timetable or a workbook."""

import os
import warnings
from typing import IO, TYPE_CHECKING

import pandas as pd

from .._clock import to_times
from ..model.schedule import Schedule
from ._diagnosis import warn_if_absent
from ._spells import Spells
from .workbook import write_workbook

if TYPE_CHECKING:
    from .site import Site


def timetable(self: "Site", schedule: Schedule) -> pd.DataFrame:
    """Return a row for each spell in which a session charges at a steady rate.

    The columns are `session`, `station`, `start`, `end`, `rate` (kW) and `energy`
    (kWh). A warning says if the schedule breaks the site's `limit` or `min_rate`, or
    if `step` has moved a spell outside the real stay.
    """
    vehicle, start, end, rate = runnable(self, schedule)
    table = self.sessions[["session", "station"]].iloc[vehicle]
    return table.reset_index(drop=True).assign(
        start=to_times(start, self.origin),
        end=to_times(end, self.origin),
        rate=rate,
        energy=rate * (end - start),
    )


def save(
    self: "Site", schedule: Schedule, path: str | os.PathLike[str] | IO[bytes]
) -> None:
    """Write a schedule's timetable, and the sessions left out, to Excel.

    Identifiers stay text: 007 keeps its zeros, and =A1 is no formula. Excel has no
    time zones, so each time is given on the site's clock and in UTC.
    """
    sheets = {"Timetable": timetable(self, schedule), "Left out": self.left_out}
    write_workbook(sheets, path)


def runnable(site: "Site", schedule: Schedule) -> Spells:
    """Return the spells by vehicle and time, and warn of what cannot be run."""
    site._require_own(schedule)
    warn_if_absent(site, schedule, stacklevel=3)
    spells = Spells.steady(schedule)
    if (over := site._over(schedule)).any():
        warnings.warn(
            f"this schedule passes the limit of {site.limit:g} kW, first at "
            f"{site._time(schedule.edges[over.argmax()])}: use .cheapest or .live",
            stacklevel=3,
        )
    if spells.slower_than(site.min_rate or 0):
        warnings.warn(
            f"this schedule has rates below min_rate ({site.min_rate:g} kW): use "
            ".cheapest or .live",
            stacklevel=3,
        )
    return spells
