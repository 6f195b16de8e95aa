"""A site in the model's terms, and its schedules in the user's."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import IO, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._clock import to_times, written
from ..model.fleet import Fleet
from ..model.profile import Profile
from ..model.records import (
    ROUNDING,
    Bools,
    Floats,
    Record,
    number,
    require,
    require_type,
)
from ..model.schedule import Schedule
from ..model.supply import Supply
from ..model.timeline import drop_trickles
from ..scheduling.baselines import asap, cheapest_schedule
from ..scheduling.splitting import optimal_schedule
from ._foresight import cheapest
from ._live import replan
from ._log import statements
from ._ocpp import charging_profiles
from ._rounding import rounded
from ._rules import RULES, by_rule
from ._spells import Cars, Spells
from ._terms import Terms
from ._workbook import write_workbook

_POLICIES = ("asap", "even", "optimal", "live", "cheapest")
# The kWh that a vehicle must lack to count as short.
_SHORT = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Site(Record):
    """What `prepare_site` returns. It shows as the sessions used and left out.

    Attributes
    ----------
    fleet : Fleet
        A vehicle for each row of `sessions`, with times in hours since `origin`.
    base : Profile
        The other load in kW, or zero, over the days of those sessions. Where the data
        has a gap, no vehicle is present and it holds its lowest known value.
    prices : Profile or None
        Currency per kWh, likewise.
    origin : pandas.Timestamp
        Hour 0: the midnight before the log's first arrival.
    sessions, left_out : pandas.DataFrame
        The rows of the log that are used, and the rest with a `reason` each. Both gain
        `mean_rate`, the kW that would deliver the energy over the whole stay.
    limit, demand_charge, export_prices, min_rate, efficiency
        As given to `prepare_site`, with the export prices as a `Profile`.
    gaps : numpy.ndarray
        The start and end, in hours, of each stretch without a load or a price.
    outlook : dict of Profile
        The load and prices for up to a week after `base`, for drivers who say that they
        will stay on.

    Examples
    --------
    >>> from smartcharge.readers import read_prices, read_sessions
    >>> from smartcharge.site import prepare_site
    >>> log = read_sessions(b'''Session,Start,End,kWh
    ... 007,2024-06-03 18:00,2024-06-03 20:00,5''')
    >>> prices = read_prices(b'''Start,$/kWh
    ... 2024-06-03 18:00,0.3
    ... 2024-06-03 19:00,0.1''')
    >>> site = prepare_site(log, max_rate=7, prices=prices)
    >>> site.compare().round(2)
              peak  energy  cost
    policy
    asap       7.0     5.0   1.5
    optimal    2.5     5.0   1.0
    cheapest   5.0     5.0   0.5
    >>> site.timetable(site.cheapest)
      session station               start                 end  rate  energy
    0     007         2024-06-03 19:00:00 2024-06-03 20:00:00   5.0     5.0
    """

    fleet: Fleet
    base: Profile
    prices: Profile | None
    origin: pd.Timestamp
    sessions: pd.DataFrame
    left_out: pd.DataFrame
    limit: float | None = None
    demand_charge: float | None = None
    export_prices: Profile | None = None
    min_rate: float | None = None
    efficiency: float = 1
    gaps: Floats | None = None
    outlook: dict[str, Profile] | None = None

    def __post_init__(self) -> None:
        for name in ("limit", "demand_charge", "min_rate"):
            if (value := getattr(self, name)) is not None:
                value = number(name, value, positive=name == "limit")
                if value < 0:
                    raise ValueError(f"{name} must not be negative, but is {value:g}")
                self._store(**{name: value})
        if self.min_rate:
            require(
                self.fleet.max_rate >= self.min_rate,
                lambda n: (
                    f"min_rate ({self.min_rate:g} kW) must not exceed max_rate, but "
                    f"session {self._name(n)} has {self.fleet.max_rate[n]:g}"
                ),
            )
        if self.limit is not None:
            require(
                self.base.values <= self.limit * (1 + ROUNDING),
                lambda j: (
                    f"the load alone passes the limit of {self.limit:g} kW: it is "
                    f"{self.base.values[j]:g} kW at {self._time(self.base.edges[j])}"
                ),
            )

    @cached_property
    def asap(self) -> Schedule:
        """Every vehicle at full rate from its arrival: a yardstick, with no limit."""
        return asap(self.base, self.fleet)

    @cached_property
    def even(self) -> Schedule:
        """Every vehicle at one rate over its stay: a yardstick, with no limit.

        A vehicle that would be slower than `min_rate` takes that, and stops early.
        """
        arrival, deadline, energy, max_rate = Cars.of(self.fleet)
        rate = np.minimum(energy / (deadline - arrival), max_rate)
        if self.min_rate:
            slow, rate = rate < self.min_rate, np.maximum(rate, self.min_rate)
            deadline = np.where(slow, arrival + energy / rate, deadline)
        return self._schedule(Spells(np.arange(len(rate)), arrival, deadline, rate))

    @cached_property
    def optimal(self) -> Schedule:
        """The flattest total load that serves everyone, whatever the limit.

        It has the lowest peak, and the least convex cost.
        """
        return optimal_schedule(self.base, self.fleet)

    @cached_property
    def cheapest(self) -> Schedule:
        """With foresight: as much energy as the limit allows, then the lowest bill.

        Among equally good plans, it evens out the share of its need that each vehicle
        gets. A warning says if anyone is short.

        It is an exact linear programme, with three exceptions. With `min_rate`, the
        answer is then rounded. A log of more than a few thousand sessions is solved
        some months at a time, each part seeing three days into the next. And where a
        surplus earns more than an import costs, a small site is settled with binary
        variables, while a large one gets a good plan and a warning with a bound.
        """
        plan = self._unrounded
        if self.min_rate:
            spells, terms = Spells.of(plan), self._terms
            peaks = terms.peaks(spells, self.base.start, self.base.end)
            if not self.demand_charge:
                peaks[:] = np.inf
            plan = self._schedule(
                rounded(terms, Cars.of(self.fleet), spells, peaks, {})
            )
        return self._reported("cheapest", plan)

    @cached_property
    def live(self) -> Schedule:
        """Without foresight: it learns of a vehicle when it arrives, and replans.

        Each plan is the cheapest for the vehicles present, and charges early where that
        costs nothing. It counts as paid for the month's peak so far, or what last month
        suggests: nine tenths of the building's peak, what the vehicles had to add to it
        on a busy day, and a margin for chance. It keeps some of that in reserve for
        later arrivals, replanning to use it when none come. It knows the prices and the
        building's load for the stays in hand, and each vehicle's true departure and
        energy; see `replan` for less.
        """
        return self._reported("live", self.replan())

    def replan(
        self, departure: pd.Series | None = None, energy: ArrayLike | None = None
    ) -> Schedule:
        """Run `live` on what the drivers said, while the vehicles do what the log says.

        A vehicle stops when it leaves, is full or has what its driver asked for. One
        that is still waiting after its stated time is expected to stay an hour more, or
        as long as it needs. `shortfall` then says what the misstatements cost.

        Parameters
        ----------
        departure : pandas.Series, optional
            The stated times, matched to the log by its index.
        energy : pandas.Series or float, optional
            The stated kWh, likewise. Where either is missing, the plan is given the
            truth, with a warning.
        """
        self._require_objective("a live")
        cars = Cars.of(self.fleet)
        hours, kwh = statements(self.sessions, self.origin, departure, energy)
        stated = cars._replace(
            deadline=np.where(np.isnan(hours), cars.deadline, hours),
            energy=np.where(np.isnan(kwh), cars.energy, kwh / self.efficiency),
        )
        return self._schedule(replan(self._terms, cars, stated))

    def by_rule(self, rule: str) -> Schedule:
        """Share the limit by a simple rule, which ignores the bill.

        The vehicles get full power in the order of `rule` until the limit is reached:
        ``"first come"``, ``"earliest deadline"`` or ``"least laxity"``. Laxity is the
        time that a vehicle could still idle, and is ranked every five minutes.
        """
        if rule not in RULES:
            raise ValueError(f"rule must be one of {RULES}, but is {rule!r}")
        return self._schedule(by_rule(self._terms, Cars.of(self.fleet), rule))

    def bill(self, schedule: Schedule) -> pd.DataFrame:
        """Return the whole site's bill, building included, with a row for each month.

        The columns are `energy` (kWh imported), `exports` (kWh), `peak` (kW, the
        highest clock quarter-hour of imports), and the money: `energy_charge`,
        `export_credit` (negative when it is earned), `demand_charge` and their `total`.
        It covers the days from the first session to the last, and part of a month pays
        that month's whole demand charge. Gaps in the data are left off it, with a
        warning.
        """
        self._require_own(schedule)
        if self.prices is None and self.demand_charge is None:
            raise ValueError("a bill needs prices: pass prices= to prepare_site")
        if self.gaps is not None and len(self.gaps) and self.base.values.any():
            warnings.warn(
                f"the bill leaves out {np.diff(self.gaps).sum():,.4g} h in which the "
                f"load or a price is missing (first: {self._time(self.gaps[0, 0])})",
                stacklevel=2,
            )
        return self._bill(schedule)

    def shortfall(self, schedule: Schedule | None = None) -> pd.DataFrame:
        """Return the sessions that a schedule leaves short; by default, `cheapest`.

        The columns are `session`, `station`, `arrival`, `departure`, and the kWh
        `wanted`, `delivered` and `short`, counted as the log counts them.
        """
        if schedule is None:
            schedule = self.asap if self.limit is None else self.cheapest
        self._require_own(schedule)
        table = self.sessions[["session", "station", "arrival", "departure"]].assign(
            wanted=self.sessions.energy.to_numpy(float),
            delivered=schedule.delivered * self.efficiency,
        )
        table["short"] = table.wanted - table.delivered
        return table[table.short > _SHORT]

    @property
    def smallest_limit(self) -> float:
        """The kW of the smallest connection that serves everyone, with foresight.

        It is the flattest schedule's peak, and takes no account of `min_rate`.
        """
        return float(self.optimal.total.values.max())

    @cached_property
    def one_more_kw(self) -> pd.Series:
        """What a limit 1 kW higher would change: the kWh of `energy`, and the `bill`.

        It solves the site again, before any rounding. Where vehicles are short, the
        bill rises with the energy that they gain.
        """
        if self.limit is None:
            raise ValueError("the site has no limit: pass limit= to prepare_site")
        larger = replace(self, limit=self.limit + 1)
        return self._change(self._unrounded, larger._unrounded)

    @property
    def bottlenecks(self) -> pd.DataFrame:
        """The stretches of time in which the limit is too low: the minimum cut.

        Each row has its `start` and `end`, the `sessions` that compete in it, and the
        kWh by which the flattest schedule passes the limit there. Those add up to the
        least that any schedule can be `short`, before rounding.
        """
        flattest, limit = self.optimal, self.limit or np.inf
        edges, total = flattest.edges, flattest.total.values
        excess = np.maximum(total - limit, 0) * np.diff(edges)
        over = np.r_[False, total > limit * (1 + ROUNDING), False]
        first, last = np.flatnonzero(np.diff(over)).reshape(-1, 2).T
        rates, names = flattest.rates.tocsc(), self.sessions.session.to_numpy()
        runs = list(zip(first, last, strict=True))
        return pd.DataFrame(
            {
                "start": to_times(edges[first], self.origin),
                "end": to_times(edges[last], self.origin),
                "sessions": [
                    list(names[np.unique(rates[:, a:b].indices)]) for a, b in runs
                ],
                "short": [excess[a:b].sum() * self.efficiency for a, b in runs],
            }
        )

    @property
    def rounding_cost(self) -> pd.Series:
        """What `min_rate` changes in `cheapest`: the kWh of `energy`, and the `bill`.

        Energy is lost only behind a limit that leaves next to no room.
        """
        return self._change(replace(self, min_rate=None)._unrounded, self.cheapest)

    def compare(
        self, supply: Supply | None = None, policies: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """Return a row each for `asap`, `optimal` and, if there are prices, `cheapest`.

        The columns are `peak` (kW of base and charging, at any instant), `energy` (kWh
        of charging) and, with prices, `cost` (what the charging adds to the bill). A
        `supply` curve or cost function adds `generation_cost` (dollars) and `emissions`
        (kg).

        A limit, a demand charge, export prices or a least rate adds the rows `even` and
        `live`, and the column `bill` (the whole site's). A limit also adds `short`
        (kWh) and `hours_over` it, which only the yardsticks can be. `policies` names
        the rows instead, and may include the rules of `by_rule`.
        """
        billed = self.prices is not None or self.demand_charge is not None
        options = (self.limit, self.demand_charge, self.export_prices, self.min_rate)
        real = any(option is not None for option in options)
        if policies is None:
            policies = ["asap", "optimal", "cheapest"][: 2 + billed]
            if real:
                policies = _POLICIES[: 5 if billed or self.limit else 3]
        rows = {}
        for policy in [policies] if isinstance(policies, str) else policies:
            if policy not in _POLICIES + RULES:
                raise ValueError(
                    f"policies must be among {_POLICIES + RULES}, but has {policy!r}"
                )
            schedule = (
                self.by_rule(policy) if policy in RULES else getattr(self, policy)
            )
            total = schedule.total
            row = rows[policy] = {
                "peak": total.values.max(),
                "energy": schedule.load.integral(),
            }
            if real and billed:
                whole = self.bill(schedule).total.sum()
                row["cost"], row["bill"] = whole - self._bill(None).total.sum(), whole
            elif self.prices is not None:
                row["cost"] = schedule.bill(self.prices)
            if self.limit is not None:
                row["short"] = self.shortfall(schedule).short.sum()
                row["hours_over"] = total.durations @ self._over(schedule)
            if supply is not None:
                row["generation_cost"] = schedule.cost(supply)
                row["emissions"] = schedule.emissions(supply)
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")

    def timetable(self, schedule: Schedule) -> pd.DataFrame:
        """Return a row for each spell in which a session charges at a steady rate.

        The columns are `session`, `station`, `start`, `end`, `rate` (kW) and `energy`
        (kWh). A warning says if the schedule breaks the site's `limit` or `min_rate`.
        """
        spells = self._spells(schedule)
        table = self.sessions[["session", "station"]].iloc[spells.vehicle.to_numpy()]
        return table.reset_index(drop=True).assign(
            start=to_times(spells.start.to_numpy(), self.origin),
            end=to_times(spells.end.to_numpy(), self.origin),
            rate=spells.rate.to_numpy(),
            energy=spells.energy.to_numpy(),
        )

    def ocpp(
        self,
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
        table = self._spells(schedule)
        spells = Spells(*(table[name].to_numpy() for name in Spells._fields))
        return charging_profiles(
            spells, self.fleet, self.sessions, self.origin, volts, phases, max_periods
        )

    def save(
        self, schedule: Schedule, path: str | os.PathLike[str] | IO[bytes]
    ) -> None:
        """Write a schedule's timetable, and the sessions left out, to Excel.

        Identifiers stay text: 007 keeps its zeros, and =A1 is no formula. Excel has no
        time zones, so each time is given on the site's clock and in UTC.
        """
        write_workbook(
            {"Timetable": self.timetable(schedule), "Left out": self.left_out}, path
        )

    def to_frame(self) -> pd.DataFrame:
        """Count the sessions and their kWh: used, or left out for each reason."""
        # A reader's reasons may quote the cell after a colon.
        reasons = [
            f"left out: {reason.split(':')[0]}" for reason in self.left_out.reason
        ]
        energy = np.append(
            self.sessions.energy.to_numpy(float), self.left_out.energy.to_numpy(float)
        )
        fates = pd.Series(energy).groupby(
            np.array(["used"] * len(self.sessions) + reasons), sort=False
        )
        return pd.DataFrame({"sessions": fates.size(), "energy": fates.sum()})

    @property
    def _terms(self) -> Terms:
        own = {
            "load": self.base,
            "prices": self.prices,
            "export_prices": self.export_prices,
        }
        later = self.outlook or {}
        series = {
            name: [profile, later[name]] if name in later else [profile]
            for name, profile in own.items()
            if profile is not None
        }
        gaps = np.empty(0) if self.gaps is None else self.gaps
        return Terms.of(
            self.origin, series, gaps, self.limit, self.demand_charge, self.min_rate
        )

    @cached_property
    def _unrounded(self) -> Schedule:
        self._require_objective("the cheapest")
        alone = not (self.limit or self.demand_charge or self.export_prices)
        if alone and self.prices is not None:
            return cheapest_schedule(self.prices, self.fleet, self.base)
        spells, gap = cheapest(self._terms, self.base, self.fleet)
        if gap >= 0.005:
            warnings.warn(
                "exports sometimes earn more than imports cost, which makes the lowest "
                f"bill hard to find: this plan's is at most {gap:,.2f} above it",
                stacklevel=5,
            )
        return self._schedule(spells)

    def _require_objective(self, which: str) -> None:
        if self.prices is None and self.limit is None and self.demand_charge is None:
            raise ValueError(
                f"{which} schedule needs prices: pass prices= to prepare_site"
            )

    def _require_own(self, schedule: Schedule) -> None:
        require_type("schedule", schedule, Schedule)
        if not schedule.fleet.to_frame().equals(self.fleet.to_frame()):
            raise ValueError("schedule must be for this site's fleet")

    def _schedule(self, spells: Spells) -> Schedule:
        return spells.schedule(self.base, self.fleet)

    def _reported(self, policy: str, schedule: Schedule) -> Schedule:
        """Warn if the limit leaves anyone short."""
        short = (self.fleet.energy - schedule.delivered) * self.efficiency
        if self.limit is not None and short.max() > _SHORT:
            enough = np.ceil(round(self.smallest_limit * 100, 6)) / 100
            warnings.warn(
                f"behind {self.limit:g} kW, {policy} leaves {np.sum(short > _SHORT):,} "
                f"of {len(short):,} sessions short, by {short.sum():,.2f} kWh in all "
                f"(most: session {self._name(int(short.argmax()))}, {short.max():,.2f} "
                f"kWh). With foresight{' and no min_rate' if self.min_rate else ''}, "
                f"{enough:,g} kW would serve everyone: see .shortfall(), .bottlenecks "
                "and .one_more_kw",
                stacklevel=4,
            )
        return schedule

    def _bill(self, schedule: Schedule | None) -> pd.DataFrame:
        charging = Spells.joined([])
        if schedule is not None:
            edges, load = schedule.edges, schedule.load.values
            charging = Spells(np.zeros(len(load), int), edges[:-1], edges[1:], load)
        return self._terms.bill(charging, self.base.start, self.base.end)

    def _change(self, before: Schedule, after: Schedule) -> pd.Series:
        energy = (after.delivered - before.delivered).sum() * self.efficiency
        bill = self._bill(after).total.sum() - self._bill(before).total.sum()
        return pd.Series({"energy": energy, "bill": bill}).round(6) + 0

    def _over(self, schedule: Schedule) -> Bools:
        return schedule.total.values > (self.limit or np.inf) * (1 + 1e-6)

    def _spells(self, schedule: Schedule) -> pd.DataFrame:
        """Join each vehicle's intervals at one rate, and warn of what cannot be run."""
        self._require_own(schedule)
        rates = schedule.rates.copy()
        drop_trickles(rates, np.diff(schedule.edges), schedule.base, self.fleet)
        pieces = Schedule(schedule.base, self.fleet, schedule.edges, rates).to_frame()
        if (over := self._over(schedule)).any():
            warnings.warn(
                f"this schedule passes the limit of {self.limit:g} kW, first at "
                f"{self._time(schedule.edges[over.argmax()])}: use .cheapest or .live",
                stacklevel=3,
            )
        if (pieces.rate < (self.min_rate or 0) * (1 - 1e-6)).any():
            warnings.warn(
                f"this schedule has rates below min_rate ({self.min_rate:g} kW): use "
                ".cheapest or .live",
                stacklevel=3,
            )
        before = pieces.shift()
        goes_on = (
            (pieces.vehicle == before.vehicle)
            & (pieces.start == before.end)
            & np.isclose(pieces.rate, before.rate, rtol=1e-9, atol=0)
        )
        return pieces.groupby((~goes_on).cumsum()).agg(
            {
                "vehicle": "first",
                "start": "first",
                "end": "last",
                "rate": "first",
                "energy": "sum",
            }
        )

    def _name(self, vehicle: int) -> str:
        return repr(self.sessions.session.iloc[vehicle])

    def _time(self, hour: float) -> str:
        return written(to_times(np.array([hour]), self.origin)[0])
