"""The way in for every instance: a file of any supported kind, or data in Python."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from ..core.instance import Instance
from ..system.errors import InputError
from ..system.files import blaming
from ..system.notices import notices_collected
from .building import build
from .cells import Source, Table
from .decoding import decode, read_bytes
from .delimited import read_delimited
from .options import ReadOptions
from .outline import outlined
from .spliddit import looks_like_spliddit, read_spliddit
from .strict_json import parse_json
from .structures import from_structure

TYPE_OF_SUFFIX = {".json": "json", ".csv": "table", ".tsv": "table", ".xlsx": "xlsx", ".instance": "spliddit"}
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"\d-])')
_PREFLIB_SUFFIXES = {".soc", ".soi", ".toc", ".toi", ".tog", ".cat", ".wmd", ".wmg", ".mjg", ".pwg"}
_PREFLIB = re.compile(r"^(# ?(DATA TYPE: ?([st]o[ci]|cat|wmd)|NUMBER ALTERNATIVES)|\d+: ?[\d{}]+(, ?[\d{}]+)+$)", re.M)
_NO_OPTIONS = ReadOptions()


def read_instance(
    path: object,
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
    columns: str | Sequence[str | int] | None = None,
    keep: str | Collection[str] = (),
    drop: str | Collection[str] = (),
) -> Instance:
    """Read a file, `-` for standard input, or data in memory. The options are the command line's flags."""
    return as_instance(path, ReadOptions(**{name: value for name, value in locals().items() if name != "path"}))


def as_instance(source: object, options: ReadOptions = _NO_OPTIONS) -> Instance:
    if isinstance(source, Instance):
        if options is _NO_OPTIONS or options == _NO_OPTIONS:
            return source
        source = {"valuations": source.valuations, "agents": source.agents, "items": source.items}
    with notices_collected() as notices:
        if isinstance(source, str | os.PathLike):
            with blaming(source):
                found = _from_file(read_bytes(source), Path(source).suffix.lower(), options)
                return build(found, options, Path(source).stem, notices)
        if options.file_type or options.encoding:
            raise InputError("an option for files was given, but the data is in memory")
        try:
            return build(_from_memory(source, options), options, "instance", notices)
        except InputError as error:
            hint = " (in Python, these are arguments of read_instance)" if " --" in str(error) else ""
            raise InputError(f"{error}{hint}") from None


def _from_file(data: bytes, suffix: str, options: ReadOptions) -> Source:
    file_type = options.file_type or ("xlsx" if data.startswith(b"PK\x03\x04") else TYPE_OF_SUFFIX.get(suffix))
    if file_type == "xlsx":
        from .workbook import read_workbook  # openpyxl is slow to import

        return Source(outlined(read_workbook(data, options), options))
    text = decode(data, options.encoding)
    if not options.file_type and (suffix in _PREFLIB_SUFFIXES or _PREFLIB.search(text[:5000])):
        raise InputError("this is a PrefLib file, which holds rankings or a graph, and not values for items")
    file_type = file_type or (
        "json" if _JSON_START.match(text) else "spliddit" if looks_like_spliddit(text) else "table"
    )
    if file_type == "table":
        return Source(outlined(read_delimited(text, options), options))
    source = read_spliddit(text) if file_type == "spliddit" else _from_memory(parse_json(text), options)
    bare = not isinstance(source.values, Table) or (source.values.keys == 0 and source.values.header is False)
    if bare and _shapes_a_table(options) and (file_type == "spliddit" or not (options.long or options.columns)):
        raise InputError(f"an option for tables was given, but the file is a bare matrix of type {file_type}")
    return source


def _from_memory(data: object, options: ReadOptions) -> Source:
    if options.delimiter or options.sheet:
        raise InputError("--delimiter and --sheet are each an option for tables in files of text or workbooks")
    source = from_structure(data, _shapes_a_table(options))
    if options.skip:
        if not (rows := source.values.rows[options.skip :]):
            raise InputError("--skip leaves no rows")
        return source._replace(values=Table(rows, keys=source.values.keys))
    return source


def _shapes_a_table(options: ReadOptions) -> bool:
    return (
        options is not _NO_OPTIONS and replace(options, file_type=None, encoding=None, transpose=False) != _NO_OPTIONS
    )
