"""What a solve returns, reports on the way, and raises."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypeAlias

from .amounts import amount_text
from .outcome import Outcome
from .rounding import short_amount

Status: TypeAlias = Literal["proved", "claimed", "bounded"]


@dataclass(frozen=True)
class Statistics:
    proof: str  # "flow", "partition" or "none"
    nodes: int  # visited by all trees together
    seconds: float
    checking_seconds: float


@dataclass(frozen=True)
class Solution(Outcome):
    """The best outcome found. The optimum lies between `lower_bound` and `subsidy`."""

    status: Status
    lower_bound: Fraction
    certificate: Path | None
    notices: tuple[str, ...]
    statistics: Statistics

    def to_json(self) -> dict[str, Any]:
        outcome = super().to_json()
        return {
            "status": self.status,
            "subsidy": outcome.pop("subsidy"),
            "lower_bound": amount_text(self.lower_bound),
            **outcome,
            "certificate": None if self.certificate is None else str(self.certificate),
            "notices": list(self.notices),
        }

    def _remarks(self) -> list[str]:
        doubt = f". This is not proved optimal. The proved lower bound is {short_amount(self.lower_bound)}."
        return [
            *super()._remarks(),
            f"Status: {self.status}{doubt if self.status in ('claimed', 'bounded') else ''}",
            f"Certificate: {self.certificate or 'not written'}",
            *(f"Note: {notice}" for notice in self.notices),
        ]


class SolveInterrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `solution` is the best so far, and its certificate is written."""

    solution: Solution


class CertificateNotWritten(OSError):
    """The disk refused the certificate. `solution` is the checked result all the same."""

    solution: Solution
