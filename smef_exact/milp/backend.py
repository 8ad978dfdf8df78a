"""What goes into a MILP solver and what comes out, whichever it is."""

from typing import Literal, NamedTuple, TypeAlias

Claim: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown", "failed"]


class Settings(NamedTuple):
    seconds: float
    threads: int = 1
    seed: int = 0
    work: int | None = None  # a budget of counted work, which makes CP-SAT's run repeatable


class Reply(NamedTuple):
    claim: Claim
    point: list[float] | None = None  # a value for each variable of the model
