"""The optimum of a small integer matrix, with no proof. Nothing from here may be called `proved`."""

from ..core.instance import Matrix
from ..core.problem import Problem
from ..system.clock import Clock
from . import native
from .flow.tree import FlowTree
from .incumbent import Incumbent

_OPERATIONS_PER_WORK = 700


def least_subsidy(values: Matrix, most_work: int = 1_000_000) -> int | None:
    """None if the search needs more than `most_work`, of which a unit is about a microsecond."""
    if native.available():
        from .native import compiled

        return compiled.least_subsidy(values, most_work * _OPERATIONS_PER_WORK)
    return least_cost(Problem.plain(values), most_work)


def least_cost(problem: Problem, most_work: int = 1_000_000) -> int | None:
    """The same for any problem, in its unit. It is above the ceiling if no allowed allocation is envy-freeable."""
    incumbent = Incumbent(problem)
    tree = FlowTree(incumbent, Clock())
    while tree.active and tree.work < most_work:
        tree.step()
    return incumbent.cost if tree.bound() >= incumbent.cost else None
