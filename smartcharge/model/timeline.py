"""Cut time into intervals in which nothing changes, and find each vehicle's window."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .fleet import Fleet
from .profile import Profile
from .records import Floats, Ints, require, require_type

# Between 4 and 5 GB in `optimal_schedule`.
MOST_PAIRS = 20_000_000


def resolution(base: Profile) -> float:
    """Return the gap at which times differ only by rounding, like 0.1 + 0.2 and 0.3."""
    return 4 * float(np.spacing(max(abs(base.start), abs(base.end))))


def cut(base: Profile, *times: Floats) -> tuple[Floats, list[Ints]]:
    """Return the base's edges joined with the times, and the position of each time."""
    everything = np.unique(np.concatenate([base.edges, *times]))
    edges = everything[np.r_[True, np.diff(everything) > resolution(base)]]
    own, *positions = (
        np.searchsorted(edges, t, side="right") - 1 for t in (base.edges, *times)
    )
    edges[own] = base.edges
    return edges, positions


def require_covered(base: Profile, fleet: Fleet, name: str = "base") -> None:
    require_type(name, base, Profile)
    require_type("fleet", fleet, Fleet)
    require(
        fleet.arrival >= base.start - resolution(base),
        lambda n: (
            f"vehicle {n + 1} has its arrival ({fleet.arrival[n]:.10g}) before the "
            f"{name} data start ({base.start:.10g})"
        ),
    )
    require(
        fleet.deadline <= base.end + resolution(base),
        lambda n: (
            f"vehicle {n + 1} has its deadline ({fleet.deadline[n]:.10g}) after the "
            f"{name} data end ({base.end:.10g})"
        ),
    )


@dataclass(frozen=True)
class Timeline:
    """Intervals between ``edges``; vehicle n may use ``first[n]`` up to ``last[n]``."""

    edges: Floats
    first: Ints
    last: Ints

    @classmethod
    def of(
        cls, base: Profile, fleet: Fleet, *more: Floats, until: Floats | None = None
    ) -> "Timeline":
        """Cut at base edges, arrivals and deadlines; ``until`` ends windows sooner."""
        require_covered(base, fleet)
        ends = fleet.deadline if until is None else until
        edges, (first, last, *_) = cut(base, fleet.arrival, ends, fleet.deadline, *more)
        require(
            (last > first) | (fleet.energy == 0),
            lambda n: (
                f"vehicle {n + 1} needs energy, but too little for its start and end "
                "to be told apart"
            ),
        )
        return cls(edges, first, np.where(fleet.energy > 0, last, first))

    @property
    def durations(self) -> Floats:
        return np.diff(self.edges)

    def window(self, n: int) -> slice:
        return slice(self.first[n], self.last[n])

    def blank_rates(self) -> sparse.csr_array:
        """Return a sparse matrix that stores a zero for each interval of a window."""
        lengths = self.last - self.first
        starts = np.r_[0, np.cumsum(lengths)]
        if starts[-1] > MOST_PAIRS:
            raise ValueError(
                f"fleet needs a schedule of {starts[-1]:,} vehicle-intervals, and the "
                f"limit is {MOST_PAIRS:,}: put its times on a grid with "
                "fleet.on_grid(0.25), or schedule a shorter period"
            )
        intervals = np.arange(starts[-1]) + np.repeat(self.first - starts[:-1], lengths)
        shape = (len(lengths), len(self.edges) - 1)
        return sparse.csr_array((np.zeros(starts[-1]), intervals, starts), shape=shape)


def row(rates: sparse.csr_array, n: int) -> Floats:
    """Return a view of the stored rates of vehicle n."""
    return rates.data[rates.indptr[n] : rates.indptr[n + 1]]


def rows(rates: sparse.csr_array) -> Ints:
    """Return the vehicle of each stored rate."""
    return np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))


def drop_trickles(
    rates: sparse.csr_array, hours: Floats, base: Profile, fleet: Fleet
) -> None:
    """Zero the rates that only rounding put there, which would raise water levels."""
    blur = resolution(base) * fleet.max_rate
    crumb = np.minimum(blur + 1e-12 * fleet.energy, 1e-8 * fleet.energy)
    energy = rates.data * hours[rates.indices]
    rates.data[energy < np.repeat(crumb, np.diff(rates.indptr))] = 0


def on_edges(profile: Profile, edges: Floats) -> Floats:
    """Return the profile's value in each interval between finer edges."""
    return np.asarray(profile((edges[:-1] + edges[1:]) / 2))
