"""The LP relaxation at a node of the flow tree, solved in floats by GLOP. It only proposes."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from ...core.integers import Array
from .region import Kinds, Region


class RelaxedSolution(NamedTuple):
    shares: Array  # [agent, column]: how many items of each kind, and then in all
    flows: Array  # [agent, agent], the duals of the envy constraints
    floor_uses: Array  # [agent]
    size_uses: Array  # [agent], above 0 for the lower limit and below 0 for the upper one


class Relaxation:
    """The variables are the shares, each agent's path and utility, two kinds of leftover, and the largest payment."""

    def __init__(self, kinds: Kinds) -> None:
        problem, n, columns = kinds.problem, kinds.problem.n, len(kinds.items)
        # Value is measured so that the LP looks the same at any magnitude.
        largest_value, largest_factor = max(max(map(abs, row)) for row in kinds.values) or 1, max(problem.factors)
        self.unit = largest_value * largest_factor
        weights = [min(weight, min(problem.weights) << 40) / min(problem.weights) for weight in problem.weights]
        # Constraints may be broken at this price. So the LP is always feasible, and where the region is not, the
        # duals are heavy enough to show it. Without restrictions a far lower price does.
        self._price = 1e5 * sum(weights) if problem.sized or problem.forbidden else 1e3 * max(weights)

        model = linear_solver_pb2.MPModelProto()

        def variables(count: int, lowest: float = 0, costs: list[float] | None = None) -> range:
            for cost in costs or [0.0] * count:
                model.variable.add(lower_bound=lowest, objective_coefficient=cost)
            return range(len(model.variable) - count, len(model.variable))

        def row(indices: list[int], coefficients: list[float], lowest: float, highest: float = math.inf) -> None:
            model.constraint.add(var_index=indices, coefficient=coefficients, lower_bound=lowest, upper_bound=highest)

        shares = [variables(columns) for _ in range(n)]
        paths, utilities = variables(n, costs=None if problem.largest else weights), variables(n, -math.inf)
        (leftover,) = variables(1, costs=[self._price])
        for i, values in enumerate(kinds.values):
            valued = [kind for kind, value in enumerate(values) if value]
            relative = [-values[kind] / largest_value for kind in valued]
            for j, factor in enumerate(factor / largest_factor for factor in problem.factors):
                indices = [utilities[i], paths[j], *(shares[j][kind] for kind in valued)]
                coefficients = [1, -1, *(value * factor for value in relative)]
                row(indices, coefficients, 0, 0) if i == j else row([*indices, leftover], [*coefficients, 1], 0)
        for i, floor in enumerate(problem.floors):
            row([utilities[i]], [1], floor / self.unit)
        for i in range(n):
            misfits = variables(2, costs=[self._price] * 2)
            row([*shares[i], *misfits], [*[1] * columns, 1, -1], 0)
        for kind, count in enumerate(kinds.counts.tolist()):
            row([shares[i][kind] for i in range(n)], [1] * n, count, count)
        if problem.largest:
            (largest,) = variables(1, costs=[1.0])
            for i, weight in enumerate(weights):
                row([largest, paths[i]], [1, -weight], 0)

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        # Without presolve, each solve starts from the last basis.
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
        all_variables, sizes = self._solver.variables(), self._solver.constraints()[n * n + n : n * n + 2 * n]
        self._limited = [[*(all_variables[index] for index in shares[i]), sizes[i]] for i in range(n)]
        self._low = self._high = np.full((n, columns + 1), -1)
        self._response = linear_solver_pb2.MPSolutionResponse()
        self.iterations = 0

    def solve(self, region: Region, seconds: float) -> RelaxedSolution | None:
        """The LP's solution in the region, or None if GLOP fails or runs out of time."""
        for i, column in np.argwhere((region.low != self._low) | (region.high != self._high)).tolist():
            self._limited[i][column].SetBounds(float(region.low[i, column]), float(region.high[i, column]))
        self._low, self._high = region.low.copy(), region.high.copy()
        self._solver.SetTimeLimit(max(1, int(1000 * seconds)))
        status = self._solver.Solve()
        self.iterations = max(0, self._solver.iterations())
        if status != pywraplp.Solver.OPTIMAL:
            return None
        self._solver.FillSolutionResponseProto(self._response)
        n, columns = self._low.shape
        duals = np.fromiter(self._response.dual_value, float, n * n + 2 * n).reshape(n + 2, n)
        shares = np.fromiter(self._response.variable_value, float, n * (columns - 1)).reshape(n, -1)
        if not np.isfinite(duals.sum() + shares.sum()):
            return None
        flows = duals[:n].clip(0)
        np.fill_diagonal(flows, 0)
        return RelaxedSolution(np.column_stack([shares, shares.sum(axis=1)]), flows, duals[n].clip(0), duals[n + 1])
