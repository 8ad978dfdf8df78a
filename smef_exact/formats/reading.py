"""The way in for every instance: a file of any supported kind, or data in Python."""

import os
import re
from pathlib import Path

from ..core.instance import Instance
from ..system.errors import InputError
from ..system.files import PathLike, blaming
from .decoding import decode, read_bytes
from .options import ReadOptions
from .spliddit import looks_like_spliddit, read_spliddit
from .strict_json import parse_json
from .structures import Valuations, from_structure

TYPE_OF_SUFFIX = {".json": "json", ".csv": "table", ".tsv": "table", ".xlsx": "xlsx", ".instance": "spliddit"}
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"\d-])')
_ZIP_START = b"PK\x03\x04"


def read_instance(
    path: PathLike,
    *,
    file_type: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    names: bool | None = None,
    totals: str | None = None,
    long: bool | None = None,
    sheet: str | None = None,
    skip: int = 0,
    transpose: bool = False,
) -> Instance:
    """Read JSON, a table or a Spliddit file; `-` is standard input. The options are the command line's flags."""
    options = ReadOptions(file_type, encoding, delimiter, decimal, header, names, totals, long, sheet, skip, transpose)
    with blaming(path):
        valuations = _read(read_bytes(path), Path(path).suffix.lower(), options)
        return valuations.instance(Path(path).stem, transpose=transpose)


def as_instance(source: object) -> Instance:
    if isinstance(source, Instance):
        return source
    if isinstance(source, str | os.PathLike):
        return read_instance(source)
    return from_structure(source).instance()


def _read(data: bytes, suffix: str, options: ReadOptions) -> Valuations:
    # The table readers are imported on use, so that a solve from Python or JSON starts sooner.
    file_type = options.file_type or ("xlsx" if data.startswith(_ZIP_START) else TYPE_OF_SUFFIX.get(suffix))
    if file_type == "xlsx":
        from .table import read_table
        from .workbook import read_workbook

        return read_table(read_workbook(data, options), options)
    text = decode(data, options.encoding)
    file_type = file_type or _sniff(text)
    if file_type == "table":
        from .delimited import read_delimited
        from .table import read_table

        return read_table(read_delimited(text, options), options)
    if options != ReadOptions(options.file_type, options.encoding, transpose=options.transpose):
        raise InputError(f"an option for tables was given, but the file is of type {file_type}")
    return read_spliddit(text) if file_type == "spliddit" else from_structure(parse_json(text))


def _sniff(text: str) -> str:
    return "json" if _JSON_START.match(text) else "spliddit" if looks_like_spliddit(text) else "table"
