"""The partition tree's bounds, for a batch of nodes at the same depth. docs/certificates.md derives them."""

from typing import NamedTuple

import numpy as np

from ..core.integers import Array, ceil_divide
from ..core.matching import repair_matchings

# All windows would take n³ numbers per node.
_MOST_SKIPPED = 16
_WINDOW_NUMBERS = 1_000_000


class Nodes(NamedTuple):
    """Partial partitions. Every array has one entry per node along its first axis."""

    worth: Array  # [node, bundle, agent]
    places: Array  # [node, item in order]: the bundle that each placed item joined
    opened: Array  # the number of bundles in use
    floors: Array  # [node, agent]: lower bounds on utility
    prices: Array  # [node, agent]: duals of the matching of bundles to agents
    holders: Array  # [node, bundle]: that matching
    surplus: Array  # [node, bundle]: the other side of the duals
    bounds: Array
    ids: Array

    def take(self, index: Array | slice) -> "Nodes":
        return Nodes(*(array[index] for array in self))

    @staticmethod
    def join(parts: list["Nodes"]) -> "Nodes":
        return parts[0] if len(parts) == 1 else Nodes(*map(np.concatenate, zip(*parts, strict=True)))


class PartitionBounds:
    def __init__(self, values: Array) -> None:
        self.agents = len(values)
        columns = values.T.tolist()
        # Largest first, with equal items side by side. Items that nobody cares about change nothing.
        valued = [item for item, column in enumerate(columns) if any(column)]
        self.order = sorted(valued, key=lambda item: (-sum(map(abs, columns[item])), columns[item]))
        self.items: Array = values.T[self.order]
        self._average = ceil_divide(values.sum(axis=1), self.agents)
        # By depth, over the items still to place.
        backwards = np.concatenate([self.items, np.zeros((1, self.agents), dtype=values.dtype)])[::-1]
        self._chores = np.minimum(backwards, 0).cumsum(axis=0)[::-1]
        self._best = np.maximum.accumulate(backwards)[::-1]
        self._gain = np.maximum(backwards.max(axis=1), 0).cumsum()[::-1]
        self.has_chores: list[bool] = (self._chores != 0).any(axis=1).tolist()
        skipped = min(self.agents, _MOST_SKIPPED, max(1, _WINDOW_NUMBERS // self.agents**2))
        self._windows = np.stack(np.triu_indices(skipped, 1, self.agents + 1), axis=1)
        self._spared: dict[int, Array] = {}

    def first_bundles(self, nodes: Nodes, depth: int) -> Array:
        """The lowest bundle open to the next item. Equal items keep their order."""
        repeated = depth > 0 and (self.items[depth] == self.items[depth - 1]).all()
        return nodes.places[:, depth - 1] if repeated else np.zeros(len(nodes.ids), dtype=int)

    def inherited(self, nodes: Nodes, depth: int) -> Array:
        """[node, bundle]: the bound of each child under its parent's floors and prices."""
        grown = nodes.worth + self.items[depth]
        floors, prices = nodes.floors[:, None, :], nodes.prices[:, None, :]
        base = (nodes.floors - nodes.prices - nodes.surplus).sum(axis=1) - self._gain[depth + 1]
        if self.has_chores[depth]:
            change = -(np.minimum(grown, floors) - prices).max(axis=2)
        else:
            change = np.maximum(grown - floors, 0).sum(axis=2) - (grown - prices).max(axis=2)
        bounds: Array = base[:, None] + nodes.surplus + change
        return bounds

    def evaluate(self, nodes: Nodes, depth: int) -> tuple[Nodes, Array, int]:
        """The nodes with their own floors, prices and bounds, then the windows used and the matching steps."""
        worth = nodes.worth
        some_bundle = np.maximum(worth.max(axis=1), worth.min(axis=1) + self._best[depth])
        floors = np.maximum(self._average, self._chores[depth] + some_bundle)
        windows = np.empty((len(worth), 0), dtype=np.int16)
        if self.has_chores[depth]:
            levels, windows = self._water_levels(worth, depth)
            floors = np.maximum(floors, levels)
            worth = np.minimum(worth, floors[:, None, :])
        steps = repair_matchings(worth, nodes.prices, nodes.holders)
        surplus = np.take_along_axis(worth, nodes.holders[:, :, None], axis=2)[:, :, 0]
        surplus = surplus - np.take_along_axis(nodes.prices, nodes.holders, axis=1)
        bounds = (floors - nodes.prices - surplus).sum(axis=1) - self._gain[depth]
        return nodes._replace(floors=floors, surplus=surplus, bounds=bounds), windows, steps

    def empty_bundles(self, nodes: Nodes, depth: int) -> Array | None:
        """Whoever holds a bundle that must stay empty is paid a whole floor. None if no bundle must."""
        empty = self.agents - nodes.opened - (len(self.items) - depth)
        if empty.max() <= 0:
            return None
        lowest = np.sort(np.maximum(nodes.floors, 0), axis=1)
        bounds: Array = (lowest * (np.arange(self.agents) < empty[:, None])).sum(axis=1)
        return bounds

    def _water_levels(self, worth: Array, depth: int) -> tuple[Array, Array]:
        """Of an agent's k best bundles, k − j escape the j worst chores and share the others at worst."""
        skipped, reach = self._windows.T
        if depth not in self._spared:
            padding = np.zeros((self.agents, self.agents), dtype=worth.dtype)
            worst = np.sort(np.concatenate([np.minimum(self.items[depth:], 0), padding]), axis=0)[: self.agents]
            self._spared[depth] = (self._chores[depth] - worst.cumsum(axis=0) + worst)[skipped].T
        ranked = np.sort(worth.transpose(0, 2, 1), axis=2)[:, :, ::-1]
        through = ranked.cumsum(axis=2)
        totals = through[:, :, reach - 1] - (through - ranked)[:, :, skipped] + self._spared[depth]
        # Any window is sound, so floats may pick it where the values fit them.
        levels = totals // (reach - skipped) if totals.dtype == object else totals / (reach - skipped)
        best = levels.argmax(axis=2)
        total = np.take_along_axis(totals, best[:, :, None], axis=2)[:, :, 0]
        windows = self._windows[best].reshape(len(worth), -1).astype(np.int16)
        return ceil_divide(total, (reach - skipped)[best]), windows
