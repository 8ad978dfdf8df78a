"""The record of how a result was made, and what a user should be told about a solver's part in it."""

import platform
from fractions import Fraction
from functools import cache
from importlib import metadata
from typing import Any

from ..core.amounts import amount_text
from ..system.version import __version__
from .proposal import SOLVER_NAMES, Proposal


@cache
def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "ortools", "pulp")}
    return {"smef-exact": __version__, "python": platform.python_version(), **libraries}


def proposal_record(proposal: Proposal | None, unit: Fraction) -> dict[str, Any] | None:
    if proposal is None:
        return None
    subsidy = None if proposal.subsidy is None else amount_text(proposal.subsidy * unit)
    return {"solver": proposal.solver, "claim": proposal.claim, "rounded": proposal.rounded, "subsidy": subsidy}


def solver_notices(proposal: Proposal | None, unit: Fraction, lowest: Fraction, highest: Fraction) -> list[str]:
    """Where the solver's word disagrees with the optimum, which lies between the two amounts."""
    if proposal is None:
        return []
    solver = SOLVER_NAMES[proposal.solver]
    if proposal.claim == "failed":
        return [f"{solver} failed, so the solve went on without it: {proposal.failure}"]
    if proposal.claim == "infeasible":
        return [f"{solver} was wrong: it called the model infeasible, so the solve went on without it"]
    if proposal.claim != "optimal" or proposal.subsidy is None or lowest <= proposal.subsidy * unit <= highest:
        return []
    claimed = proposal.subsidy * unit
    truth = f"{amount_text(highest)} is enough" if claimed > highest else f"{amount_text(lowest)} is needed"
    copy = " (the values are too large for it, so it saw a rounded copy)" if proposal.rounded else ""
    return [f"{solver} was wrong: it called a subsidy of {amount_text(claimed)} optimal, but {truth}{copy}"]
