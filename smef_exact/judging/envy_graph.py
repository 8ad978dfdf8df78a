"""The envy graph of an allocation, in exact arithmetic."""

from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ..core.allocations import owners_of
from ..core.instance import Allocation, Name
from ..core.integers import integer_array
from ..core.outcome import named_allocation, named_amounts
from ..core.payments import envy_of, longest_paths, positive_cycle, reassign
from ..formats.reading import as_instance

if TYPE_CHECKING:
    import networkx


class EnvyGraph:
    """The edge from i to j weighs v_i(X_j) − v_i(X_i).

    `valuations` is anything that `solve` takes. `allocation` is a dict by agent or a list of bundles, with
    names or positions.
    """

    def __init__(self, valuations: object, allocation: object) -> None:
        self.instance = as_instance(valuations)
        self._owners = owners_of(self.instance, allocation)
        self._values = integer_array(self.instance.scaled)
        self._envy = envy_of(self._values, self._owners)
        self._position = {agent: position for position, agent in enumerate(self.instance.agents)}

    @property
    def allocation(self) -> Allocation:
        return named_allocation(self.instance, self._owners)

    def envy(self, agent: Name, other: Name) -> Fraction:
        return int(self._envy[self._position[agent], self._position[other]]) * self.instance.unit

    def is_envy_freeable(self) -> bool:
        return self._cycle is None

    def positive_cycle(self) -> list[Name] | None:
        """Agents who gain in total if each takes the next one's bundle. None if there is no such cycle."""
        return None if self._cycle is None else [self.instance.agents[agent] for agent in self._cycle]

    def least_payments(self) -> dict[Name, Fraction] | None:
        """The least payments that remove all envy. None if no payments do."""
        if self._cycle is not None:
            return None
        return named_amounts(self.instance, longest_paths(self._envy[None])[0])

    def best_reassignment(self) -> Allocation:
        """The same bundles, handed out for the most welfare. That is always envy-freeable."""
        if self._cycle is None:
            return self.allocation
        owners, _ = reassign(self._values, self._owners[None])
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
        return positive_cycle(self._envy)
