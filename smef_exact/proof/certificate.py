"""Putting a certificate together. It exists only once the checker has accepted its very bytes."""

import json
import time
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from ..core.amounts import amount_text
from ..core.instance import Instance
from ..core.outcome import Outcome
from ..system.clock import Clock, OutOfTime
from . import checker
from .loading import Document

Proof: TypeAlias = dict[str, Any]

NO_PROOF: Proof = {"kind": "none"}

_ENTRIES_PER_LOOK = 64


class Certificate(NamedTuple):
    summary: Document  # all but the proof's tree, which may be large
    text: str
    checking_seconds: float


def instance_record(instance: Instance) -> Document:
    """The instance with every value as a string, since many JSON readers round long integers."""
    record = instance.to_json()
    return {**record, "valuations": [list(map(str, row)) for row in record["valuations"]]}


def draft(outcome: Outcome, made_by: Document) -> Document:
    """A certificate that still lacks its lower bound."""
    return {**outcome.to_json(), "made_by": made_by, "instance": instance_record(outcome.instance)}


def certify(upper: Document, proof: Proof, lower_bound: Fraction, clock: Clock) -> Certificate:
    """Join an allocation and a proof. Raises Rejected, or OutOfTime while there is a tree to check."""
    started = time.monotonic()
    document = {
        "status": _status(upper, lower_bound),
        "subsidy": upper["subsidy"],
        "lower_bound": amount_text(lower_bound),
        "allocation": upper["allocation"],
        "payments": upper["payments"],
        "format": checker.FORMAT,
        "made_by": upper.get("made_by"),
        "instance": upper["instance"],
        "proof": proof,
    }
    lines = (f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in document.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    # Let go of the tree before reading it back, to halve the peak of memory.
    document["proof"] = proof = {"kind": proof["kind"]}
    _check_in_time(checker.parse(text.encode()), clock)
    return Certificate(document, text, time.monotonic() - started)


def _check_in_time(document: Document, clock: Clock) -> None:
    def watch(tree: list[Any]) -> Iterator[Any]:
        for start in range(0, len(tree), _ENTRIES_PER_LOOK):
            if clock.remaining_with_overtime() <= 0:
                raise OutOfTime
            yield from tree[start : start + _ENTRIES_PER_LOOK]

    checker.check(document, watch)


def _is_claimed(made_by: Any, subsidy: str) -> bool:
    """Whether a MILP solver called this very subsidy optimal, on the exact values."""
    said = made_by.get("milp") if isinstance(made_by, dict) else None
    claim = {"claim": "optimal", "rounded": False, "subsidy": subsidy}
    return isinstance(said, dict) and claim.items() <= said.items()


def _status(upper: Document, lower_bound: Fraction) -> str:
    if lower_bound == Fraction(upper["subsidy"]):
        return "proved"
    return "claimed" if _is_claimed(upper.get("made_by"), upper["subsidy"]) else "bounded"
