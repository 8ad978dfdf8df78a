"""Choosing what the flow tree branches on, by how much past branches raised the bound (pseudo-costs)."""

import numpy as np

from ...core.integers import Array
from .region import Decision, Kinds, Region

_TOLERANCE = 1e-6


class PseudoCosts:
    def __init__(self, kinds: Kinds) -> None:
        problem = kinds.problem
        sizes = [sum(map(abs, column)) for column in zip(*kinds.values, strict=True)]
        self._matters = np.array([size > 0 or problem.sized for size in sizes])
        # A bundle's size counts like the least item, which is what one item more is sure to change.
        self._sizes = np.array([size / (max(sizes) or 1) for size in (*sizes, min(sizes))]).clip(1e-9)
        self._gains = np.zeros((2, problem.n, len(self._sizes)))
        self._counts = np.zeros(self._gains.shape)

    def record(self, decision: Decision, distance: float, gain: float) -> None:
        """`distance` is how far the decision moved the LP's share."""
        place = int(decision.reached), decision.agent, decision.column
        self._gains[place] += gain / max(distance, 1e-3)
        self._counts[place] += 1

    def open_choices(self, region: Region) -> Array:
        """[agent, kind]: where the region leaves a choice that can change the cost."""
        low, high = region.ranges()
        choices: Array = (low < high) & self._matters
        return choices

    def choose(self, region: Region, choices: Array, shares: Array) -> Decision:
        """The branch whose two sides promise the most together. `shares` has a last column of bundle sizes."""
        # An untried pair borrows its column's record, and an untried column is judged by its size.
        column_gains, column_counts = self._gains.sum(axis=1), self._counts.sum(axis=1)
        rate = (column_gains.sum(axis=1) + 1e-3) / ((column_counts * self._sizes).sum(axis=1) + 1e-3)
        by_column = (column_gains + rate[:, None] * self._sizes) / (column_counts + 1)
        down, up = (self._gains + by_column[:, None, :]) / (self._counts + 1)
        parts = shares % 1
        fractional = (abs(parts - 0.5) < 0.5 - _TOLERANCE) & (region.low < shares) & (shares < region.high)
        fractional[:, :-1] &= choices
        if fractional.any():
            score = np.where(fractional, np.maximum(down * parts, 1e-9) * np.maximum(up * (1 - parts), 1e-9), -1)
        else:  # floats can be blind to what is left to prove, so follow the LP on the largest open kind
            score = np.where(choices, (self._sizes * (shares + 1e-3))[:, :-1], -1)
        agent, column = divmod(int(score.argmax()), score.shape[1])
        least = int(np.ceil(shares[agent, column] - _TOLERANCE))
        if column < choices.shape[1]:
            low, high = region.ranges()
            least = min(max(least, int(low[agent, column]) + 1), int(high[agent, column]))
        return Decision(agent, column, least, reached=True)
