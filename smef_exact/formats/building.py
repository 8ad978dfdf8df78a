"""From a table to the instance. The whole table shares one decimal mark and one currency."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from numbers import Integral
from typing import Any, NamedTuple
from unicodedata import normalize

from ..core.amounts import Exact, exact
from ..core.instance import Instance, is_list, require_size
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted
from .cells import OMITTED, Row, Source, Table
from .numerals import is_blank, is_numeric, is_text, numeral
from .options import ReadOptions
from .roles import Roles, assign_roles, is_grid
from .variants import Statement, with_statements

_SAVETXT = re.compile(r"-?[0-9]\.[0-9]{18}e[+-][0-9]{2,3}")
_SETTLE = "pass --decimal point or --decimal comma"
_BINARY = {"true": 1, "false": 0, "1": 1, "0": 0, "": 0}
_UNCOMPUTED = "has no stored result, or a 0 that was never computed; recalculate and save it in a spreadsheet program"


def build(source: Source, options: ReadOptions, stated: Iterable[Statement], **others: Any) -> Instance:
    """`others` go to `Instance`."""
    table, agents, items, statements = source
    rows = table
    if statements and agents is not None and options.transpose:
        raise InputError(f"--transpose would make items of the agents that {statements[0].source} is about")
    if isinstance(table, Table):
        if (asked := {*options.keep, *options.drop}) and (odd := asked - {str(c) for r in table.rows for c in r.cells}):
            raise InputError(f"no row or column is called {quoted(min(odd))}, so it cannot be kept or dropped")
        agents, items = _stated(agents, "agent", options), _stated(items, "item", options)
        options = replace(options, keep=[*options.keep, *(agents or ()), *(items or ())])
        rows, found_agents, found_items, weights = _read(table, assign_roles(table, options), options)
        if options.weights is not None and not weights:
            raise InputError(f"--weights: {quoted(options.weights)} is neither a list nor the title of a column")
        statements += weights
        if items and found_items:
            rows = list(zip(*_arranged(list(zip(*rows, strict=True)), found_items, items, "item"), strict=True))
        rows = _arranged(rows, found_agents, agents, "agent") if agents and found_agents else rows
        agents, items = agents or found_agents, items or found_items
        if omitted := sum(value is None for row in rows for value in row):
            for names in (found_agents, found_items):  # a slip of the pen would split one name's values in two
                spelled: dict[str, str] = {}
                for name in (n for n in names or () if isinstance(n, str) and n[1:] and n not in options.keep):
                    if (twin := spelled.setdefault(normalize("NFKC", name).casefold().strip(". "), name)) != name:
                        raise InputError(f"{quoted(twin)} and {quoted(name)} may be one name; if not, --keep either")
            notify(f"{counted(omitted, 'omitted value')} counted as 0")
            rows = [[value or 0 for value in row] for row in rows]
    elif len(rows) > 5 and len(rows[0]) == 3 and is_grid([(str(row[0]), str(row[1])) for row in rows]):
        notify("the three columns were read as items; if they are agent, item and value, pass --long or long=True")
    if options.transpose:
        rows, agents, items = list(zip(*rows, strict=True)), items, agents
    return with_statements(Instance(rows, agents, items, **others), [*statements, *stated])


def _read(table: Table, roles: Roles, options: ReadOptions) -> tuple[list[Any], Any, Any, tuple[Statement, ...]]:
    """The rows of values, the names of the rows and of the columns, and any weights."""
    header, body, columns, names, item_column, weights = roles
    read_rows = [*body, weights] if isinstance(weights, Row) else body
    read_columns = [*columns, weights] if isinstance(weights, int) else columns
    lines = table.uncomputed and {row.line for row in (header, *read_rows) if row}
    for line, column, formula in table.uncomputed:
        if line in lines and column in (*read_columns, names, item_column):
            raise InputError(f"{table.place(line, column)}: the formula {quoted(formula)} {_UNCOMPUTED}")
    if item_column is None:
        require_size(*((len(columns), len(body)) if options.transpose else (len(body), len(columns))))
    mark = _decimal_mark(Block(table, read_rows, read_columns), options.decimal)
    values = cell_values(Block(table, body, columns), mark)
    if names is not None and item_column is not None:
        rows, agents, items = _pivot(table, body, names, item_column, values)
    else:
        rows = [values[start : start + len(columns)] for start in range(0, len(values), len(columns))]
        if _ends_in_total(rows, table.place(body[-1].line), options.totals):
            rows, body = rows[:-1], body[:-1]
        if _ends_in_total(list(zip(*rows, strict=True)), table.place(None, columns[-1]), options.totals):
            rows, columns = [row[:-1] for row in rows], columns[:-1]
        titles = table.comment or []
        items = titles if len(titles) == len(set(titles)) == len(columns) and all(map(is_text, titles)) else None
        agents = None if names is None else _names(table, [(row, names) for row in body])
        items = _names(table, [(header, column) for column in columns]) if header else items
    if weights is None:
        return rows, agents, items, ()
    block = Block(table, [weights], columns) if isinstance(weights, Row) else Block(table, body, [weights])
    title = quoted(weights.cells[names or 0] if isinstance(weights, Row) else table.rows[0].cells[weights])
    given: Any = _weights(block, mark)
    if names is not None and item_column is not None:
        given = _weights_by_agent(body, given, [names, item_column][:: -1 if options.transpose else 1], title, options)
    if owners := items if options.transpose else agents:
        given = dict(zip(owners, given, strict=True))
    otherwise = f"--keep {title} makes an item of it, and " if item_column is None else ""
    notify(f"{title} was read as the agents' weights; {otherwise}--drop {title} leaves it out")
    return rows, agents, items, (Statement("weights", given, title),)


def _weights(block: "Block", mark: str) -> list[Exact | None]:
    """A blank is no weight. Only proportions matter, so all may be percentages."""
    cells = block.cells()
    percent = all(str(cell).endswith("%") or cell == "" for cell in cells)
    plain = [OMITTED if is_blank(cell) else cell.rstrip("% \xa0") if percent else cell for cell in cells]
    return cell_values(block, mark, plain)


def _weights_by_agent(
    body: list[Row], given: list[Any], keys: list[int], title: str, options: ReadOptions
) -> list[Any]:
    """In the long form, a column holds the agents' weights only if it depends on the agent, and not on the item."""
    weighed = [(row.cells, weight) for row, weight in zip(body, given, strict=True) if weight is not None]
    by_agent, by_item = ({cells[key]: weight for cells, weight in weighed} for key in keys)
    if any(by_agent[cells[keys[0]]] != weight for cells, weight in weighed):
        raise InputError(f"{title} differs within one agent, so it is not the agents' weights; pass --drop {title}")
    per_item = len(by_item) > 1 and all(by_item[cells[keys[1]]] == weight for cells, weight in weighed)
    if per_item and len(set(by_agent.values())) > 1 and options.weights is None:
        raise InputError(f"{title} may belong to the agents or to the items; pass --weights {title} or --drop {title}")
    return [by_agent.get(agent) for agent in dict.fromkeys(row.cells[keys[0]] for row in body)]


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
    for (line, cells), column in places:
        name = cell if isinstance(cell := cells[column], str | int | None) else str(cell)
        name = name.replace("\n", " ") if isinstance(name, str) and table.keys is None else name
        if name in ("", None) or name in seen or (name == "-" and all(map(is_blank, cells))):
            fault = f"duplicate name {quoted(name)}, first at {table.place(*seen[name])}" if name in seen else None
            raise InputError(f"{table.place(line, column)}: {fault or 'the name is missing'}")
        seen[name] = line, column
    return list(seen)


