"""The envy graph of an allocation, in exact arithmetic."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ..core.allocations import owners_of
from ..core.instance import Allocation, Instance, Name
from ..core.integers import Array
from ..core.outcome import named_allocation
from ..core.payments import heaviest_walks, positive_cycle, reassign
from ..core.problem import Problem
from ..formats.reading import as_instance
from ..system.errors import InputError
from .breaches import breach

if TYPE_CHECKING:
    import networkx


class Envy:
    """The graph by position, as whole multiples of `unit`."""

    def __init__(self, instance: Instance, owners: Array) -> None:
        self.problem = problem = Problem.of(instance)
        self.arcs: Array = problem.envy(owners[None])[0]
        self.unit = problem.unit * problem.weights[0] / instance.weights[0] if instance.weights else problem.unit

    def least_payments(self) -> list[Fraction] | None:
        paths, settled = heaviest_walks(self.arcs[None])
        if not settled[0]:
            return None
        unit, weights = self.problem.unit, self.problem.weights
        return [path * weight * unit for path, weight in zip(paths[0].tolist(), weights, strict=True)]


class EnvyGraph:
    """The edge from i to j weighs v_i(X_j) − v_i(X_i), or with weights v_i(X_j)/w_j − v_i(X_i)/w_i.

    `valuations` is anything that `solve` takes. `allocation` is a dict by agent or a list of bundles, with
    names or positions. It must keep to the instance's forbidden pairs and bundle sizes.
    """

    def __init__(self, valuations: object, allocation: object) -> None:
        self.instance = as_instance(valuations)
        self._owners = owners_of(self.instance, allocation)
        if broken := breach(self.instance, self._owners):
            raise InputError(broken.explanation)
        self._envy = Envy(self.instance, self._owners)
        self._position = {agent: position for position, agent in enumerate(self.instance.agents)}

    @property
    def allocation(self) -> Allocation:
        return named_allocation(self.instance, self._owners)

    def envy(self, agent: Name, other: Name) -> Fraction:
        return int(self._envy.arcs[self._position[agent], self._position[other]]) * self._envy.unit

    def is_envy_freeable(self) -> bool:
        return self._cycle is None

    def positive_cycle(self) -> list[Name] | None:
        """Agents whose envy, each of the next one, adds up to more than 0. None if there is no such cycle."""
        return None if self._cycle is None else [self.instance.agents[agent] for agent in self._cycle]

    def least_payments(self) -> dict[Name, Fraction] | None:
        """The least payments that remove all envy: each agent's weight times the heaviest path. None if none do."""
        payments = self._envy.least_payments()
        return None if payments is None else dict(zip(self.instance.agents, payments, strict=True))

    def best_reassignment(self) -> Allocation:
        """The same bundles, handed out for the most welfare. That is always envy-freeable.

        It is refused where restrictions tell the agents apart, unless the allocation is envy-freeable already.
        """
        if self._cycle is None:
            return self.allocation
        if not self._envy.problem.symmetric:
            names = " and ".join(self.instance.restrictions)
            raise InputError(f"with {names}, handing the bundles out again need not remove the envy; use solve")
        owners, _ = reassign(self._envy.problem.values, self._owners[None])
        return named_allocation(self.instance, owners[0])

    def to_networkx(self) -> "networkx.DiGraph[Name]":
        """The complete directed graph. Edges have a `weight`, which is a Fraction, and nodes a `bundle`."""
        import networkx

        graph: networkx.DiGraph[Name] = networkx.DiGraph()
        graph.add_nodes_from((agent, {"bundle": bundle}) for agent, bundle in self.allocation.items())
        agents = self.instance.agents
        graph.add_edges_from((i, j, {"weight": self.envy(i, j)}) for i in agents for j in agents if i != j)
        return graph

    @cached_property
    def _cycle(self) -> list[int] | None:
        return positive_cycle(self._envy.arcs)
