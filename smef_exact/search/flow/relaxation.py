"""The LP relaxation at a node of the flow tree, solved in floats by GLOP. It only proposes."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from ...core.integers import Array
from ...milp.model import utility_model

# Envy may be left over at this price. So the LP is always feasible, and where the branch is not, the duals
# hold a heavy cycle instead of a Farkas ray.
_ENVY_PRICE = 1000.0


class RelaxedSolution(NamedTuple):
    shares: Array  # [agent, item]
    flows: Array  # [agent, agent], the duals of the envy constraints
    weights: Array  # [agent], the duals of the utility floors


class Relaxation:
    def __init__(self, values: Array) -> None:
        model = utility_model(values)
        # Money is measured in the largest value, so that the LP looks the same at any magnitude.
        self.magnitude = int(abs(values).max())
        request = linear_solver_pb2.MPModelProto()
        for _ in range(values.size):
            request.variable.add(lower_bound=0, upper_bound=1)
        for index in range(values.size, len(model.variables)):
            paid = index in model.objective
            request.variable.add(lower_bound=0 if paid else -math.inf, objective_coefficient=float(paid))
        leftover = len(request.variable)
        request.variable.add(lower_bound=0, objective_coefficient=_ENVY_PRICE)
        for row in model.rows:
            scale = 1 if row.kind == "assign" else self.magnitude
            terms = zip(row.variables, row.coefficients, strict=True)
            constraint = request.constraint.add(
                var_index=row.variables,
                coefficient=[factor / scale if index < values.size else factor for index, factor in terms],
                lower_bound=row.right / scale,
                upper_bound=row.right / scale if row.sense == "=" else math.inf,
            )
            if row.kind == "envy":
                constraint.var_index.append(leftover)
                constraint.coefficient.append(1)

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(request)
        # Without presolve, each solve starts from the last basis.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
        self._shares = self._solver.variables()[: values.size]
        self._allowed = np.ones(values.shape, dtype=bool)
        self._envy_rows = np.flatnonzero([row.kind == "envy" for row in model.rows])
        self._envy_pairs = tuple(np.array([row.key for row in model.rows if row.kind == "envy"]).T)
        self._floor_rows = np.flatnonzero([row.kind == "floor" for row in model.rows])
        self.iterations = 0

    def solve(self, allowed: Array, seconds: float) -> RelaxedSolution | None:
        """The LP's solution when items go to allowed agents only, or None if GLOP fails or runs out of time."""
        for index in np.flatnonzero(allowed != self._allowed).tolist():
            self._shares[index].SetUb(float(allowed.flat[index]))
        self._allowed = allowed
        self._solver.SetTimeLimit(max(1, int(1000 * seconds)))
        status = self._solver.Solve()
        self.iterations = max(0, self._solver.iterations())
        if status != pywraplp.Solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        duals = np.fromiter(response.dual_value, float)
        duals = np.where(duals > 0, np.minimum(duals, _ENVY_PRICE), 0)
        flows = np.zeros((len(allowed), len(allowed)))
        flows[self._envy_pairs] = duals[self._envy_rows]
        shares = np.fromiter(response.variable_value, float, allowed.size).reshape(allowed.shape)
        return RelaxedSolution(shares, flows, duals[self._floor_rows])
