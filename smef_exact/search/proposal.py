"""Asking a MILP solver for an allocation. Its answer is a proposal, and its claim is only recorded."""

from importlib import import_module
from typing import NamedTuple

import numpy as np

from ..core.integers import rounded_copy
from ..core.payments import reassign
from ..milp.backend import Claim, Reply, Settings
from ..milp.model import MAX_COEFFICIENTS, coefficient_count, starting_point, strong_model, textbook_model
from ..system.clock import Clock, OutOfTime
from ..system.text import printable
from .incumbent import Incumbent

SOLVER_NAMES = {"cbc": "CBC", "cpsat": "CP-SAT"}
_SOLVER_BITS = 30


class Proposal(NamedTuple):
    solver: str
    claim: Claim
    rounded: bool  # whether the solver saw a rounded copy of the values
    subsidy: int | None = None  # the solver's own figure, or for a rounded copy what its allocation needs
    failure: str = ""


def propose(solver: str, model_name: str, incumbent: Incumbent, settings: Settings, clock: Clock) -> Proposal:
    """Run the solver and offer its allocation to the incumbent. Nothing that it does stops the solve."""
    values = rounded_copy(incumbent.values, _SOLVER_BITS)
    rounded = bool((values != incumbent.values).any())
    if coefficient_count(values) > MAX_COEFFICIENTS:
        return Proposal(solver, "failed", rounded, failure=f"the model has over {MAX_COEFFICIENTS:,} coefficients")
    try:
        clock.poll()
        if model_name == "textbook":
            model, start = textbook_model(values), None
        else:
            owners, payments = reassign(values, incumbent.owners[None], clock.poll)
            model = strong_model(values)
            start = starting_point(model, owners[0], payments[0])
        # Imported on use, since CP-SAT alone takes half a second to load.
        reply: Reply = import_module(f"..milp.{solver}", __package__).run(model, start, settings, clock)
        if reply.point is None:
            return Proposal(solver, reply.claim, rounded)
        shares = np.array(reply.point[: values.size]).reshape(values.shape)
        needed = incumbent.offer(shares.argmax(axis=0)[None])
        reported = round(sum(reply.point[index] for index in model.objective))
        return Proposal(solver, reply.claim, rounded, needed if rounded else reported)
    except OutOfTime:
        return Proposal(solver, "unknown", rounded)
    except Exception as error:
        return Proposal(solver, "failed", rounded, failure=printable(error) or type(error).__name__)
