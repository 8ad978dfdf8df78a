"""The exact values of a table's cells. The whole table shares one decimal mark and one currency."""

import re
from collections.abc import Callable
from functools import cache

from ..core.amounts import Exact, exact
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted
from .cells import OMITTED, Row, Table
from .numerals import is_blank, is_numeric, numeral

_SAVETXT = re.compile(r"-?[0-9]\.[0-9]{18}e[+-][0-9]{2,3}")
_SETTLE = "pass --decimal point or --decimal comma"
_BINARY = {"true": 1, "false": 0, "1": 1, "0": 0, "": 0}


def cell_values(table: Table, rows: list[Row], columns: list[int], decimal: str | None) -> list[Exact | None]:
    """Row after row. None stands for a value that was omitted."""
    cells = [row.cells[column] for row in rows for column in columns]

    def place(k: int) -> str:
        return table.place(rows[k // len(columns)].line, columns[k % len(columns)])

    spelled = list(dict.fromkeys(cell for cell in cells if type(cell) is str and not cell.isdecimal()))
    custom = table.delimiter or ("," if table.rows[0].line == 0 or table.keys is not None else None)
    mark = _decimal_mark(spelled, custom, decimal, lambda cell: f"{quoted(cell)} ({place(cells.index(cell))})")
    binary = all(str(cell).lower() in _BINARY for cell in cells)
    parse = cache(lambda cell: _BINARY[cell.lower()] if binary else _value(cell.strip(), mark))
    values: list[Exact | None] = []
    try:
        values.extend(parse(c) if type(c) is str else None if c is OMITTED else exact(c) for c in cells)
    except InputError as error:
        all_text = len(rows) > 1 and not any(map(is_numeric, cells[len(values) % len(columns) :: len(columns)]))
        hint = "; only the first column may hold names, so leave this one out with --drop" if all_text else ""
        raise InputError(f"{place(len(values))}: {error}{hint}") from None
    if blank := {cell for cell in spelled if is_blank(cell.strip())}:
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


def _decimal_mark(cells: list[str], delimiter: str | None, given: str | None, describe: Callable[[str], str]) -> str:
    needs: dict[str, str] = {}
    currencies: dict[str, str] = {}
    unclear = None
    for cell in cells:
        if (readings := numeral(cell)) is None:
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
