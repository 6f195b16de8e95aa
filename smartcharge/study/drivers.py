"""A study's options: who the drivers are, and how they are planned for."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.classes import Classes
from ..model.profile import Profile
from ..model.records import (
    ROUNDING,
    Floats,
    columns,
    number,
    require,
    require_nonnegative,
    require_type,
)
from ..model.supply import SupplyCurve
from ..pricing.market import Market
from .options import Date, days_of, require_choice, within

# The docstrings of both `run_study`s and of `pjm.Study` include this.
OPTIONS = """\
offers : int or None, default 3
    The most offers on the "standing" menu at each arrival time, counting "now". None
    allows one for each class.
design_dates : date or iterable of dates, optional
    The days on which the "standing" menu is designed, such as last month's. The default
    is the days that are run.
vehicles : float, default 1e6
    Charging sessions a day.
arrivals : array_like, default (8, 13, 18)
    Clock hours at which cars arrive, from 0 to 24.
arrival_share : array_like, optional
    The share of the cars that comes at each arrival time. The default is equal shares.
energy : float, default 20
    Each car's need, in kWh.
max_rate : float, default 20 / 3
    Its charger's power, in kW.
max_stay : float, default 14
    Its longest stay, in hours.
theta : array_like, default (0.002, 0.01, 0.03, 0.1, 0.5)
    Each class's sensitivity to delay, as for `smartcharge.Classes`.
share, disutility : optional
    As for `smartcharge.Classes`. By default shares are equal, and the delay is squared.
classes : Classes, optional
    In place of the last three, such as the classes that were fitted to a pilot.
value : float, default 8
    What a prompt charge is worth to a driver.
step : float, default 0.25
    The spacing of the completion times that a menu may offer, in hours.
plan_on : {"today", "yesterday"}
    Whose demand and supply curve the schedules and the daily menus are made for. They
    are always costed on today's.
timer_start : float, default 23
    The clock hour at which the "timer" policy starts every car that is waiting for it.
timer_discount : float, optional
    Money off a charge on the timer, which a driver takes if it covers the wait. By
    default there is none, and every car that can finish within ``max_stay`` waits.
tolerance : float, optional
    The gap at which a search for menus stops. A wider one is quicker. The default is
    0.001, but 0.003 for the daily menus of `smartcharge.run_study`."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Drivers:
    """The same drivers day after day, as `OPTIONS` describes them."""

    vehicles: float = 1e6
    arrivals: ArrayLike = (8, 13, 18)
    arrival_share: ArrayLike | None = None
    energy: float = 20
    max_rate: float = 20 / 3
    max_stay: float = 14
    theta: ArrayLike = (0.002, 0.01, 0.03, 0.1, 0.5)
    share: ArrayLike | None = None
    disutility: Callable[[Floats], Floats] = np.square
    value: float = 8
    step: float = 0.25
    plan_on: str = "today"
    timer_start: float = 23
    timer_discount: float | None = None
    tolerance: float = 1e-3
    classes: Classes | None = None
    offers: int | None = 3
    design_dates: Date | Iterable[Date] | None = None

    def __post_init__(self) -> None:
        if self.classes is not None:
            require_type("classes", self.classes, Classes)
            names = ("theta", "share", "disutility")
            if any(getattr(self, name) is not getattr(Drivers, name) for name in names):
                raise ValueError(
                    "give classes, or theta, share and disutility: not both"
                )
            # Only the three are kept, so that `replace` can change one of them.
            vars(self).update(
                {n: getattr(self.classes, n) for n in names}, classes=None
            )
        checked = {
            name: number(name, getattr(self, name), positive=True)
            for name in ("vehicles", "energy", "max_rate", "max_stay", "step")
        }
        checked["timer_start"] = within("timer_start", self.timer_start, 0, 24)
        checked["tolerance"] = within("tolerance", self.tolerance, 0, 1)
        if (discount := self.timer_discount) is not None:
            checked["timer_discount"] = within("timer_discount", discount, 0, np.inf)
        vars(self).update(checked)
        if self.design_dates is not None:
            days = days_of(self.design_dates, "design_dates")
            vars(self)["design_dates"] = tuple(f"{day:%F}" for day in days)
        require_choice("plan_on", self.plan_on, ["today", "yesterday"])
        # This builds the records too, so that a bad figure fails here, not mid-run.
        check_step(self.step, self.max_stay - on_empty_grid(self).shortest_stay)


def on_empty_grid(drivers: Drivers) -> Market:
    """Return the drivers' market with no demand, and with arrivals by the clock."""
    times = columns("arrival", arrivals=drivers.arrivals)["arrivals"]
    if not len(times):
        raise ValueError("arrivals needs at least one time, but is empty")
    require(
        (times >= 0) & (times < 24),
        lambda n: (
            f"arrivals must be hours from 0 to 24, but arrival {n} has {times[n]:g}"
        ),
    )
    given = 1 / len(times) if drivers.arrival_share is None else drivers.arrival_share
    coming = columns("arrival", arrivals=times, arrival_share=given)["arrival_share"]
    require_nonnegative("arrival_share", coming, "arrival")
    if abs(coming.sum() - 1) > ROUNDING:
        raise ValueError(
            f"arrival_share must sum to 1, but sums to {coming.sum():.10g}"
        )
    equal = 1 / max(np.size(drivers.theta), 1)
    share = equal if drivers.share is None else drivers.share
    classes = Classes(drivers.theta, share, drivers.disutility)
    grid = Profile([0, 24 + drivers.max_stay], 0), SupplyCurve(1, 0)
    car = drivers.energy, drivers.max_rate, drivers.max_stay
    return Market(*grid, classes, times, drivers.vehicles * coming, *car, drivers.value)


def check_step(step: float, longest_delay: float) -> None:
    """Catch minutes given for hours. Five is the fewest that anyone would mean."""
    if step >= 5:
        hint = f"step is in hours: for {step:g} minutes, pass step={step:g} / 60."
        if step > longest_delay:
            raise ValueError(
                f"{hint} No car can wait {step:g} h within max_stay, so no menu could "
                "offer a delay"
            )
        warnings.warn(f"{hint} These offers are {step:g} h apart", stacklevel=5)
