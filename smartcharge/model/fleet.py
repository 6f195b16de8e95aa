"""The vehicles to be charged."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .records import (
    ROUNDING,
    Bools,
    Floats,
    Record,
    columns,
    number,
    require,
    require_nonnegative,
    require_positive,
)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Fleet(Record):
    """Vehicles, one per row. A scalar applies to every row. Vehicle 1 has index 0.

    Parameters
    ----------
    arrival, deadline : array_like
        The window in which the vehicle can charge, in hours.
    energy : array_like
        What each vehicle needs, in kWh.
    max_rate : array_like
        The fastest that each vehicle can charge, in kW.
    count : array_like, optional
        How many identical vehicles the row stands for. It may be fractional, or zero.

    Examples
    --------
    >>> Fleet(arrival=18, deadline=[22, 31], energy=[14, 21], max_rate=7).shortest_stay
    array([2., 3.])
    >>> Fleet(arrival=0, deadline=2, energy=20, max_rate=7.2)
    Traceback (most recent call last):
    ValueError: vehicle 1 needs 20 kWh but can take only 14.4 before its deadline
    """

    arrival: Floats
    deadline: Floats
    energy: Floats
    max_rate: Floats
    count: Floats

    def __init__(
        self,
        arrival: ArrayLike,
        deadline: ArrayLike,
        energy: ArrayLike,
        max_rate: ArrayLike,
        count: ArrayLike = 1,
    ) -> None:
        given = columns(
            "vehicle",
            arrival=arrival,
            deadline=deadline,
            energy=energy,
            max_rate=max_rate,
            count=count,
        )
        self._store(**given)
        require_nonnegative("energy", self.energy, "vehicle")
        require_positive("max_rate", self.max_rate, "vehicle")
        require_nonnegative("count", self.count, "vehicle")
        require(
            self.deadline >= self.arrival,
            lambda n: (
                f"vehicle {n + 1} has its deadline ({self.deadline[n]:.10g}) "
                f"before its arrival ({self.arrival[n]:.10g})"
            ),
        )
        most = self.max_rate * (self.deadline - self.arrival)
        require(
            self.fits(self.arrival, self.deadline, self.energy, self.max_rate),
            lambda n: (
                f"vehicle {n + 1} needs {self.energy[n]:.10g} kWh but can take only "
                f"{most[n]:.10g} before its deadline"
            ),
        )

    @staticmethod
    def fits(
        arrival: ArrayLike, deadline: ArrayLike, energy: ArrayLike, max_rate: ArrayLike
    ) -> Bools:
        """Return whether each charge fits its stay, as a fleet requires.

        Examples
        --------
        >>> Fleet.fits(arrival=0, deadline=2, energy=[14, 20], max_rate=7)
        array([ True, False])
        """
        # A stay at full rate must count as long enough, however its ends were rounded.
        blur = 2 * (np.spacing(np.abs(arrival)) + np.spacing(np.abs(deadline)))
        stay = np.subtract(deadline, arrival)
        stay = np.where(stay > 0, stay + blur, stay)
        return np.asarray(np.divide(energy, max_rate) <= stay * (1 + ROUNDING))

    def __len__(self) -> int:
        return len(self.arrival)

    @property
    def shortest_stay(self) -> Floats:
        """The hours that each vehicle needs at full rate."""
        return self.energy / self.max_rate

    def on_grid(self, step: float) -> "Fleet":
        """Return the fleet with its times moved to multiples of ``step`` hours.

        Times to the second make very large schedules; this is the way out. A window
        shrinks to the grid where its charge still fits, so that the schedule can really
        be run. Otherwise it grows, with a warning. No vehicle and no energy is lost.

        Examples
        --------
        >>> coarse = Fleet(8.1, 16.9, energy=10, max_rate=7).on_grid(0.25)
        >>> coarse.arrival, coarse.deadline
        (array([8.25]), array([16.75]))
        """
        step = number("step", step, positive=True)
        start, end = np.round(self.arrival / step, 9), np.round(self.deadline / step, 9)
        shrinks = self.fits(
            np.ceil(start) * step, np.floor(end) * step, self.energy, self.max_rate
        )
        if not shrinks.all():
            grown = np.flatnonzero(~shrinks)
            warnings.warn(
                f"the charge of {len(grown):,} of {len(self):,} vehicles (first: "
                f"vehicle {grown[0] + 1}) does not fit the whole steps within the "
                f"stay, so those windows were widened by under {step:g} h at each end",
                stacklevel=2,
            )
        arrival = np.where(shrinks, np.ceil(start), np.floor(start)) * step
        deadline = np.where(shrinks, np.floor(end), np.ceil(end)) * step
        return Fleet(arrival, deadline, self.energy, self.max_rate, self.count)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per vehicle."""
        names = ("arrival", "deadline", "energy", "max_rate", "count")
        return pd.DataFrame({name: getattr(self, name) for name in names}).rename_axis(
            "vehicle"
        )
