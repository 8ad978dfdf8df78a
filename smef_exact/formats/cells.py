"""Tables as rows of text cells, before any meaning is given to them."""

import re
from itertools import islice
from typing import NamedTuple

from ..core.limits import MAX_CELLS, MAX_VALUES
from ..system.errors import InputError

MAX_LINES = 2 * MAX_VALUES + 1_000


class Stored(str):
    """A number that a workbook stores as one, so that no local spelling applies to it."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def reach(self) -> int:
        """The number of cells up to the last one that holds anything."""
        reach = len(self.cells)
        while reach and not self.cells[reach - 1]:
            reach -= 1
        return reach


class Sheet(NamedTuple):
    rows: list[Row]
    delimiter: str | None  # None in a workbook
    comment: Row | None = None  # the last comment above the rows, where numpy.savetxt puts its header

    def place(self, line: int, column: int | None = None) -> str:
        """Columns count from 0 here, and from 1 for the user."""
        row = f"{'row' if self.delimiter is None else 'line'} {line}"
        return row if column is None else f"{row}, column {column + 1}"


def too_many_cells() -> InputError:
    return InputError(f"the table is past the limit of {MAX_VALUES:,} values, or {MAX_CELLS:,} cells of any kind")


def require_few_cells(text: str, delimiter: str) -> None:
    """Count before splitting, since a cell takes fifty times the memory of its text."""
    lines = text.count("\n")
    if delimiter != " ":
        too_many = lines + text.count(delimiter) > MAX_CELLS
    else:
        too_many = len(text) > 2 * MAX_CELLS and any(islice(re.finditer(r"\S+", text), MAX_CELLS, None))
    if too_many or lines > MAX_LINES:
        raise too_many_cells()
