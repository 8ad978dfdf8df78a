"""The partition tree: search unlabelled partitions, since the bundles alone fix the least subsidy.

It is strong where items or agents are alike. Nodes wait in one pool per depth and are expanded in batches,
deepest and most promising first, so the search also works as a beam search for good allocations.
"""

from typing import Any

import numpy as np

from ..core.integers import Array
from ..core.payments import payments_after
from ..proof.certificate import Proof
from .incumbent import Incumbent
from .partition_bounds import Nodes, PartitionBounds
from .partition_log import EMPTY, EXACT, LEAF, PartitionLog, Visits, size_of
from .prover import size_budget

_POOL_NUMBERS = 24_000_000
_BATCH_NUMBERS = 600_000
_MOST_AGENTS = 200


class PartitionTree:
    """Proves that the subsidy is at least the incumbent's, or at least `goal` if that is lower.

    On an instance too large to search, it still has the bound of its root.
    """

    def __init__(self, incumbent: Incumbent, goal: int | None = None) -> None:
        self._incumbent = incumbent
        self._goal = incumbent.subsidy if goal is None else goal
        self._rules = PartitionBounds(incumbent.values)
        agents, items = self._rules.agents, len(self._rules.items)
        self._slowness = 8 if incumbent.values.dtype == object else 1
        self._widest = max(1, min(_BATCH_NUMBERS // agents**3, _widest_pool(incumbent.values), 2048))
        # A single dive must fit in memory, and a single step must be short.
        self.can_grow = agents <= _MOST_AGENTS and _widest_pool(incumbent.values) >= 1
        depths = items + 1 if self.can_grow else 1
        self._pools: list[list[Nodes]] = [[] for _ in range(depths)]
        self._pooled = np.zeros(depths, dtype=int)
        self._log = PartitionLog()
        self._budget = size_budget(incumbent.values)
        self._size = self._stored = self._nodes = 0
        self._sized_for = self._target()
        self.work = 0

        def zeros(*shape: int, dtype: Any = incumbent.values.dtype) -> Array:
            return np.zeros((1, *shape), dtype=dtype)

        root = Nodes(
            worth=zeros(agents, agents),
            places=zeros(items, dtype=np.int16),
            opened=zeros(dtype=int),
            floors=zeros(agents),
            prices=zeros(agents),
            holders=np.arange(agents)[None],
            surplus=zeros(agents),
            bounds=zeros(),
            ids=np.array([-1]),
        )
        self._visit(root, 0, zeros(dtype=int))

    @staticmethod
    def root_work(values: Array) -> int:
        """The work of setting up the root, here or in the checker."""
        agents, items = values.shape
        return int(agents * (items + agents) + 5 * items)

    @property
    def finished(self) -> bool:
        return not self._pooled.any()

    @property
    def active(self) -> bool:
        # Nodes visited under a weaker incumbent take memory, but no room in the proof.
        within_budget = self._stored <= 3 * self._budget and self.size() <= self._budget
        return self.can_grow and within_budget and not self.finished

    def size(self) -> int:
        if self._sized_for != self._target():
            self._sized_for = self._target()
            self._size = self._log.size(self._sized_for)
        return self._size

    def bound(self) -> int:
        waiting = (int(nodes.bounds.min()) for pool in self._pools for nodes in pool)
        return max(0, min([self._target(), *waiting]))

    def node_count(self) -> int:
        return self._nodes

    def checking_work(self) -> int:
        size = self.size() if self.finished else self._log.size(self.bound())
        return self.root_work(self._incumbent.values) + 2 * size

    def proof(self) -> Proof:
        return {"kind": "partition", "order": self._rules.order, "tree": self._log.preorder(self.bound())}

    def step(self) -> None:
        width = min(self._widest, 48 + self.work // 250)
        full = np.flatnonzero(self._pooled >= width)
        depth = int(full[-1] if full.size else np.flatnonzero(self._pooled)[0])
        parents = self._pop(depth, width)
        agents = self._rules.agents
        bundles = np.arange(agents)
        first = self._rules.first_bundles(parents, depth)
        possible = (bundles >= first[:, None]) & (bundles <= parents.opened[:, None])
        possible &= (parents.bounds < self._target())[:, None]
        inherited = self._rules.inherited(parents, depth)
        parent, bundle = (possible & (inherited < self._target())).nonzero()
        self._nodes += int(possible.sum())
        self.work += 80 + self._slowness * len(parents.ids) * agents * (20 + agents) // 130
        if parent.size:
            children = parents.take(parent)
            children.worth[np.arange(parent.size), bundle] += self._rules.items[depth]
            children.places[:, depth] = bundle
            children.opened[:] += bundle == children.opened
            children.bounds[:] = inherited[parent, bundle]
            self._visit(children, depth + 1, bundle - first[parent])

    def _target(self) -> int:
        return min(self._goal, self._incumbent.subsidy)

    def _pop(self, depth: int, count: int) -> Nodes:
        pool, parts = self._pools[depth], []
        while pool and count > 0:
            nodes = pool.pop()
            if len(nodes.ids) > count:
                pool.append(nodes.take(slice(count, None)))
                nodes = nodes.take(slice(count))
            parts.append(nodes)
            count -= len(nodes.ids)
            self._pooled[depth] -= len(nodes.ids)
        return Nodes.join(parts)

    def _visit(self, nodes: Nodes, depth: int, slots: Array) -> None:
        """Bound nodes that still carry their parents' ids and numbers, log them, and pool the open ones."""
        rules, inherited = self._rules, nodes.bounds
        nodes, windows, steps = rules.evaluate(nodes, depth)
        count, agents = nodes.prices.shape
        per_node = agents * (20 + agents) * (4 if rules.has_chores[depth] else 1)
        self.work += 150 + 30 * steps + self._slowness * count * per_node // 70

        kinds = np.full(count, LEAF, dtype=np.int8)
        if (by_empty := rules.empty_bundles(nodes, depth)) is not None:
            kinds[by_empty > nodes.bounds] = EMPTY
            np.maximum(nodes.bounds, by_empty, out=nodes.bounds)
        complete = depth == len(rules.items)
        exact = self._settle(nodes, kinds) if complete else {}
        first = 0 if complete else rules.first_bundles(nodes, depth)
        child_counts = np.minimum(nodes.opened + 1, agents) - first
        visits = Visits(nodes.ids, slots, child_counts, inherited, nodes.bounds, kinds, nodes.prices, windows, exact)
        nodes = nodes._replace(ids=self._log.add(visits))
        added = size_of(visits, self._sized_for)
        self._size += added
        self._stored += added * (4 if exact else 1)

        still_open = np.flatnonzero(nodes.bounds < self._target())
        if still_open.size:
            # Among equal bounds, even bundles are the likeliest to end well.
            unevenness = abs(nodes.worth[still_open, :, 0]).astype(float) if self._slowness == 1 else None
            spread = np.zeros(still_open.size) if unevenness is None else (unevenness**2).sum(axis=1)
            ranking = spread.argsort(kind="stable")
            ranking = ranking[nodes.bounds[still_open][ranking].argsort(kind="stable")]
            self._pools[depth].append(nodes.take(still_open[ranking]))
            self._pooled[depth] += still_open.size

    def _settle(self, nodes: Nodes, kinds: Array) -> dict[int, list[Any]]:
        """Replace the bounds of complete partitions by what they cost, and offer the cheapest."""
        undecided = np.flatnonzero(nodes.bounds < self._target())
        if not undecided.size:
            return {}
        bundle_of = nodes.holders[undecided].argsort(axis=1)
        payments = payments_after(nodes.worth[undecided].transpose(0, 2, 1), bundle_of)
        nodes.bounds[undecided], kinds[undecided] = payments.sum(axis=1), EXACT
        self.work += 100 + self._slowness * undecided.size * self._rules.agents
        cheapest = undecided[nodes.bounds[undecided].argmin()]
        if nodes.bounds[cheapest] < self._incumbent.subsidy:
            owners = np.zeros(self._incumbent.values.shape[1], dtype=int)
            owners[self._rules.order] = nodes.holders[cheapest][nodes.places[cheapest]]
            self._incumbent.offer(owners[None])
        entries = zip(undecided.tolist(), bundle_of.tolist(), payments.tolist(), strict=True)
        return {index: ["exact", matching, paid] for index, matching, paid in entries}


def _widest_pool(values: Array) -> int:
    """The batch width at which the children waiting at all depths fill the memory set aside for them."""
    agents, items = values.shape
    per_node = (agents * (agents + 4) + items // 4 + 4) * (8 if values.dtype == object else 1)
    return int(_POOL_NUMBERS // (items * min(agents, items) * per_node))
