"""The first short attempts, which end most small instances without the cost of setting up the other searches."""

import math
from typing import NamedTuple

from . import partition_tree
from .flow import small
from .incumbent import Incumbent
from .partition_tree import PartitionTree

_MOST_VALUES, _PARTITION_WORK = 200, 300
# Where a few items dominate, a flow tree is far smaller. It is tried unless the partition tree is this quick to check.
_QUICK_CHECKING = 500


class Opening(NamedTuple):
    """The trees that were begun, and the one that is quickest to check if any is finished."""

    partition: PartitionTree | None = None
    flow: small.SmallFlowTree | None = None
    finished: PartitionTree | small.SmallFlowTree | None = None


def open_search(incumbent: Incumbent) -> Opening:
    problem = incumbent.problem
    if problem.n * problem.m > _MOST_VALUES:
        return Opening()
    tree = _begin_partition_tree(incumbent) if partition_tree.suits(problem) else None
    proving = tree if tree and tree.proves else None
    checking, flow = proving.checking_work() if proving else math.inf, None
    if incumbent.cost > 0 and checking > _QUICK_CHECKING and small.suits(problem):
        flow = small.SmallFlowTree(incumbent)
        flow.budget = int(min(flow.budget, checking / 2))
        flow.step()
        if flow.bound() > 0 and flow.checking_work() < checking:
            return Opening(tree, flow, flow)
    return Opening(tree, flow, (tree or flow) if incumbent.cost == 0 else proving)


def _begin_partition_tree(incumbent: Incumbent) -> PartitionTree:
    tree = PartitionTree(incumbent)
    for _ in range(2):  # the second step builds the proof anew, if that pays
        if tree.active and incumbent.cost > 0 and tree.work < _PARTITION_WORK:
            tree.step(_PARTITION_WORK)
    return tree
