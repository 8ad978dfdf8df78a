"""The best allocation found so far, shared by every search."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.integers import Array
from ..core.problem import Problem


class Incumbent:
    """An allowed allocation with its least payments. Until there is one, `cost` is more than any could be."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.owners: list[int] = []
        self.payments: list[int] = []
        self.cost = problem.ceiling + 1

    def offer(self, candidates: Array | Sequence[Sequence[int]], poll: Callable[[], None] = lambda: None) -> int | None:
        """Keep the best of the owners [candidate, item] if it is an improvement. Returns its cost, if it has one."""
        owners, payments = self.problem.outcomes(np.asarray(candidates), poll)
        if not len(owners):
            return None
        paid = payments.tolist()
        best = min(range(len(paid)), key=lambda k: self.problem.cost(paid[k]))
        self.accept(owners[best].tolist(), paid[best])
        return self.problem.cost(paid[best])

    def accept(self, owners: list[int], payments: list[int]) -> None:
        """For a search that has worked out the least payments itself. The checker has the last word on them."""
        if (cost := self.problem.cost(payments)) < self.cost:
            self.owners, self.payments, self.cost = owners, payments, cost
