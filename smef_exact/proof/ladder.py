"""A lower bound that rises steadily, from partition trees with ever higher goals.

One tree searches depth first, so it shows next to nothing until it is finished.
"""

from ..incumbent import Incumbent
from .partition_tree import PartitionTree
from .prover import NO_PROOF, Proof


class Ladder:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._reached: PartitionTree | None = None
        self._climbing: PartitionTree | None = None
        self._goal = 0
        self._out_of_reach = incumbent.subsidy
        self._nodes = self.work = 0

    @property
    def active(self) -> bool:
        return self._climbing is not None or self.bound() + 1 < self._ceiling()

    def step(self) -> None:
        if self._climbing is None:
            self._goal = self.bound() + max(1, (self._ceiling() - self.bound()) // 4)
            self._climbing = PartitionTree(self._incumbent, self._goal)
            self.work += self._climbing.work
        tree = self._climbing
        if tree.active:
            work, nodes = tree.work, tree.node_count()
            tree.step()
            self.work += tree.work - work
            self._nodes += tree.node_count() - nodes
        elif tree.finished:
            self._reached, self._climbing = tree, None
        else:
            self._out_of_reach, self._climbing = self._goal, None

    def bound(self) -> int:
        return self._reached.bound() if self._reached else 0

    def proof(self) -> Proof:
        return self._reached.proof() if self._reached else NO_PROOF

    def checking_work(self) -> int:
        return self._reached.checking_work() if self._reached else 0

    def node_count(self) -> int:
        return self._nodes

    def _ceiling(self) -> int:
        return min(self._out_of_reach, self._incumbent.subsidy)
