"""What the partition tree has visited, kept compactly until it is written out as a proof."""

from typing import Any, NamedTuple

import numpy as np

from ..core.integers import Array

LEAF, EMPTY, EXACT = range(3)


class Visits(NamedTuple):
    """A batch of nodes. Children that their parent's numbers closed at once are not among them."""

    parents: Array
    slots: Array  # the node's position among its parent's children
    child_counts: Array
    inherited: Array  # the bound under the parent's numbers
    bounds: Array
    kinds: Array
    prices: Array
    windows: Array
    exact: dict[int, list[Any]]  # entries of complete partitions, by position in the batch


class PartitionLog:
    def __init__(self) -> None:
        self._batches: list[Visits] = []
        self.node_count = 0

    def add(self, visits: Visits) -> Array:
        """Returns the ids of the nodes."""
        self._batches.append(visits)
        self.node_count += len(visits.parents)
        return np.arange(self.node_count - len(visits.parents), self.node_count)

    def size(self, target: int) -> int:
        """About how many numbers a proof of the target holds."""
        return sum(size_of(visits, target) for visits in self._batches)

    def preorder(self, target: int) -> list[Any]:
        """The tree cut back to what shows the target: a node whose bound reaches it is a leaf."""
        top: list[Any] = [0]
        children: dict[int, list[Any]] = {-1: top}
        first_id = 0
        for visits in self._batches:
            needed = np.flatnonzero(visits.inherited < target)
            columns = (visits.parents, visits.slots, visits.child_counts, visits.bounds < target, visits.kinds)
            rows = (array[needed].tolist() for array in (*columns, visits.prices, visits.windows))
            for index, parent, slot, count, is_open, kind, prices, windows in zip(needed.tolist(), *rows, strict=True):
                if (siblings := children.get(parent)) is None:
                    continue
                if is_open:
                    below = children[first_id + index] = [0] * count
                    siblings[slot] = (["split", prices, windows], below)
                elif kind == LEAF:
                    siblings[slot] = ["leaf", prices, windows]
                else:
                    siblings[slot] = ["empty", [], windows] if kind == EMPTY else visits.exact[index]
            first_id += len(visits.parents)
        tree = []
        while top:
            entry = top.pop()
            if type(entry) is tuple:
                entry, below = entry
                top += reversed(below)
            tree.append(entry)
        return tree


def size_of(visits: Visits, target: int) -> int:
    # The constant also keeps proofs for few agents below the checker's limit on lists.
    per_node = 6 + visits.prices.shape[1] * (2 if visits.exact else 1) + visits.windows.shape[1]
    needed = np.count_nonzero(visits.inherited < target)
    return int(needed * per_node + visits.child_counts[visits.bounds < target].sum())
