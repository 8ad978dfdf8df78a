"""The files of a data set, and reading them back."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from ..core.instance import Instance
from ..core.limits import MAX_FILE_BYTES
from ..core.restrictions import RESTRICTIONS
from ..proof import checker
from ..system.errors import InputError
from ..system.files import blaming, read_start
from ..system.text import quoted

# A set has the second format only if it has a variant: a restriction, or an objective other than the total.
PLAIN_FORMAT, VARIANT_FORMAT = 1, 2
ROWS, MANIFEST, CERTIFICATES = "dataset.jsonl", "manifest.json", "certificates"
RETRY_SUFFIX = ".retry.json"
PLAIN_STATUSES = ("proved", "claimed", "bounded")
STATUSES = (*PLAIN_STATUSES, "infeasible")
UNPROVED = ("claimed", "bounded")
RESULT_KEYS = ("status", "subsidy", "lower_bound", "allocation", "payments")

Record: TypeAlias = dict[str, Any]

# pandas and JavaScript lose integers past this size, so larger ones are written as strings.
_SAFE_INTEGER = 2**53
_PLAIN_KEYS = ("agents", "items", "valuations")
_ENCODER = json.JSONEncoder(separators=(",", ":"), check_circular=False)


def read_manifest(folder: Path) -> Record:
    with blaming(folder / MANIFEST):
        manifest = _parse(read_start(folder / MANIFEST, MAX_FILE_BYTES))
        if manifest.get("format") not in (PLAIN_FORMAT, VARIANT_FORMAT):
            raise InputError(f"this release reads data sets up to format {VARIANT_FORMAT}; is this from a later one?")
        shape = {"parameters": dict, "versions": list, "counts": dict, "complete": bool}
        if not all(type(manifest.get(key)) is kind for key, kind in shape.items()):
            raise InputError("it is not the manifest of a data set")
    return manifest


def certificate_name(row_id: int, *, retry: bool = False) -> str:
    return f"{CERTIFICATES}/{row_id:06d}{RETRY_SUFFIX if retry else '.json'}"


def portable(instance: Instance) -> Record:
    """The instance as a row holds it."""
    record = instance.to_json()
    record["valuations"] = list(map(_portable_amounts, record["valuations"]))
    if "weights" in record:
        record["weights"] = _portable_amounts(record["weights"])
    return record


def _portable_amounts(amounts: Sequence[int | str]) -> list[int | str]:
    return [v if isinstance(v, str) or abs(v) < _SAFE_INTEGER else str(v) for v in amounts]


def problem_members(instance: Instance, objective: str) -> Record:
    """A variant's instance has a key of its own, so that a reader of format 1 fails on it even without a manifest."""
    record = portable(instance)
    plain = objective == "total" and len(record) == len(_PLAIN_KEYS)
    return record if plain else {"objective": objective, "instance": record}


def is_variant(row: Record) -> bool:
    return "instance" in row


def instance_in(row: Record) -> Record:
    return row["instance"] if is_variant(row) else {key: row.get(key) for key in _PLAIN_KEYS}


def objective_in(row: Record) -> str:
    objective: str = row.get("objective", "total")
    return objective


def row_line(row: Record) -> bytes:
    return _ENCODER.encode(row).encode() + b"\n"


def finished_lines(folder: Path, *, complete: bool) -> Iterator[tuple[int, bytes]]:
    """Numbered from 1. The last line of an unfinished set may be torn, and is then no row yet."""
    for number, line in enumerate(row_lines(folder), 1):
        if not line.isspace() and (complete or line.endswith(b"\n")):
            yield number, line


def row_lines(folder: Path) -> Iterator[bytes]:
    try:
        with (folder / ROWS).open("rb") as stream:
            while line := stream.readline(checker.MAX_BYTES):
                yield line
    except OSError as error:
        raise InputError(f"{folder / ROWS}: cannot read it: {error.strerror}") from None


def parse_row(line: bytes) -> Record:
    row = _parse(line)
    if type(row.get("id")) is not int or row.get("status") not in STATUSES:
        raise InputError("it is not a row of a data set")
    name = row.get("certificate")
    if not isinstance(name, str) or Path(name).is_absolute() or ".." in Path(name).parts or "\0" in name:
        raise InputError("the row names no certificate inside the data set")
    if not is_variant(row):
        misplaced = row.keys() & {"objective", *RESTRICTIONS}
    elif isinstance(row["instance"], dict) and row.get("objective") in ("total", "largest"):
        misplaced = row.keys() & {*_PLAIN_KEYS, *RESTRICTIONS} or row["instance"].keys() - {*_PLAIN_KEYS, *RESTRICTIONS}
    else:
        raise InputError("the row's instance or objective is damaged")
    if misplaced:
        raise InputError(f"the row has the key {quoted(min(misplaced))} where it would have no effect")
    return row


def _parse(data: bytes) -> Record:
    try:
        record = checker.parse(data)
    except checker.Rejected as reason:
        raise InputError(str(reason)) from None
    if not isinstance(record, dict):
        raise InputError("it is not a JSON object")
    return record
