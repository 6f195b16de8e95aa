"""Write a timetable as OCPP 1.6 SetChargingProfile requests."""

import re
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._clock import to_times
from ..model.records import number
from ..model.schedule import Schedule
from ._export import runnable

if TYPE_CHECKING:
    from .site import Site

_LEAST_AMPS = 6  # on each phase: below this, a vehicle does not charge
# What we take a charger to have when a profile in watts does not say.
_VOLTS, _PHASES = 230, 3
# No grid has so many volts on one phase.
_BETWEEN_PHASES = 380
_MOST_NAMED = 5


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
    fleet, sessions, origin = self.fleet, self.sessions, self.origin
    if origin.tz is None:
        raise ValueError(
            "OCPP needs true times, but sessions has no time zone: read it with "
            "timezone="
        )
    if phases not in (None, 1, 2, 3):
        raise ValueError(f"phases must be 1, 2 or 3, but is {phases!r}")
    if number("max_periods", max_periods, positive=True) % 1:
        raise ValueError(f"max_periods must be a whole number, not {max_periods!r}")
    # Limits are rounded down, so that together they keep within the connection's.
    if volts is None:
        watts_an_amp: float = _VOLTS * (phases or _PHASES)
        limits = np.floor(spells.rate * 1000 + 1e-6).astype(int)
        slow = limits < _LEAST_AMPS * watts_an_amp
    else:
        phases = phases or 1
        watts_an_amp = number("volts", volts, positive=True) * phases
        limits = np.floor(spells.rate * 1000 / watts_an_amp * 10 + 1e-6) / 10
        slow = limits < _LEAST_AMPS
        if phases == 3 and watts_an_amp >= phases * _BETWEEN_PHASES:
            warnings.warn(
                f"volts is that of one phase, but is {volts}. If that is between two "
                f"phases, every limit is 42% too low: pass {watts_an_amp / 3**1.5:.0f}",
                stacklevel=2,
            )
    # All times are rounded alike, so that one car still stops as the next starts.
    arrival, start, end = (
        np.round(np.round(hours * 3600, 4)).astype(int)
        for hours in (fleet.arrival, spells.start, spells.end)
    )
    starts = to_times(arrival / 3600, origin).tz_convert("UTC")
    connectors, transactions = _identifiers(sessions)
    rows = np.searchsorted(spells.vehicle, np.arange(len(fleet) + 1))
    requests, lengths = [], []
    for n, time in enumerate(starts.strftime("%Y-%m-%dT%H:%M:%SZ")):
        changes = {0: 0}
        for k in range(rows[n], rows[n + 1]):
            changes[int(start[k] - arrival[n])] = limits[k].item()
            changes[int(end[k] - arrival[n])] = 0
        periods: list[dict[str, Any]] = []
        for second, limit in changes.items():
            if not periods or limit != periods[-1]["limit"]:
                periods.append({"startPeriod": second, "limit": limit})
                if phases:
                    periods[-1]["numberPhases"] = int(phases)
        profile = {
            "chargingProfileId": n + 1,
            "stackLevel": 0,
            "chargingProfilePurpose": "TxProfile",
            "chargingProfileKind": "Absolute",
            # It has no duration, so its last limit of zero holds for a car that stays.
            "chargingSchedule": {
                "startSchedule": time,
                "chargingRateUnit": "W" if volts is None else "A",
                "chargingSchedulePeriod": periods,
            },
        }
        if transactions[n] is not None:
            profile["transactionId"] = transactions[n]
        requests.append({"connectorId": connectors[n], "csChargingProfiles": profile})
        lengths.append(len(periods))

    least = np.ceil(round(_LEAST_AMPS * watts_an_amp / 10, 6)) / 100
    _warn(
        sessions,
        np.isin(np.arange(len(fleet)), spells.vehicle[slow & (end > start)]),
        f"a limit under {_LEAST_AMPS} A a phase, at which a vehicle does not charge",
        f"plan .live or .cheapest with min_rate={least:g}"
        + f", which is {_LEAST_AMPS} A at {_VOLTS} V" * (volts is None)
        + ". A charger assumes three phases: if it has one, pass phases=1"
        * (not phases),
    )
    _warn(
        sessions,
        np.array(lengths) > max_periods,
        f"more than {max_periods} periods, and up to {max(lengths)}",
        "plan with min_rate= or a longer step=, or pass the charger's own "
        "ChargingScheduleMaxPeriods as max_periods=",
    )
    return requests


def _identifiers(sessions: pd.DataFrame) -> tuple[list[int], list[int | None]]:
    """Return each session's connector and transaction, and warn of bad ones."""
    blank = pd.Series("", sessions.index)
    written = sessions.get("connector", blank).astype(object).fillna("")
    numbers = [_whole(cell) for cell in written]
    if set(numbers) == {None} and (names := written[written != ""]).size:
        raise ValueError(
            f"connector must be a whole number, but the log has {names.iloc[0]!r}: "
            "number each station's connectors from 1 in that column"
        )
    connectors = [1 if n is None else n for n in numbers]
    transactions = [_whole(cell) for cell in sessions.get("transaction", blank)]

    stays = sessions.assign(connector=connectors).reset_index(drop=True)
    stays = stays[stays.station != ""].sort_values("arrival")
    plug = [stays.station, stays.connector]
    taken = stays.arrival < stays.departure.groupby(plug).cummax().groupby(plug).shift()
    renumber = (
        "number each station's connectors from 1, in the log's column 'connector'"
    )
    for rows, fault, cure in (
        (
            [transaction is None for transaction in transactions],
            "no transactionId, without which a charger may reject it",
            "give the log a column 'transaction' of whole numbers, or add each as "
            "you send it",
        ),
        (np.array(connectors) < 1, "a connector below 1", renumber),
        (
            [n is None and "connector" in sessions for n in numbers],
            "connector 1, for want of a number",
            renumber,
        ),
        (
            taken.reindex(range(len(sessions)), fill_value=False),
            "the connector of a car that is still there, whose profile it replaces",
            renumber,
        ),
    ):
        _warn(sessions, rows, fault, cure, stacklevel=4)
    return connectors, transactions


def _whole(cell: Any) -> int | None:
    """Read an identifier exactly. A large float has already lost its last digits."""
    if isinstance(cell, float) and abs(cell) >= 2**53:
        return None
    match = re.fullmatch(r"([-+]?\d+)(\.0*)?", str(cell).strip())
    return int(match[1]) if match else None


def _warn(
    sessions: pd.DataFrame, rows: ArrayLike, fault: str, cure: str, stacklevel: int = 3
) -> None:
    if names := [repr(name) for name in sessions.session[np.asarray(rows, bool)]]:
        more = len(names) - _MOST_NAMED
        named = ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
        have, which = ("have", "sessions") if names[1:] else ("has", "session")
        warnings.warn(
            f"{len(names):,} of {len(sessions):,} profiles {have} {fault} ({which} "
            f"{named}): {cure}",
            stacklevel=stacklevel,
        )
