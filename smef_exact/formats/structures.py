"""Tables from lists, dicts, arrays and data frames, whether they come from Python or from JSON."""

import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Number
from typing import Any

import numpy as np

from ..core.instance import is_list, require_size
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import counted, quoted
from .cells import OMITTED, Row, Source, Stored, Table
from .numerals import counts_from, is_numeric, is_text
from .titles import is_corner, role_of

_KEYS = ("valuations", "agents", "items")  # what `Source` carries to the instance
# What our own commands write beside the valuations, and plain descriptions.
_HARMLESS_KEYS = {
    *("triplets", "matching_size", "predicted", "k", "chi", "id", "family", "name", "description", "comment"),
    *("status", "subsidy", "lower_bound", "allocation", "payments", "certificate"),
}
_CONSTRAINT = re.compile(r"capacit|conflict|weight|entitle|budget|copies|quantit|multiplicit|constraint|categor|forbid")
_VARIANT_KEY = re.compile(r"((agent|item)[ _-]?)?(capacities|conflicts|(target_)?weights|entitlements)|m(in|ax)_items")
_VALUATIONS_KEY = re.compile(r"(.*[ _])?(valuations?|values|utility|utilities|bids)([ _]?matrix)?|matrix")
_NARROW_FLOATS = {"Float32": np.float32, "Float16": np.float16}


def from_structure(data: Any, as_table: bool) -> Source:
    """Numbers without labels stay a bare matrix, unless `as_table` says that options must be applied to them."""
    if not isinstance(data, Mapping):
        return Source(_table(data, as_table))
    if isinstance(data.get("instance"), Mapping) and "proof" in data and "format" in data:
        data = data["instance"]  # a certificate
    nested = [key for key, value in data.items() if _holds_rows(value, empty=_plain(key) == "valuations")]
    found = [key for key in nested if _plain(key) == "valuations"]
    found = found or [key for key in nested if _VALUATIONS_KEY.fullmatch(_plain(key))]
    fields = fields_of(data, _KEYS)
    others = [key for key in data if key not in found and _plain(key) not in {*_KEYS, *_HARMLESS_KEYS}]
    changing = [k for k in others if _VARIANT_KEY.fullmatch(_plain(k)) or (found and _CONSTRAINT.search(_plain(k)))]
    if changing:
        raise InputError(
            f"{', '.join(map(quoted, changing[:8]))} would change the problem: here each item exists once, and "
            "agents are equal and may take any items. Remove it to solve that problem"
        )
    if nested and len(found) != 1:
        keys = " or ".join(map(quoted, (found or nested)[:5]))
        raise InputError(f"there is no key 'valuations'; if {keys} holds them, rename it")
    if not found and {"agents", "items"} <= set(fields):
        raise InputError("there are 'agents' and 'items', but no 'valuations'")
    if not found:
        return Source(_table(data, as_table))
    if _plain(found[0]) != "valuations":
        notify(f"the valuations were read from the key {quoted(found[0])}")
    if others:
        notify(f"ignored {counted(len(others), 'unknown key')}: {', '.join(map(quoted, others[:5]))}")
    return Source(_table(data[found[0]], as_table), fields.get("agents"), fields.get("items"))


def fields_of(data: Mapping[Any, Any], wanted: tuple[str, ...]) -> dict[str, Any]:
    """The wanted keys, in whatever case they are written."""
    fields: dict[str, Any] = {}
    for key, value in data.items():
        if (name := _plain(key)) in fields:
            raise InputError(f"duplicate key {quoted(key)}")
        if name in wanted:
            fields[name] = value
    return fields


def _plain(key: object) -> str:
    return key.strip().lower() if isinstance(key, str) else ""


def _holds_rows(value: Any, empty: bool) -> bool:
    """Whether this is more than the values of one agent."""
    if not isinstance(value, Mapping | list | tuple):
        return empty or hasattr(type(value), "columns") or getattr(value, "ndim", 0) > 1
    first = next(iter(value.values() if isinstance(value, Mapping) else value), () if empty else None)
    return isinstance(first, Mapping) or is_list(first)


def _table(data: Any, as_table: bool) -> Any:
    if _is_series(data):
        data = data.to_frame() if data.index.nlevels > 1 else _labelled(data)
    if hasattr(type(data), "columns"):
        return _from_frame(data)
    if isinstance(data, np.ndarray):
        data = np.asarray(data) if isinstance(data, np.matrix) else data
        if data.dtype.names:
            return _assemble(list(data.dtype.names), [list(record) for record in data])
        if data.dtype.kind in "iufb" and data.ndim == 2 and not as_table:
            return data.astype(int) if data.dtype == bool else data
    keys = list(data) if isinstance(data, Mapping) else None
    if keys and all(isinstance(key, tuple) for key in keys):  # {(agent, item): value}
        data, keys = [(*key, data[key]) for key in keys], None
    if keys is None and not is_list(data):
        raise InputError(f"the valuations must be a list of rows, one per agent, not {quoted(data)}")
    titles, rows = _aligned(list(data) if keys is None else list(data.values()), keys)
    if not rows or not len(rows[0]):
        raise InputError("there must be at least one agent and one item")
    if keys and _are_columns(keys, rows):
        return _assemble(keys, zip(*rows, strict=True), titles and [["", *titles]], keys_known=True)
    if keys or titles:
        return _assemble(titles, rows, keys and [["", *keys]], keys_known=True)
    has_text = any(isinstance(cell, str) and not is_numeric(cell) for cell in (*rows[0], *rows[-1][:2]))
    return _assemble(None, rows, keys_known=not has_text) if as_table or has_text else rows


