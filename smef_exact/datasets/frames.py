"""A data set as one table: a pandas DataFrame, CSV or Parquet."""

import csv
import io
import re
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.amounts import amount_text
from ..system.errors import InputError
from ..system.files import PathLike
from ..system.text import printable
from .layout import Record
from .loading import dataset_row, read_rows

if TYPE_CHECKING:
    import pandas

_AMOUNTS = ("subsidy", "lower_bound", "max_item")
_TEXTS = ("family", "source", "certificate")
_TYPES = {
    **dict.fromkeys(("id", "n", "m"), "int64"),
    "status": "string",
    **dict.fromkeys(_AMOUNTS, "float64"),
    **{f"{name}_exact": "string" for name in _AMOUNTS},
    **dict.fromkeys(_TEXTS, "string"),
}
# What a spreadsheet would run as a formula, or turn into a number or a date.
_NOT_KEPT_AS_TEXT = re.compile(r"\s*[=+\-@＝＋－＠].*|[\d\s.,:/%eE+-]+")


def load_frame(path: PathLike) -> "pandas.DataFrame":
    """One line for each row. Amounts are floats, with Fractions beside them in the columns that end in `_exact`.

    Where `status` is not "proved", `subsidy` is only an upper bound. Loading checks no proof; `verify` does.
    """
    _require("pandas", "a frame")
    import pandas

    numbers = {name: kind for name, kind in _TYPES.items() if kind != "string"}
    return pandas.DataFrame(_columns(Path(path))).astype(numbers)


def csv_text(path: Path) -> str:
    columns = _stored_columns(path)
    for name in columns.keys() & _TEXTS:
        columns[name] = [f"'{text}" if _NOT_KEPT_AS_TEXT.fullmatch(text) else text for text in columns[name]]
    stream = io.StringIO()
    # All text is quoted, since some spreadsheets also split at semicolons.
    writer = csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    stream.write(",".join(columns) + "\n")
    writer.writerows(zip(*columns.values(), strict=True))
    text = stream.getvalue()
    return text if text.isascii() else "\ufeff" + text  # without the mark, Excel does not read UTF-8


def parquet_bytes(path: Path) -> bytes:
    _require("pyarrow", "Parquet")
    pyarrow, parquet = import_module("pyarrow"), import_module("pyarrow.parquet")  # they have no type annotations

    table = pyarrow.table({name: pyarrow.array(cells, _TYPES[name]) for name, cells in _stored_columns(path).items()})
    stream = io.BytesIO()
    parquet.write_table(table, stream)
    return stream.getvalue()


def _require(library: str, purpose: str) -> None:
    if find_spec(library) is None:
        raise InputError(f"{purpose} needs {library}; install smef-exact with the extra 'frame'")


def _stored_columns(path: Path) -> dict[str, list[Any]]:
    columns = _columns(path)
    return {
        name: list(map(amount_text, cells)) if name.endswith("_exact") else cells for name, cells in columns.items()
    }


def _columns(path: Path) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: [] for name in _TYPES}
    for line in read_rows(path, _line):
        for name, cells in columns.items():
            cells.append(line[name])
    del columns["family" if any(columns["source"]) else "source"]
    return columns


def _line(record: Record, folder: Path) -> Record:
    row = dataset_row(record, folder)
    instance = row.instance
    max_item: Fraction = max(max(map(abs, values)) for values in instance.scaled) * instance.unit
    amounts = dict(zip(_AMOUNTS, (row.subsidy, row.lower_bound, max_item), strict=True))
    return {
        "id": row.id,
        "n": len(instance.agents),
        "m": len(instance.items),
        "status": row.status,
        **{name: float(amount) for name, amount in amounts.items()},
        **{f"{name}_exact": amount for name, amount in amounts.items()},
        **{name: printable(record.get(name, "")) for name in _TEXTS},
    }
