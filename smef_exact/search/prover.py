"""What the portfolio needs to know of a search."""

from typing import Protocol

from ..core.integers import Array
from ..core.limits import MAX_PROOF_NUMBERS
from ..proof.certificate import Proof


class Search(Protocol):
    """Work is counted from the operations done, never timed. A unit is roughly a microsecond."""

    work: int

    @property
    def active(self) -> bool:
        """Whether another step can help, within the size budget."""

    def step(self) -> None:
        """Do a little more work."""


class Prover(Search, Protocol):
    def bound(self) -> int:
        """The lower bound that `proof` shows, at most the best subsidy known."""

    def proof(self) -> Proof: ...

    def checking_work(self) -> int:
        """The work of writing out and checking the present proof."""

    def node_count(self) -> int: ...


def size_budget(values: Array) -> int:
    """How many numbers a proof may hold. Integers past 64 bits take more room, so fewer are allowed."""
    if values.dtype != object:
        return MAX_PROOF_NUMBERS
    return MAX_PROOF_NUMBERS // (3 + int(abs(values).max()).bit_length() // 48)
