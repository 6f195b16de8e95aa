"""Branch and bound over the stays, with bounds from averaged prices."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..model.records import ROUNDING, Floats, Ints, number

# A node averages prices in spells, and goes on only while that is closing its gap.
_ROUNDS_IN_SPELL = 30
_MOST_SPELLS = 8


def relative_gap(objective: float, lower_bound: float) -> float:
    saving = objective - lower_bound
    return saving / abs(objective) if objective else (np.inf if saving else 0.0)


def node_budget(max_nodes: int) -> range:
    if number("max_nodes", max_nodes) < 1:
        raise ValueError(f"max_nodes must be at least 1, but is {max_nodes}")
    return range(int(max_nodes))


class Problem(Protocol):
    """What the search asks of a `Relaxation`, or of several days' taken together."""

    ordered: bool
    demand: Floats
    waiting: Floats

    def respond(self, price: Floats, waiting: Floats) -> tuple[Ints, Floats, float]: ...
    def generators_profit(self, price: Floats) -> float: ...
    def marginal_cost(self, load: Floats) -> Floats: ...
    def compromise(self, choices: Ints) -> Ints: ...
    def serve(self, choice: Ints) -> tuple[float, Floats, Any]: ...


@dataclass(order=True)
class _Node:
    """The menus with choices between two limits, and a bound on their objective."""

    bound: float
    shortest: Ints = field(compare=False)
    longest: Ints = field(compare=False)
    load: Floats = field(compare=False)
    price: Floats = field(compare=False)
    rounds: int = field(compare=False)


class Search:
    """Finds ``choice`` and its ``schedule``; `run` returns their certificate."""

    choice: Ints
    cost: float  # of charging
    schedule: Any
    marginal: Floats  # the prices that the schedule sets
    price: Floats  # behind the best bound on all the menus at once

    def __init__(self, problem: Problem, tolerance: float) -> None:
        if number("tolerance", tolerance) < 0:
            raise ValueError(f"tolerance must not be negative, but is {tolerance:g}")
        self.problem, self.tolerance = problem, max(tolerance, ROUNDING)
        self.objective = np.inf
        self._tried: set[bytes] = set()

    def run(self, turns: Iterable[int]) -> float:
        """Explore one node a turn, and return the lower bound."""
        problem = self.problem
        *blocks, options = problem.waiting.shape
        prompt, idle = np.zeros(blocks, dtype=np.intp), 0 * problem.demand
        price = problem.marginal_cost(problem.demand)
        nodes = [_Node(-np.inf, prompt, prompt + options - 1, idle, price, 0)]
        for _ in turns:
            if not nodes or self._good_enough(nodes[0].bound):
                break
            node = heapq.heappop(nodes)
            if (node.shortest == node.longest).all():
                self._try(node.shortest)
                continue
            choices = self._tighten(node)
            closed = self._good_enough(node.bound)
            for child in [node] if closed else self._branch(node, choices):
                heapq.heappush(nodes, child)
        if options == 1:  # the only menu's own prices certify it
            self.price = self.marginal
        return min([self.objective, *(node.bound for node in nodes)])

    def _shortfall(self, bound: float) -> float:
        return self.objective - self.tolerance * abs(self.objective) - bound

    def _good_enough(self, bound: float) -> bool:
        return self.objective < np.inf and self._shortfall(bound) <= 0

    def _try(self, choice: Ints) -> Floats | None:
        """Cost new stays exactly, keep them if best, and return the prices they set."""
        if choice.tobytes() in self._tried:
            return None
        self._tried.add(choice.tobytes())
        cost, price, schedule = self.problem.serve(choice)
        waiting = np.take_along_axis(self.problem.waiting, choice[..., None], 2).sum()
        if cost + waiting < self.objective:
            self.objective, self.choice = cost + waiting, choice
            self.cost, self.schedule, self.marginal = cost, schedule, price
        return price

    def _tighten(self, node: _Node) -> Ints:
        """Raise the node's bound; return the drivers' choices in the last spell."""
        problem = self.problem
        options = np.arange(problem.waiting.shape[2])
        allowed = (node.shortest[..., None] <= options) & (
            options <= node.longest[..., None]
        )
        waiting = np.where(allowed, problem.waiting, np.inf)

        def respond(price: Floats) -> tuple[Ints, Floats]:
            choice, load, cost = problem.respond(price, waiting)
            if (bound := cost - problem.generators_profit(price)) > node.bound:
                node.bound = bound
                if allowed.all():
                    self.price = price
            return choice, load

        for _ in range(_MOST_SPELLS):
            before, choices = node.bound, []
            for _ in range(_ROUNDS_IN_SPELL):
                choice, load = respond(node.price)
                choices.append(choice)
                if self._good_enough(node.bound):
                    return np.array(choices)
                weight, node.rounds = 2 / (node.rounds + 2), node.rounds + 1
                node.load = node.load + weight * (load - node.load)
                marginal_cost = problem.marginal_cost(problem.demand + node.load)
                node.price = node.price + weight * (marginal_cost - node.price)
            if (price := self._try(problem.compromise(np.array(choices)))) is not None:
                respond(price)
            stalled = 4 * (node.bound - before) < self._shortfall(node.bound)
            if stalled or self._good_enough(node.bound):
                break
        return np.array(choices)

    def _branch(self, node: _Node, choices: Ints) -> list[_Node]:
        """Split the range of the block whose waiting loss wavered most."""
        waiting = np.take_along_axis(
            self.problem.waiting, choices.transpose(1, 2, 0), 2
        )
        wavering = np.where(
            np.ptp(choices, axis=0) > 0, waiting.std(axis=2) + ROUNDING, 0
        )
        score = wavering if wavering.any() else node.longest - node.shortest
        arrival, i = np.unravel_index(score.argmax(), score.shape)
        last_short = min(
            int(choices[:, arrival, i].mean()), node.longest[arrival, i] - 1
        )

        classes = np.arange(score.shape[1])
        less_patient = classes >= i if self.problem.ordered else classes == i
        more_patient = classes <= i if self.problem.ordered else classes == i
        shortest, longest = node.shortest.copy(), node.longest.copy()
        longest[arrival, less_patient & (longest[arrival] > last_short)] = last_short
        shortest[arrival, more_patient & (shortest[arrival] <= last_short)] = (
            last_short + 1
        )
        # Children start from the parent's averages, but young enough to leave them.
        child = replace(node, rounds=5)
        return [replace(child, longest=longest), replace(child, shortest=shortest)]
