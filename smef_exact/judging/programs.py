"""Running the program under test: a shell command or a Python callable."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple, TypeAlias

from ..core.instance import Instance
from ..core.limits import MAX_FILE_BYTES
from ..formats.decoding import decode
from ..formats.strict_json import parse_json
from ..system.errors import InputError
from ..system.processes import die_with_parent
from ..system.text import quoted

Program: TypeAlias = str | Callable[[dict[str, Any]], object]

_KEPT_ERROR_BYTES = 4_000


class Output(NamedTuple):
    answer: object = None
    failure: str | None = None  # "crash", "hang" or "unreadable"
    explanation: str = ""
    stderr: str = ""


def program_input(instance: Instance) -> str:
    return json.dumps(instance.to_json()) + "\n"


def run_program(program: Program, instance: Instance, timeout: float) -> Output:
    if isinstance(program, str):
        return _run_command(program, instance, timeout)
    try:
        with _alarm(timeout):
            return Output(program(instance.to_json()))
    except _Overdue:
        return _hang(timeout, "")
    except (Exception, SystemExit) as error:
        return Output(None, "crash", f"it raised {type(error).__name__}", traceback.format_exc())


def _run_command(command: str, instance: Instance, timeout: float) -> Output:
    # Files, since a pipe would block on a program that never reads, or on a child that it leaves behind.
    with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        stdin.write(program_input(instance).encode())
        stdin.seek(0)
        streams: dict[str, Any] = {"stdin": stdin, "stdout": stdout, "stderr": stderr}
        process = subprocess.Popen(command, shell=True, start_new_session=True, preexec_fn=die_with_parent(), **streams)
        deadline = time.monotonic() + timeout
        try:
            while process.poll() is None and time.monotonic() < deadline and not _flooded(stdout, stderr):
                time.sleep(0.002)
            code = process.poll()
        finally:
            _kill_group(process)
        errors = _tail(stderr)
        if _flooded(stdout, stderr):
            return Output(None, "unreadable", f"it printed more than {MAX_FILE_BYTES >> 20} MB", errors)
        if code is None:
            return _hang(timeout, errors)
        if code:
            return Output(None, "crash", f"it ended with exit code {code}", errors)
        stdout.seek(0)
        printed = stdout.read()
    try:
        return Output(parse_json(decode(printed)), stderr=errors)
    except InputError as error:
        start = quoted(printed[:100].decode(errors="replace"))
        return Output(None, "unreadable", f"its output {start} is no JSON answer: {error}", errors)


def _hang(timeout: float, stderr: str) -> Output:
    return Output(None, "hang", f"it gave no answer within {timeout:g} s", stderr)


def _flooded(*streams: IO[bytes]) -> bool:
    return any(os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES for stream in streams)


def _tail(stream: IO[bytes]) -> str:
    stream.seek(max(0, os.fstat(stream.fileno()).st_size - _KEPT_ERROR_BYTES))
    return stream.read(_KEPT_ERROR_BYTES).decode(errors="replace")


def _kill_group(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


class _Overdue(BaseException):
    """Not an Exception, so that the program's own handlers let it pass."""


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Signals reach only the main thread, and not on Windows. Elsewhere a callable has no time limit."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield
        return

    def overdue(*_: object) -> None:
        raise _Overdue

    earlier_handler = signal.signal(signal.SIGALRM, overdue)
    earlier_timer = signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *earlier_timer)
        signal.signal(signal.SIGALRM, earlier_handler)
