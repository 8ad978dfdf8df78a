"""Whether a table's first row and first column hold names or values."""

from collections.abc import Iterable
from itertools import islice
from statistics import median

from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import quoted
from .cells import Row, Sheet
from .numerals import is_blank, is_numeric, numeral
from .options import ReadOptions
from .outline import is_corner

_HEADER_OPTIONS = "pass --header or --no-header"
_NAMES_OPTIONS = "pass --names or --no-names"


def find_labels(sheet: Sheet, rows: list[Row], columns: list[int], options: ReadOptions) -> tuple[bool, bool]:
    """Whether there is a header row, and whether there is a name column."""
    header = _has_header(sheet, rows, columns, options) if options.header is None else options.header
    names = _has_names(sheet, rows, columns, header) if options.names is None else options.names
    body, value_columns = rows[header:], columns[names:]
    if not body or not value_columns:
        raise InputError("the table has names, but no values")
    if not header and options.header is None:
        lines = ([row.cells[column] for column in value_columns] for row in body)
        _question_numbering(lines, sheet.place(rows[0].line), "a header", _HEADER_OPTIONS)
    if not names and options.names is None:
        lines = ([row.cells[column] for row in body] for column in value_columns)
        _question_numbering(lines, f"column {columns[0] + 1}", "names", _NAMES_OPTIONS)
    return header, names


def _has_header(sheet: Sheet, rows: list[Row], columns: list[int], options: ReadOptions) -> bool:
    corner, *top = (rows[0].cells[column] for column in columns)
    side = [row.cells[columns[0]] for row in rows[1:]]
    if not top:
        return _is_text(corner)
    named = options.names if options.names is not None else any(map(_is_text, side))
    if side and (is_corner(corner) or (not corner and named)):
        return True
    if not any(map(_is_text, top)):
        if corner or not side or options.names is False:
            return False
        if _numbering(top) is not None and _numbering(side) is not None:  # as DataFrame.to_csv writes them
            return True
        raise InputError(
            f"{sheet.place(rows[0].line)} starts with a blank and is all numbers, so it may be a header or "
            f"values; {_HEADER_OPTIONS}"
        )
    if corner and any(map(is_numeric, [corner, *top])):
        column = next(column for column in columns[1:] if _is_text(rows[0].cells[column]))
        raise InputError(
            f"{sheet.place(rows[0].line, column)}: {quoted(rows[0].cells[column])} is not a number; "
            "if this is the header, pass --header"
        )
    return True


def _has_names(sheet: Sheet, rows: list[Row], columns: list[int], header: bool) -> bool:
    first = columns[0]
    side = [row.cells[first] for row in rows[header:]]
    texts = [row for row in rows[header:] if _is_text(row.cells[first])]
    if len(columns) == 1:
        return False
    if header and (not rows[0].cells[first] or is_corner(rows[0].cells[first])):
        if rows[0].cells[first] and not texts:
            notify(f"the numbers under {quoted(rows[0].cells[first])} were read as names; else pass --no-names")
        return True
    if texts and any(map(is_numeric, side)):
        raise InputError(
            f"{sheet.place(texts[0].line, first)}: {quoted(texts[0].cells[first])} is not a number; "
            "if this column holds names, pass --names"
        )
    return bool(texts)


def _is_text(cell: str) -> bool:
    return not is_blank(cell) and not is_numeric(cell)


def _numbering(cells: list[str]) -> int | None:
    """Where the cells start, if they count up one by one."""
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
        return None
    start = int(cells[0])
    return start if all(int(cell) == start + step for step, cell in enumerate(cells)) else None


def _question_numbering(lines: Iterable[list[str]], place: str, role: str, settle: str) -> None:
    """A first line like 0, 1, 2 may be labels. Refuse if it stands out from the rest, and else say so."""
    first, *others = islice(lines, 20)
    start = _numbering(first)
    if start is None or not others or len(first) < 2 or (len(first) == 2 and start > 1):
        return
    fits_in = any(sorted(line) == sorted(first) or _numbering(line) is not None for line in others)
    sizes = [_size(cell) for line in others for cell in line[:50]]
    fits_in |= start == 0 and len(first) == 2 and set(sizes) <= {0, 1}
    stands_out = start == 0 or start >= 100 or len(first) >= 5 or median(sizes) >= 10 * (start + len(first))
    counting = f"{place} counts {', '.join(first[:3])}{', ...' if len(first) > 3 else ''}"
    if stands_out and not fits_in:
        raise InputError(f"{counting}, so it may be {role} or values; {settle}")
    notify(f"{counting} and was read as values; if it is {role}, {settle.split(' or ')[0]}")


def _size(cell: str) -> float:
    readings = numeral(cell)
    plain = (readings.with_point or readings.with_comma) if readings else None
    return abs(float(plain)) if plain and "/" not in plain else 0.0
