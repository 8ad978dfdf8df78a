"""Choosing what the flow tree branches on, by how much past branches raised the bound (pseudo-costs)."""

from typing import NamedTuple

import numpy as np

from ...core.integers import Array


class Decision(NamedTuple):
    item: int
    agent: int
    given: bool
    distance: float  # how far the decision moves the LP's share


class PseudoCosts:
    def __init__(self, values: Array) -> None:
        sizes = abs(values).sum(axis=0)
        self._sizes = (sizes / sizes.max()).astype(float)
        self._gains = np.zeros((2, *values.shape))
        self._counts = np.zeros((2, *values.shape))

    def record(self, decision: Decision, gain: float) -> None:
        place = int(decision.given), decision.agent, decision.item
        self._gains[place] += gain / max(decision.distance, 1e-3)
        self._counts[place] += 1

    def choose(self, candidates: Array, shares: Array) -> tuple[int, int]:
        """The (item, agent) whose two sides promise the most together."""
        # An untried pair borrows its item's record, and an untried item is judged by its size.
        item_gains, item_counts = self._gains.sum(axis=1), self._counts.sum(axis=1)
        rate = (item_gains.sum(axis=1) + 1e-3) / ((item_counts * self._sizes).sum(axis=1) + 1e-3)
        by_item = (item_gains + rate[:, None] * self._sizes) / (item_counts + 1)
        refused, given = (self._gains + by_item[:, None, :]) / (self._counts + 1)
        score = np.maximum(refused * shares, 1e-9) * np.maximum(given * (1 - shares), 1e-9)
        # Floats can be blind to what is left to prove. Then follow the LP on the largest open item.
        fractional = candidates & (shares > 1e-6) & (shares < 1 - 1e-6)
        if not fractional.any():
            fractional, score = candidates, self._sizes * (shares + 1e-3)
        agent, item = divmod(int(np.where(fractional, score, -1).argmax()), shares.shape[1])
        return item, agent
