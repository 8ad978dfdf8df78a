"""Tables with one row per value: agent, item, value."""

import re

from ..system.errors import InputError
from .cell_values import cell_values
from .cells import Row, Sheet
from .numerals import is_blank, is_numeric
from .options import ReadOptions
from .structures import Valuations, from_triples

_ROLES = {
    **dict.fromkeys(("agent", "name", "person", "player", "student", "participant", "bidder", "heir"), 0),
    **dict.fromkeys(("item", "good", "chore", "object", "course", "task", "variable"), 1),
    **dict.fromkeys(("value", "valuation", "utility", "bid", "point", "score"), 2),
}


def is_long(rows: list[Row], columns: list[int]) -> bool:
    if _titled_columns(rows[0], columns):
        return True
    if len(columns) != 3:
        return False
    body = rows[not is_numeric(rows[0].cells[columns[2]]) :]
    agents, items, values = ([row.cells[column] for row in body] for column in columns)
    if len(set(agents)) == len(agents):
        return False
    if not any(is_numeric(item) or is_blank(item) for item in items) and any(map(is_numeric, values)):
        return True
    pairs = set(zip(agents, items, strict=True))
    if len(pairs) == len(body) == len(set(agents)) * len(set(items)) and min(len(set(agents)), len(set(items))) > 1:
        raise InputError("the three columns may be agent, item and value, or a matrix; pass --long or --wide")
    return False


def read_long(sheet: Sheet, rows: list[Row], columns: list[int], options: ReadOptions) -> Valuations:
    titled = _titled_columns(rows[0], columns)
    if not titled and len(columns) != 3:
        raise InputError(f"the long form has three columns (agent, item, value), not {len(columns)}")
    agent, item, value = titled or columns
    first = rows[0].cells[value]
    header = not is_numeric(first) and not is_blank(first) if options.header is None else options.header
    body = rows[header:]
    values = cell_values(sheet, body, [value], options.decimal_mark)
    return from_triples(
        (sheet.place(row.line), row.cells[agent], row.cells[item], amount)
        for row, (amount,) in zip(body, values, strict=True)
    )


def _titled_columns(header: Row, columns: list[int]) -> list[int]:
    """The columns of agent, item and value, if the header names just these, beside any index from pandas."""
    if len(columns) > 4:
        return []
    titled = [column for column in columns if header.cells[column]]
    by_role = {_ROLES.get(re.sub(r"(s|[_ ](id|name))$", "", header.cells[c].lower())): c for c in titled}
    return [by_role[role] for role in range(3)] if len(titled) == 3 and set(by_role) == {0, 1, 2} else []
