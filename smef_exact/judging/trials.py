"""One run of the program on one instance, held to a standard."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..core.allocations import NotAPartition
from ..core.amounts import amount_text
from ..core.instance import Instance
from ..system.clock import Clock
from ..system.errors import InputError
from .answers import parse_answer
from .flaws import inspect
from .programs import Program, run_program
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

    @property
    def failed(self) -> bool:
        return self.kind not in (PASSED, UNDECIDED)


def try_program(program: Program, instance: Instance, standard: Standard, timeout: float, time_limit: float) -> Trial:
    output = run_program(program, instance, timeout)
    if output.failure:
        return Trial(instance, output.failure, output.explanation, stderr=output.stderr)
    try:
        answer = parse_answer(instance, output.answer)
    except NotAPartition as fault:
        return Trial(instance, "not-a-partition", fault.explanation, fault.evidence, output.stderr)
    except InputError as error:
        return Trial(instance, "unreadable", str(error), stderr=output.stderr)
    flaw, cost = inspect(instance, answer, standard.tolerance, may_overpay=not standard.is_exact)
    if flaw is not None:
        return Trial(instance, *flaw, stderr=output.stderr)
    assert cost is not None
    best = solve_from(instance, answer.owners, Clock(time_limit))
    judgement, allowance = compare(cost, best), standard.allowance(instance)
    if standard.envy_freeable or cost <= best.lower_bound + allowance:
        return Trial(instance, PASSED, gap=judgement.gap)
    if cost <= best.subsidy + allowance:
        return Trial(instance, UNDECIDED, judgement.explanation)
    beyond = f", and the guarantee allows only {amount_text(allowance)} more" if allowance else ""
    return Trial(
        instance, "suboptimal", judgement.explanation + beyond, judgement.evidence, output.stderr, judgement.gap
    )
