"""One run of the program on one instance, held to a standard."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.allocations import NotAPartition
from ..core.amounts import amount_text
from ..core.instance import Instance
from ..core.integers import Array
from ..system.clock import Clock
from ..system.errors import InputError
from .answers import Answer, parse_answer
from .commands import NoAnswer
from .flaws import inspect
from .programs import Runner
from .verdicts import compare, solve_from

PASSED, UNDECIDED = "passed", "undecided"


@dataclass(frozen=True)
class Standard:
    """Exactness, unless a guarantee is stated."""

    epsilon: Fraction | None = None
    rho: Fraction | None = None
    envy_freeable: bool = False
    tolerance: Fraction = Fraction(0)

    @property
    def is_exact(self) -> bool:
        return self.epsilon is None and self.rho is None and not self.envy_freeable

    def allowance(self, instance: Instance) -> Fraction:
        return (self.epsilon or 0) * instance.max_v + (self.rho or 0) * instance.sum_v

    def options(self) -> dict[str, Any]:
        """The arguments of `crosscheck` that state it."""
        tolerance, envy_freeable = self.tolerance or None, self.envy_freeable or None
        return {"epsilon": self.epsilon, "rho": self.rho, "tolerance": tolerance, "envy_freeable": envy_freeable}

    def __str__(self) -> str:
        if self.epsilon is not None:
            return f"optimum + {amount_text(self.epsilon)} * max v"
        if self.rho is not None:
            return f"optimum + {amount_text(self.rho)} * sum v"
        return "envy-freeable" if self.envy_freeable else "exact"


@dataclass(frozen=True)
class Trial:
    """`kind` is "passed", "undecided", a verdict of `check`, or "crash", "hang" or "unreadable"."""

    instance: Instance
    kind: str
    explanation: str = ""
    evidence: dict[str, Any] = field(default_factory=dict)
    stderr: str = ""
    gap: Fraction | None = None
    answer: object = None  # as the program gave it

    @property
    def failed(self) -> bool:
        return self.kind not in (PASSED, UNDECIDED)


class Reply(NamedTuple):
    """A valid answer. Where the program names no payments, they are the least for its allocation."""

    owners: Array
    payments: Sequence[Fraction]
    cost: Fraction
    stderr: str

    @property
    def answer(self) -> Answer:
        return Answer(self.owners, list(self.payments), self.cost)


def ask(runner: Runner, instance: Instance, tolerance: Fraction, *, may_overpay: bool) -> Reply | Trial:
    """The program's answer if it is valid, or else the failed trial."""
    try:
        given, stderr = runner.run(instance)
    except NoAnswer as failure:
        return Trial(instance, failure.kind, failure.explanation, stderr=failure.stderr)
    try:
        answer = given if isinstance(given, Answer) else parse_answer(instance, given)
    except NotAPartition as fault:
        return Trial(instance, "not-a-partition", fault.explanation, fault.evidence, stderr, answer=given)
    except InputError as error:
        return Trial(instance, "unreadable", str(error), stderr=stderr, answer=given)
    flaw, cost, payments = inspect(instance, answer, tolerance, may_overpay=may_overpay)
    if flaw is not None:
        return Trial(instance, *flaw, stderr=stderr, answer=answer)
    assert cost is not None
    return Reply(answer.owners, payments, cost, stderr)


def try_program(runner: Runner, instance: Instance, standard: Standard, time_limit: float) -> Trial:
    reply = ask(runner, instance, standard.tolerance, may_overpay=not standard.is_exact)
    if isinstance(reply, Trial):
        return reply
    best = solve_from(instance, reply.owners, Clock(time_limit))
    judgement, allowance = compare(reply.cost, best), standard.allowance(instance)
    if standard.envy_freeable or reply.cost <= best.lower_bound + allowance:
        return Trial(instance, PASSED, gap=judgement.gap)
    if reply.cost <= best.subsidy + allowance:
        return Trial(instance, UNDECIDED, judgement.explanation)
    beyond = f", and the guarantee allows only {amount_text(allowance)} more" if allowance else ""
    explanation = judgement.explanation + beyond
    return Trial(instance, "suboptimal", explanation, judgement.evidence, reply.stderr, judgement.gap, reply.answer)
