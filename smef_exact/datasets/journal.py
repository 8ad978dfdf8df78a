"""Writing a data set so that a run can die at any moment and the next goes on from there.

A certificate is on disk before its row is. Rows are appended in order, so the file is always a prefix of
the finished one, save perhaps for a torn last line.
"""

import os
from pathlib import Path

from ..search.provenance import versions
from ..system.errors import InputError
from ..system.files import blaming, remove_drafts, write_atomically
from ..system.notices import notify
from ..system.text import printable, quoted
from .layout import CERTIFICATES, MANIFEST, ROWS, STATUSES, Record, manifest_text, parse_row, read_manifest, row_lines
from .rows import Solved


class Journal:
    """The caller holds the folder's lock."""

    def __init__(self, folder: Path, parameters: Record) -> None:
        self._folder, self._parameters = folder, parameters
        self._versions = self._earlier_versions()
        if versions() not in self._versions:
            if self._versions:
                notify("this data set was begun with other versions; the manifest lists both")
            self._versions.append(versions())
        self.counts = dict.fromkeys(STATUSES, 0)
        self.next_id = 0
        if not (folder / MANIFEST).exists():
            self.write_manifest(complete=False)
        (folder / ROWS).touch()
        (folder / CERTIFICATES).mkdir(exist_ok=True)
        remove_drafts(folder)
        remove_drafts(folder / CERTIFICATES)
        self._recover()

    def append(self, rows: list[Solved]) -> None:
        for row in rows:
            write_atomically(self._folder / row.certificate_name, row.certificate)
        path = self._folder / ROWS
        size = path.stat().st_size
        try:
            with path.open("ab") as stream:
                stream.write("".join(row.line for row in rows).encode())
            for row in rows:
                self.counts[row.status] += 1
        except OSError:
            os.truncate(path, size)
            raise

    def write_manifest(self, *, complete: bool) -> None:
        if complete:
            with (self._folder / ROWS).open("ab") as stream:
                os.fsync(stream.fileno())
        text = manifest_text(self._parameters, self._versions, self.counts, complete=complete)
        write_atomically(self._folder / MANIFEST, text)

    def _earlier_versions(self) -> list[object]:
        folder = printable(self._folder)
        if not (self._folder / MANIFEST).exists():
            if any(not path.name.startswith(".") for path in self._folder.iterdir()):
                raise InputError(f"{folder} holds other files and no data set; choose an empty or new folder")
            return []
        manifest = read_manifest(self._folder)
        earlier = manifest["parameters"]
        for key in {**self._parameters, **earlier}:
            if earlier.get(key) != self._parameters.get(key):
                raise InputError(
                    f"{folder} holds a data set with other parameters ({printable(key)} is "
                    f"{quoted(earlier.get(key))}, not {quoted(self._parameters.get(key))}); choose another folder"
                )
        return list(manifest["versions"])

    def _recover(self) -> None:
        """Count the whole rows, and cut off a torn one."""
        size = 0
        for number, line in enumerate(row_lines(self._folder), 1):
            if not line.endswith(b"\n"):
                os.truncate(self._folder / ROWS, size)
                break
            with blaming(f"{self._folder / ROWS}, line {number}"):
                row = parse_row(line)
                filtered = "source_sha256" in self._parameters and self._parameters["positive"]
                if row["id"] < self.next_id or (row["id"] > self.next_id and not filtered):
                    raise InputError(f"the row's id is {row['id']}, where {self.next_id} was due")
                if not (self._folder / row["certificate"]).is_file():
                    raise InputError("the row's certificate is missing; delete the rows from here on to redo them")
            self.counts[row["status"]] += 1
            self.next_id = row["id"] + 1
            size += len(line)
