"""How long the checker takes on this machine, under its present load."""

import time
from operator import sub

_ROUNDS, _WORK_PER_ROUND = 500, 0.7
# What is assumed until enough has been measured: this much work, at the pace of a usual machine.
_PRIOR_WORK, _USUAL_SECONDS_PER_WORK = 1_000, 1.5e-6


class Pace:
    """The searches are compiled and the checker is not, so their speed says little about its speed."""

    def __init__(self) -> None:
        self._work, self._seconds = float(_PRIOR_WORK), _PRIOR_WORK * _USUAL_SECONDS_PER_WORK

    def measure(self) -> None:
        """Time half a millisecond of what the checker mostly does."""
        started, prices = time.monotonic(), list(range(1_000, 1_010))
        for _ in range(_ROUNDS):
            max(map(sub, prices, [price + 1 for price in prices]))
        self._work += _ROUNDS * _WORK_PER_ROUND
        self._seconds += time.monotonic() - started

    def seconds(self, work: int) -> float:
        return work * self._seconds / self._work
