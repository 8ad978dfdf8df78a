"""Valuations held in lists, dicts, arrays or data frames, whether from Python or from JSON."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.instance import Instance, is_list, require_size
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted

_KEYS = ("valuations", "agents", "items")
# What our own commands write beside the valuations, and plain descriptions.
_HARMLESS_KEYS = {
    *("triplets", "matching_size", "predicted", "k", "chi", "id", "family", "name", "description", "comment"),
    *("status", "subsidy", "lower_bound", "allocation", "payments", "certificate"),
}
_CONSTRAINT = re.compile(r"capacit|conflict|weight|entitle|budget|copies|quantit|multiplicit|constraint|categor")
_FAIRPYX_KEY = re.compile(r"((agent|item)[_ -]?)?(capacities|conflicts|(target_)?weights|entitlements)")


class Valuations(NamedTuple):
    """What a reader found. `Instance` judges the values and the names."""

    rows: Any
    agents: Any = None
    items: Any = None

    def instance(self, name: str = "instance", *, transpose: bool = False) -> Instance:
        if not transpose:
            return Instance(self.rows, self.agents, self.items, name=name)
        rows = [list(row) if is_list(row) else None for row in self.rows] if is_list(self.rows) else [None]
        for number, row in enumerate(rows, 1):
            if row is None or len(row) != len(rows[0] or ()):
                raise InputError(f"row {number} is not a list of values as long as the others")
        require_size(len(rows[0] or ()) if rows else 0, len(rows))
        return Instance(list(zip(*rows, strict=True)), self.items, self.agents, name=name)


def from_structure(data: Any) -> Valuations:
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return _from_frame(data)
    if not isinstance(data, Mapping):
        return _from_rows(data, None, None)
    if isinstance(data.get("instance"), Mapping) and "proof" in data and "format" in data:
        data = data["instance"]  # a certificate
    if not any(_plain(key) == "valuations" and _holds_rows(value) for key, value in data.items()):
        _refuse_constraints(key for key in data if _FAIRPYX_KEY.fullmatch(_plain(key)))
        if {"agents", "items"} <= {_plain(key) for key in data}:
            raise InputError("there are 'agents' and 'items', but no 'valuations'")
        return _from_rows(data, None, None)
    fields = fields_of(data, _KEYS)
    others = [key for key in data if _plain(key) not in _KEYS and _plain(key) not in _HARMLESS_KEYS]
    _refuse_constraints(key for key in others if _CONSTRAINT.search(_plain(key)))
    if others:
        notify(f"ignored {counted(len(others), 'unknown key')}: {', '.join(map(quoted, others[:5]))}")
    return _from_rows(fields["valuations"], fields.get("agents"), fields.get("items"))


def from_triples(triples: Iterable[tuple[str, Any, Any, Any]]) -> Valuations:
    """The long form: (place, agent, item, value), with each pair at most once."""
    values: dict[Any, dict[Any, Any]] = {}
    items: dict[Any, None] = {}
    for place, agent, item, value in triples:
        if not isinstance(agent, str | int) or not isinstance(item, str | int) or "" in (agent, item):
            raise InputError(f"{place}: the agent or the item has no name")
        if item in values.setdefault(agent, {}):
            raise InputError(f"{place}: duplicate value for agent {quoted(agent)} and item {quoted(item)}")
        values[agent][item] = value
        items[item] = None
    return _from_rows(values, None, list(items))


def fields_of(data: Mapping[Any, Any], wanted: tuple[str, ...]) -> dict[str, Any]:
    """The wanted keys, in whatever case they are written."""
    fields: dict[str, Any] = {}
    for key, value in data.items():
        if (name := _plain(key)) in fields:
            raise InputError(f"duplicate key {quoted(key)}")
        if name in wanted:
            fields[name] = value
    return fields


def _plain(key: object) -> str:
    return key.strip().lower() if isinstance(key, str) else ""


def _holds_rows(value: Any) -> bool:
    """Whether this is more than the values of one agent who is called "valuations"."""
    entries = value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    return not entries or any(isinstance(entry, Mapping) or is_list(entry) for entry in entries)


def _refuse_constraints(keys: Iterable[Any]) -> None:
    if found := list(keys):
        raise InputError(
            f"{', '.join(map(quoted, found[:8]))} would change the problem: here each item exists once, and "
            "agents are equal and may take any items. Remove it to solve that problem"
        )


def _from_frame(frame: Any) -> Valuations:
    require_size(*frame.shape)
    # Column by column, since one array for all would turn large integers into floats.
    columns = [list(column.array) for _, column in frame.items()]
    return Valuations(list(zip(*columns, strict=True)), list(frame.index), list(frame.columns))


def _from_rows(rows: Any, agents: Any, items: Any) -> Valuations:
    if isinstance(rows, np.matrix):
        rows = np.asarray(rows)
    if hasattr(rows, "iloc") and hasattr(rows, "columns"):
        rows = _from_frame(rows).rows
    if isinstance(rows, Mapping):
        agents = _listed(agents, rows, "agent")
        rows = [rows.get(agent, rows.get(str(agent), {})) for agent in agents]
    if not isinstance(rows, list) or not rows or not all(isinstance(row, Mapping) for row in rows):
        return Valuations(rows, agents, items)
    if agents is None and all(set(row) == {"agent", "item", "value"} for row in rows):
        return from_triples((f"entry {k}", r["agent"], r["item"], r["value"]) for k, r in enumerate(rows, 1))
    items = _listed(items, dict.fromkeys(item for row in rows for item in row), "item")
    require_size(min(len(rows), len(items)), max(len(rows), len(items)))  # either way round
    if omitted := len(rows) * len(items) - sum(map(len, rows)):
        notify(f"{counted(omitted, 'omitted value')} counted as 0")
    matrix = [[row[item] if item in row else row.get(str(item), 0) for item in items] for row in rows]
    return Valuations(matrix, agents, items)


def _listed(given: Any, found: Mapping[Any, Any], kind: str) -> list[Any]:
    """The names in the order of the list, if there is one. It may add names, but not leave any out."""
    if given is None:
        return list(found)
    names = list(given) if is_list(given) else [None]
    if not all(isinstance(name, str | int) for name in names):
        raise InputError(f"the {kind} names must be a list of texts or whole numbers")
    known = {*names, *map(str, names)}
    for name in found:
        if name not in known:
            raise InputError(f"{kind} {quoted(name)} has values, but is not in the list of {kind}s")
    return names
