"""The best allocation found so far, shared by every search."""

from collections.abc import Callable

import numpy as np

from ..core.integers import Array
from ..core.payments import least_payments, reassign


class Incumbent:
    """Always envy-freeable, with its exact least payments. Whatever is offered is only a proposal."""

    def __init__(self, values: Array) -> None:
        self.values = values
        # Giving each item to whoever values it most maximises welfare, so it is envy-freeable.
        self.owners: Array = values.argmax(axis=0)
        self.payments: Array = least_payments(values, self.owners)
        self.subsidy = int(self.payments.sum())

    def offer(self, candidates: Array, poll: Callable[[], None] = lambda: None) -> int:
        """Keep the best of the partitions [candidate, item] if it is an improvement. Returns its subsidy."""
        owners, payments = reassign(self.values, candidates, poll)
        totals = payments.sum(axis=1)
        best = np.argmin(totals)
        if totals[best] < self.subsidy:
            self.owners, self.payments, self.subsidy = owners[best], payments[best], int(totals[best])
        return int(totals[best])
