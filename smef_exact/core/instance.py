"""An instance: exact valuations, names, and their common scale."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

from ..system.errors import InputError
from ..system.text import counted, quoted
from . import limits
from .amounts import Ratio, amount_texts, exact_ratio
from .names import Name as Name
from .names import checked_names, entries_of
from .names import is_list as is_list
from .restrictions import RESTRICTIONS, checked_pairs, checked_sizes, checked_weights

Allocation: TypeAlias = dict[Name, list[Name]]
Matrix: TypeAlias = Sequence[Sequence[int]]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Additive valuations, one row per agent and one column per item.

    Unnamed agents and items are named by position from 0. Each value equals `unit` times its entry in
    `scaled`, and those entries are integers with no common factor.

    The restrictions are optional. `weights` are the agents' entitlements. `forbidden` maps agents to items that they
    may not get. `min_items` and `max_items` limit the bundles, with one number or one per agent. What is per agent
    is a list in the agents' order, or a dict by name.
    """

    agents: tuple[Name, ...]
    items: tuple[Name, ...]
    unit: Fraction
    scaled: tuple[tuple[int, ...], ...]
    name: str = field(compare=False)
    notices: tuple[str, ...] = field(compare=False)  # what a reader guessed or dropped
    weights: tuple[Fraction, ...] | None = None
    forbidden_positions: frozenset[tuple[int, int]] = frozenset()  # (agent, item)
    min_items: tuple[int, ...] | None = None
    max_items: tuple[int, ...] | None = None

    def __init__(
        self,
        valuations: Iterable[Iterable[object]],
        agents: Iterable[object] | None = None,
        items: Iterable[object] | None = None,
        *,
        name: str = "instance",
        notices: Iterable[str] = (),
        weights: object = None,
        forbidden: object = None,
        min_items: object = None,
        max_items: object = None,
    ) -> None:
        rows = _rows(valuations)
        agent_names = checked_names(agents, len(rows), "agent")
        item_names = checked_names(items, len(rows[0]), "item")
        unit, scaled = _scale(rows, agent_names, item_names)
        vars(self).update(agents=agent_names, items=item_names, unit=unit, scaled=scaled, name=name)
        vars(self).update(notices=tuple(notices))
        if not (weights is forbidden is min_items is max_items is None):
            self._restrict(weights, forbidden, min_items, max_items)

    def _restrict(self, weights: object, forbidden: object, min_items: object, max_items: object) -> None:
        fewest, most = checked_sizes(min_items, max_items, self.agents, len(self.items))
        pairs = checked_pairs(forbidden, self.agents, self.items)
        vars(self).update(weights=checked_weights(weights, self.agents), forbidden_positions=pairs)
        vars(self).update(min_items=fewest, max_items=most)

    def __repr__(self) -> str:
        sizes = counted(len(self.agents), "agent"), counted(len(self.items), "item")
        return f"<Instance: {', '.join([*sizes, *self.restrictions])}>"

    @property
    def forbidden(self) -> Allocation:
        """For each agent who has any, the items that the agent may not get."""
        forbidden: Allocation = {}
        for agent, item in sorted(self.forbidden_positions):
            forbidden.setdefault(self.agents[agent], []).append(self.items[item])
        return forbidden

    @property
    def restrictions(self) -> dict[str, Any]:
        """The restrictions that the instance has, as arguments of `Instance`."""
        return {key: value for key in RESTRICTIONS if (value := getattr(self, key))}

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

    def to_json(self, *, exact_text: bool = False) -> dict[str, Any]:
        """The instance as JSON data. Amounts are exact strings, but whole ones are integers unless `exact_text`."""

        def amounts(multiples: Sequence[int], unit: Fraction) -> Sequence[int | str]:
            if unit == 1 and not exact_text:
                return list(multiples)
            texts = amount_texts(multiples, unit)
            return texts if exact_text else [text if "." in text or "/" in text else int(text) for text in texts]

        data: dict[str, Any] = {
            "agents": list(map(str, self.agents)),
            "items": list(map(str, self.items)),
            "valuations": [amounts(row, self.unit) for row in self.scaled],
        }
        for key, given in self.restrictions.items():
            if key == "forbidden":
                data[key] = {str(agent): list(map(str, items)) for agent, items in given.items()}
            else:
                data[key] = [amounts([1], weight)[0] for weight in given] if key == "weights" else list(given)
        return data


def restricted(instance: Instance, **restrictions: object) -> Instance:
    """A copy with these restrictions in place of its own. None takes one away."""
    other = object.__new__(Instance)
    vars(other).update(vars(instance))
    other._restrict(**{**dict.fromkeys(RESTRICTIONS), **instance.restrictions, **restrictions})
    return other


