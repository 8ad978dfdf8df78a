"""Things a user should know that do not stop the work. They go through `logging`, so to standard error."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LOGGER = logging.getLogger("smef_exact")
_PREFIX: ContextVar[str | None] = ContextVar("prefix", default="")
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def notify(message: str) -> None:
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
    if (prefix := _PREFIX.get()) is not None:
        LOGGER.warning("%s%s", prefix, message)


@contextmanager
def notices_prefixed(prefix: str | None) -> Iterator[None]:
    """Start each notice with the prefix. None silences them, and everything inside."""
    token = _PREFIX.set(None if _PREFIX.get() is None else prefix)
    try:
        yield
    finally:
        _PREFIX.reset(token)


@contextmanager
def notices_collected() -> Iterator[list[str]]:
    """A list that gets each notice too, without its prefix and even while notices are silenced."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
