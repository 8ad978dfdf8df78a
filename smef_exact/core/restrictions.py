"""Weights, forbidden pairs and bundle sizes: from what users give, to exact values by position."""

import math
import numbers
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from ..system.errors import InputError
from ..system.text import counted, quoted
from . import limits
from .amounts import exact, exact_option
from .names import Name, entries_of, is_list

# Each is an argument and an attribute of `Instance`, and a key in its JSON.
RESTRICTIONS = ("weights", "forbidden", "min_items", "max_items")
Sizes: TypeAlias = tuple[int, ...] | None


def checked_weights(given: object, agents: Sequence[Name]) -> tuple[Fraction, ...] | None:
    if given is None:
        return None
    weights = []
    for agent, weight in zip(agents, _per_agent(given, agents, "weights"), strict=True):
        if weight is None:
            raise InputError(f"weights: agent {quoted(agent)} has none")
        weights.append(exact_option(weight, f"the weight of agent {quoted(agent)}", positive=True))
    whole_weights(weights)
    return tuple(weights)


def whole_weights(weights: Sequence[Fraction]) -> tuple[tuple[int, ...], int]:
    """The least whole numbers in the same proportion, and their least common multiple."""
    common = _common_multiple(weight.denominator for weight in weights)
    whole = [int(weight * common) for weight in weights]
    factor = math.gcd(*whole)
    return tuple(weight // factor for weight in whole), _common_multiple(weight // factor for weight in whole)


def checked_sizes(fewest: object, most: object, agents: Sequence[Name], item_count: int) -> tuple[Sizes, Sizes]:
    """An agent who is left out has no limit."""
    lows = _sizes(fewest, agents, "min_items", [0] * len(agents))
    highs = _sizes(most, agents, "max_items", [max(item_count, low) for low in lows])
    for agent, low, high in zip(agents, lows, highs, strict=True):
        if low > high:
            raise InputError(f"for agent {quoted(agent)}, min_items is {low}, which is above max_items of {high}")
    return None if fewest is None else tuple(lows), None if most is None else tuple(highs)


def checked_pairs(given: Any, agents: Sequence[Name], items: Sequence[Name]) -> frozenset[tuple[int, int]]:
    """The positions (agent, item) of the forbidden pairs."""
    if given is None:
        return frozenset()
    if not hasattr(given, "keys"):
        raise InputError(f"forbidden must be a dict from agents to lists of items, not {quoted(given)}")
    pairs, places = set(), _places(items)
    for agent, listed in enumerate(_per_agent(given, agents, "forbidden")):
        if listed is None:
            continue
        needs = f"forbidden: agent {quoted(agents[agent])} needs a list of items"
        labelled = hasattr(listed, "iloc") and any(isinstance(label, str) for label in listed.index)
        if labelled or not (is_list(listed) or isinstance(listed, set | frozenset)):
            raise InputError(f"{needs}, not {quoted(listed)}")
        positions = [_place(item, places, "forbidden", "item") for item in listed]
        if len(positions) == len(items) > 2 and set(positions) <= {0, 1}:
            raise InputError(f"{needs}, not a 0 or 1 for each item")
        pairs |= {(agent, position) for position in positions}
    return frozenset(pairs)


def _sizes(given: object, agents: Sequence[Name], key: str, defaults: list[int]) -> list[int]:
    several = hasattr(given, "keys") or is_list(given)
    sizes = _per_agent(given, agents, key) if several else [given] * len(agents)
    return [default if size is None else _size(size, key) for size, default in zip(sizes, defaults, strict=True)]


def _size(given: object, key: str) -> int:
    try:
        size = exact(given)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if size.denominator != 1 or not 0 <= size <= limits.MAX_BUNDLE_LIMIT:
        raise InputError(f"{key} must be a whole number from 0 to {limits.MAX_BUNDLE_LIMIT:,}, not {quoted(given)}")
    return int(size)


def _per_agent(given: Any, agents: Sequence[Name], key: str) -> list[Any]:
    """From a list in the agents' order, or from a dict or Series by agent. None stands for who is left out."""
    if hasattr(type(given), "columns"):  # its columns would be taken for agents
        raise InputError(f"{key} must be a dict or a Series by agent, not a data frame")
    if hasattr(given, "keys") and hasattr(given, "items"):
        entries, places = {}, _places(agents)
        for label, entry in zip(given.keys(), entries_of(given) if is_list(given) else given.values(), strict=True):
            if (agent := _place(label, places, key, "agent")) in entries:
                raise InputError(f"{key}: agent {quoted(agents[agent])} is listed twice")
            entries[agent] = entry
        return [entries.get(agent) for agent in range(len(agents))]
    if not is_list(given):
        raise InputError(f"{key} must be a list in the agents' order, or a dict by agent, not {quoted(given)}")
    if len(listed := entries_of(given)) != len(agents):
        raise InputError(f"{key} is a list of {len(listed):,}, but the instance has {counted(len(agents), 'agent')}")
    return listed


def _places(names: Sequence[Name]) -> dict[str, int]:
    """A position from 0 may stand for a name, unless some name is a number that it could be taken for."""
    places = {str(name): position for position, name in enumerate(names)}
    if any(name.strip().lstrip("-").isdigit() for name in places):
        return places
    return {**{str(position): position for position in range(len(names))}, **places}


def _place(label: object, places: dict[str, int], key: str, kind: str) -> int:
    whole = isinstance(label, numbers.Integral) and not isinstance(label, bool) and abs(int(label)) < 2**64
    if not (whole or isinstance(label, str)) or str(label) not in places:
        raise InputError(f"{key}: there is no {kind} named {quoted(label)}")
    return places[str(label)]


def _common_multiple(whole: Iterable[int]) -> int:
    common, ceiling = 1, 10**limits.MAX_WEIGHT_DIGITS
    for number in set(whole):
        if (common := math.lcm(common, number)) > ceiling:
            raise InputError(
                f"the weights' common multiple is past the limit of {limits.MAX_WEIGHT_DIGITS} digits; "
                "round them to fewer digits"
            )
    return common
