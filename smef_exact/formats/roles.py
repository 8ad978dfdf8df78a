"""The role of each row and column: names, values, bookkeeping, totals, weights, or a key of the long form."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from statistics import median
from typing import Any, NamedTuple

from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import quoted
from .cells import Row, Table
from .long_form import long_form
from .numerals import counts_from, is_blank, is_numeric, is_text, size
from .options import ReadOptions
from .titles import BOOKKEEPING, is_corner, role_of

_STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d+,?[ T](?!00:00:00)\d+:\d\d.*")


class Roles(NamedTuple):
    header: Row | None
    body: list[Row]
    values: list[int]
    names: int | None
    items: int | None = None  # in the long form, the column that names each value's item


def assign_roles(table: Table, options: ReadOptions) -> Roles:
    options = replace(options, header=table.header) if options.header is None else options
    rows, top = table.rows, table.rows[0].cells
    used = [column for column in range(len(top)) if any(row.cells[column] != "" for row in rows)]
    corner = top[used[0]] if used and len(rows) > 1 else ""
    headed = any(map(is_text, top[1:])) or is_corner(corner) or role_of(corner) in ("index", "time")
    titled = headed if options.header is None else options.header
    columns = [c for c in used if not titled or str(top[c]) not in options.drop]
    if found := long_form(table, columns, options):
        has_header, (agent, item, value) = found
        body = rows[has_header:]
        others = [c for c in columns if c not in found[1]]
        _drop(table, body, [c for c in others if _stays(top[c], table.place(None, c), replace(options, keep=()))])
        body = _rows_that_stay(table, _rows_that_stay(table, body, agent, options), item, options, are_items=True)
        return Roles(None, body, [value], agent, item)

    columns = [c for c in columns if not titled or _stays(top[c], table.place(None, c), options)]
    body = rows[bool(titled) :]
    for column in {*columns[:2], *(c for c in columns[:40] if titled and role_of(top[c]).startswith("agent"))}:
        body = _rows_that_stay(table, body, column, options, are_items=options.transpose)
    body = rows[: bool(titled)] + body
    if not body or not columns:
        raise InputError("the table holds nothing but totals")
    has_header = _has_header(table, body, columns, options) if options.header is None else options.header
    header = body.pop(0) if has_header else None
    names, labels = _label_columns(table, header, body, columns, options)
    columns = [c for c in columns if c not in labels]
    if not body or not columns:
        raise InputError("the table has names, but no values")
    if header is None and options.header is None:
        lines = ([row.cells[column] for column in columns] for row in body)
        _question_numbering(lines, table.place(body[0].line), "a header", "--header or --no-header")
    title = header.cells[columns[0]] if header else ""
    indexed = bool(labels) or table.keys is not None
    named = names is not None and is_text(body[0].cells[names])
    if options.names is None and not named and title not in options.keep and (is_text(title) or not indexed):
        lines = ([row.cells[column] for row in body] for column in columns)
        settle = f"--drop {quoted(title)} or --keep {quoted(title)}" if indexed else "--names or --no-names"
        _question_numbering(lines, table.place(None, columns[0]), "names", settle, wary=not indexed)
    if header is None:  # only a header can tell a spacer from an item that all left blank
        first = names + 1 if names is not None else 0 if table.delimiter else used[0]
        columns = sorted({*columns, *set(range(first, columns[-1])).difference(used)})
    return Roles(header, body, columns, names)


def _stays(title: Any, place: str, options: ReadOptions) -> bool:
    """Whether a row or column stays in the table, for all that its title says."""
    role = "" if title in options.keep else role_of(title)
    if str(title) in options.drop or role not in ("total", "weight", "limit"):
        return str(title) not in options.drop
    called = place if place.endswith(quoted(title)) else f"{place} ({quoted(title)})"
    if role == "total" and options.totals is None:
        raise InputError(f"{called} may be a total and not an agent or item; pass --totals drop or --totals keep")
    if role == "total":
        return options.totals == "keep"
    raise InputError(
        f"{called} looks like {'weights' if role == 'weight' else 'a constraint'}, which would change the problem; "
        f"pass --drop {quoted(title)} to solve without it, or --keep {quoted(title)} if it is an item or agent"
    )


def _rows_that_stay(table: Table, rows: list[Row], at: int, options: ReadOptions, are_items: bool = False) -> list[Row]:
    gone = set()
    for label, line in {row.cells[at]: row.line for row in reversed(rows)}.items():
        if role_of(label) in ("index", "id", "time") and label not in {*options.keep, *options.drop}:
            if not are_items:
                raise InputError(
                    f"{table.place(line)} ({quoted(label)}) may be bookkeeping and not an agent; pass "
                    f"--drop {quoted(label)} or --keep {quoted(label)}, or --transpose if the rows are items"
                )
            notify(f"dropped {quoted(label)} as bookkeeping; if it is an item, pass --keep {quoted(label)}")
            gone.add(label)
        elif is_text(label) and not _stays(label, table.place(line), options):
            gone.add(label)
    return [row for row in rows if row.cells[at] not in gone] if gone else rows


def _drop(table: Table, body: list[Row], columns: list[int], hint: str = "") -> None:
    top = table.rows[0].cells
    for column in columns:
        if role_of(top[column]) == "instance" and len({row.cells[column] for row in body}) > 1:
            raise InputError(f"column {quoted(top[column])} tells several instances apart; give one at a time")
    if columns:
        called = ", ".join(quoted(top[c]) if top[c] != "" else "the saved index" for c in columns)
        notify(f"dropped as bookkeeping: {called}{hint}")


def _has_header(table: Table, rows: list[Row], columns: list[int], options: ReadOptions) -> bool:
    corner, *top = (rows[0].cells[column] for column in columns)
    side = [row.cells[columns[0]] for row in rows[1:]]
    if not top:
        return is_text(corner)
    named = options.names if options.names is not None else any(map(is_text, side))
    if side and (is_corner(corner) or (corner == "" and named) or role_of(corner) in ("index", "time")):
        return True
    if not any(map(is_text, top)):
        if corner != "" or not side or options.names is False:
            return False
        if counts_from(top) is not None and counts_from(side) is not None:  # as DataFrame.to_csv writes them
            return True
        raise InputError(
            f"{table.place(rows[0].line)} starts with a blank and is all numbers, so it may be a header or "
            "values; pass --header or --no-header"
        )
    if corner != "" and any(map(is_numeric, [corner, *top])):
        column = next(column for column in columns[1:] if is_text(rows[0].cells[column]))
        raise InputError(
            f"{table.place(rows[0].line, column)}: {quoted(rows[0].cells[column])} is not a number; "
            "if this is the header, pass --header"
        )
    return True


def _label_columns(
    table: Table, header: Row | None, body: list[Row], columns: list[int], options: ReadOptions
) -> tuple[int | None, set[int]]:
    """The column of names, and all columns that hold no values."""
    labels: dict[int, int] = {}  # how well each would serve as names; 0 if not at all
    for k, column in enumerate(columns if body and len(columns) > 1 else ()):
        title = header.cells[column] if header else None
        role, leading = role_of(title), len(labels) == k and max(labels.values(), default=0) < 4
        if title in options.keep or not (role or leading or is_text(body[0].cells[column])):
            continue
        if options.names is False and k == 0:
            continue
        cells = [row.cells[column] for row in body]
        text = any(map(is_text, cells)) and not any(map(is_numeric, cells))
        counts = len(body) > 1 and counts_from(cells) is not None
        sure = column < (table.keys or 0) or (k == 0 and title == "")
        corner = is_corner(title) and (role == "agent" or (k == 0 and table.keys is None))
        if k == 0 and options.names and not sure:
            labels[column] = 6
        elif text and (role in ("time", "serial", "remark") or all(_STAMP.fullmatch(cell) for cell in cells)):
            labels[column] = int(k == 0 and len(set(cells)) == len(cells))
        elif text and (sure or leading or role.startswith("agent")) and role not in ("id", "instance"):
            labels[column] = 5 if role.startswith("agent") else 4
        elif role.startswith("agent") and (sure or role == "agent_id" or (leading and (corner or counts))):
            labels[column] = 3
        elif sure or role in BOOKKEEPING or (leading and (corner or title == "" or (role == "serial" and counts))):
            usable = len(set(cells)) == len(cells) or (k == 0 and role not in ("time", "instance"))
            labels[column] = usable * (1 if role in ("index", "time") or title == "" else 2)
        elif role == "serial" and all(map(is_blank, cells)):
            labels[column] = 0
        elif leading and (odd := next((row for row in body if is_text(row.cells[column])), None)):
            hint = "; if this column holds names, pass --names" * (k == 0)
            raise InputError(f"{table.place(odd.line, column)}: {quoted(odd.cells[column])} is not a number{hint}")
        elif role in ("agent", "serial") and counts and len(body) > 2:
            raise InputError(f"column {quoted(title)} counts up, so it may be labels or an item; pass --drop or --keep")
        elif role == "agent":
            notify(f"column {quoted(title)} was read as an item; if it is not, pass --drop {quoted(title)}")
    names = max(labels, key=labels.__getitem__) if any(labels.values()) and options.names is not False else None
    title = header.cells[names] if header and names is not None else ""
    if names is not None and title != "" and (labels[names] < 3 or (labels[names] == 3 and not table.keys)):
        notify(f"{quoted(title)} was dropped from the items and read as names; else pass --keep {quoted(title)}")
    _drop(table, body, [column for column in labels if column != names], "; to keep one as an item, pass --keep")
    return names, set(labels)


def _question_numbering(lines: Iterable[list[Any]], place: str, role: str, settle: str, wary: bool = True) -> None:
    """A first line like 0, 1, 2 may be labels. Refuse if it stands out from the rest, and else say so."""
    first, *others = islice(lines, 20)
    start = counts_from(first)
    if start is None or not others or len(first) < 2 or (len(first) == 2 and (start > 1 or not wary)):
        return
    fits_in = any(sorted(map(str, line)) == sorted(map(str, first)) or counts_from(line) is not None for line in others)
    sizes = [size(cell) for line in others for cell in line[:50]]
    fits_in |= start == 0 and len(first) == 2 and set(sizes) <= {0, 1}
    stands_out = (start == 0 and wary) or start >= 100 or len(first) >= 5 or median(sizes) >= 10 * (start + len(first))
    counting = f"{place} counts {', '.join(map(str, first[:3]))}{', ...' if len(first) > 3 else ''}"
    if stands_out and not fits_in:
        raise InputError(f"{counting}, so it may be {role} or values; pass {settle}")
    notify(f"{counting} and was read as values; if it is {role}, pass {settle.split(' or ')[0]}")
