"""The LP on OR-Tools' GLOP, for large programmes and for installations without the compiled search."""

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from ...core.integers import Array
from ...system.clock import Clock
from .programme import Programme


class Glop:
    def __init__(self, programme: Programme) -> None:
        model, width = linear_solver_pb2.MPModelProto(), len(programme.costs)
        for cost, low in zip(programme.costs, programme.lows, strict=False):
            model.variable.add(lower_bound=low, objective_coefficient=cost)
        for row, low, high in zip(programme.rows, programme.lows[width:], programme.highs[width:], strict=True):
            model.constraint.add(var_index=row[0], coefficient=row[1], lower_bound=low, upper_bound=high)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        # Without presolve, each solve starts from the last basis.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
        variables = [*self._solver.variables(), *self._solver.constraints()]
        self._limited, self._positions = [variables[index] for index in programme.limited], programme.limited
        self._lows = self._highs = np.full(len(self._limited), -1)
        self._coefficients = sum(len(columns) for columns, _ in programme.rows)
        self.work = self._coefficients

    def solve(self, lows: Array, highs: Array, cutoff: float, clock: Clock) -> tuple[Array, Array] | None:
        for index in np.flatnonzero((lows != self._lows) | (highs != self._highs)).tolist():
            self._limited[index].SetBounds(float(lows[index]), float(highs[index]))
        self._lows, self._highs = lows.copy(), highs.copy()
        self._solver.SetTimeLimit(max(1, int(1000 * clock.remaining())))
        status = self._solver.Solve()
        self.work += (
            200 + self._coefficients // 10 + max(0, self._solver.iterations()) * (6 + self._coefficients // 150)
        )
        if status != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        values = np.concatenate([response.variable_value, self._solver.ComputeConstraintActivities()])
        return values[self._positions], np.fromiter(response.dual_value, float)

    def gains(self, trials: list[tuple[int, float, float]], cutoff: float) -> list[float]:
        return []
