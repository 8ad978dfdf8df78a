"""The MILP, free of any solver. Each model is a short pipeline of named steps."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from ..core.integers import Array
from ..core.payments import bundle_worth
from ..core.problem import Problem

MODELS = ("strong", "textbook")
# Past this many coefficients, building a model in Python takes seconds and most of a gigabyte.
MAX_COEFFICIENTS = 3_000_000

RowKind: TypeAlias = Literal[
    "assign", "envy", "utility", "floor", "agent_order", "item_order", "forbidden", "min_items", "max_items", "largest"
]


class Variable(NamedTuple):
    name: str
    lower: int
    upper: int
    binary: bool


class Row(NamedTuple):
    """The constraint Σ coefficient · variable (sense) right. `key` holds the agents or items it is about."""

    kind: RowKind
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
    """Variables are numbered: assignments, payments per weight, any utilities, and last any largest payment."""

    problem: Problem
    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: dict[int, int] = field(default_factory=dict)  # to be made least: coefficients by variable

    def x(self, agent: int, item: int) -> int:
        return agent * self.problem.m + item

    def p(self, agent: int) -> int:
        return self.problem.n * self.problem.m + agent

    def u(self, agent: int) -> int:
        return self.p(self.problem.n) + agent


def coefficient_count(problem: Problem) -> int:
    """About how many coefficients a model of the problem has."""
    nonzero = sum(problem.m - row.count(0) for row in problem.rows)
    return problem.n * (2 * nonzero + 2 * problem.n + 4 * problem.m)


def textbook_model(problem: Problem) -> Model:
    return _build(problem, _pairwise_envy)


def strong_model(problem: Problem) -> Model:
    return _build(problem, _utilities, _utility_floors, _order_agents, _order_items)


def starting_point(model: Model, owners: Array, payments: Array) -> list[int]:
    """An envy-free outcome as values of the strong model's variables, put in the order that it demands."""
    problem, owners, payments = model.problem, owners.copy(), payments.copy()
    for group in problem.equal_agents():
        by_payment = sorted(group, key=payments.__getitem__)
        renamed = dict(zip(by_payment, group, strict=True))
        owners[:] = [renamed.get(owner, owner) for owner in owners.tolist()]
        payments[group] = payments[by_payment]
    for group in problem.equal_items():
        owners[group] = sorted(owners[group])
    paid, own = payments.tolist(), bundle_worth(problem.values, owners[None])[0].diagonal().tolist()
    paths = [payment // weight for payment, weight in zip(paid, problem.weights, strict=True)]
    utilities = [value * factor + path for value, factor, path in zip(own, problem.factors, paths, strict=True)]
    assignments = [int(owner == agent) for agent in range(problem.n) for owner in owners.tolist()]
    return [*assignments, *paths, *utilities, *([max(paid)] if problem.largest else [])]


def _build(problem: Problem, *envy_steps: Callable[[Model], None]) -> Model:
    model = Model(problem)
    for step in (_assignments, _payments, *envy_steps, _forbidden_pairs, _bundle_sizes, _largest_payment):
        step(model)
    return model


def _assignments(model: Model) -> None:
    agents, items = model.problem.n, model.problem.m
    model.variables += [Variable(f"x_{i}_{g}", 0, 1, True) for i in range(agents) for g in range(items)]
    for g in range(items):
        model.rows.append(Row("assign", (g,), [model.x(i, g) for i in range(agents)], [1] * agents, "=", 1))


def _payments(model: Model) -> None:
    name, most = "q" if model.problem.weighted else "p", _longest_path(model)
    model.variables += [Variable(f"{name}_{i}", 0, most, False) for i in range(model.problem.n)]
    model.objective = {model.p(i): weight for i, weight in enumerate(model.problem.weights)}


def _pairwise_envy(model: Model) -> None:
    for i, (items, values) in enumerate(_valued_items(model)):
        own = [value * model.problem.factors[i] for value in values]
        for j, factor in enumerate(model.problem.factors):
            if j != i:
                variables = [*(model.x(k, g) for k in (i, j) for g in items), model.p(i), model.p(j)]
                coefficients = [*own, *(-value * factor for value in values), 1, -1]
                model.rows.append(Row("envy", (i, j), variables, coefficients, ">=", 0))


def _utilities(model: Model) -> None:
    """u_i is the value plus payment of agent i's own share, and no less than that of any other."""
    reach = 2 * _longest_path(model)
    model.variables += [Variable(f"u_{i}", -reach, reach, False) for i in range(model.problem.n)]
    for i, (items, values) in enumerate(_valued_items(model)):
        for j, factor in enumerate(model.problem.factors):
            first = model.x(j, 0)
            variables = [model.u(i), model.p(j), *(first + g for g in items)]
            coefficients = [1, -1, *(-value * factor for value in values)]
            if j == i:
                model.rows.append(Row("utility", (i,), variables, coefficients, "=", 0))
            else:
                model.rows.append(Row("envy", (i, j), variables, coefficients, ">=", 0))


def _utility_floors(model: Model) -> None:
    for i, floor in enumerate(model.problem.floors):
        model.rows.append(Row("floor", (i,), [model.u(i)], [1], ">=", floor))


def _order_agents(model: Model) -> None:
    """Identical agents can swap shares, so let their payments rise."""
    for group in model.problem.equal_agents():
        for i, j in pairwise(group):
            model.rows.append(Row("agent_order", (i, j), [model.p(j), model.p(i)], [1, -1], ">=", 0))


def _order_items(model: Model) -> None:
    """Identical items can swap owners without changing any payment, so let their owners rise."""
    ranks = range(1, model.problem.n)
    for group in model.problem.equal_items() if ranks else []:
        for g, h in pairwise(group):
            variables = [model.x(i, item) for item in (h, g) for i in ranks]
            model.rows.append(Row("item_order", (g, h), variables, [*ranks, *(-i for i in ranks)], ">=", 0))


def _forbidden_pairs(model: Model) -> None:
    for i, g in sorted(model.problem.forbidden):
        model.rows.append(Row("forbidden", (i, g), [model.x(i, g)], [1], "=", 0))


def _bundle_sizes(model: Model) -> None:
    problem = model.problem
    for i, (fewest, most) in enumerate(zip(problem.fewest, problem.most, strict=True)):
        bundle = list(range(model.x(i, 0), model.x(i + 1, 0)))
        if fewest > 0:
            model.rows.append(Row("min_items", (i,), bundle, [1] * problem.m, ">=", fewest))
        if most < problem.m:
            model.rows.append(Row("max_items", (i,), bundle, [-1] * problem.m, ">=", -most))


def _largest_payment(model: Model) -> None:
    if model.problem.largest:
        model.objective = {len(model.variables): 1}
        model.variables.append(Variable("largest", 0, model.problem.ceiling, False))
        for i, weight in enumerate(model.problem.weights):
            model.rows.append(Row("largest", (i,), [*model.objective, model.p(i)], [1, -weight], ">=", 0))


def _longest_path(model: Model) -> int:
    return model.problem.ceiling // sum(model.problem.weights)


def _valued_items(model: Model) -> Iterable[tuple[list[int], list[int]]]:
    for row in model.problem.rows:
        yield [item for item, value in enumerate(row) if value], [value for value in row if value]
