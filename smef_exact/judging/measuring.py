"""Holding one instance against a claim. Every search, the shrinker and the final verdict come through here."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..core.amounts import Exact
from ..core.instance import Instance
from ..core.solution import Solution
from .claims import Claim, TooClose
from .expressions import magnitude
from .programs import Runner
from .quantities import Quantities
from .trials import PASSED, UNDECIDED, Trial, ask

VIOLATED, UNDEFINED = "violated", "undefined"


class Sides(NamedTuple):
    left: Exact
    right: Exact
    excess: Exact

    @property
    def size(self) -> Exact:
        return magnitude(self.left) + magnitude(self.right)

    def tightness(self) -> tuple[Exact, Exact]:
        """Ordered as the ratio of the sides is. Where one is 0 or their signs differ, as their difference is."""
        size = self.size
        return Fraction(self.excess, size) if size else -1, self.excess


class Measurement(NamedTuple):
    """`kind` is "passed", "violated", "undecided", "undefined", or that of the program's `fault`."""

    quantities: Quantities
    kind: str
    sides: Sides | None = None
    fault: Trial | None = None

    @property
    def instance(self) -> Instance:
        return self.quantities.instance

    @property
    def failed(self) -> bool:
        return self.kind not in (PASSED, UNDECIDED, UNDEFINED)


@dataclass(frozen=True)
class Meter:
    claim: Claim
    runner: Runner | None = None
    tolerance: Fraction = Fraction(0)

    def measure(self, quantities: Quantities) -> Measurement:
        if self.runner is not None:
            reply = ask(self.runner, quantities.instance, self.tolerance, may_overpay=True)
            if isinstance(reply, Trial):
                return Measurement(quantities, reply.kind, fault=reply)
            quantities.reply = reply
        return self._judge(quantities)

    def with_proof(self, measurement: Measurement, solution: Solution) -> Measurement:
        """Judge again by what the checker accepted. The program keeps its answer, since it may not repeat it."""
        quantities = Quantities.of(measurement.instance)
        quantities.reply, quantities.solution = measurement.quantities.reply, solution
        return measurement._replace(quantities=quantities) if measurement.fault else self._judge(quantities)

    def _judge(self, quantities: Quantities) -> Measurement:
        claim = self.claim
        try:
            left, right = claim.sides(quantities)
        except ZeroDivisionError:
            return Measurement(quantities, UNDEFINED)
        except TooClose:
            return Measurement(quantities, UNDECIDED)
        sides = Sides(left, right, claim.excess(left, right))
        fails = claim.fails_within(quantities.bounds) if quantities.rests_on_bounds else claim.fails(sides.excess)
        return Measurement(quantities, UNDECIDED if fails is None else VIOLATED if fails else PASSED, sides)
