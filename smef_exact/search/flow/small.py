"""The flow tree of a small instance, which is compiled, and built whole or not at all."""

from ...core import limits
from ...core.problem import Problem
from ...proof.certificate import Proof
from .. import native
from ..incumbent import Incumbent

_MOST_VALUES = 400
_OPERATIONS_PER_WORK = 400
_FIRST_BUDGET, _LAST_BUDGET = 1_200, 100_000
_BYTES_PER_CHARACTER = 20  # in the checker


def suits(problem: Problem) -> bool:
    fits = problem.n * problem.m <= _MOST_VALUES and max(*problem.factors, *problem.weights) < 2**62
    if not fits or not native.available():
        return False
    from ..native import compiled

    return compiled.small_flow_takes(problem.rows, native.rules(problem))


class SmallFlowTree:
    """Each step starts anew, with a larger budget of work."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._entries, self._bound = incumbent, "", 0
        self.budget = _FIRST_BUDGET
        self.work = self.nodes = 0
        self.promise = 0.0  # the share of the cost that the first LP shows

    @property
    def active(self) -> bool:
        return not self._entries and self.budget <= _LAST_BUDGET

    def step(self) -> None:
        from ..native import compiled

        incumbent, problem = self._incumbent, self._incumbent.problem
        entries, self.nodes, operations, self.promise, owners, payments = compiled.small_flow(
            problem.rows, native.rules(problem), problem.floors, incumbent.cost, self.budget * _OPERATIONS_PER_WORK
        )
        if owners:
            incumbent.accept(owners, payments)
        if entries and len(entries) * _BYTES_PER_CHARACTER <= limits.MAX_PROOF_BYTES:
            self._entries, self._bound = entries, incumbent.cost
        if self.nodes == 1:  # the first LP was not finished, so it tells nothing yet
            self.promise = max(self.promise, 0.2)
        self.work += operations // _OPERATIONS_PER_WORK
        stuck = operations < self.budget * _OPERATIONS_PER_WORK  # on a leaf that floats cannot close
        # Small steps waste work. They pay only while a partition tree may finish first.
        growth = 80 if not problem.symmetric else 9 if self.promise > 0.3 else 3
        self.budget = _LAST_BUDGET + 1 if stuck else self.budget * growth

    def bound(self) -> int:
        return self._bound

    def checking_work(self) -> int:
        return self.nodes * (15 + self._incumbent.problem.n * self._incumbent.problem.m // 8)

    def proof(self) -> Proof:
        return Proof("flow", f'"tree":[{self._entries[:-1]}]')
