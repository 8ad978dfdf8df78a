"""The verdict on one answer, with its evidence."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..core.allocations import NotAPartition
from ..core.amounts import Amount, amount_text, exact_option
from ..core.instance import Instance
from ..core.integers import Array
from ..core.solution import Solution
from ..formats.reading import as_instance
from ..proof import store
from ..solving import Options, Run
from ..system.clock import DEFAULT_TIME_LIMIT, Clock
from ..system.files import PathLike
from .answers import read_answer
from .flaws import inspect


@dataclass(frozen=True)
class Judgement:
    """`subsidy` is what the answer's allocation needs. `optimum` and `gap` are given only when proved."""

    verdict: str
    explanation: str
    evidence: dict[str, Any] = field(default_factory=dict)
    subsidy: Fraction | None = None
    optimum: Fraction | None = None
    gap: Fraction | None = None
    certificate: Path | None = None
    notices: tuple[str, ...] = ()  # what the reader of the instance guessed

    def __bool__(self) -> bool:
        return self.verdict == "optimal"

    def to_json(self) -> dict[str, Any]:
        amounts = {"subsidy": self.subsidy, "optimum": self.optimum, "gap": self.gap}
        return {
            "verdict": self.verdict,
            **{key: amount_text(amount) for key, amount in amounts.items() if amount is not None},
            "explanation": self.explanation,
            "evidence": self.evidence,
            **({"certificate": str(self.certificate)} if self.certificate else {}),
            "notices": list(self.notices),
        }


def check(
    valuations: object,
    answer: object,
    *,
    tolerance: Amount = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    certificate: PathLike | bool | None = True,
) -> Judgement:
    """Judge an answer, given as data or as the path of a JSON file.

    Stated payments and totals may be off by `tolerance`. The other arguments are those of `solve`.
    """
    slack, clock = exact_option(tolerance, "the tolerance"), Clock(time_limit)
    instance = as_instance(valuations)
    try:
        given = read_answer(instance, answer)
    except NotAPartition as fault:
        return Judgement("not-a-partition", fault.explanation, fault.evidence, notices=instance.notices)
    flaw, cost, _ = inspect(instance, given, slack)
    if flaw is not None:
        return Judgement(*flaw, subsidy=cost, notices=instance.notices)
    assert cost is not None
    path = store.destination(instance, certificate, valuations, answer)
    return replace(compare(cost, solve_from(instance, given.owners, clock, path)), notices=instance.notices)


def assert_optimal(
    valuations: object, answer: object, *, tolerance: Amount = 0, time_limit: float = DEFAULT_TIME_LIMIT
) -> None:
    """For test suites: raise AssertionError, with the evidence, unless the answer is proved optimal."""
    __tracebackhide__ = True  # pytest then points at the caller
    judgement = check(valuations, answer, tolerance=tolerance, time_limit=time_limit, certificate=False)
    if not judgement:
        raise AssertionError(f"{judgement.verdict}: {judgement.explanation}\nevidence: {judgement.evidence}")


def solve_from(instance: Instance, owners: Array | None, clock: Clock, path: Path | None = None) -> Solution:
    return Run(instance, Options(time_limit=clock.limit), clock, start=owners).solve(path)


def compare(cost: Fraction, best: Solution) -> Judgement:
    proved = best.status == "proved"
    spent, lowest, found = map(amount_text, (cost, best.lower_bound, best.subsidy))
    evidence: dict[str, Any] = {}
    if cost > best.subsidy:
        verdict, explanation = "suboptimal", f"it needs a subsidy of {spent}, but {found} is enough"
        better = best.to_json()
        evidence = {"better": {key: better[key] for key in ("subsidy", "allocation", "payments")}}
    elif proved:
        verdict, explanation = "optimal", f"it needs a subsidy of {spent}, which is proved to be the least"
    else:
        verdict = "undecided"
        explanation = f"it needs a subsidy of {spent}; nothing better was found, but only {lowest} is proved"
    if not proved:
        return Judgement(verdict, explanation, {**evidence, "lower_bound": lowest}, cost, None, None, best.certificate)
    return Judgement(verdict, explanation, evidence, cost, best.subsidy, cost - best.subsidy, best.certificate)
