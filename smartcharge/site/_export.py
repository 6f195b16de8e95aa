"""A site's schedule as a timetable, a workbook or messages for its chargers."""

import os
import warnings
from typing import IO, TYPE_CHECKING, Any

import pandas as pd

from .._clock import to_times
from ..model.schedule import Schedule
from ._diagnosis import warn_if_absent
from ._ocpp import charging_profiles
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


def ocpp(
    self: "Site",
    schedule: Schedule,
    *,
    volts: float | None = None,
    phases: int | None = None,
    max_periods: int = 24,
) -> list[dict[str, Any]]:
    """Return an OCPP 1.6 ``SetChargingProfile`` payload for each row of `sessions`.

    Send each to its session's station once the vehicle is plugged in. The log's
    columns `connector` (by default 1) and `transaction` give the two identifiers.
    Times are rounded to seconds, and limits down to whole watts. With `volts` (of a
    phase) they are amperes, rounded down to a tenth: many chargers take no other.
    Give `phases`, or amperes are for one and a charger takes watts to be for three.

    A warning names the sessions whose profiles a charger may not run: those with no
    transaction, a connector below 1 or in use, a limit under 6 A (for watts, at
    230 V), or more periods than the charger's `max_periods`.
    """
    spells = runnable(self, schedule)
    return charging_profiles(
        spells, self.fleet, self.sessions, self.origin, volts, phases, max_periods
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
