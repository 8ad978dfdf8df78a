"""The optimum of a small integer matrix, with no proof. Nothing from here may be called `proved`."""

from ..core.instance import Matrix
from ..core.integers import integer_array
from .incumbent import Incumbent
from .partition_tree import PartitionTree


def least_subsidy(values: Matrix, most_work: int = 1_000_000) -> int | None:
    """None if the search needs more than `most_work`, of which a unit is about a microsecond."""
    incumbent = Incumbent(integer_array(values))
    if incumbent.subsidy == 0:
        return 0
    tree = PartitionTree(incumbent)
    while tree.active and tree.work < most_work:
        tree.step()
    return incumbent.subsidy if tree.finished else None
