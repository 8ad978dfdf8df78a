"""The best allocation found so far, shared by every search."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.integers import Array
from ..core.problem import Problem
from . import native

_MOST_AGENTS_UNPOLLED = 100  # a compiled matching cannot be interrupted


class Incumbent:
    """An allowed allocation with its least payments. Until there is one, `cost` is more than any could be."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.owners: list[int] = []
        self.payments: list[int] = []
        self.cost = problem.ceiling + 1

    def offer(self, candidates: Array | Sequence[Sequence[int]], poll: Callable[[], None] = lambda: None) -> int | None:
        """Keep the best of the owners [candidate, item] if it is an improvement. Returns its cost, if it has one."""
        outcomes = self._outcomes(np.asarray(candidates), poll)
        if not outcomes:
            return None
        owners, payments = min(outcomes, key=lambda outcome: self.problem.cost(outcome[1]))
        self.accept(owners, payments)
        return self.problem.cost(payments)

    def accept(self, owners: list[int], payments: list[int]) -> None:
        """For a search that has worked out the least payments itself. The checker has the last word on them."""
        if (cost := self.problem.cost(payments)) < self.cost:
            self.owners, self.payments, self.cost = owners, payments, cost

    def _outcomes(self, candidates: Array, poll: Callable[[], None]) -> list[tuple[list[int], list[int]]]:
        problem = self.problem
        if problem.symmetric and problem.n <= _MOST_AGENTS_UNPOLLED and native.available():
            from .native import compiled

            permitted = candidates[problem.permits(candidates)] if problem.sized else candidates
            return compiled.reassigned(problem.rows, permitted.tolist())
        owners, payments = problem.outcomes(candidates, poll)
        return list(zip(owners.tolist(), payments.tolist(), strict=True))
