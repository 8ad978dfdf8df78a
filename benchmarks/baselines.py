"""The textbook MILP on three solvers, with every gap at 0.

Each returns its claimed optimum, a number above the ceiling for "infeasible", or None.
"""

import time
from collections.abc import Callable
from importlib import import_module

import numpy as np

from smef_exact.core.problem import Problem
from smef_exact.milp.backend import Settings
from smef_exact.milp.model import Model, textbook_model
from smef_exact.system.clock import Clock, OutOfTime

CPSAT_WORKERS = 8


def timed_baseline(solver: str, problem: Problem, limit: float) -> tuple[float, int | None]:
    """Seconds and the claimed optimum. A run without a claim counts as the whole limit."""
    SOLVERS[solver](textbook_model(Problem.plain([[2, 1], [2, 1]])), limit)  # imports and warms up
    start = time.perf_counter()
    claimed = SOLVERS[solver](textbook_model(problem), limit)
    return limit if claimed is None else min(limit, time.perf_counter() - start), claimed


def _back_end(name: str, threads: int) -> Callable[[Model, float], int | None]:
    def run(model: Model, limit: float) -> int | None:
        try:
            reply = import_module(f"smef_exact.milp.{name}").run(model, None, Settings(limit, threads), Clock())
        except OutOfTime:
            return None
        if reply.claim == "optimal":
            return round(sum(reply.point[index] * factor for index, factor in model.objective.items()))
        return model.problem.ceiling + 1 if reply.claim == "infeasible" else None

    return run


def _highs(model: Model, limit: float) -> int | None:
    from scipy import optimize, sparse

    entries = [
        (c, r, v) for r, row in enumerate(model.rows) for v, c in zip(row.variables, row.coefficients, strict=True)
    ]
    coefficients, rows, columns = zip(*entries, strict=True)
    matrix = sparse.csr_array((coefficients, (rows, columns)), (len(model.rows), len(model.variables)), dtype=float)
    upper = [row.right if row.sense == "=" else np.inf for row in model.rows]
    result = optimize.milp(
        [model.objective.get(index, 0) for index in range(len(model.variables))],
        integrality=[variable.binary for variable in model.variables],
        bounds=optimize.Bounds(0, [1 if variable.binary else np.inf for variable in model.variables]),
        constraints=optimize.LinearConstraint(matrix, [row.right for row in model.rows], upper),
        options={"time_limit": limit, "mip_rel_gap": 0},
    )
    if result.status == 0:
        return round(result.fun)
    return model.problem.ceiling + 1 if result.status == 2 else None


SOLVERS = {"CBC": _back_end("cbc", 1), "HiGHS": _highs, "CP-SAT": _back_end("cpsat", CPSAT_WORKERS)}
