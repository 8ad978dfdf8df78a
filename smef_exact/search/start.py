"""A good first allocation, cheaply."""

from contextlib import suppress

from ..core.integers import Array
from ..system.clock import Clock, OutOfTime
from .incumbent import Incumbent
from .iterated_matching import blockwise_matching, iterated_matching

# Iterated matching looks at all remaining items in every round, so it is quadratic in their number.
_MOST_ITEMS = 4_000


def first_incumbent(values: Array, clock: Clock) -> Incumbent:
    incumbent = Incumbent(values)
    if incumbent.subsidy > 0:
        matching = iterated_matching if values.shape[1] <= _MOST_ITEMS else blockwise_matching
        with suppress(OutOfTime):
            incumbent.offer(matching(values, clock.poll)[None], clock.poll)
    return incumbent
