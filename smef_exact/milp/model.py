"""The MILP, free of any solver. Each model is a short pipeline of named steps."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from ..core.integers import Array
from ..core.payments import bundle_worth, utility_floors

MODELS = ("strong", "textbook")
# Past this many coefficients, building a model in Python takes seconds and most of a gigabyte.
MAX_COEFFICIENTS = 3_000_000


class Variable(NamedTuple):
    name: str
    lower: int
    upper: int
    binary: bool


class Row(NamedTuple):
    """The constraint Σ coefficient · variable (sense) right. `key` holds the agents or items it is about."""

    kind: Literal["assign", "envy", "utility", "floor", "agent_order", "item_order"]
    key: tuple[int, ...]
    variables: list[int]
    coefficients: list[int]
    sense: Literal["=", ">="]
    right: int

    @property
    def name(self) -> str:
        return "_".join([self.kind, *map(str, self.key)])


@dataclass
class Model:
    """Minimise the sum of the payments. Variables are numbered: assignments, payments, then any utilities."""

    values: Array
    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def x(self, agent: int, item: int) -> int:
        return agent * int(self.values.shape[1]) + item

    def p(self, agent: int) -> int:
        return self.values.size + agent

    def u(self, agent: int) -> int:
        return self.values.size + len(self.values) + agent

    @property
    def objective(self) -> list[int]:
        return [self.p(agent) for agent in range(len(self.values))]


def coefficient_count(values: Array) -> int:
    """About how many coefficients a model of these values has."""
    agents = len(values)
    return agents * (2 * int((values != 0).sum()) + 2 * agents) + 4 * values.size


def textbook_model(values: Array) -> Model:
    return _build(values, _assignments, _payments, _pairwise_envy)


def utility_model(values: Array) -> Model:
    """A stronger relaxation that still admits every envy-freeable allocation, as proofs need."""
    return _build(values, _assignments, _payments, _utilities, _utility_floors)


def strong_model(values: Array) -> Model:
    return _build(values, _assignments, _payments, _utilities, _utility_floors, _order_agents, _order_items)


def starting_point(model: Model, owners: Array, payments: Array) -> list[int]:
    """An envy-free outcome as values of the strong model's variables, put in the order that it demands."""
    values, owners, payments = model.values, owners.copy(), payments.copy()
    for group in _equal_rows(values):
        by_payment = sorted(group, key=payments.__getitem__)
        renamed = dict(zip(by_payment, group, strict=True))
        owners[:] = [renamed.get(owner, owner) for owner in owners.tolist()]
        payments[group] = payments[by_payment]
    for group in _equal_rows(values.T):
        owners[group] = sorted(owners[group])
    utilities = bundle_worth(values, owners[None])[0].diagonal() + payments
    assignments = [int(owner == agent) for agent in range(len(values)) for owner in owners.tolist()]
    return [*assignments, *payments.tolist(), *utilities.tolist()]


def _build(values: Array, *steps: Callable[[Model], None]) -> Model:
    model = Model(values)
    for step in steps:
        step(model)
    return model


def _assignments(model: Model) -> None:
    agents, items = model.values.shape
    model.variables += [Variable(f"x_{i}_{g}", 0, 1, True) for i in range(agents) for g in range(items)]
    for g in range(items):
        model.rows.append(Row("assign", (g,), [model.x(i, g) for i in range(agents)], [1] * agents, "=", 1))


def _payments(model: Model) -> None:
    most = _most_paid(model)
    model.variables += [Variable(f"p_{i}", 0, most, False) for i in range(len(model.values))]


def _pairwise_envy(model: Model) -> None:
    for i, (items, values) in enumerate(_valued_items(model)):
        own, negated = [model.x(i, g) for g in items], [-value for value in values]
        for j in range(len(model.values)):
            if j != i:
                variables = [*own, *(model.x(j, g) for g in items), model.p(i), model.p(j)]
                model.rows.append(Row("envy", (i, j), variables, [*values, *negated, 1, -1], ">=", 0))


def _utilities(model: Model) -> None:
    """u_i is the value plus payment of agent i's own share, and no less than that of any other."""
    agents, reach = len(model.values), 2 * _most_paid(model)
    model.variables += [Variable(f"u_{i}", -reach, reach, False) for i in range(agents)]
    for i, (items, values) in enumerate(_valued_items(model)):
        coefficients = [1, -1, *(-value for value in values)]
        for j in range(agents):
            first = model.x(j, 0)
            variables = [model.u(i), model.p(j), *(first + g for g in items)]
            if j == i:
                model.rows.append(Row("utility", (i,), variables, coefficients, "=", 0))
            else:
                model.rows.append(Row("envy", (i, j), variables, coefficients, ">=", 0))


def _utility_floors(model: Model) -> None:
    for i, floor in enumerate(utility_floors(model.values).tolist()):
        model.rows.append(Row("floor", (i,), [model.u(i)], [1], ">=", floor))


def _order_agents(model: Model) -> None:
    """Identical agents can swap shares, so let their payments rise."""
    for group in _equal_rows(model.values):
        for i, j in pairwise(group):
            model.rows.append(Row("agent_order", (i, j), [model.p(j), model.p(i)], [1, -1], ">=", 0))


def _order_items(model: Model) -> None:
    """Identical items can swap owners without changing any payment, so let their owners rise."""
    ranks = range(1, len(model.values))
    for group in _equal_rows(model.values.T) if ranks else []:
        for g, h in pairwise(group):
            variables = [model.x(i, item) for item in (h, g) for i in ranks]
            model.rows.append(Row("item_order", (g, h), variables, [*ranks, *(-i for i in ranks)], ">=", 0))


def _most_paid(model: Model) -> int:
    """A least payment is a simple path in the envy graph, which meets each bundle at most twice."""
    return 2 * int(abs(model.values).max(axis=0).sum())


def _valued_items(model: Model) -> Iterable[tuple[list[int], list[int]]]:
    return ((row.nonzero()[0].tolist(), row[row != 0].tolist()) for row in model.values)


def _equal_rows(matrix: Array) -> list[list[int]]:
    groups = defaultdict(list)
    for index, row in enumerate(matrix.tolist()):
        groups[tuple(row)].append(index)
    return [group for group in groups.values() if len(group) > 1]
