"""Loading a data set."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ..core.instance import Instance
from ..core.outcome import Outcome
from ..core.solution import Status
from ..proof.checker import Rejected, amount
from ..system.errors import InputError
from ..system.files import PathLike, blaming
from ..system.notices import notify
from ..system.text import printable
from .layout import MANIFEST, ROWS, Record, parse_row, read_manifest, row_lines


@dataclass(frozen=True)
class DatasetRow(Outcome):
    id: int
    status: Status
    lower_bound: Fraction
    certificate: Path


def load_dataset(path: PathLike) -> list[DatasetRow]:
    """The rows of a data set, with exact amounts. Loading checks no proof; `verify` does."""
    return list(dataset_rows(Path(path)))


def dataset_rows(path: Path) -> Iterator[DatasetRow]:
    folder = path.parent if path.name == ROWS else path
    unfinished = (folder / MANIFEST).exists() and not read_manifest(folder)["complete"]
    if unfinished:
        notify(f"{printable(folder)} is unfinished, so it has fewer rows than were asked for")
    for number, line in enumerate(row_lines(folder), 1):
        if line.isspace() or (unfinished and not line.endswith(b"\n")):
            continue
        with blaming(f"{folder / ROWS}, line {number}"):
            try:
                row = _row(parse_row(line), folder)
            except (LookupError, TypeError, Rejected):
                raise InputError("the row is damaged") from None
        yield row


def _row(record: Record, folder: Path) -> DatasetRow:
    instance = Instance(record["valuations"], record["agents"], record["items"], name=f"row-{record['id']}")
    return DatasetRow(
        instance=instance,
        subsidy=Fraction(amount(record["subsidy"])),
        allocation={agent: list(record["allocation"][agent]) for agent in instance.agents},
        payments={agent: Fraction(amount(record["payments"][agent])) for agent in instance.agents},
        id=record["id"],
        status=record["status"],
        lower_bound=Fraction(amount(record["lower_bound"])),
        certificate=folder / record["certificate"],
    )
