"""Checking that each row of a data set says what its certificate proves."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..proof.loading import Checked, Document, check_file
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import printable
from .layout import MANIFEST, RESULT_KEYS, ROWS, STATUSES, Record, finished_lines, parse_row, read_manifest


def audit(folder: Path) -> Iterator[Checked]:
    counts = dict.fromkeys(STATUSES, 0)
    last_id = -1
    for number, line in finished_lines(folder, complete=not _says_unfinished(folder)):
        try:
            row = parse_row(line)
            counts[row["status"]] += 1
            if row["id"] <= last_id:
                raise InputError(f"the id {row['id']} is repeated or out of order")
            last_id = row["id"]
            if not (folder / row["certificate"]).is_file():
                raise InputError(f"its certificate {printable(row['certificate'])} is missing")
            checked, document = check_file(folder / row["certificate"])
            if checked.problem is None and (key := _difference(row, document)):
                raise InputError(f"the row and its certificate differ in '{key}'")
            yield checked
        except InputError as error:
            yield Checked(folder / ROWS, problem=f"line {number}: {error}")
    if (folder / MANIFEST).exists() and (problem := _manifest_problem(folder, counts)):
        yield Checked(folder / MANIFEST, problem=problem)


def _says_unfinished(folder: Path) -> bool:
    try:
        return not read_manifest(folder)["complete"]
    except InputError:  # reported after the rows
        return False


def _difference(row: Record, document: Document) -> str | None:
    claimed = {**row, "valuations": _as_text(row)}
    proved = {**{key: document[key] for key in RESULT_KEYS}, **document["instance"]}
    return next((key for key in proved if claimed.get(key) != proved[key]), None)


def _as_text(row: Record) -> Any:
    rows = row.get("valuations")
    if not isinstance(rows, list) or not all(isinstance(values, list) for values in rows):
        return None
    return [[str(value) if type(value) is int else value for value in values] for values in rows]


def _manifest_problem(folder: Path, counts: dict[str, int]) -> str | None:
    try:
        manifest = read_manifest(folder)
    except InputError as error:
        return str(error).removeprefix(f"{folder / MANIFEST}: ")
    if not manifest["complete"]:
        notify(f"{printable(folder)} is unfinished; the command that began it goes on where it stopped")
    elif manifest["counts"] != counts:
        return f"it counts {printable(manifest['counts'])[:100]}, but the rows are {counts}"
    return None
