"""The exact values of a table's cells. The whole table shares one decimal mark and one currency."""

import re
from collections.abc import Callable, Iterator

from ..core.amounts import Exact, exact
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted
from .cells import Row, Sheet, Stored
from .numerals import is_blank, is_numeric, numeral

_SAVETXT = re.compile(r"-?[0-9]\.[0-9]{18}e[+-][0-9]{2,3}")
_SETTLE = "pass --decimal point or --decimal comma"


def cell_values(sheet: Sheet, rows: list[Row], columns: list[int], decimal: str | None) -> list[list[Exact]]:
    def cells() -> Iterator[tuple[str, int, int]]:
        return ((row.cells[column], row.line, column) for row in rows for column in columns)

    def describe(wanted: str) -> str:
        return next(f"{quoted(cell)} ({sheet.place(*at)})" for cell, *at in cells() if cell == wanted)

    spelled = dict.fromkeys(cell for cell, _, _ in cells() if not cell.isdecimal() and type(cell) is not Stored)
    decimal = _decimal_mark(list(spelled), sheet.delimiter, decimal, describe)
    values: list[Exact] = []
    blanks = []
    for cell, line, column in cells():
        try:
            if cell.isdecimal() and cell.isascii() and len(cell) < 20:
                values.append(int(cell))
            elif is_blank(cell):
                values.append(0)
                blanks.append((line, column))
            else:
                values.append(_value(cell, decimal))
        except InputError as error:
            all_text = len(rows) > 1 and not any(is_numeric(row.cells[column]) for row in rows)
            hint = "; only the first column may hold names, and every other column is an item" if all_text else ""
            raise InputError(f"{sheet.place(line, column)}: {error}{hint}") from None
    if blanks:
        notify(f"{counted(len(blanks), 'blank cell')} counted as 0, the first at {sheet.place(*blanks[0])}")
    return [values[row * len(columns) : (row + 1) * len(columns)] for row in range(len(rows))]


def _value(cell: str, decimal: str) -> Exact:
    if _SAVETXT.fullmatch(cell) and f"{float(cell):.18e}" == cell:
        return exact(float(cell))  # numpy.savetxt spells the float 0.1 as 1.000000000000000056e-01
    if type(cell) is Stored or (readings := numeral(cell)) is None:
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
            unclear = cell
    if len(currencies) > 1:
        first, second, *_ = map(describe, currencies.values())
        raise InputError(f"{first} and {second} are in different currencies")
    if given is not None:
        return given
    if len(needs) == 2:
        raise InputError(f"{describe(needs['.'])} has a decimal point, but {describe(needs[','])} a decimal comma")
    if needs or unclear is None:
        return next(iter(needs), ".")
    return _by_custom(unclear, delimiter, describe(unclear))


def _by_custom(cell: str, delimiter: str | None, described: str) -> str:
    """The decimal mark when all there is to go by is a number like 1,234 or 1.234."""
    readings = numeral(cell)
    assert readings is not None
    has_comma = "," in cell
    if readings.currency and readings.currency_first == has_comma:  # $1,234 and 1.234 €
        notify(f"{described} was read as an amount in the thousands; if it is not, {_SETTLE}")
        return "." if has_comma else ","
    if has_comma or readings.currency or delimiter == ";":
        raise InputError(f"{described} is ambiguous: its mark may separate thousands or decimals; {_SETTLE}")
    if delimiter != ",":
        notify(f"{described} was read with a decimal point; if that separates thousands, pass --decimal comma")
    return "."
