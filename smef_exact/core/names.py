"""The names of agents and items."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from ..system.errors import InputError
from ..system.text import counted, quoted
from . import limits

Name: TypeAlias = str | int


def is_list(value: object) -> bool:
    """Whether the value holds entries in order, as text, mappings and sets do not."""
    if type(value) in (list, tuple):
        return True
    unordered = isinstance(value, str | bytes | Mapping | set | frozenset)
    return isinstance(value, Iterable) and not unordered and getattr(value, "ndim", 1) > 0


def entries_of(values: Any) -> list[Any]:
    """NumPy's own conversion is quicker, but it would lengthen short floats, and so would a loop over a Series."""
    if type(values).__name__ == "ndarray" and (values.dtype.kind in "iu" or values.dtype == "float64"):
        return list(values.tolist())
    narrow = hasattr(values, "to_numpy") and str(getattr(values, "dtype", "")).lower() in ("float32", "float16")
    return list(values.to_numpy() if narrow else values)


def checked_names(given: Iterable[object] | None, count: int, kind: str) -> tuple[Name, ...]:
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
