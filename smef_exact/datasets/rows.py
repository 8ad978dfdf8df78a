"""Solving the rows of a data set. This is what a worker runs: it touches no disk."""

import json
from typing import NamedTuple

from ..core.instance import Instance
from ..solving import Options, Run
from ..system.clock import Clock
from ..system.errors import InputError
from ..system.version import __version__
from .layout import CERTIFICATES, RESULT_KEYS
from .sources import Drawn, Read

# pandas and JavaScript lose integers past this size, so larger ones are written as strings.
_SAFE_INTEGER = 2**53


class Batch(NamedTuple):
    tasks: tuple[Drawn | Read, ...]
    time_limit: float
    positive: bool
    version: str = __version__


class Solved(NamedTuple):
    id: int
    status: str
    line: str
    certificate_name: str
    certificate: str


def solve_batch(batch: Batch) -> list[Solved]:
    if batch.version != __version__:
        raise InputError(f"a worker has smef-exact {__version__}, but this run uses {batch.version}")
    return [solved for task in batch.tasks if (solved := _solve(task, batch))]


def _solve(task: Drawn | Read, batch: Batch) -> Solved | None:
    for instance in task.candidates():
        run = Run(instance, Options(time_limit=batch.time_limit), Clock(batch.time_limit))
        summary, text, _ = run.search_and_check()
        if batch.positive and summary["subsidy"] == "0":
            continue
        name = f"{CERTIFICATES}/{task.id:06d}.json"
        row = {"id": task.id, **task.origin(), **_portable(instance), **{key: summary[key] for key in RESULT_KEYS}}
        line = json.dumps({**row, "certificate": name}, separators=(",", ":")) + "\n"
        return Solved(task.id, summary["status"], line, name, text)
    return None


def _portable(instance: Instance) -> dict[str, object]:
    record = instance.to_json()
    rows = [
        [v if isinstance(v, str) or abs(v) < _SAFE_INTEGER else str(v) for v in row] for row in record["valuations"]
    ]
    return {**record, "valuations": rows}
