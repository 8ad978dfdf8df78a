"""Where batches of instances are solved: in local processes, or on Dask. A worker touches no disk."""

import os
import signal
import threading
import time
from dataclasses import dataclass
from typing import Any, Protocol

from ..core.instance import Instance
from ..proof.certificate import Certificate
from ..solving import Options, Run
from ..system.clock import Clock
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import printable
from ..system.version import __version__

RESUME = "the same command goes on from here"
BATCH_SECONDS = 0.1
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Batch:
    first_id: int
    instances: list[Instance]
    options: Options
    version: str = __version__


def solve_one(instance: Instance, options: Options) -> Certificate:
    return Run(instance, options, Clock(options.time_limit)).search_and_check()


def solve_batch(batch: Batch) -> list[Certificate]:
    """As many as are quickly done, so that a slow result is sent back at once."""
    if batch.version != __version__:
        raise InputError(f"a worker has smef-exact {__version__}, but this run uses {batch.version}")
    clock, certificates = Clock(BATCH_SECONDS), []
    for instance in batch.instances:
        certificates.append(solve_one(instance, batch.options))
        if clock.remaining() <= 0:
            break
    return certificates


class Pool(Protocol):
    def submit(self, batch: Batch) -> Any: ...

    def result(self, future: Any) -> list[Certificate]: ...

    def worker_count(self) -> int: ...

    def close(self) -> None: ...


class LocalPool:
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

    def result(self, future: Any) -> list[Certificate]:
        solved: list[Certificate] = future.result()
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


class DaskPool:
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
        return self._guarded(self._client.submit, solve_batch, batch, pure=False, priority=-batch.first_id)

    def result(self, future: Any) -> list[Certificate]:
        solved: list[Certificate] = self._guarded(future.result)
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
            raise InputError(f"the Dask cluster failed ({printable(error)[:200]}); {RESUME}") from None
