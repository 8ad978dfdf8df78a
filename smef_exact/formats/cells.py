"""What every source becomes: rows of cells, before any meaning is given to them."""

import re
from itertools import islice
from typing import Any, NamedTuple

from ..core.limits import MAX_CELLS, MAX_VALUES
from ..system.errors import InputError
from ..system.text import quoted

MAX_LINES = 2 * MAX_VALUES + 1_000


class Stored(str):
    """A number that a workbook or JSON stores as one, so that no local spelling applies to it."""

    __slots__ = ()


OMITTED = Stored("")  # the cell for a key that a dict lacks


class Row(NamedTuple):
    line: int
    cells: list[Any]  # text, and in data from Python or JSON also numbers

    @property
    def reach(self) -> int:
        """The number of cells up to the last one that holds anything."""
        reach = len(self.cells)
        while reach and self.cells[reach - 1] == "":
            reach -= 1
        return reach


class Table(NamedTuple):
    rows: list[Row]
    delimiter: str | None = None  # None unless the source is text
    header: bool | None = None  # whether the first row holds titles, if the source tells
    keys: int | None = None  # how many leading columns hold a dict's keys or a frame's index, if it has any
    comment: list[str] | None = None  # the last comment above the rows, where numpy.savetxt puts its header
    uncomputed: tuple[tuple[int, int, str], ...] = ()  # the line, column and text of formulas without a result

    def place(self, line: int | None, column: int | None = None) -> str:
        """Columns count from 0 here, and from 1 for the user. Line 0 holds the labels of data in memory."""
        parts = [] if line is None else [f"{'line' if self.delimiter else 'row'} {line}" if line else "the labels"]
        if column is not None:
            parts.append(f"column {column + 1 if self.rows[0].line else quoted(self.rows[0].cells[column])}")
        return ", ".join(parts)


class Source(NamedTuple):
    """A table, or a bare matrix where no role is in doubt, and what JSON states beside it."""

    values: Any
    agents: Any = None
    items: Any = None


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
