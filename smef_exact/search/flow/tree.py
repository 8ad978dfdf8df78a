"""The flow tree: branch on who gets an item, and bound each branch with rounded LP duals.

It is strong where a few items dominate. Nodes are taken lowest bound first, with a dive from each.
"""

import heapq
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.integers import Array
from ...milp.model import coefficient_count
from ...proof.certificate import Proof
from ...system.clock import Clock
from ..incumbent import Incumbent
from ..prover import size_budget
from .branching import Decision, PseudoCosts
from .leaf import FlowLeaf, LeafMaker

if TYPE_CHECKING:
    from .relaxation import Relaxation

_MAX_COEFFICIENTS = 600_000
_ROUNDINGS_PER_OFFER = 8


@dataclass(slots=True)
class _Node:
    """Until its own LP is solved, a node has its parent's leaf and bound."""

    leaf: FlowLeaf
    bound: int
    decision: Decision | None = None
    children: tuple["_Node", "_Node"] | None = None


class FlowTree:
    def __init__(self, incumbent: Incumbent, clock: Clock) -> None:
        values = incumbent.values
        self._incumbent, self._clock = incumbent, clock
        self._leaves = LeafMaker(values)
        self._valued = (values != 0).any(axis=0)
        self._relaxation: Relaxation | None = None
        self._costs = PseudoCosts(values)
        self._root = _Node(self._leaves.trivial(), 0)
        self._diving: tuple[_Node, Array] | None = (self._root, np.ones(values.shape, dtype=bool))
        self._waiting: list[tuple[int, int, _Node, Array]] = []
        self._roundings: list[Array] = []
        self._coefficients = coefficient_count(values)
        self._budget = size_budget(values)
        self._nodes = self._size = 0
        self.work = 0

    @property
    def active(self) -> bool:
        fits = self._coefficients <= _MAX_COEFFICIENTS and self._size <= self._budget
        return fits and self.bound() < self._incumbent.subsidy

    def bound(self) -> int:
        bounds = [self._incumbent.subsidy]
        if self._diving:
            bounds.append(self._diving[0].bound)
        if self._waiting:
            bounds.append(self._waiting[0][0])
        return min(bounds)

    def node_count(self) -> int:
        return self._nodes

    def checking_work(self) -> int:
        agents, items = self._incumbent.values.shape
        return int(self._nodes * (20 + agents * items // 8) + self._size * (10 + items) // 40)

    def step(self) -> None:
        node, allowed = self._diving or heapq.heappop(self._waiting)[2:]
        self._diving = None
        if node.bound >= self._incumbent.subsidy:
            return
        self._nodes += 1
        candidates = allowed & (allowed.sum(axis=0) > 1) & self._valued
        if not candidates.any():
            self._close(node, allowed.argmax(axis=0))
            return
        shares = self._relax(node, allowed)
        self._size += node.leaf.size() + 3
        if node.bound < self._incumbent.subsidy:
            self._round(shares)
        if node.bound < self._incumbent.subsidy:
            self._branch(node, allowed, shares, *self._costs.choose(candidates, shares))

    def proof(self) -> Proof:
        target = self.bound()
        tree: list[Any] = []
        stack = [self._root]
        while stack:
            node = stack.pop()
            if node.bound >= target or node.children is None:
                tree.append(node.leaf.entry())
            else:
                decision = node.children[0].decision
                assert decision is not None
                tree.append(["branch", decision.item, decision.agent])
                stack += reversed(node.children)
        return {"kind": "flow", "tree": tree}

    def _relax(self, node: _Node, allowed: Array) -> Array:
        """Raise the node's bound by its LP, and return the LP's shares."""
        if self._relaxation is None:
            from .relaxation import Relaxation  # on use: easy instances never load GLOP

            self._relaxation = Relaxation(self._incumbent.values)
            self.work += self._coefficients // 2
        solution = self._relaxation.solve(allowed, self._clock.remaining())
        self.work += 250 + self._coefficients // 25
        self.work += self._relaxation.iterations * (6 + self._coefficients // 300)
        if solution is None:
            evenly: Array = allowed / allowed.sum(axis=0)
            return evenly
        leaf, bound = self._leaves.from_duals(solution.flows, solution.weights, allowed)
        if node.decision:
            gain = max(0, min(bound, self._incumbent.subsidy) - node.bound)
            self._costs.record(node.decision, gain / self._relaxation.magnitude)
        if bound > node.bound:
            node.leaf, node.bound = leaf, bound
        return solution.shares

    def _round(self, shares: Array) -> None:
        """Offer the LP's favourite owners, several at a time unless the LP has settled on them."""
        self._roundings.append(shares.argmax(axis=0))
        if len(self._roundings) >= _ROUNDINGS_PER_OFFER or shares.max(axis=0).min() > 1 - 1e-6:
            self._incumbent.offer(np.array(self._roundings))
            self._roundings.clear()
            self.work += 80 * len(shares)

    def _close(self, node: _Node, owners: Array) -> None:
        """With every item placed the leaf is exact, so the search ends at any magnitude."""
        node.leaf, cost = self._leaves.from_allocation(owners)
        node.bound = self._incumbent.subsidy if cost is None else cost
        if node.bound < self._incumbent.subsidy:
            self._incumbent.offer(owners[None])
        self._size += node.leaf.size()
        self.work += 200 + 60 * len(node.leaf.weights)

    def _branch(self, node: _Node, allowed: Array, shares: Array, item: int, agent: int) -> None:
        share = float(shares[agent, item])
        given = _Node(node.leaf, node.bound, Decision(item, agent, True, 1 - share))
        refused = _Node(node.leaf, node.bound, Decision(item, agent, False, share))
        node.children = given, refused
        only, without = allowed.copy(), allowed.copy()
        only[:, item] = False
        only[agent, item], without[agent, item] = True, False
        self._diving = given, only
        heapq.heappush(self._waiting, (node.bound, -self._nodes, refused, without))
