"""Leaves of the flow tree: whole multipliers for the envy constraints, and the exact bound they give."""

from typing import Any, NamedTuple

import numpy as np

from ...core.integers import Array, ceil_divide
from ...core.payments import envy_of, longest_paths, positive_cycle, utility_floors


class FlowLeaf(NamedTuple):
    scale: int
    flows: Array  # rows of (envious agent, envied agent, flow)
    weights: Array

    def entry(self) -> list[Any]:
        return ["leaf", self.scale, self.flows.tolist(), self.weights.tolist()]

    def size(self) -> int:
        return 2 + self.flows.size + self.weights.size


class LeafMaker:
    def __init__(self, values: Array) -> None:
        self._values = values
        self._floors = utility_floors(values)
        self._total = int(abs(values).max(axis=0).sum())
        # Fine enough that rounding costs a small part of a unit, as far as a float has the bits.
        self._precision = 2.0 ** min(44, (len(values) * self._total).bit_length() + 8)

    def trivial(self) -> FlowLeaf:
        agents = len(self._values)
        return _leaf(np.zeros((agents, agents), dtype=np.int64), np.zeros(agents, dtype=np.int64))

    def from_duals(self, flows: Array, weights: Array, allowed: Array) -> tuple[FlowLeaf, int]:
        """Any flow is sound, so rounding can only weaken the bound."""
        flows, weights = (np.rint(duals * self._precision).astype(np.int64) for duals in (flows, weights))
        leaf = _leaf(flows, weights)
        sent = flows.sum(axis=1) + weights
        if 4 * sum(sent.tolist()) * self._total >= 2**63 or self._values.dtype == object:
            flows, weights, sent = flows.astype(object), weights.astype(object), sent.astype(object)
        cost = -sent[:, None] * self._values
        envious, envied = flows.nonzero()
        np.add.at(cost, envied, flows[envious, envied][:, None] * self._values[envious])
        total = int(np.where(allowed, cost, cost.max(axis=0)).min(axis=0).sum() + weights @ self._floors)
        return leaf._replace(scale=max(leaf.scale, 1)), ceil_divide(total, max(leaf.scale, 1))

    def from_allocation(self, owners: Array) -> tuple[FlowLeaf, int | None]:
        """The leaf that shows exactly what a complete allocation costs. None means that no payments work."""
        envy = envy_of(self._values, owners)
        flows, weights = np.zeros(envy.shape, dtype=np.int64), np.zeros(len(envy), dtype=np.int64)
        if cycle := positive_cycle(envy):
            flows[cycle, np.roll(cycle, -1)] = 1
            return _leaf(flows, weights), None
        # Each paid agent sends one unit along its longest path.
        payments = longest_paths(envy[None])[0]
        tight = envy + payments == payments[:, None]
        reached = np.flatnonzero(payments == 0).tolist()
        successor: dict[int, int] = {}
        for envied in reached:
            for agent in np.flatnonzero(tight[:, envied] & (payments > 0)).tolist():
                if agent not in successor:
                    successor[agent] = envied
                    reached.append(agent)
        for agent in reversed(successor):
            flows[agent, successor[agent]] = 1 + flows[:, agent].sum()
        return _leaf(flows, weights), int(payments.sum())


def _leaf(flows: Array, weights: Array) -> FlowLeaf:
    envious, envied = flows.nonzero()
    scale = int((flows.sum(axis=1) + weights - flows.sum(axis=0)).max())
    return FlowLeaf(scale, np.stack([envious, envied, flows[envious, envied]], axis=1), weights)
