"""A linear programme, and what the flow tree asks of a solver for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ...core.integers import Array
from ...system.clock import Clock


@dataclass
class Programme:
    """Make costs · columns least. The variables are the columns and then the rows' activities, each within bounds."""

    costs: list[float] = field(default_factory=list)
    rows: list[tuple[Sequence[int], Sequence[float]]] = field(default_factory=list)
    lows: list[float] = field(default_factory=list)
    highs: list[float] = field(default_factory=list)
    limited: list[int] = field(default_factory=list)  # the variables whose bounds differ from node to node

    def add_columns(self, costs: Sequence[float], lows: Sequence[float] = ()) -> range:
        """All columns come before the first row."""
        self.costs += costs
        self.lows += lows or [0.0] * len(costs)
        self.highs += [math.inf] * len(costs)
        return range(len(self.costs) - len(costs), len(self.costs))

    def add_row(self, columns: Sequence[int], factors: Sequence[float], low: float, high: float = math.inf) -> int:
        self.rows.append((columns, factors))
        self.lows.append(low)
        self.highs.append(high)
        return len(self.lows) - 1


class Solver(Protocol):
    @property
    def work(self) -> int: ...

    def solve(self, lows: Array, highs: Array, cutoff: float, clock: Clock) -> tuple[Array, Array] | None:
        """The limited variables and the rows' duals, or None on failure. It may stop once the cutoff is passed."""

    def gains(self, trials: list[tuple[int, float, float]], cutoff: float) -> list[float]:
        """How far the objective rises if one limited variable gets other bounds. Empty if that is too dear to try."""
