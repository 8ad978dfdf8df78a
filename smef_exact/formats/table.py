"""From a sheet of cells to valuations."""

from ..core.instance import require_size
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import quoted
from .cell_values import cell_values
from .cells import Row, Sheet
from .labels import find_labels
from .long_form import is_long, read_long
from .numerals import is_numeric
from .options import ReadOptions
from .outline import table_rows
from .structures import Valuations
from .totals import ends_in_total, is_dropped


def read_table(sheet: Sheet, options: ReadOptions) -> Valuations:
    rows = table_rows(sheet, options)
    used = [column for column in range(len(rows[0].cells)) if any(row.cells[column] for row in rows)]
    if is_long(rows, used) if options.long is None else options.long:
        return read_long(sheet, rows, used, options)

    body = [row for row in rows if not is_dropped(row.cells[used[0]], sheet.place(row.line), options.totals)]
    columns = [c for c in used if not is_dropped(rows[0].cells[c], f"column {c + 1}", options.totals)]
    if not body or not columns:
        raise InputError("the table holds nothing but totals")
    has_header, has_names = find_labels(sheet, body, columns, options)
    header = body.pop(0) if has_header else None
    name_column = columns.pop(0) if has_names else None
    if header is None:  # only a header can tell a spacer from an item that all left blank
        first = name_column + 1 if name_column is not None else 0 if sheet.delimiter else used[0]
        columns = sorted({*columns, *set(range(first, columns[-1])).difference(used)})
    if name_column is None:
        _mention_empty_rows(sheet, body)
    require_size(*((len(columns), len(body)) if options.transpose else (len(body), len(columns))))

    values = cell_values(sheet, body, columns, options.decimal_mark)
    if ends_in_total(values, sheet.place(body[-1].line), options.totals):
        del values[-1], body[-1]
    if ends_in_total(list(zip(*values, strict=True)), f"column {columns[-1] + 1}", options.totals):
        values, columns = [row[:-1] for row in values], columns[:-1]
    agents = None if name_column is None else _names(sheet, [(row, name_column) for row in body])
    items = _names(sheet, [(header, c) for c in columns]) if header else _commented_names(sheet, len(columns))
    return Valuations(values, agents, items)


def _names(sheet: Sheet, places: list[tuple[Row, int]]) -> list[str]:
    seen: dict[str, tuple[int, int]] = {}
    for row, column in places:
        name = " ".join(row.cells[column].split("\n"))
        if not name:
            raise InputError(f"{sheet.place(row.line, column)}: the name is missing")
        if name in seen:
            raise InputError(
                f"{sheet.place(row.line, column)}: duplicate name {quoted(name)}, first at {sheet.place(*seen[name])}"
            )
        seen[name] = row.line, column
    return list(seen)


def _commented_names(sheet: Sheet, count: int) -> list[str] | None:
    names = sheet.comment.cells if sheet.comment else []
    fit = len(names) == len(set(names)) == count and all(names) and not any(map(is_numeric, names))
    return names if fit else None


def _mention_empty_rows(sheet: Sheet, body: list[Row]) -> None:
    """With no names to go by, a row of blank cells might have been an agent."""
    for row in sheet.rows:
        if body[0].line < row.line < body[-1].line and not any(row.cells):
            notify(f"skipped the empty {sheet.place(row.line)}; for an agent who values nothing, write zeros")
            return
