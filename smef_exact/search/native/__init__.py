"""The compiled search, which an installation without a C++ compiler lacks. It only proposes."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from ...core.problem import Problem

if TYPE_CHECKING:
    from . import compiled

MISSING = (
    "the compiled search is missing, so the flow tree and the MILP solvers do the work, which is far slower. "
    "To get it, install a C++17 compiler such as g++ or clang++, and then install smef-exact again, with "
    "pip's options --force-reinstall and --no-cache-dir"
)
_UNSAID = [MISSING]


@cache
def available() -> bool:
    try:
        import_module(".compiled", __package__)
    except ImportError:
        return False
    return True


def notice_once() -> list[str]:
    """What is missing, for the first caller in this process."""
    return [_UNSAID.pop()] if _UNSAID and not available() else []


def rules(problem: Problem) -> "compiled.Rules":
    from . import compiled

    allowed = problem.allowed.tolist()
    return compiled.Rules(problem.factors, problem.weights, problem.fewest, problem.most, allowed, problem.largest)
