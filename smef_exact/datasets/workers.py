"""Running batches in order: in this process, in local processes, or on Dask."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing
from typing import Any, Protocol

from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import printable
from .rows import Batch, Solved, solve_batch

_BATCHES_PER_WORKER = 8
_MOST_RESTARTS = 3
_CONNECT_SECONDS = 10
_RESUME = "the same command goes on from here"


class Pool(Protocol):
    def submit(self, batch: Batch) -> Any: ...

    def result(self, future: Any) -> list[Solved]: ...

    def worker_count(self) -> int: ...

    def close(self) -> None: ...


def solved_batches(
    batches: Iterator[Batch], jobs: int, scheduler: str | None
) -> Generator[tuple[Batch, list[Solved]], None, None]:
    if scheduler is None and jobs == 1:
        yield from ((batch, solve_batch(batch)) for batch in batches)
        return
    waiting: deque[Batch] = deque()
    for _ in range(_MOST_RESTARTS + 1):
        pool: Pool = _LocalPool(jobs) if scheduler is None else _DaskPool(scheduler)
        try:
            with closing(pool):
                yield from _in_order(pool, batches, waiting)
                return
        except BrokenExecutor:
            notify("a worker died; its work is handed out again")
    raise InputError(f"workers keep dying, perhaps for lack of memory; {_RESUME}")


def _in_order(pool: Pool, batches: Iterator[Batch], waiting: deque[Batch]) -> Iterator[tuple[Batch, list[Solved]]]:
    """Only a few batches are under way at a time, so memory stays flat. `waiting` outlives a broken pool."""
    futures = deque(pool.submit(batch) for batch in waiting)
    while True:
        window = _BATCHES_PER_WORKER * pool.worker_count()
        while len(waiting) < window and (batch := next(batches, None)):
            waiting.append(batch)
            futures.append(pool.submit(batch))
        if not futures:
            return
        solved = pool.result(futures.popleft())
        yield waiting.popleft(), solved


class _LocalPool:
    def __init__(self, jobs: int) -> None:
        # Unlike multiprocessing, loky neither forks a threaded process nor runs the user's script again.
        import loky

        self._jobs = jobs
        single_threaded = {"OPENBLAS_NUM_THREADS": "1"}
        self._executor = loky.ProcessPoolExecutor(
            jobs, initializer=_follow_parent, initargs=(os.getpid(),), env=single_threaded
        )

    def submit(self, batch: Batch) -> Any:
        return self._executor.submit(solve_batch, batch)

    def result(self, future: Any) -> list[Solved]:
        solved: list[Solved] = future.result()
        return solved

    def worker_count(self) -> int:
        return self._jobs

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _DaskPool:
    """Dask itself hands a dead worker's batches to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("a scheduler needs Dask; install smef-exact with the extra 'cluster'") from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler {printable(address)}: {printable(error)}") from None
        self._workers, self._counted_at = 0, -1.0
        if not self._client.nthreads():
            notify("the scheduler has no workers yet; start some with `dask worker`")

    def submit(self, batch: Batch) -> Any:
        return self._guarded(self._client.submit, solve_batch, batch, pure=False, priority=-batch.tasks[0].id)

    def result(self, future: Any) -> list[Solved]:
        solved: list[Solved] = self._guarded(future.result)
        return solved

    def worker_count(self) -> int:
        if time.monotonic() > self._counted_at + 1:
            self._workers = sum(self._guarded(self._client.nthreads).values())
            self._counted_at = time.monotonic()
        return max(1, self._workers)

    def close(self) -> None:
        self._client.close()

    def _guarded(self, call: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except InputError:
            raise
        except Exception as error:  # a lost scheduler, a killed worker and a missing package all differ in type
            raise InputError(f"the Dask cluster failed ({printable(error)[:200]}); {_RESUME}") from None
