"""From a finished search to a verdict: shrink, prove, judge again, and save."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ..core.amounts import amount_text
from ..core.instance import Instance
from ..core.rounding import short_amount
from ..system.clock import Clock
from ..system.errors import InputError
from ..system.text import counted
from .answers import answer_json
from .findings import Proof, Replay, prove, save_finding
from .measuring import UNDEFINED, Measurement
from .quantities import Quantities
from .searching import Record, Search
from .shrinking import ever_smaller
from .space import Space
from .trials import PASSED, UNDECIDED, Trial

Verdict: TypeAlias = Literal["refuted", "survived", "holds"]

_MOST_SHRINKING_RUNS = 5_000


@dataclass(frozen=True)
class Refutation:
    """`instance` is the counterexample, or else the tightest instance, and the fields after it describe it.

    `kind` is "violated" or the program's fault for a counterexample. A fault leaves `left` and `right` at None.
    `optimum` is None unless it is proved; it lies within `bounds`. The result is true unless the claim is refuted.
    """

    verdict: Verdict
    claim: str
    explanation: str
    tried: int
    covered: int  # with the instances that symmetry settles
    total: int | None  # the size of the space, in an exhaustive search
    undefined: int
    undecided: int
    climb: tuple[Record, ...]
    instance: Instance
    kind: str
    left: Fraction | None
    right: Fraction | None
    optimum: Fraction | None
    bounds: tuple[Fraction, Fraction]
    answer: Any
    evidence: dict[str, Any]
    stderr: str
    file: Path | None = None
    certificate: Path | None = None
    replay: str | None = None

    def __bool__(self) -> bool:
        return self.verdict != "refuted"

    def __repr__(self) -> str:
        return f"<{self.verdict}: {self.explanation}>"

    def to_json(self) -> dict[str, Any]:
        plain = ("verdict", "claim", "explanation", "tried", "covered", "total", "undefined", "undecided", "kind")
        amounts = {"left": self.left, "right": self.right, "optimum": self.optimum}
        return {
            **{key: getattr(self, key) for key in plain},
            **{key: None if amount is None else amount_text(amount) for key, amount in amounts.items()},
            "bounds": list(map(amount_text, self.bounds)),
            "instance": self.instance.to_json(),
            **{key: getattr(self, key) for key in ("answer", "evidence", "stderr", "replay")},
            **{key: str(path) if (path := getattr(self, key)) else None for key in ("file", "certificate")},
        }


class RefuteInterrupted(KeyboardInterrupt):
    """Ctrl-C ended the search. `result` is what it had by then, and its files are written."""

    result: Refutation


@dataclass
class Conclusion:
    search: Search
    total: int | None = None
    interrupted: bool = False

    def shrunk(self, space: Space | None, clock: Clock) -> Measurement:
        meter, smallest = self.search.meter, self._best()

        def attempt(instance: Instance) -> Measurement:
            quantities = Quantities.of(instance)
            try:
                return meter.measure(quantities)
            except InputError:  # such as a root that is irrational here; the counterexample in hand still stands
                return Measurement(quantities, UNDEFINED)

        try:
            for smaller in ever_smaller(smallest, attempt, _MOST_SHRINKING_RUNS, space, clock):
                smallest = smaller
        except KeyboardInterrupt:
            self.interrupted = True
        return smallest

    def result(self, shrunk: Measurement | None, folder: Path | None, replay: Replay) -> Refutation:
        final, proof = self._proved(shrunk or self._best())
        if shrunk is not None and not final.failed:  # shrinking went by optima that nobody had checked
            final, proof = self._proved(self._best())
        result = self._refutation(final, proof)
        if folder is not None:
            kind = UNDECIDED if result.kind == UNDEFINED else result.kind
            trial = Trial(
                result.instance, kind, result.explanation, result.evidence, result.stderr, None, result.answer
            )
            origin = f"instance {self.search.tried if final.failed else result.climb[-1].tried} of the search"
            more = {key: value for key, value in result.to_json().items() if key != "file"}
            saved = save_finding(trial, origin, proof, folder, replay, more)
            result = replace(result, file=saved.counterexample, certificate=saved.certificate, replay=saved.replay)
        if self.interrupted:
            interruption = RefuteInterrupted()
            interruption.result = result
            raise interruption
        return result

    def _best(self) -> Measurement:
        if self.search.best is not None:
            return self.search.best
        if self.interrupted:
            raise KeyboardInterrupt
        reason = "divides by zero" if self.search.covered[UNDEFINED] else "has sides too close for floats"
        raise InputError(f"the claim {reason} on all that was tried ({counted(self.search.tried, 'instance')})")

    def _proved(self, measurement: Measurement) -> tuple[Measurement, Proof]:
        reply = measurement.quantities.reply
        proof = prove(measurement.instance, self.search.proof_seconds, reply.owners if reply else None)
        self.interrupted |= proof.interrupted
        return self.search.meter.with_proof(measurement, proof.solution), proof

    def _refutation(self, final: Measurement, proof: Proof) -> Refutation:
        search, solution, fault, reply = self.search, proof.solution, final.fault, final.quantities.reply
        holds = search.covered[PASSED] == self.total and final.kind == PASSED
        verdict: Verdict = "refuted" if final.failed else "holds" if holds else "survived"
        return Refutation(
            verdict=verdict,
            claim=search.meter.claim.text,
            explanation=self._explanation(verdict, final),
            tried=search.tried,
            covered=search.covered.total(),
            total=self.total,
            undefined=search.covered[UNDEFINED],
            undecided=search.covered[UNDECIDED],
            climb=tuple(search.records),
            instance=final.instance,
            kind=final.kind,
            left=Fraction(final.sides.left) if final.sides else None,
            right=Fraction(final.sides.right) if final.sides else None,
            optimum=solution.subsidy if solution.status == "proved" else None,
            bounds=(solution.lower_bound, solution.subsidy),
            answer=answer_json(final.instance, fault.answer if fault else reply and reply.answer),
            evidence=fault.evidence if fault else {},
            stderr=fault.stderr if fault else reply.stderr if reply else "",
        )

    def _explanation(self, verdict: Verdict, final: Measurement) -> str:
        search, covered = self.search, self.search.covered
        if final.fault is not None:
            return f"the program gave no valid answer ({final.kind}): {final.fault.explanation}"
        if verdict == "holds":
            return f"the claim is true on all {counted(covered.total(), 'instance')} of the space"
        if verdict == "refuted":
            assert final.sides is not None
            left, right = map(short_amount, final.sides[:2])
            said = f"the claim says {left} {search.meter.claim.relation} {right}, which is false"
            return said + ("; the optimum is not proved, but its bounds suffice" * final.quantities.rests_on_bounds)
        seen = counted(covered.total(), "instance") + (f" of {long_count(self.total)}" if self.total else "")
        parts = [f"no counterexample was found in {seen}, which proves nothing"]
        if self.interrupted:
            parts.append("the search was interrupted")
        if covered[UNDEFINED]:
            parts.append(f"on {covered[UNDEFINED]:,} the claim divides by zero, so they were skipped")
        if covered[UNDECIDED]:
            parts.append(f"{covered[UNDECIDED]:,} were left undecided, by an optimum that is not proved or by floats")
        return "; ".join(parts)


def long_count(count: int) -> str:
    return f"{count:,}" if count < 10**18 else short_amount(count)
