"""The allocations below a node of the flow tree, as limits on how many items of each kind each agent gets."""

from typing import Any, NamedTuple

import numpy as np

from ...core.integers import Array
from ...core.problem import Problem

_FEW_VALUES, _MOST_AGENTS_GROUPED = 3, 10  # each group adds a row per agent to the LP


class Decision(NamedTuple):
    """The agent gets at least `least` items of the column, or fewer. A column is a kind, or after those a group."""

    agent: int
    column: int
    least: int
    reached: bool


class Kinds:
    """Equal items are one kind. The tree decides only how many of them each agent gets.

    It may also decide that for a group of kinds. The first group holds them all.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.items = problem.equal_items()
        self.counts = np.array([len(items) for items in self.items])
        firsts = [items[0] for items in self.items]
        self.values = [[row[item] for item in firsts] for row in problem.rows]
        self.allowed: Array = problem.allowed[:, firsts]
        self.count = len(self.items)
        self.groups = [list(range(self.count)), *_level_sets(problem, self.values)]

    def is_single(self, column: int) -> bool:
        return column < self.count and len(self.items[column]) == 1

    def entry(self, decision: Decision) -> list[Any]:
        """The branch in the proof."""
        if self.is_single(decision.column):
            return ["branch", self.items[decision.column][0], decision.agent]
        return ["count", decision.agent, decision.least, self.items_in(decision.column)]

    def items_in(self, column: int) -> list[int]:
        kinds = [column] if column < self.count else self.groups[column - self.count]
        return [item for kind in kinds for item in self.items[kind]]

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


def _level_sets(problem: Problem, values: list[list[int]]) -> list[list[int]]:
    """For agents with few different values, the kinds that reach each of them.

    How many of these a bundle holds fixes its worth to that agent, which takes far fewer branches than every kind.
    """
    if problem.symmetric or problem.n > _MOST_AGENTS_GROUPED:
        return []
    levels = ((row, level) for row in values if len(set(row)) <= _FEW_VALUES for level in sorted(set(row))[1:])
    groups = dict.fromkeys(tuple(kind for kind, value in enumerate(row) if value >= level) for row, level in levels)
    return [list(group) for group in groups if len(group) > 1]


class Region:
    """`low` and `high` are [agent, column]. `sources` says which of the checker's counts in force sets a limit."""

    def __init__(self, kinds: Kinds) -> None:
        problem, sizes = kinds.problem, kinds.count
        self._kinds = kinds
        # The other groups start with limits that are never reached, since no count is in force for them.
        loose = np.ones((problem.n, len(kinds.groups) - 1), dtype=int)
        self.low = np.column_stack([np.zeros(kinds.allowed.shape, dtype=int), problem.fewest, -loose])
        self.high = np.column_stack([kinds.allowed * kinds.counts, problem.most, loose + problem.m])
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
        low, high, counts = self.low[:, : self._kinds.count], self.high[:, : self._kinds.count], self._kinds.counts
        return np.maximum(low, high + counts - high.sum(axis=0)), np.minimum(high, low + counts - low.sum(axis=0))
