"""Whether a table has one row per value, and which of its columns are then the agent, the item and the value."""

from functools import cache
from typing import Any

from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import quoted
from .cells import Table
from .numerals import counts_from, is_blank, is_numeric, is_text
from .options import ReadOptions
from .titles import BOOKKEEPING, is_corner, role_of

_NAME_THEM = "name the three columns with --columns AGENT,ITEM,VALUE"
_MOST_COLUMNS = 40


def long_form(table: Table, columns: list[int], options: ReadOptions) -> tuple[bool, list[int]] | None:
    """Whether there is a header, and the columns of agent, item and value. None for a matrix."""
    if options.long is False or not (options.long or options.columns or 3 <= len(columns) <= _MOST_COLUMNS):
        return None
    top = table.rows[0].cells
    header = _has_header(table, columns) if options.header is None else options.header
    if options.columns:
        named = [_find(wanted, top, columns) for wanted in options.columns]
        if len(set(named)) < 3:
            raise InputError("--columns must name three different columns")
        return header or (options.header is None and is_text(top[named[2]])), named
    body = table.rows[header:]
    cells = cache(lambda column: [row.cells[column] for row in body])
    distinct = cache(lambda *some: len(set(zip(*map(cells, some), strict=True))))
    roles = {c: (role_of(top[c]) if top[c] != "" else "index") if header else "" for c in columns}
    agents, items, values = ([c for c in columns if roles[c].startswith(kind)] for kind in ("agent", "item", "value"))
    spare = {c for c in columns if roles[c] in {"index", "id", "time", "instance", "perhaps"} and len(columns) > 3}
    for same in (agents, items):  # an id beside a name
        if same[1:] and BOOKKEEPING & {roles[c] for c in same} and set(map(distinct, same)) == {distinct(*same)}:
            same.sort(key=lambda c: roles[c] in BOOKKEEPING)
            spare.update(same[1:])
            del same[1:]
    if len(columns) - len(spare) < 3:  # an id that repeats may be a key
        spare = {c for c in spare if not 1 < distinct(c) < len(body) or roles[c] == "instance"}
    core = [c for c in columns if c not in spare]
    value = values[0] if len(values) == 1 else next((c for c in reversed(core) if c not in agents + items), None)
    keys = sorted(agents + items) if len(agents) == len(items) == len(values) == 1 else [c for c in core if c != value]
    if value is None or len(keys) != 2:
        titled = sum(map(bool, (agents, items, values))) > 1
        if options.long or (titled and all(distinct(c) < len(body) for c in [*core[:1], (agents + items)[0]])):
            raise InputError(f"it is unclear which columns are the agent, the item and the value; {_NAME_THEM}")
        return None
    first, second = keys
    if not options.long and not (agents and items and values and len(core) == 3):
        is_key = roles[second] in {"agent", *BOOKKEEPING}
        if distinct(first) == len(body) and not (values and is_key and distinct(second) < len(body)):
            return None
        pairs = list(zip(map(str, cells(first)), map(str, cells(second)), strict=True))
        grid = is_grid(pairs)
        wordy = all(map(is_text, set(cells(second)))) and any(map(is_numeric, cells(value)))
        sure = header and sum(is_corner(top[c]) for c in keys) + grid + bool(values and agents + items) > 1
        if not wordy and not sure:
            # Four rows of a matrix form a grid by chance, but seldom a sorted one.
            in_order = pairs in (sorted(pairs), sorted(pairs, key=lambda pair: pair[::-1]))
            chance = len(body) == 4 and (table.keys is not None or spare) and not in_order
            if values or (grid and not chance):
                raise InputError("the three columns may be agent, item and value, or a matrix; pass --long or --wide")
            return None
    if unknown := [
        c for c in core if c not in (*keys, value) and roles[c] not in ("weight", "limit") and distinct(c) > 1
    ]:
        raise InputError(
            f"column {quoted(top[unknown[0]])} has no place in the long form; pass --drop, or {_NAME_THEM}"
        )
    kinds = ["agent" if c in agents else "item" if c in items else "" for c in keys]
    if kinds == ["agent", "agent"] and top[second].lower() == "name":  # as R's pivot_longer calls the items
        kinds[1] = ""
    if kinds == ["", ""] and (options.long or not header):
        notify("the columns were read as agent, item and value, in that order; for another order pass --columns")
    elif kinds == ["item", "agent"]:
        keys.reverse()
    elif kinds not in (["agent", "item"], ["agent", ""], ["", "item"]):
        raise InputError(f"either {quoted(top[first])} or {quoted(top[second])} may be the agent; {_NAME_THEM}")
    if roles[value] == "value_reversed":
        notify(f"{quoted(top[value])} was read as values, where more is better; write burdens as negative numbers")
    return header, [*keys, value]


def _has_header(table: Table, columns: list[int]) -> bool:
    *keys, last = top = [table.rows[0].cells[column] for column in columns]
    if not any(map(is_numeric, top)) and (not is_blank(last) or any(role_of(key) == "value" for key in keys)):
        return True
    # What pandas writes for want of titles.
    numbered = counts_from(top[top[0] == "" :]) == 0 and (top[0] == "" or any(map(is_text, table.rows[-1].cells)))
    return numbered or (last == "0" and all(key == "" or is_corner(key) or role_of(key) == "index" for key in keys))


def is_grid(pairs: list[tuple[str, str]]) -> bool:
    """Whether each of several agents meets each of several items exactly once."""
    agents, items = (len(set(side)) for side in zip(*pairs, strict=True))
    return len(set(pairs)) == len(pairs) == agents * items and min(agents, items) > 1


def _find(wanted: str | int, top: list[Any], columns: list[int]) -> int:
    """A column by its title, or else by its number from 1."""
    name = str(wanted).strip().lower()
    titled = [c for c in columns if is_text(top[c]) and top[c].strip().lower() == name]
    if len(found := titled or [c for c in columns if str(c + 1) == name]) != 1:
        raise InputError(f"--columns: {quoted(wanted)} is not the title or the number of exactly one column")
    return found[0]
