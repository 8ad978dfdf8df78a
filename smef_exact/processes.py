"""Child processes that do not outlive this one."""

import ctypes
import signal
import sys
from collections.abc import Callable
from functools import cache, partial

_SET_PARENT_DEATH_SIGNAL = 1


@cache
def die_with_parent() -> Callable[[], object] | None:
    """A call for a child to make, so that the kernel kills it when its parent is killed. Linux only."""
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
