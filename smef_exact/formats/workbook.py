"""The cells of an `.xlsx` workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import openpyxl

from ..core.limits import MAX_CELLS, MAX_FILE_BYTES
from ..system.errors import InputError
from ..system.text import printable, quoted
from .cells import MAX_LINES, Row, Sheet, Stored, too_many_cells
from .options import ReadOptions

_MAX_UNPACKED_BYTES = 2 * MAX_FILE_BYTES
_MAX_TAGS = 8_000_000
_MAX_TAGS_HELD_AT_ONCE = 500_000


def read_workbook(data: bytes, options: ReadOptions) -> Sheet:
    try:
        has_formulas = _inspect(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            title, rows = _chosen_sheet(data, options.sheet)
            if has_formulas:
                _refuse_uncomputed(data, title, rows)
    except InputError:
        raise
    except Exception as error:  # a damaged archive surfaces as any of a dozen exceptions
        raise InputError(f"the file is not a readable .xlsx workbook ({printable(error)[:100]})") from None
    rows = [row for row in rows if row.line > options.skip]
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > MAX_CELLS:
        raise too_many_cells()
    return Sheet([Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows], None)


def _inspect(data: bytes) -> bool:
    """Refuse an archive that would fill the memory. Returns whether it may hold formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("the file is an archive, but no .xlsx workbook; save the table as .xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(f"unpacked, the workbook is past the limit of {_MAX_UNPACKED_BYTES >> 20} MB")
        tags, has_formulas = 0, False
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")):
                content = archive.read(member)
                streamed = "worksheets/" in member.filename or "sharedStrings" in member.filename
                tags += content.count(b"<") * (1 if streamed else _MAX_TAGS // _MAX_TAGS_HELD_AT_ONCE)
                has_formulas |= any(tag in content for tag in (b"<f>", b"<f ", b":f>", b":f "))
        if tags > _MAX_TAGS:
            raise too_many_cells()
        return has_formulas


def _chosen_sheet(data: bytes, wanted: str | None) -> tuple[str, list[Row]]:
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if wanted is not None and wanted not in sheets:
            raise InputError(f"there is no sheet {quoted(wanted)}, only {', '.join(map(quoted, sheets))}")
        used = [wanted] if wanted is not None else [name for name in sheets if any(_rows(sheets[name]))]
        if len(used) > 1:
            raise InputError(f"several sheets hold data ({', '.join(map(quoted, used))}); choose with --sheet")
        if not used:
            raise InputError("the workbook is empty")
        return used[0], list(_rows(sheets[used[0]]))


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    seen = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        seen += len(values)
        if seen > MAX_CELLS or line > MAX_LINES:
            raise too_many_cells()
        row = Row(line, [_text(value) for value in values])
        if reach := row.reach:
            yield Row(line, row.cells[:reach])


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()


def _refuse_uncomputed(data: bytes, title: str, rows: list[Row]) -> None:
    """A formula that was never computed has no stored result, and would pass for a blank."""
    results = {row.line: row.cells for row in rows}
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
        for line, cells in _rows(book[title]):
            known = results.get(line, [])
            for column, cell in enumerate(cells):
                if cell and (column >= len(known) or not known[column]):
                    raise InputError(
                        f"row {line}, column {column + 1}: the formula {quoted(cell)} has no stored result; "
                        "open the workbook in a spreadsheet program and save it"
                    )
