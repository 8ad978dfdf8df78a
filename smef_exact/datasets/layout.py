"""The files of a data set, and reading them back."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from ..core.instance import Instance
from ..core.limits import MAX_FILE_BYTES
from ..proof import checker
from ..system.errors import InputError
from ..system.files import blaming, read_start

FORMAT = 1
ROWS, MANIFEST, CERTIFICATES = "dataset.jsonl", "manifest.json", "certificates"
RETRY_SUFFIX = ".retry.json"
STATUSES = ("proved", "claimed", "bounded")
UNPROVED = ("claimed", "bounded")
RESULT_KEYS = ("status", "subsidy", "lower_bound", "allocation", "payments")

Record: TypeAlias = dict[str, Any]

# pandas and JavaScript lose integers past this size, so larger ones are written as strings.
_SAFE_INTEGER = 2**53
_ENCODER = json.JSONEncoder(separators=(",", ":"), check_circular=False)


def read_manifest(folder: Path) -> Record:
    with blaming(folder / MANIFEST):
        manifest = _parse(read_start(folder / MANIFEST, MAX_FILE_BYTES))
        if manifest.get("format") != FORMAT:
            raise InputError(f"this release reads data sets of format {FORMAT}; is this from a later one?")
        shape = {"parameters": dict, "versions": list, "counts": dict, "complete": bool}
        if not all(type(manifest.get(key)) is kind for key, kind in shape.items()):
            raise InputError("it is not the manifest of a data set")
    return manifest


def certificate_name(row_id: int, *, retry: bool = False) -> str:
    return f"{CERTIFICATES}/{row_id:06d}{RETRY_SUFFIX if retry else '.json'}"


def portable(instance: Instance) -> Record:
    """The instance as a row holds it."""
    record = instance.to_json()
    rows = [
        [v if isinstance(v, str) or abs(v) < _SAFE_INTEGER else str(v) for v in row] for row in record["valuations"]
    ]
    return {**record, "valuations": rows}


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
    return row


def _parse(data: bytes) -> Record:
    try:
        record = checker.parse(data)
    except checker.Rejected as reason:
        raise InputError(str(reason)) from None
    if not isinstance(record, dict):
        raise InputError("it is not a JSON object")
    return record
