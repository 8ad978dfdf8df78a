"""Loading a data set."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

from ..core.instance import Instance
from ..core.outcome import Outcome
from ..core.solution import Status
from ..proof.checker import Rejected, amount
from ..system.errors import InputError
from ..system.files import PathLike, blaming
from ..system.notices import notify
from ..system.text import printable
from .layout import MANIFEST, ROWS, Record, finished_lines, parse_row, read_manifest

T = TypeVar("T")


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
    return read_rows(path, dataset_row)


def dataset_folder(path: Path) -> Path:
    return path.parent if path.name == ROWS else path


def read_rows(path: Path, convert: Callable[[Record, Path], T]) -> Iterator[T]:
    folder = dataset_folder(path)
    complete = not (folder / MANIFEST).exists() or read_manifest(folder)["complete"]
    if not complete:
        notify(f"{printable(folder)} is unfinished, so rows may be missing or still wait for another try")
    for number, line in finished_lines(folder, complete=complete):
        with blaming(f"{folder / ROWS}, line {number}"):
            try:
                row = convert(parse_row(line), folder)
            except (LookupError, TypeError, Rejected):
                raise InputError("the row is damaged") from None
        yield row


def dataset_row(record: Record, folder: Path) -> DatasetRow:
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
