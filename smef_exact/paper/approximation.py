"""The three approximation algorithms: the dynamic programme and two baselines."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.amounts import Amount, amount_text, exact_option
from ..core.instance import Instance
from ..core.integers import Array, integer_array
from ..core.outcome import Outcome, outcome_of
from ..core.payments import least_payments
from ..formats.reading import as_instance
from ..search.iterated_matching import iterated_matching
from ..system.errors import InputError, require_choice
from .dynamic_programme import discretisation, dynamic_programme

METHODS = ("dp", "matching", "trivial")
DEFAULT_EPSILON = Fraction(1, 2)


@dataclass(frozen=True)
class Approximation(Outcome):
    """`least_subsidy` is what the allocation needs. Only the trivial algorithm pays more than that."""

    method: str
    least_subsidy: Fraction
    epsilon: Fraction | None = None
    delta: Fraction | None = None
    classes: int | None = None

    def to_json(self) -> dict[str, Any]:
        result = {"method": self.method, **super().to_json(), "least_subsidy": amount_text(self.least_subsidy)}
        if self.epsilon is not None and self.delta is not None:
            result.update(epsilon=amount_text(self.epsilon), delta=amount_text(self.delta), classes=self.classes)
        return result


def approx(valuations: object, method: str = "dp", *, epsilon: Amount | None = None) -> Approximation:
    """Run `dp` (with `epsilon`, 1/2 by default), `matching` or `trivial`. Nothing is proved about the optimum."""
    require_choice(method, "the method", METHODS)
    if method != "dp" and epsilon is not None:
        raise InputError(f"epsilon belongs to the method dp, not to {method}")
    accuracy = DEFAULT_EPSILON if epsilon is None else exact_option(epsilon, "epsilon", positive=True)
    instance = as_instance(valuations)
    if method == "dp":
        owners, payments, classes = dynamic_programme(instance, accuracy)
        details = accuracy, discretisation(instance, accuracy), classes
        return _approximation(instance, method, owners, payments, *details)
    values = integer_array(instance.scaled)
    if method == "trivial":
        return _approximation(instance, method, *_trivial(values))
    # Brustle, Dippel, Narayan, Suzuki and Vetta: rounds of matchings give an envy-freeable allocation.
    owners = iterated_matching(values)
    return _approximation(instance, method, owners, least_payments(values, owners))


def _trivial(values: Array) -> tuple[Array, Array]:
    """All items go to whoever values them most, and the others are paid that value. For chores it is reversed."""
    totals = values.sum(axis=1)
    winner = totals.argmax()
    payments = np.full(len(values), max(totals[winner], 0), dtype=values.dtype)
    payments[winner] = max(-totals[winner], 0)
    return np.full(values.shape[1], winner), payments


def _approximation(instance: Instance, method: str, owners: Array, payments: Array, *details: Any) -> Approximation:
    outcome = outcome_of(instance, owners, payments)
    least = int(least_payments(integer_array(instance.scaled), owners).sum()) * instance.unit
    return Approximation(instance, outcome.subsidy, outcome.allocation, outcome.payments, method, least, *details)
