"""File access. A crash or a second writer leaves the old content or the new, never a mixture."""

import errno
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from .errors import InputError
from .notices import notices_prefixed
from .text import printable

if sys.platform != "win32":
    import fcntl

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of each error and notice about it."""
    name = "standard input" if os.fspath(path) == "-" else printable(os.fspath(path))
    try:
        with notices_prefixed(f"{name}: "):
            yield
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise


def read_start(path: PathLike, size: int) -> bytes:
    """Up to `size` bytes of a file, or of standard input for `-`."""
    try:
        if os.fspath(path) == "-":
            return sys.stdin.buffer.read(size)
        with Path(path).open("rb") as stream:
            return stream.read(size)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None


def write_atomically(path: Path, content: str | Iterable[str]) -> None:
    pieces = [content] if isinstance(content, str) else content
    if is_device(path):
        with path.open("w", encoding="utf-8") as stream:
            stream.writelines(pieces)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".smef-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def is_device(path: Path) -> bool:
    """Devices and pipes are written in place: renaming onto one would destroy it."""
    return path.exists() and not path.is_file() and not path.is_dir()


def remove_drafts(folder: Path) -> None:
    """Delete what a killed writer left behind. Only for a folder that the caller has locked."""
    for draft in folder.glob(".smef-*.tmp"):
        draft.unlink()


def require_writable(folder: Path) -> None:
    """Create the folder and try a file in it. A full disk passes: the result is still worth computing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            reason = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot write to the folder {folder}: {reason}") from None


@contextmanager
def locked(folder: Path, *, wait: bool = True) -> Iterator[None]:
    """Keep other runs out. The lock is on the folder itself, so it leaves no file and dies with its process."""
    if sys.platform == "win32":
        yield
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            raise InputError(f"another run is writing to {folder}") from None
        except OSError:
            pass  # Some network file systems have no locks. Each write is atomic all the same.
        yield
    finally:
        os.close(handle)


def require_distinct(output: Path, source: object) -> None:
    """Refuse to write over the file that is being read."""
    both_exist = isinstance(source, str | os.PathLike) and output.is_file() and Path(source).exists()
    if both_exist and output.samefile(str(source)):
        raise InputError(f"{output} is an input file, and would be overwritten")
