"""Handing out the rows' instances, and giving the rows back in order.

Instances are drawn in this process. So a sampler never travels, and need not be picklable or installed on a worker.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from queue import Empty, SimpleQueue
from typing import Any

from ..solving import Options
from ..system.clock import Clock
from ..system.errors import InputError
from ..system.notices import notify
from .pools import BATCH_SECONDS, RESUME, Batch, DaskPool, LocalPool, Pool, solve_one
from .rows import Row

_MOST_RESTARTS = 3
_BATCHES_PER_WORKER = 2
_MOST_VALUES_IN_A_BATCH = 5_000
# How far the others may run ahead of a slow row. This keeps memory flat.
_ROWS_PER_WORKER = 1_000


class Workers:
    def __init__(self, options: Options, jobs: int, scheduler: str | None) -> None:
        self._options, self._jobs, self._scheduler = options, jobs, scheduler
        self._pool: Pool | None = None

    def finish(self, rows: Iterator[Row]) -> Iterator[Row]:
        if self._scheduler is None and self._jobs == 1:
            for row in rows:
                while row.instance is not None:
                    row.take(solve_one(row.instance, self._options))
                yield row
            return
        begun: deque[Row] = deque()
        deaths = 0  # since the last row was given back
        while deaths <= _MOST_RESTARTS:
            try:
                for row in _Dispatch(self._started_pool(), self._options, rows, begun).run():
                    deaths = 0
                    yield row
                return
            except BrokenExecutor:
                deaths += 1
                self.close()
                notify("a worker died; its work is handed out again")
        raise InputError(f"workers keep dying, perhaps for lack of memory; {RESUME}")

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.close()

    def _started_pool(self) -> Pool:
        if self._pool is None:
            self._pool = LocalPool(self._jobs) if self._scheduler is None else DaskPool(self._scheduler)
        return self._pool


class _Dispatch:
    """The life of one pool. `begun` holds the rows that are not given back yet, and outlives the pool."""

    def __init__(self, pool: Pool, options: Options, rows: Iterator[Row], begun: deque[Row]) -> None:
        self._pool, self._options, self._rows, self._begun = pool, options, rows, begun
        self._waiting = deque(row for row in begun if row.instance is not None)
        self._running: dict[Any, list[Row]] = {}
        self._returned: SimpleQueue[Any] = SimpleQueue()
        self._batch_size = 1
        self._more = True

    def run(self) -> Iterator[Row]:
        while self._more or self._begun:
            self._hand_out()
            while self._begun and self._begun[0].instance is None:
                yield self._begun.popleft()
            if self._running:
                self._receive()

    def _hand_out(self) -> None:
        workers = self._pool.worker_count()
        while len(self._running) < _BATCHES_PER_WORKER * workers:
            if not (rows := self._gather(workers)):
                return
            instances = [row.instance for row in rows if row.instance is not None]
            future = self._pool.submit(Batch(rows[0].id, instances, self._options))
            self._running[future] = rows
            future.add_done_callback(self._returned.put)

    def _gather(self, workers: int) -> list[Row]:
        rows: list[Row] = []
        values, clock = 0, Clock(BATCH_SECONDS)  # a sampler may be slow
        while row := self._next(workers):
            if row.instance is not None:
                rows.append(row)
                values += len(row.instance.agents) * len(row.instance.items)
                if len(rows) >= self._batch_size or values >= _MOST_VALUES_IN_A_BATCH or clock.remaining() <= 0:
                    break
        return rows

    def _next(self, workers: int) -> Row | None:
        if self._waiting:
            return self._waiting.popleft()
        if not self._more or len(self._begun) >= _ROWS_PER_WORKER * workers:
            return None
        row = next(self._rows, None)
        self._more = row is not None and row.failure is None
        if row is not None:
            self._begun.append(row)
        return row

    def _receive(self) -> None:
        try:
            future = self._returned.get(timeout=1)
        except Empty:  # workers may have joined
            return
        rows, certificates = self._running.pop(future), self._pool.result(future)
        for row, certificate in zip(rows, certificates, strict=False):
            row.take(certificate)
        unfinished = [row for row in rows if row.instance is not None]
        self._waiting.extendleft(reversed(unfinished))
        if len(certificates) < len(rows):
            self._batch_size = len(certificates)
        else:
            self._batch_size = min(self._batch_size + len(rows) - len(unfinished), 2 * len(rows))
