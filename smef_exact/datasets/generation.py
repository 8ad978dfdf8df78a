"""Building a data set of instances with proved optima."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ..system.clock import DEFAULT_TIME_LIMIT, require_seconds
from ..system.errors import InputError, require_whole
from ..system.files import PathLike, locked, require_writable
from ..system.notices import notify
from .families import Family, Size
from .journal import Journal
from .layout import ROWS
from .rows import Batch
from .sources import Drawn, FamilySource, FolderSource, Read
from .workers import solved_batches

_DEFAULT_COUNT = 100
# Instances of up to this many values solve in milliseconds, so they travel several at a time.
_SMALL, _SMALL_BATCH = 60, 8


@dataclass(frozen=True)
class Generated:
    """`counts` has the number of rows by status. `resumed` of them were there before this run."""

    folder: Path
    counts: dict[str, int]
    resumed: int

    @property
    def rows(self) -> int:
        return sum(self.counts.values())

    def to_json(self) -> dict[str, Any]:
        return {"dataset": str(self.folder / ROWS), "rows": self.rows, "counts": self.counts, "resumed": self.resumed}


def generate(
    out: PathLike,
    *,
    family: str | None = None,
    agents: Size | None = None,
    items: Size | None = None,
    count: int | None = None,
    seed: int = 0,
    source: PathLike | None = None,
    pattern: str | None = None,
    positive: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Generated:
    """Solve `count` instances of a family, or the files of the folder `source`, into the folder `out`.

    The same call goes on where an earlier one stopped. `positive` leaves out instances that need no subsidy.
    `progress` is called with the number of instances done and their total.
    """
    require_seconds(time_limit)
    require_whole(jobs, "the number of jobs", 1, 1024)
    if scheduler is not None and jobs != 1:
        raise InputError("jobs are local processes; with a scheduler, start more Dask workers instead")
    instances = _source(family, agents, items, count, seed, source, pattern)
    limit = None if math.isinf(time_limit) else time_limit
    parameters = {**instances.parameters(), "positive": bool(positive), "time_limit": limit}
    folder = Path(out)
    require_writable(folder)
    with locked(folder, wait=False):
        journal = Journal(folder, parameters)
        resumed = sum(journal.counts.values())
        if 0 < journal.next_id < instances.total:
            notify(f"going on after the {resumed:,} rows that are already there")
        batches = _batches(instances, journal.next_id, time_limit, positive)
        report = progress or (lambda *_: None)
        report(journal.next_id, instances.total)
        try:
            with closing(solved_batches(batches, jobs, scheduler)) as results:
                for batch, rows in results:
                    journal.append(rows)
                    report(batch.tasks[-1].id + 1, instances.total)
        except BaseException:
            with suppress(OSError):
                journal.write_manifest(complete=False)
            raise
        journal.write_manifest(complete=True)
    return Generated(folder, journal.counts, resumed)


def _source(
    family: str | None,
    agents: Size | None,
    items: Size | None,
    count: int | None,
    seed: int,
    source: PathLike | None,
    pattern: str | None,
) -> FamilySource | FolderSource:
    require_whole(seed, "the seed", 0)
    if count is not None:
        require_whole(count, "the count", 1)
    if source is not None:
        if (family, agents, items) != (None, None, None):
            raise InputError("a source folder brings its own instances, so leave out the family and the sizes")
        return FolderSource(Path(source), pattern, count)
    if pattern is not None:
        raise InputError("a pattern selects files of a source folder, but none is given")
    if family == "reduction":
        if items is not None:
            notify("the reduction fixes its own number of items")
        items = 1
    if family is None or agents is None or items is None:
        raise InputError("give a family with numbers of agents and items, or a source folder")
    return FamilySource(Family.of(family, agents, items), count or _DEFAULT_COUNT, seed)


def _batches(source: FamilySource | FolderSource, first: int, time_limit: float, positive: bool) -> Iterator[Batch]:
    family = source.family if isinstance(source, FamilySource) else None
    small = (
        family and family.name != "reduction" and (n := family.sizes.agents[-1]) * family.sizes.items[n][-1] <= _SMALL
    )
    tasks: Iterator[Drawn | Read] = source.tasks(first)
    while some := tuple(islice(tasks, _SMALL_BATCH if small else 1)):
        yield Batch(some, time_limit, positive)
