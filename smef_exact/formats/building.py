"""From a table whose roles are known to the instance."""

from dataclasses import replace
from numbers import Integral
from typing import Any

from ..core.instance import Instance, is_list, require_size
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted
from .cell_values import cell_values
from .cells import Row, Source, Table
from .long_form import is_grid
from .numerals import is_text
from .options import ReadOptions
from .roles import Roles, assign_roles


def build(source: Source, options: ReadOptions, name: str, notices: list[str]) -> Instance:
    rows, agents, items = source
    if isinstance(rows, Table):
        for title in (asked := {*options.keep, *options.drop}) and asked - {str(c) for r in rows.rows for c in r.cells}:
            raise InputError(f"no row or column is called {quoted(title)}, so it cannot be kept or dropped")
        agents, items = _stated(agents, "agent"), _stated(items, "item")
        options = replace(options, keep=[*options.keep, *(agents or ()), *(items or ())])
        rows, found_agents, found_items = _read(rows, assign_roles(rows, options), options)
        if items is not None:
            rows = list(zip(*_arranged(list(zip(*rows, strict=True)), found_items, items, "item"), strict=True))
        rows = rows if agents is None else _arranged(rows, found_agents, agents, "agent")
        agents, items = found_agents if agents is None else agents, found_items if items is None else items
        if omitted := sum(value is None for row in rows for value in row):
            notify(f"{counted(omitted, 'omitted value')} counted as 0")
            rows = [[value or 0 for value in row] for row in rows]
    elif len(rows) > 5 and len(rows[0]) == 3 and is_grid([(str(row[0]), str(row[1])) for row in rows]):
        notify("the three columns were read as items; if they are agent, item and value, pass --long or long=True")
    if options.transpose:
        rows, agents, items = list(zip(*rows, strict=True)), items, agents
    return Instance(rows, agents, items, name=name, notices=notices)


def _read(table: Table, roles: Roles, options: ReadOptions) -> tuple[list[Any], Any, Any]:
    """The rows of values, and the names of the rows and of the columns."""
    header, body, columns, names, item_column = roles
    if table.uncomputed:
        lines, read = {row.line for row in (header, *body) if row}, {*columns, names, item_column}
        for line, column, formula in table.uncomputed:
            if line in lines and column in read:
                raise InputError(
                    f"{table.place(line, column)}: the formula {quoted(formula)} has no stored result, or a 0 that "
                    "was never computed; open the workbook in a spreadsheet program, recalculate it and save it"
                )
    if names is not None and item_column is not None:
        return _pivot(table, body, names, item_column, cell_values(table, body, columns, options.decimal))
    require_size(*((len(columns), len(body)) if options.transpose else (len(body), len(columns))))
    values = cell_values(table, body, columns, options.decimal)
    rows = [values[start : start + len(columns)] for start in range(0, len(values), len(columns))]
    if _ends_in_total(rows, table.place(body[-1].line), options.totals):
        rows, body = rows[:-1], body[:-1]
    if _ends_in_total(list(zip(*rows, strict=True)), table.place(None, columns[-1]), options.totals):
        rows, columns = [row[:-1] for row in rows], columns[:-1]
    agents = None if names is None else _names(table, [(row, names) for row in body])
    if header:
        return rows, agents, _names(table, [(header, column) for column in columns])
    titles = table.comment or []
    return (
        rows,
        agents,
        titles if len(titles) == len(set(titles)) == len(columns) and all(map(is_text, titles)) else None,
    )


def _pivot(table: Table, body: list[Row], agent: int, item: int, values: list[Any]) -> tuple[list[Any], Any, Any]:
    agents, items = ({row.cells[column]: row for row in body} for column in (agent, item))
    require_size(*sorted((len(agents), len(items))))  # either way round
    names = [_names(table, [(row, at) for row in rows.values()]) for rows, at in ((agents, agent), (items, item))]
    given: dict[Any, dict[Any, Any]] = {name: {} for name in agents}
    for (line, cells), value in zip(body, values, strict=True):
        if cells[item] in (own := given[cells[agent]]):
            pair = f"agent {quoted(cells[agent])} and item {quoted(cells[item])}"
            raise InputError(f"{table.place(line)}: duplicate value for {pair}")
        own[cells[item]] = value
    return [list(map(own.get, items)) for own in given.values()], names[0], names[1]


def _ends_in_total(lines: list[Any], place: str, totals: str | None) -> bool:
    """Whether to leave out a last line that has no telling label, but is the sum of the others."""
    if totals == "keep" or len(lines) < 3 or len(lines[0]) < 2 or not any(lines[-1]):
        return False
    if any(sum(filter(None, others)) != (last or 0) for *others, last in zip(*lines, strict=True)):
        return False
    if totals is None:
        notify(f"{place} is the sum of the others and was read as values; if it is a total, pass --totals drop")
    return totals == "drop"


def _names(table: Table, places: list[tuple[Row, int]]) -> list[Any]:
    seen: dict[Any, tuple[int, int]] = {}
    for row, column in places:
        name = cell if isinstance(cell := row.cells[column], str | int | Integral | None) else str(cell)
        name = name.replace("\n", " ") if isinstance(name, str) and table.header is None else name
        if name in ("", None):
            raise InputError(f"{table.place(row.line, column)}: the name is missing")
        if (first := seen.setdefault(name, (row.line, column))) != (row.line, column):
            place = table.place(row.line, column)
            raise InputError(f"{place}: duplicate name {quoted(name)}, first at {table.place(*first)}")
    return list(seen)


def _stated(names: Any, kind: str) -> list[Any] | None:
    listed = list(names) if is_list(names) or isinstance(names, dict) else [None]
    if names is not None and not (listed and all(isinstance(name, str | Integral) for name in listed)):
        raise InputError(f"the {kind} names must be a list of texts or whole numbers")
    return None if names is None else listed


def _arranged(lines: list[Any], found: list[Any] | None, stated: list[Any], kind: str) -> list[Any]:
    """The lines in the order of a list of names, which may add names but not leave any out."""
    if found is None:
        return lines
    known = set(map(str, stated))
    if unknown := [name for name in found if str(name) not in known]:
        raise InputError(f"{kind} {quoted(unknown[0])} has values, but is not in the list of {kind}s")
    if len(by_name := dict(zip(map(str, found), lines, strict=True))) < len(lines):
        raise InputError(f"duplicate {kind} name, once as a number and once as text")
    require_size(*sorted((len(stated), len(lines[0]))))
    return [by_name.get(str(name)) or [None] * len(lines[0]) for name in stated]
