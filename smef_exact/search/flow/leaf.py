"""Leaves of the flow tree: whole multipliers for the constraints, and the exact bound that they give."""

from itertools import repeat
from operator import add, mul, sub
from typing import Any, NamedTuple

import numpy as np

from ...core.integers import Array, ceil_divide
from ...core.payments import longest_paths, positive_cycle
from .region import Kinds, Region

Flows = list[tuple[int, int, int]]  # envious agent, envied agent, flow

# Duals with small denominators round exactly, so a bound that equals the optimum is not lost to rounding.
_COMMON_DENOMINATOR = 720_720
_NEAR_MISS = 10**8  # a bound that misses its goal by less than one part in this many is rounded again, coarsely


class FlowLeaf(NamedTuple):
    bound: int
    scale: int
    flows: Flows
    floor_uses: list[int]
    count_uses: list[tuple[int, int]]

    def entry(self) -> list[Any]:
        return ["leaf", self.scale, self.flows, self.floor_uses, *([self.count_uses] if self.count_uses else [])]

    def size(self) -> int:
        return 2 + 3 * len(self.flows) + len(self.floor_uses) + 2 * len(self.count_uses)


class LeafMaker:
    def __init__(self, kinds: Kinds) -> None:
        self._kinds, self._problem = kinds, kinds.problem
        # Fine enough that rounding costs a small part of a unit, as far as a float has the bits.
        self._precision = _COMMON_DENOMINATOR << min(20, max(0, self._problem.ceiling.bit_length() - 12))

    def from_duals(self, region: Region, duals: tuple[Array, Array, Array], unit: int, goal: int) -> FlowLeaf:
        """Any multipliers are sound, so rounding can only weaken the bound. `unit` is the LP's unit of value."""
        leaf = self._rounded(region, *duals, unit, self._precision)
        if 0 < (goal - leaf.bound) * _NEAR_MISS < goal:
            coarse = self._rounded(region, *duals, unit, _COMMON_DENOMINATOR)
            return coarse if coarse.bound > leaf.bound else leaf
        return leaf

    def from_allocation(self, region: Region, owners: Array) -> FlowLeaf:
        """The leaf that shows exactly what the only allocation in the region costs, or that it is ruled out."""
        problem, zeros = self._problem, [0] * self._problem.n
        kinds = self._kinds
        groups = (kinds.items_in(kinds.count + group) for group in range(len(kinds.groups)))
        sizes = np.array([np.bincount(owners[items], minlength=problem.n) for items in groups])
        misfits = (sizes < region.low.T[kinds.count :]).astype(int) - (sizes > region.high.T[kinds.count :])
        # Items that nobody values may still be undecided, and then a misfit proves nothing.
        if misfits.any() and (leaf := self._leaf(region, [], zeros, misfits.tolist())).bound > 0:
            return leaf
        flows = exact_flows(problem.envy(owners[None])[0], problem.weights, problem.largest)
        return self._leaf(region, flows, zeros, [])

    def _rounded(
        self, region: Region, flows: Array, floor_uses: Array, group_uses: Array, unit: int, precision: int
    ) -> FlowLeaf:
        lightest = min(self._problem.weights)

        def whole(duals: Array, factor: int = 1) -> list[int]:
            return [round(dual * precision) * lightest * factor for dual in duals.tolist()]

        envious, envied = (flows * precision > 0.5).nonzero()
        arcs = list(zip(envious.tolist(), envied.tolist(), whole(flows[envious, envied]), strict=True))
        return self._leaf(region, arcs, whole(floor_uses), [whole(uses, unit) for uses in group_uses])

    def _leaf(self, region: Region, flows: Flows, floor_uses: list[int], group_uses: list[list[int]]) -> FlowLeaf:
        """Uses are [group][agent]. A positive one is of its lower limit, and a negative one of its upper limit."""
        problem, values, factors = self._problem, self._kinds.values, self._problem.factors
        sent, received = list(floor_uses), [0] * problem.n
        costs = [[0] * len(values[0])] * problem.n  # [agent][kind]: what the sum gains by one such item
        for i, j, flow in flows:
            sent[i] += flow
            received[j] += flow
            costs[j] = list(map(add, costs[j], map(mul, values[i], repeat(flow * factors[j]))))
        costs = [list(map(sub, costs[k], map(mul, values[k], repeat(sent[k] * factors[k])))) for k in range(problem.n)]
        net = [max(0, excess) * factor for excess, factor in zip(map(sub, sent, received), factors, strict=True)]
        scale = ceil_divide(sum(net) if problem.largest else max(net), factors[0] * problem.weights[0])

        total, count_uses = sum(map(mul, floor_uses, problem.floors)), []
        low, high = region.low.T.tolist(), region.high.T.tolist()
        for group, uses in enumerate(group_uses, self._kinds.count):
            for agent, use in enumerate(uses):
                if use and (source := region.sources.get((agent, group, use > 0))) is not None:
                    total += use * (low if use > 0 else high)[group][agent]
                    count_uses.append((source, abs(use)))
                    for kind in self._kinds.groups[group - self._kinds.count]:
                        costs[agent][kind] -= use
        for kind, column in enumerate(zip(*costs, strict=True)):
            if not any(high[kind]) and not self._kinds.allowed[:, kind].any():  # nobody may have the item
                return FlowLeaf(problem.ceiling + 1, 0, [], [0] * problem.n, [])
            if (count := len(self._kinds.items[kind])) == 1:
                total += min([cost for cost, room in zip(column, high[kind], strict=True) if room])
                continue
            level = _marginal_cost(column, low[kind], high[kind], count)
            total += level * count
            for agent, excess in enumerate(cost - level for cost in column):
                if excess and (source := region.sources.get((agent, kind, excess > 0))) is not None:
                    total += excess * (low if excess > 0 else high)[kind][agent]
                    count_uses.append((source, abs(excess)))
        bound = ceil_divide(total, scale) if scale else (problem.ceiling + 1 if total > 0 else 0)
        return FlowLeaf(bound, scale, flows, floor_uses, count_uses)


def exact_flows(envy: Array, weights: tuple[int, ...], largest: bool = False) -> Flows:
    """Multipliers for one envy graph: around a positive cycle, or else along the paths that set the payments."""
    if cycle := positive_cycle(envy):
        return [(agent, envied, 1) for agent, envied in zip(cycle, [*cycle[1:], cycle[0]], strict=True)]
    paths = longest_paths(envy[None])[0]
    tight = envy + paths == paths[:, None]
    reached = np.flatnonzero(paths == 0).tolist()
    successor: dict[int, int] = {}
    for envied in reached:
        for agent in np.flatnonzero(tight[:, envied] & (paths > 0)).tolist():
            if agent not in successor:
                successor[agent] = envied
                reached.append(agent)
    # Each agent whose payment counts sends its weight along its path.
    payments = list(map(mul, paths.tolist(), weights))
    sent = [weight * (not largest or agent == payments.index(max(payments))) for agent, weight in enumerate(weights)]
    for agent in reversed(successor):
        sent[successor[agent]] += sent[agent]
    return [(agent, envied, sent[agent]) for agent, envied in successor.items() if sent[agent]]


def _marginal_cost(costs: tuple[int, ...], low: list[int], high: list[int], count: int) -> int:
    """The cost of the last item, when all beyond the lower limits go to the cheapest agents that have room."""
    count -= sum(low)
    for cost, room in sorted(zip(costs, map(sub, high, low), strict=True)):
        count -= room
        if count <= 0:
            return cost
    return min(cost for cost, most in zip(costs, high, strict=True) if most)
