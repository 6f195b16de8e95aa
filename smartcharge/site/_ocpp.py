"""Write a timetable as OCPP 1.6 SetChargingProfile requests."""

from typing import Any

import numpy as np
import pandas as pd

from .._clock import to_times
from ..model.fleet import Fleet
from ..model.records import number
from ._spells import Spells

_IDENTIFIERS = ("connector", "transaction")


def charging_profiles(
    spells: Spells,
    fleet: Fleet,
    sessions: pd.DataFrame,
    origin: pd.Timestamp,
    volts: float | None,
    phases: int,
) -> list[dict[str, Any]]:
    """Return a request for each vehicle, given spells in order of vehicle and time."""
    if origin.tz is None:
        raise ValueError(
            "OCPP needs true times, but sessions has no time zone: read it with "
            "timezone="
        )
    if phases not in (1, 2, 3):
        raise ValueError(f"phases must be 1, 2 or 3, but is {phases!r}")
    # Limits are rounded down, so that together they keep within the connection's.
    if volts is None:
        limits = np.floor(spells.rate * 1000 + 1e-6).astype(int).tolist()
    else:
        amps = spells.rate * 1000 / (number("volts", volts, positive=True) * phases)
        limits = (np.floor(amps * 10 + 1e-6) / 10).tolist()
    # All times are rounded alike, so that one car still stops as the next starts.
    arrival, start, end = (
        np.round(np.round(hours * 3600, 4)).astype(int)
        for hours in (fleet.arrival, spells.start, spells.end)
    )
    starts = to_times(arrival / 3600, origin).tz_convert("UTC")
    connector, transaction = (_whole_numbers(sessions, name) for name in _IDENTIFIERS)
    rows = np.searchsorted(spells.vehicle, np.arange(len(fleet) + 1))
    requests = []
    for n, time in enumerate(starts.strftime("%Y-%m-%dT%H:%M:%SZ")):
        changes = {0: 0}
        for k in range(rows[n], rows[n + 1]):
            changes[int(start[k] - arrival[n])] = limits[k]
            changes[int(end[k] - arrival[n])] = 0
        periods: list[dict[str, Any]] = []
        for second, limit in changes.items():
            if not periods or limit != periods[-1]["limit"]:
                periods.append({"startPeriod": second, "limit": limit})
                if volts is not None:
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
        if transaction:
            profile["transactionId"] = transaction[n]
        requests.append(
            {
                "connectorId": connector[n] if connector else 1,
                "csChargingProfiles": profile,
            }
        )
    return requests


def _whole_numbers(sessions: pd.DataFrame, name: str) -> list[int]:
    if name not in sessions:
        return []
    values = pd.to_numeric(sessions[name], errors="coerce").astype(float)
    if (wrong := ~(values % 1 == 0)).any():
        row = sessions[wrong].iloc[0]
        raise ValueError(
            f"{name} must be a whole number, but session {row.session!r} has "
            f"{row[name]!r}"
        )
    return values.astype(int).tolist()
