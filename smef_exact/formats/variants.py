"""Weights, forbidden pairs and bundle sizes, which a key, a column and an option may each state."""

from numbers import Number
from typing import Any, NamedTuple

from ..core.instance import Instance, is_list, restricted
from ..core.restrictions import RESTRICTIONS
from ..system.errors import InputError

_FAIRPYX = {"agent_entitlements": "weights", "agent_conflicts": "forbidden", "agent_capacities": "max_items"}
RESTRICTION_OF = {**{key: key for key in RESTRICTIONS}, "entitlements": "weights", **_FAIRPYX}


class Statement(NamedTuple):
    key: str  # of `RESTRICTION_OF`
    value: Any
    source: str  # as a message names it


def with_statements(instance: Instance, statements: list[Statement]) -> Instance:
    """The instance with its restrictions. Two statements of the same one must agree."""
    sources: dict[str, str] = {}
    for key, value, source in sorted(statements, key=lambda stated: RESTRICTIONS.index(RESTRICTION_OF[stated.key])):
        if key == "agent_conflicts" and is_list(value) and not hasattr(value, "keys"):
            if len(value := list(value)) == len(instance.agents):
                value = dict(zip(instance.agents, value, strict=True))
        elif key == "agent_entitlements" and isinstance(value, Number | str):
            value = [value] * len(instance.agents)
        name = RESTRICTION_OF[key]
        before, instance = instance, restricted(instance, **{name: value})
        if name in sources and instance != before:
            raise InputError(f"{sources[name]} and {source} disagree; give only one of them")
        sources[name] = source
    return instance
