"""The allocations below a node of the flow tree, as limits on how many items of each kind each agent gets."""

from typing import Any, NamedTuple

import numpy as np

from ...core.integers import Array
from ...core.problem import Problem


class Decision(NamedTuple):
    """The agent gets at least `least` items of the column, or fewer. The last column stands for all items."""

    agent: int
    column: int
    least: int
    reached: bool


class Kinds:
    """Equal items are one kind. The tree decides only how many of them each agent gets."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.items = problem.equal_items()
        self.counts = np.array([len(items) for items in self.items])
        firsts = [items[0] for items in self.items]
        self.values = [[row[item] for item in firsts] for row in problem.rows]
        self.allowed: Array = problem.allowed[:, firsts]

    def is_single(self, column: int) -> bool:
        return column < len(self.items) and len(self.items[column]) == 1

    def entry(self, decision: Decision) -> list[Any]:
        """The branch in the proof."""
        if self.is_single(decision.column):
            return ["branch", self.items[decision.column][0], decision.agent]
        items = self.items[decision.column] if decision.column < len(self.items) else list(range(self.problem.m))
        return ["count", decision.agent, decision.least, items]

    def owners(self, shares: Array) -> Array:
        """The allocation that is nearest to the shares [agent, kind]."""
        owners = np.zeros(self.problem.m, dtype=int)
        favourites = shares.argmax(axis=0).tolist()
        for kind, items in enumerate(self.items):
            if len(items) == 1:
                owners[items[0]] = favourites[kind]
            else:
                owners[items] = np.searchsorted(shares[:, kind].cumsum(), np.arange(len(items)) + 0.5)
        return owners.clip(0, self.problem.n - 1)


class Region:
    """`low` and `high` are [agent, column]. `sources` says which of the checker's counts in force sets a limit."""

    def __init__(self, kinds: Kinds) -> None:
        problem, sizes = kinds.problem, len(kinds.items)
        self._kinds = kinds
        self.low = np.column_stack([np.zeros(kinds.allowed.shape, dtype=int), problem.fewest])
        self.high = np.column_stack([kinds.allowed * kinds.counts, problem.most])
        self.sources: dict[tuple[int, int, bool], int] = {}
        for agent in range(problem.n):
            self.sources[agent, sizes, True], self.sources[agent, sizes, False] = 2 * agent, 2 * agent + 1
        self._in_force = 2 * problem.n

    def copy(self) -> "Region":
        other = object.__new__(Region)
        vars(other).update(vars(self), low=self.low.copy(), high=self.high.copy(), sources=dict(self.sources))
        return other

    def restrict(self, decision: Decision) -> None:
        agent, column, least, reached = decision
        if not self._kinds.is_single(column):
            self.sources[agent, column, reached] = self._in_force
            self._in_force += 1
            (self.low if reached else self.high)[agent, column] = least if reached else least - 1
        elif reached:
            self.high[:, column] = 0
            self.high[agent, column] = 1
        else:
            self.high[agent, column] = 0

    def ranges(self) -> tuple[Array, Array]:
        """The limits [agent, kind] once those of the other agents are taken into account."""
        low, high, counts = self.low[:, :-1], self.high[:, :-1], self._kinds.counts
        return np.maximum(low, high + counts - high.sum(axis=0)), np.minimum(high, low + counts - low.sum(axis=0))
