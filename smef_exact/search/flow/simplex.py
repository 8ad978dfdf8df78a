"""The LP on the compiled dual simplex, which is many times quicker than GLOP from one node to the next."""

import numpy as np

from ...core.integers import Array
from ...system.clock import Clock
from ..native import compiled
from .programme import Programme

_OPERATIONS_PER_WORK = 1_000
_OPERATIONS_PER_LOOK = 20_000_000  # at the clock
_PIVOTS_PER_TRIAL = 20


class Simplex:
    def __init__(self, programme: Programme) -> None:
        self._lp = compiled.Simplex(programme.rows, programme.costs, programme.lows, programme.highs, programme.limited)
        self._setting_up = sum(len(columns) for columns, _ in programme.rows) // 4
        self._pivot_operations = 12 * len(programme.lows) + 4 * self._setting_up
        # Far more than an LP takes, unless the method cycles.
        self._most_operations = 50 * len(programme.lows) * self._pivot_operations

    @property
    def work(self) -> int:
        return self._setting_up + self._lp.operations // _OPERATIONS_PER_WORK

    def solve(self, lows: Array, highs: Array, cutoff: float, clock: Clock) -> tuple[Array, Array] | None:
        self._lp.limit(lows.tolist(), highs.tolist())
        last, stretch = self._lp.operations + self._most_operations, min(self._most_operations, _OPERATIONS_PER_LOOK)
        while not self._lp.run(stretch, cutoff):
            if self._lp.operations > last or clock.remaining() <= 0:
                return None
        return np.array(self._lp.limited_values()), np.array(self._lp.duals())

    def gains(self, trials: list[tuple[int, float, float]], cutoff: float) -> list[float]:
        return self._lp.gains(trials, _PIVOTS_PER_TRIAL * self._pivot_operations, cutoff)
