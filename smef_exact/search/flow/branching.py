"""Choosing what the flow tree branches on, by how much branches raised the bound (pseudo-costs).

The most promising ones are tried out first, where the LP solver can do that cheaply.
"""

import math
from collections.abc import Callable

import numpy as np

from ...core.integers import Array
from .region import Decision, Kinds, Region

_TOLERANCE = 1e-6
_TRIED = 7
_PATIENCE, _PAUSE = 1, 8


class PseudoCosts:
    def __init__(self, kinds: Kinds) -> None:
        problem = kinds.problem
        sizes = [sum(map(abs, column)) for column in zip(*kinds.values, strict=True)]
        self._matters = np.array([size > 0 or problem.sized for size in sizes])
        # A group counts like the least item, which is what one item more is sure to change.
        self._sizes = np.array([size / (max(sizes) or 1) for size in (*sizes, *[min(sizes)] * len(kinds.groups))]).clip(
            1e-9
        )
        self._gains = np.zeros((2, problem.n, len(self._sizes)))
        self._counts = np.zeros(self._gains.shape)
        self._futile = 0

    def record(self, decision: Decision, share: float, gain: float) -> None:
        """`share` is what the LP had before the decision."""
        distance = decision.least - share if decision.reached else share - decision.least + 1
        place = int(decision.reached), decision.agent, decision.column
        self._gains[place] += gain / max(distance, 1e-3)
        self._counts[place] += 1

    def open_choices(self, region: Region) -> Array:
        """[agent, kind]: where the region leaves a choice that can change the cost."""
        low, high = region.ranges()
        choices: Array = (low < high) & self._matters
        return choices

    def choose(
        self, region: Region, choices: Array, shares: Array, try_out: Callable[[list[Decision]], list[float]]
    ) -> Decision:
        """The branch whose two sides promise the most together."""
        parts, kinds = shares % 1, choices.shape[1]
        fractional = (abs(parts - 0.5) < 0.5 - _TOLERANCE) & (region.low < shares) & (shares < region.high)
        fractional[:, :kinds] &= choices
        if not fractional.any():  # floats can be blind to what is left to prove, so follow the LP on the largest kind
            score = np.where(choices, (self._sizes * (shares.clip(0) + 1e-3))[:, :kinds], -1)
            agent, kind = divmod(int(score.argmax()), score.shape[1])
            return _decision(region, agent, kind, shares)
        agents, columns = fractional.nonzero()
        down, up = self._estimates()[:, agents, columns] * (parts[fractional], 1 - parts[fractional])
        scores = np.maximum(down, 1e-9) * np.maximum(up, 1e-9)
        ranking = (-scores).argsort(kind="stable")[:_TRIED].tolist()
        best = {(int(agents[k]), int(columns[k])): float(scores[k]) for k in ranking}
        trials = [Decision(*pair, math.ceil(shares[pair]), reached) for pair in best for reached in (False, True)]
        gains = try_out(trials) if len(best) > 1 and self._futile <= _PATIENCE else []
        # On a plateau of the bound, trials tell nothing. They are then made only now and then.
        self._futile = 0 if any(gain > _TOLERANCE for gain in gains) else (self._futile + 1) % _PAUSE
        for trial, gain in zip(trials, gains, strict=False):
            self.record(trial, shares[trial[:2]], gain)
        for pair, short, reached in zip(list(best), gains[::2], gains[1::2], strict=False):
            best[pair] = max(short, 1e-9) * max(reached, 1e-9)
        return _decision(region, *max(best, key=best.__getitem__), shares)

    def _estimates(self) -> Array:
        """An untried pair borrows its column's record, and an untried column is judged by its size."""
        column_gains, column_counts = self._gains.sum(axis=1), self._counts.sum(axis=1)
        rate = (column_gains.sum(axis=1) + 1e-3) / (column_counts @ self._sizes + 1e-3)
        by_column = (column_gains + rate[:, None] * self._sizes) / (column_counts + 1)
        estimates: Array = (self._gains + by_column[:, None, :]) / (self._counts + 1)
        return estimates


def _decision(region: Region, agent: int, column: int, shares: Array) -> Decision:
    """Both sides keep an allocation, whatever the LP says."""
    least = math.ceil(shares[agent, column] - _TOLERANCE)
    low, high = region.ranges()
    if column < low.shape[1]:
        least = min(max(least, int(low[agent, column]) + 1), int(high[agent, column]))
    return Decision(agent, column, least, reached=True)
