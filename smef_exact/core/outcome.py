"""An envy-free outcome in the user's names and units."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .amounts import amount_text
from .instance import Allocation, Instance, Name
from .integers import Array
from .rounding import short_amount
from .tables import share_rows, shares_html


@dataclass(frozen=True)
class Outcome:
    """An allocation with payments that make it envy-free. `subsidy` is their sum."""

    instance: Instance
    subsidy: Fraction
    allocation: Allocation
    payments: dict[Name, Fraction]

    def to_json(self) -> dict[str, Any]:
        return {
            "subsidy": amount_text(self.subsidy),
            "allocation": allocation_json(self.allocation),
            "payments": {str(agent): amount_text(payment) for agent, payment in self.payments.items()},
        }

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        return shares_html(share_rows(self.allocation.items(), self.payments.values()), self._remarks())

    def _remarks(self) -> list[str]:
        return [f"Total subsidy: {short_amount(self.subsidy)}"]


def outcome_of(instance: Instance, owners: Array, payments: Array) -> Outcome:
    """From positions and scaled payments."""
    paid = named_amounts(instance, payments)
    return Outcome(instance, sum(paid.values(), Fraction()), named_allocation(instance, owners), paid)


def named_allocation(instance: Instance, owners: Array) -> Allocation:
    allocation: Allocation = {agent: [] for agent in instance.agents}
    for item, owner in zip(instance.items, owners.tolist(), strict=True):
        allocation[instance.agents[owner]].append(item)
    return allocation


def named_amounts(instance: Instance, scaled: Array) -> dict[Name, Fraction]:
    return {agent: amount * instance.unit for agent, amount in zip(instance.agents, scaled.tolist(), strict=True)}


def allocation_json(allocation: Allocation) -> dict[str, list[str]]:
    return {str(agent): [str(item) for item in bundle] for agent, bundle in allocation.items()}
