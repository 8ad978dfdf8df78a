"""The textbook MILP on three solvers, with every gap at 0. Each returns its claimed optimum, or None."""

import time
from collections.abc import Callable
from importlib import import_module

import numpy as np

from smef_exact import Instance
from smef_exact.core.integers import integer_array
from smef_exact.milp.backend import Settings
from smef_exact.milp.model import Model, textbook_model
from smef_exact.system.clock import Clock, OutOfTime

CPSAT_WORKERS = 8


def timed_baseline(solver: str, instance: Instance, limit: float) -> tuple[float, int | None]:
    """Seconds and the claimed optimum. A run without a claim counts as the whole limit."""
    SOLVERS[solver](textbook_model(integer_array([[2, 1], [2, 1]])), limit)  # imports and warms up
    start = time.perf_counter()
    claimed = SOLVERS[solver](textbook_model(integer_array(instance.scaled)), limit)
    return limit if claimed is None else min(limit, time.perf_counter() - start), claimed


def _back_end(name: str, threads: int) -> Callable[[Model, float], int | None]:
    def run(model: Model, limit: float) -> int | None:
        try:
            reply = import_module(f"smef_exact.milp.{name}").run(model, None, Settings(limit, threads), Clock())
        except OutOfTime:
            return None
        return round(sum(reply.point[index] for index in model.objective)) if reply.claim == "optimal" else None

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
        np.isin(range(len(model.variables)), model.objective).astype(float),
        integrality=[variable.binary for variable in model.variables],
        bounds=optimize.Bounds(0, [1 if variable.binary else np.inf for variable in model.variables]),
        constraints=optimize.LinearConstraint(matrix, [row.right for row in model.rows], upper),
        options={"time_limit": limit, "mip_rel_gap": 0},
    )
    return round(result.fun) if result.status == 0 else None


SOLVERS = {"CBC": _back_end("cbc", 1), "HiGHS": _highs, "CP-SAT": _back_end("cpsat", CPSAT_WORKERS)}
