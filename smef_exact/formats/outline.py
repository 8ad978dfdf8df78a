"""Finding the table in a sheet: below any title, and without empty rows and columns."""

import re
from collections import Counter
from itertools import pairwise

from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted
from .cells import Row, Sheet
from .numerals import is_numeric
from .options import ReadOptions

# What people write above a column of names, in the languages that they most often do.
_CORNER = re.compile(
    r"(agent|name|person|people|player|student|participant|bidder|heir|user|member|respondent|who|id|index"
    r"|item|good|chore|no|nr|nom|nombre|nome|naam|agente|persona|personne|spieler|имя|姓名|名前|שם)s?\.?"
    r"([ _-]?(id|name|no|number))?|.*[ _]id|#|unnamed: 0|agents? ?[\\/] ?items?",
    re.IGNORECASE,
)


def is_corner(cell: str) -> bool:
    """Whether the first cell of a table says that the column below it holds names."""
    return len(cell) < 40 and _CORNER.fullmatch(cell) is not None


def table_rows(sheet: Sheet, options: ReadOptions) -> list[Row]:
    """The header, if there is one, and the body. All rows have the same length."""
    rows = [row for row in sheet.rows if any(row.cells)]
    if not rows:
        raise InputError("there is no table in the file")
    numeric = [row for row in rows if any(map(is_numeric, row.cells))] or rows
    length = Counter(len(row.cells) for row in numeric).most_common(1)[0][0]
    reach = max(row.reach for row in numeric if len(row.cells) == length)
    titles = _title_count(sheet, rows, length, reach, options)
    if titles:
        title = next(filter(None, rows[0].cells))
        notify(f"skipped {counted(titles, 'line')} above the table, from {quoted(title)}")
    rows = rows[titles:]
    if _lacks_corner(sheet, rows, options):
        rows[0] = Row(rows[0].line, ["", *rows[0].cells])
    width = max(row.reach for row in rows)
    _refuse_ragged(sheet, rows, width)
    return [row if len(row.cells) == width else Row(row.line, row.cells[:width]) for row in rows]


def _title_count(sheet: Sheet, rows: list[Row], length: int, reach: int, options: ReadOptions) -> int:
    """Titles start with text, and stand above the header or hold no number."""
    margin = min(_indent(row) for row in rows[-2:])
    narrow = reach - margin <= 1

    def has_values(row: Row) -> bool:
        return any(map(is_numeric, row.cells[0 if narrow else 1 :]))

    def is_full(row: Row) -> bool:
        return row.reach >= reach and (sum(map(bool, row.cells)) > 1 or reach - margin <= 2)

    def is_data(row: Row) -> bool:
        wordy = row.reach > reach and sum(bool(cell) and not is_numeric(cell) for cell in row.cells) > 2
        return has_values(row) and len(row.cells) >= length and not wordy

    top = rows[: next((k for k, row in enumerate(rows) if is_data(row)), 0)]
    top = top[: next((k for k, row in enumerate(top) if is_numeric(row.cells[_indent(row)])), len(top))]
    if headers := [k for k, row in enumerate(top) if is_full(row)]:
        headers = [k for k in headers if top[k].reach <= top[headers[-1]].reach]
        # A second full row of text is an error in the body, unless a gap shows that the first was a title.
        after_gap = [k for j, k in pairwise(headers) if top[k].line > top[j].line + 1]
        return headers[-1] if narrow else (after_gap or headers)[0]
    count = next((k for k, row in enumerate(top) if has_values(row)), len(top))
    last = top[count - 1] if count else None
    if last is not None and sum(map(bool, last.cells)) > 1 and last.reach - _indent(last) >= reach - margin - 1:
        return count - 1  # a header that lacks a cell
    if last is not None and sheet.delimiter == "," and _may_head_split_numbers(last, rows[count:], length):
        raise InputError(
            f"{sheet.place(last.line)} may be a title, or the header of numbers that hold commas; pass "
            f"--skip {last.line} for a title, or put such numbers in quotes"
        )
    first = rows[count].cells[_indent(rows[count])] if count < len(rows) else ""
    has_header = _indent(rows[count]) > margin or is_corner(first)
    if last is not None and len(last.cells) >= length and not is_numeric(first) and not has_header:
        if options.header is None:
            raise InputError(
                f"{sheet.place(last.line)} may be a title, or an agent whose values are all blank; "
                f"pass --skip {last.line} for a title, or --no-header for an agent"
            )
        return count if options.header else count - 1
    return count


def _may_head_split_numbers(line: Row, below: list[Row], length: int) -> bool:
    """A header is shorter than its rows if unquoted numbers such as 2,5 have fallen apart."""
    adjacent = below[0].line == line.line + 1
    digits = all(row.cells[-1].isdecimal() for row in below) and (len(line.cells) > 1 or is_numeric(below[0].cells[0]))
    return adjacent and length <= 2 * len(line.cells) < 2 * length and digits


def _indent(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if cell)


def _lacks_corner(sheet: Sheet, rows: list[Row], options: ReadOptions) -> bool:
    """Between spaces an empty corner cannot be seen, and R writes none at all."""
    header, *body = rows
    if not body or options.header is False or {len(row.cells) for row in body} != {len(header.cells) + 1}:
        return False
    if options.names is not None:
        return options.names and any(row.cells[-1] for row in body)
    named = not any(is_numeric(row.cells[0]) for row in body) and not any(map(is_numeric, header.cells))
    return named and sheet.delimiter == " " and not is_corner(header.cells[0])


def _refuse_ragged(sheet: Sheet, rows: list[Row], width: int) -> None:
    if all(len(row.cells) >= width for row in rows):
        return
    first = rows[0]
    if len(first.cells) >= width:
        odd = next(row for row in rows if len(row.cells) < width)
    else:
        odd = next(row for row in rows if row.reach > len(first.cells))
    short_header = {len(row.cells) for row in rows[1:]} == {len(first.cells) + 1}
    hint = "; if the header has no cell above the names, pass --names" if short_header else ""
    raise InputError(
        f"{sheet.place(odd.line)} has {counted(len(odd.cells), 'cell')}, but {sheet.place(first.line)} has "
        f"{len(first.cells)}{hint if not any(map(is_numeric, first.cells)) else ''}"
    )
