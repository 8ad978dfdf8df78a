"""Loading the modules that need a solver's library."""

from importlib import import_module
from types import ModuleType

from ..system.text import printable


class SolverUnavailable(Exception):
    """A solver's library cannot be loaded in this process."""


def load(name: str) -> ModuleType:
    """The name is relative to this folder."""
    try:
        return import_module(name, __package__)
    except ImportError as error:
        raise SolverUnavailable(printable(error)) from None
