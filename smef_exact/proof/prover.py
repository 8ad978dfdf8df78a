"""What the portfolio needs to know of a proof search."""

from typing import Any, Protocol, TypeAlias

Proof: TypeAlias = dict[str, Any]

NO_PROOF: Proof = {"kind": "none"}


class Prover(Protocol):
    """Work is counted from the operations done, never timed. A unit is roughly a microsecond."""

    work: int

    @property
    def active(self) -> bool:
        """Whether another step can raise the bound within the size budget."""

    def step(self) -> None:
        """Do a little more work."""

    def bound(self) -> int:
        """The lower bound that `proof` shows, at most the best subsidy known."""

    def proof(self) -> Proof: ...

    def checking_work(self) -> int:
        """The work of writing out and checking the present proof."""

    def node_count(self) -> int: ...