def _aligned(rows: list[Any], keys: list[Any] | None) -> tuple[list[Any] | None, list[Any]]:
    """The labels of the entries, if they have any, and rows of equal length in that order."""
    labelled = [not isinstance(row, list | tuple) and (isinstance(row, Mapping) or _is_series(row)) for row in rows]
    if any(
        has and (isinstance(row, Mapping) or not _is_range(row.index)) for has, row in zip(labelled, rows, strict=True)
    ):
        if not all(labelled):
            raise InputError(f"row {labelled.index(False) + 1} has no labels, so it cannot be matched with the others")
        rows = [_labelled(row) for row in rows]
        titles = list(dict.fromkeys(title for row in rows for title in row))
        if len({isinstance(next(iter(row)), Integral) for row in rows if row}) > 1 and not set(rows[0]) & set(rows[-1]):
            raise InputError("some rows are labelled by numbers and others by names, so they cannot be matched")
        require_size(1, len(rows) * len(titles) // 4)  # records of the long form take several cells per value
        return titles, [[row.get(title, OMITTED) for title in titles] for row in rows]
    for k, row in enumerate(rows):
        if not isinstance(row, list | tuple):
            if not is_list(row):
                which = quoted(keys[k]) if keys else f"row {k + 1}"
                raise InputError(f"{which} must be a list of values, one per item, not {quoted(row)}")
            rows[k] = row = list(
                row.to_numpy()
                if str(getattr(row, "dtype", "")).lower() == "float32" and hasattr(row, "to_numpy")
                else row
            )
        if len(row) != len(rows[0]):
            raise InputError(f"row {k + 1} has {counted(len(row), 'value')}, but row 1 has {len(rows[0])}")
    return None, rows


def _are_columns(keys: list[Any], rows: list[Any]) -> bool:
    """Whether a dict's keys are the titles of a table, as `DataFrame.to_dict` gives them, and not agents."""
    roles = [role_of(key).split("_")[0] for key in keys]
    named = (row for key, role, row in zip(keys, roles, rows, strict=True) if role == "agent" and is_corner(key))
    return {"agent", "item", "value"} <= set(roles) or any(
        is_text(r[0]) or (r[2:] and counts_from(r) is not None) for r in named
    )


def _is_series(data: Any) -> bool:
    return hasattr(data, "iloc") and not hasattr(data, "columns")


def _is_range(labels: Any) -> bool:
    return all(isinstance(label, Integral) and label == k for k, label in enumerate(labels))


def _labelled(row: Any) -> Any:
    if _is_series(row) and not row.index.is_unique:
        raise InputError(f"duplicate label {quoted(row.index[row.index.duplicated()][0])} in a Series")
    return dict(zip(row.index, row.array, strict=True)) if _is_series(row) else row


def _from_frame(native: Any) -> Table:
    import narwhals as nw

    labels, index = None, None
    if hasattr(native, "iloc") and hasattr(native, "set_axis"):  # only pandas has an index, and titles of any kind
        labels, levels = list(native.columns), native.index
        index = [[name or "", *levels.get_level_values(k)] for k, name in enumerate(levels.names)]
        index = [] if levels.name is None and _is_range(levels) else index
        native = native.set_axis(range(len(labels)), axis=1)
    if not isinstance(frame := nw.from_native(native, pass_through=True), nw.DataFrame | nw.LazyFrame):
        raise InputError(f"a {type(native).__name__} is no data frame that can be read; convert it to pandas or polars")
    frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    require_size(1, frame.shape[0] * frame.shape[1] // 5)
    rows = [list(row) for row in frame.rows()]
    for k, dtype in enumerate(frame.schema.dtypes()):
        for row in rows if (narrow := _NARROW_FLOATS.get(str(dtype))) else ():  # Python would widen 0.1 to 0.100000001
            row[k] = narrow(row[k]) if narrow and isinstance(row[k], float) else row[k]
    # Of a title with several levels, the last names the item.
    titles = [
        [*filter(str, t), ""][-2 if any(map(str, t)) else 0] if isinstance(t, tuple) else t
        for t in labels or frame.columns
    ]
    titled = not _is_range(titles) or len(index or ()) > 1 or any(level[0] for level in index or ())
    return _assemble(titles if titled else None, rows, index, keys_known=index is not None, blank=True)


def _assemble(
    titles: Any, rows: Iterable[Any], index: Any = None, *, keys_known: bool = False, blank: bool = False
) -> Table:
    """Each level of `index` is its title and then one label per row. `blank` makes missing values blank, as in CSV."""
    index = index or []
    lines = [Row(k, [*(level[k] for level in index), *row]) for k, row in enumerate(rows, 1)]
    if not lines or len(lines[0].cells) == len(index):
        raise InputError("there must be at least one agent and one item")
    lines = [Row(0, [*(level[0] for level in index), *titles]), *lines] if titles else lines
    for line, cells in lines:
        cells[:] = [cell if type(cell) in (int, str, Stored) else _cell(cell, line, blank) for cell in cells]
    wordy = not titles and any(map(is_text, lines[0].cells[len(index) :])) and not index
    return Table(lines, header=None if wordy else bool(titles), keys=len(index) if keys_known else None)


def _cell(value: Any, line: int, blank: bool) -> Any:
    if isinstance(value, Number) and not isinstance(value, bool):
        return "" if blank and value != value else int(value) if isinstance(value, np.integer) else value
    if isinstance(value, Mapping) or is_list(value):
        raise InputError(f"row {line}: {quoted(value)} is not a number or a name")
    return ("" if blank else None) if value is None or str(value) in ("<NA>", "NaT") else str(value)