def _stated(names: Any, kind: str, options: ReadOptions) -> list[Any] | None:
    listed = list(names) if is_list(names) or isinstance(names, dict) else []
    if names is not None and not (listed and all(isinstance(name, str | Integral) for name in listed)):
        raise InputError(f"the {kind} names must be a list of texts or whole numbers")
    return [name for name in listed if name not in options.drop] or None


def _arranged(lines: list[Any], found: list[Any], stated: list[Any], kind: str) -> list[Any]:
    """The lines in the order of a list of names, which may add names but not leave any out."""
    by_name, known = dict(zip(map(str, found), lines, strict=True)), set(map(str, stated))
    if odd := [name for name in found if str(name) not in known or len(by_name) < len(lines)]:
        raise InputError(f"{kind} {quoted(odd[0])} has values, but is not in the list of {kind}s, or names repeat")
    require_size(*sorted((len(stated), len(lines[0]))))
    return [by_name.get(str(name)) or [None] * len(lines[0]) for name in stated]


class Block(NamedTuple):
    """Some rows and columns of a table."""

    table: Table
    rows: list[Row]
    columns: list[int]

    def cells(self) -> list[Any]:
        return [row.cells[column] for row in self.rows for column in self.columns]

    def place(self, k: int) -> str:
        return self.table.place(self.rows[k // len(self.columns)].line, self.columns[k % len(self.columns)])


def cell_values(block: Block, mark: str, cells: list[Any] | None = None) -> list[Exact | None]:
    """Row after row. None stands for a value that was omitted."""
    cells, (_, rows, columns), place = cells or block.cells(), block, block.place
    binary = all(str(cell).lower() in _BINARY for cell in cells)
    parse = cache(lambda cell: _BINARY[cell.lower()] if binary else _value(cell.strip(), mark))
    values: list[Exact | None] = []
    try:
        for c in cells:
            values.append(c if type(c) is int else parse(c) if type(c) is str else None if c is OMITTED else exact(c))
    except InputError as error:
        all_text = len(rows) > 1 and not any(map(is_numeric, cells[len(values) % len(columns) :: len(columns)]))
        hint = "; only the first column may hold names, so leave this one out with --drop" if all_text else ""
        raise InputError(f"{place(len(values))}: {error}{hint}") from None
    if blank := {cell for cell in set(cells) if type(cell) is str and not cell.isdecimal() and is_blank(cell.strip())}:
        blanks = [k for k, cell in enumerate(cells) if type(cell) is str and cell in blank]
        notify(f"{counted(len(blanks), 'blank cell')} counted as 0, the first at {place(blanks[0])}")
    return values


def _value(cell: str, decimal: str) -> Exact:
    if cell.isdecimal() and cell.isascii() and len(cell) < 20:
        return int(cell)
    if is_blank(cell):
        return 0
    if _SAVETXT.fullmatch(cell) and f"{float(cell):.18e}" == cell:
        return exact(float(cell))  # numpy.savetxt spells the float 0.1 as 1.000000000000000056e-01
    if (readings := numeral(cell)) is None:
        return exact(cell)
    plain = readings.with_point if decimal == "." else readings.with_comma
    if plain is None:
        raise InputError(f"{quoted(cell)} is not a number with a decimal {'point' if decimal == '.' else 'comma'}")
    try:
        return exact(plain)
    except InputError as error:
        raise InputError(str(error).replace(quoted(plain), quoted(cell))) from None


def _decimal_mark(block: Block, given: str | None) -> str:
    def describe(cell: str) -> str:
        return f"{quoted(cell)} ({block.place(block.cells().index(cell))})"

    cells = dict.fromkeys(cell for cell in block.cells() if type(cell) is str and not cell.isdecimal())
    delimiter = block.table.delimiter or (None if block.table.keys is None else ",")
    needs: dict[str, str] = {}
    currencies: dict[str, str] = {}
    unclear = None
    for cell in cells:
        if (readings := numeral(cell.rstrip("% \xa0"))) is None:
            continue
        if readings.currency:
            currencies.setdefault(readings.currency, cell)
        if readings.with_point is None or readings.with_comma is None:
            needs.setdefault("," if readings.with_point is None else ".", cell)
        elif readings.with_point != readings.with_comma and unclear is None:
            unclear = cell, readings
    if len(currencies) > 1:
        first, second, *_ = map(describe, currencies.values())
        raise InputError(f"{first} and {second} are in different currencies")
    if given is not None:
        return given
    if len(needs) == 2:
        raise InputError(f"{describe(needs['.'])} has a decimal point, but {describe(needs[','])} a decimal comma")
    if needs or unclear is None:
        return next(iter(needs), ".")
    # All there is to go by is a number like 1,234 or 1.234, so custom decides.
    readings, described, has_comma = unclear[1], describe(unclear[0]), "," in unclear[0]
    if readings.currency and readings.currency_first == has_comma:  # $1,234 and 1.234 €
        notify(f"{described} was read as an amount in the thousands; if it is not, {_SETTLE}")
        return "." if has_comma else ","
    if has_comma or readings.currency or delimiter == ";":
        raise InputError(f"{described} is ambiguous: its mark may separate thousands or decimals; {_SETTLE}")
    if delimiter != ",":
        notify(f"{described} was read with a decimal point; if that separates thousands, pass --decimal comma")
    return "."