def instance_from_json(data: Mapping[str, Any], name: str = "instance") -> Instance:
    """The inverse of `to_json`, for our own files. Other keys are passed over."""
    restrictions = {key: data[key] for key in RESTRICTIONS if key in data}
    return Instance(data["valuations"], data["agents"], data["items"], name=name, **restrictions)


def refuse_restrictions(instance: Instance, who: str) -> None:
    if instance.restrictions:
        raise InputError(f"{who} cannot honour {' or '.join(instance.restrictions)}, which this instance has")


def require_size(agent_count: int, item_count: int) -> None:
    if agent_count > limits.MAX_AGENTS:
        raise InputError(f"{agent_count:,} agents are past the limit of {limits.MAX_AGENTS:,}")
    if agent_count * item_count > limits.MAX_VALUES:
        raise InputError(
            f"{counted(agent_count, 'agent')} with {counted(item_count, 'item')} "
            f"are past the limit of {limits.MAX_VALUES:,} values"
        )


def _refuse_labels(values: object) -> None:
    if type(values) is not list and hasattr(values, "columns"):
        raise InputError("a data frame has labels, which Instance would lose; give it to read_instance or to solve")


def _rows(valuations: Iterable[Any]) -> list[list[object]]:
    if not is_list(valuations):
        raise InputError(f"the valuations must be a list of rows, one per agent, not {quoted(valuations)}")
    _refuse_labels(valuations)
    rows: list[list[object]] = []
    labels = None
    for number, row in enumerate(valuations, 1):
        if not is_list(row):
            raise InputError(f"row {number} must be a list of values, one per item, not {quoted(row)}")
        if hasattr(row, "keys"):  # a pandas Series
            if labels not in (None, list(row.keys())):
                raise InputError(f"row {number} has other labels than the rows before it; use read_instance or solve")
            labels = list(row.keys())
        binary = type(row).__name__ == "ndarray" and row.dtype == bool
        rows.append(entries_of(row.astype(int) if binary else row))
        require_size(number, len(rows[-1]))
        if len(rows[-1]) != len(rows[0]):
            raise InputError(f"row {number} has {counted(len(rows[-1]), 'value')}, but row 1 has {len(rows[0])}")
    if not rows or not rows[0]:
        raise InputError("there must be at least one agent and one item")
    return rows


def _ratios(rows: list[list[object]], agents: Sequence[Name], items: Sequence[Name]) -> list[list[Ratio]]:
    ratio_rows: list[list[Ratio]] = []
    for agent, row in zip(agents, rows, strict=True):
        ratios: list[Ratio] = []
        try:
            ratios.extend(map(exact_ratio, row))
        except InputError as error:
            place = f"row {len(ratio_rows) + 1}, column {len(ratios) + 1}"
            raise InputError(f"{place} (agent {quoted(agent)}, item {quoted(items[len(ratios)])}): {error}") from None
        ratio_rows.append(ratios)
    return ratio_rows


def _on_common_scale(rows: list[list[Ratio]]) -> tuple[list[list[int]], int]:
    """One denominator for all agents, since one per agent would change the problem."""
    common, ceiling = 1, 10**limits.MAX_DENOMINATOR_DIGITS
    for denominator in {denominator for row in rows for _, denominator in row}:
        common = math.lcm(common, denominator)
        if common > ceiling:
            raise InputError(
                f"the values' common denominator is past the limit of {limits.MAX_DENOMINATOR_DIGITS} digits; "
                "round them to decimals"
            )
    longest = len(str(max(abs(numerator) for row in rows for numerator, _ in row))) + len(str(common))
    if longest * len(rows) * len(rows[0]) > limits.MAX_TOTAL_DIGITS:
        raise InputError(f"on a common scale the values are past the limit of {limits.MAX_TOTAL_DIGITS:,} digits")
    return [[numerator * (common // denominator) for numerator, denominator in row] for row in rows], common


def _scale(
    rows: list[list[Any]], agents: Sequence[Name], items: Sequence[Name]
) -> tuple[Fraction, tuple[tuple[int, ...], ...]]:
    short_integers = set(map(type, chain(*rows))) == {int} and max(map(abs, chain(*rows))) < 2**64
    whole, common = (rows, 1) if short_integers else _on_common_scale(_ratios(rows, agents, items))
    factor = math.gcd(*(math.gcd(*row) for row in whole)) or 1
    if factor > 1:
        whole = [[value // factor for value in row] for row in whole]
    return Fraction(factor, common), tuple(map(tuple, whole))
