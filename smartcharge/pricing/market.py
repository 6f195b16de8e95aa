"""Everything that a firm knows when it posts its menus."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..model.classes import Classes
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import (
    ROUNDING,
    Bools,
    Floats,
    Record,
    columns,
    number,
    numbers,
    require,
    require_nonnegative,
    require_type,
)
from ..model.supply import QuadraticCost, Supply, SupplyCurve
from ..model.timeline import resolution


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Market(Record):
    """A grid, and identical vehicles whose drivers differ in patience and arrival time.

    Parameters
    ----------
    base : Profile
        Net demand in kW, from the first arrival to the last possible deadline.
    supply : SupplyCurve or QuadraticCost
    classes : Classes
    arrivals : array_like, shape (A,)
        Arrival times, in hours. Each gets a menu of its own.
    vehicles : float or array_like, shape (A,)
        How many arrive at each time.
    energy, max_rate : float
        kWh and kW, for every vehicle.
    max_stay : float
        The most hours from arrival to completion that may be offered.
    value : float
        Dollars that a prompt charge is worth to a driver, above the reservation
        utility.

    Examples
    --------
    >>> base, classes = Profile.hourly([4, 20, 0]), Classes([7, 8], [0.8, 0.2])
    >>> market = Market(base, QuadraticCost(), classes, arrivals=0, vehicles=10,
    ...                 energy=1, max_rate=1, max_stay=3, value=50)
    >>> market.fleet(stay=[3, 1]).count
    array([8., 2.])
    """

    base: Profile
    supply: Supply
    classes: Classes
    arrivals: Floats
    vehicles: Floats
    energy: float
    max_rate: float
    max_stay: float
    value: float

    def __init__(
        self,
        base: Profile,
        supply: Supply,
        classes: Classes,
        arrivals: ArrayLike,
        vehicles: ArrayLike,
        energy: float,
        max_rate: float,
        max_stay: float,
        value: float,
    ) -> None:
        require_type("base", base, Profile)
        require_type("supply", supply, SupplyCurve, QuadraticCost)
        require_type("classes", classes, Classes)
        self._store(
            base=base,
            supply=supply,
            classes=classes,
            **columns("arrival", arrivals=arrivals, vehicles=vehicles),
            energy=number("energy", energy, positive=True),
            max_rate=number("max_rate", max_rate, positive=True),
            max_stay=number("max_stay", max_stay, positive=True),
            value=number("value", value),
        )
        if not len(self.arrivals):
            raise ValueError(
                "arrivals needs at least one time; use vehicles=0 for an empty market"
            )
        require_nonnegative("vehicles", self.vehicles, "arrival")
        if self.max_stay * (1 + ROUNDING) < self.shortest_stay:
            raise ValueError(
                f"max_stay is {self.max_stay:g} h, but the charge takes "
                f"{self.shortest_stay:g} h at full rate"
            )
        start, end = base.start - resolution(base), base.end + resolution(base)
        require(
            (self.arrivals >= start) & (self.arrivals + self.max_stay <= end),
            lambda k: (
                f"base must cover arrivals and max_stay, but runs from {base.start:g} "
                f"to {base.end:g} h while a car may stay from "
                f"{self.arrivals[k]:g} to {self.arrivals[k] + self.max_stay:g} h"
            ),
        )

    @property
    def shortest_stay(self) -> float:
        """The hours that a charge takes at full rate."""
        return self.energy / self.max_rate

    @property
    def counts(self) -> Floats:
        """The expected number of vehicles, arrivals x classes."""
        return np.outer(self.vehicles, self.classes.share)

    def _stays(self, stay: ArrayLike) -> Floats:
        """Check stays and spread them to arrivals x classes."""
        given, shape = numbers("stay", stay, "entry"), self.counts.shape
        try:
            stays = np.broadcast_to(given, shape).copy()
        except ValueError:
            raise ValueError(
                f"stay must be arrivals x classes, {shape}, but has shape {given.shape}"
            ) from None
        require(
            self._allows(stays),
            lambda k: (
                f"stay must be between {self.shortest_stay:g} and {self.max_stay:g} h, "
                f"but class {k % shape[1] + 1}, arriving at "
                f"{self.arrivals[k // shape[1]]:g} h, has {stays.flat[k]:g}"
            ),
        )
        return stays

    def _allows(self, stays: Floats) -> Bools:
        long_enough = stays >= self.shortest_stay * (1 - ROUNDING)
        return long_enough & (stays <= self.max_stay * (1 + ROUNDING))

    def _delays(self, stays: Floats) -> Floats:
        # A stay of 3 h is no delay even if energy / max_rate comes to
        # 2.9999999999999996.
        delays = stays - self.shortest_stay
        return np.where(delays > ROUNDING * self.shortest_stay, delays, 0)

    def fleet(self, stay: ArrayLike, counts: ArrayLike | None = None) -> Fleet:
        """Return a row for each arrival time and class; the class changes fastest.

        ``stay`` is hours from arrival to completion, arrivals x classes; one row or one
        number serves for all. ``counts``, of the same shape, replaces the expected
        numbers.
        """
        stays = self._stays(stay)
        how_many = self.counts if counts is None else numbers("counts", counts, "entry")
        if np.atleast_2d(how_many).shape != stays.shape:
            raise ValueError(
                f"counts must be arrivals x classes, {stays.shape}, but has shape "
                f"{how_many.shape}"
            )
        arrival = np.repeat(self.arrivals, len(self.classes))
        return Fleet(
            arrival,
            arrival + stays.ravel(),
            self.energy,
            self.max_rate,
            how_many.ravel(),
        )

    def to_frame(self) -> pd.DataFrame:
        """Return one row per arrival time."""
        shared = {
            name: getattr(self, name)
            for name in ("energy", "max_rate", "max_stay", "value")
        }
        return pd.DataFrame(
            {"arrival": self.arrivals, "vehicles": self.vehicles, **shared}
        )
