"""An instance: exact valuations, names, and their common scale."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from ..system.errors import InputError
from ..system.text import counted, quoted
from . import limits
from .amounts import Exact, amount_text, exact

Name: TypeAlias = str | int
Allocation: TypeAlias = dict[Name, list[Name]]
Matrix: TypeAlias = Sequence[Sequence[int]]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Additive valuations, one row per agent and one column per item.

    Unnamed agents and items are named by position from 0. Each value equals `unit` times its entry in
    `scaled`, and those entries are integers with no common factor.
    """

    agents: tuple[Name, ...]
    items: tuple[Name, ...]
    unit: Fraction
    scaled: tuple[tuple[int, ...], ...]
    name: str = field(compare=False)
    notices: tuple[str, ...] = field(compare=False)  # what a reader guessed or dropped

    def __init__(
        self,
        valuations: Iterable[Iterable[object]],
        agents: Iterable[object] | None = None,
        items: Iterable[object] | None = None,
        *,
        name: str = "instance",
        notices: Iterable[str] = (),
    ) -> None:
        rows = _rows(valuations)
        agent_names = _names(agents, len(rows), "agent")
        item_names = _names(items, len(rows[0]), "item")
        unit, scaled = _scale(_exact_rows(rows, agent_names, item_names))
        vars(self).update(agents=agent_names, items=item_names, unit=unit, scaled=scaled, name=name)
        vars(self).update(notices=tuple(notices))

    def __repr__(self) -> str:
        return f"<Instance: {counted(len(self.agents), 'agent')}, {counted(len(self.items), 'item')}>"

    @cached_property
    def valuations(self) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(tuple(value * self.unit for value in row) for row in self.scaled)

    @property
    def max_v(self) -> Fraction:
        """The paper's `max v`: the most that an agent values all items together, in absolute values."""
        return max(sum(map(abs, row)) for row in self.scaled) * self.unit

    @property
    def sum_v(self) -> Fraction:
        """The paper's `sum v`: all absolute values added up."""
        return sum(sum(map(abs, row)) for row in self.scaled) * self.unit

    def to_json(self) -> dict[str, Any]:
        """The instance as JSON data. Whole values are integers, and the others are exact strings."""
        return {
            "agents": [str(agent) for agent in self.agents],
            "items": [str(item) for item in self.items],
            "valuations": [[_json_value(value, self.unit) for value in row] for row in self.scaled],
        }


def require_size(agent_count: int, item_count: int) -> None:
    if agent_count > limits.MAX_AGENTS:
        raise InputError(f"{agent_count:,} agents are past the limit of {limits.MAX_AGENTS:,}")
    if agent_count * item_count > limits.MAX_VALUES:
        raise InputError(
            f"{counted(agent_count, 'agent')} with {counted(item_count, 'item')} "
            f"are past the limit of {limits.MAX_VALUES:,} values"
        )


def is_list(value: object) -> bool:
    """Whether the value holds entries in order, as text, mappings and sets do not."""
    unordered = isinstance(value, str | bytes | Mapping | set | frozenset)
    return isinstance(value, Iterable) and not unordered and getattr(value, "ndim", 1) > 0


def _json_value(scaled: int, unit: Fraction) -> int | str:
    whole, remainder = divmod(scaled * unit.numerator, unit.denominator)
    return amount_text(scaled * unit) if remainder else whole


def _rows(valuations: Iterable[Iterable[object]]) -> list[list[object]]:
    if not is_list(valuations):
        raise InputError(f"the valuations must be a list of rows, one per agent, not {quoted(valuations)}")
    rows: list[list[object]] = []
    for number, row in enumerate(valuations, 1):
        if not is_list(row):
            raise InputError(f"row {number} must be a list of values, one per item, not {quoted(row)}")
        rows.append(list(row))
        require_size(number, len(rows[-1]))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(f"row {number} has {counted(len(rows[-1]), 'value')}, but row 1 has {len(rows[0])}")
    if not rows or not rows[0]:
        raise InputError("there must be at least one agent and one item")
    return rows


def _names(given: Iterable[object] | None, count: int, kind: str) -> tuple[Name, ...]:
    if given is None:
        return tuple(range(count))
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):
        raise InputError(f"the {kind} names must be a list, not {quoted(given)}")
    names = tuple(_name(name, kind, position) for position, name in enumerate(given, 1))
    if len(names) != count:
        raise InputError(f"there are {counted(len(names), kind + ' name')} for {counted(count, kind)}")
    seen: dict[str, int] = {}
    for position, name in enumerate(names, 1):
        if (first := seen.setdefault(str(name), position)) != position:
            raise InputError(f"duplicate {kind} name {quoted(name)}, at positions {first} and {position}")
    return names


def _name(name: object, kind: str, position: int) -> Name:
    if isinstance(name, numbers.Integral) and not isinstance(name, bool) and abs(int(name)) < 2**64:
        return int(name)
    if not isinstance(name, str) or not 0 < len(name) <= limits.MAX_NAME_LENGTH:
        raise InputError(
            f"the {kind} at position {position} is named {quoted(name)}; a name is a whole number, "
            f"or text of 1 to {limits.MAX_NAME_LENGTH:,} characters"
        )
    return str(name)


def _exact_rows(rows: list[list[object]], agents: Sequence[Name], items: Sequence[Name]) -> list[list[Exact]]:
    exact_rows: list[list[Exact]] = []
    for agent, row in zip(agents, rows, strict=True):
        values: list[Exact] = []
        try:
            values.extend(map(exact, row))
        except InputError as error:
            place = f"row {len(exact_rows) + 1}, column {len(values) + 1}"
            raise InputError(f"{place} (agent {quoted(agent)}, item {quoted(items[len(values)])}): {error}") from None
        exact_rows.append(values)
    return exact_rows


def _scale(rows: list[list[Exact]]) -> tuple[Fraction, tuple[tuple[int, ...], ...]]:
    """One factor for all agents, since a factor per agent would change the problem."""
    common, ceiling = 1, 10**limits.MAX_DENOMINATOR_DIGITS
    for denominator in {value.denominator for row in rows for value in row}:
        common = math.lcm(common, denominator)
        if common > ceiling:
            raise InputError(
                f"the values' common denominator is past the limit of {limits.MAX_DENOMINATOR_DIGITS} digits; "
                "round them to decimals"
            )
    longest = len(str(max(abs(value.numerator) for row in rows for value in row))) + len(str(common))
    if longest * len(rows) * len(rows[0]) > limits.MAX_TOTAL_DIGITS:
        raise InputError(f"on a common scale the values are past the limit of {limits.MAX_TOTAL_DIGITS:,} digits")
    whole = [[value.numerator * (common // value.denominator) for value in row] for row in rows]
    factor = math.gcd(*(math.gcd(*row) for row in whole)) or 1
    return Fraction(factor, common), tuple(tuple(value // factor for value in row) for row in whole)
