"""What the names in a claim mean on one instance. Each is computed when it is first asked for."""

from functools import cached_property

from ..core.amounts import Exact
from ..core.instance import Instance, Matrix
from ..core.solution import Solution
from ..search.direct import least_subsidy
from ..system.clock import Clock
from .expressions import Interval
from .trials import Reply
from .verdicts import solve_from

OF_THE_ANSWER = ("subsidy", "max_payment")
NAMES = ("n", "m", "max_item", "max_v", "sum_v", "optimum", *OF_THE_ANSWER)

_MOST_WORK = 200_000
_SECONDS_FOR_A_HARD_STEP = 0.3


class Quantities:
    """The values are `unit` times `scaled`. Most steps of a search never need them as an `Instance`.

    With `proof_seconds`, the optimum comes from the checker. Without, it comes from a search that proves nothing.
    """

    reply: Reply | None = None
    solution: Solution | None = None  # if the checker has seen the instance
    proof_seconds: float | None = None

    def __init__(self, scaled: Matrix, unit: Exact) -> None:
        self.scaled, self.unit = scaled, unit
        self.n, self.m = len(scaled), len(scaled[0])

    @staticmethod
    def of(instance: Instance) -> "Quantities":
        quantities = Quantities(instance.scaled, instance.unit)
        quantities.instance = instance
        return quantities

    @cached_property
    def instance(self) -> Instance:
        unit = self.unit
        return Instance(self.scaled if unit == 1 else [[value * unit for value in row] for row in self.scaled])

    @cached_property
    def max_item(self) -> Exact:
        return max(max(map(max, self.scaled)), -min(map(min, self.scaled))) * self.unit

    @property
    def max_v(self) -> Exact:
        return max([sum(map(abs, row)) for row in self.scaled]) * self.unit

    @property
    def sum_v(self) -> Exact:
        return sum([sum(map(abs, row)) for row in self.scaled]) * self.unit

    @property
    def subsidy(self) -> Exact:
        assert self.reply is not None
        return self.reply.cost

    @property
    def max_payment(self) -> Exact:
        assert self.reply is not None
        return max(self.reply.payments)

    @cached_property
    def optimum(self) -> Exact:
        """Where the optimum is out of reach, the least subsidy that was found."""
        if self.solution is None:
            if self.proof_seconds is None and (least := least_subsidy(self.scaled, _MOST_WORK)) is not None:
                return least * self.unit
            clock = Clock(_SECONDS_FOR_A_HARD_STEP if self.proof_seconds is None else self.proof_seconds)
            self.solution = solve_from(self.instance, self.reply.owners if self.reply else None, clock)
        return self.solution.subsidy

    @property
    def rests_on_search(self) -> bool:
        """Whether the optimum was asked for, and the checker has not seen it."""
        return self.solution is None and "optimum" in vars(self)

    @property
    def rests_on_bounds(self) -> bool:
        """Whether the optimum was asked for, and only an interval is known for it."""
        return self.solution is not None and self.solution.status != "proved" and "optimum" in vars(self)

    def bounds(self, name: str) -> Interval:
        value = getattr(self, name)
        return self.solution.lower_bound if name == "optimum" and self.solution else value, value
