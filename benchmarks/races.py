"""One instance, solved by us and by each baseline."""

from statistics import geometric_mean
from typing import NamedTuple

from smef_exact import Instance
from smef_exact.core.problem import Problem
from smef_exact.core.solution import SETTLED

from .baselines import SOLVERS, timed_baseline
from .measure import Measured, isolated, timed_solve

LIMIT, SHORTEST = 20.0, 0.01


class Race(NamedTuple):
    ours: Measured
    baselines: dict[str, float]

    @property
    def settled(self) -> bool:
        return self.ours.solution.status in SETTLED

    @property
    def speed_up(self) -> float:
        seconds = self.ours.seconds if self.settled else LIMIT
        return max(min(self.baselines.values()), SHORTEST) / max(seconds, SHORTEST)


def race_on(instance: Instance, objective: str = "total", *, timing_all: bool = True) -> Race:
    """Unless all are to be timed, a baseline is stopped once it is slower than one before it."""
    ours, problem = isolated(timed_solve, instance, LIMIT, objective), Problem.of(instance, objective)
    race = Race(ours, {})
    for solver in SOLVERS:
        limit = LIMIT if timing_all else min(race.baselines.values(), default=LIMIT)
        race.baselines[solver], claimed = isolated(timed_baseline, solver, problem, limit)
        if race.settled and claimed is not None:
            amount = None if claimed > problem.ceiling else claimed * problem.unit
            if amount != ours.solution.upper_bound:
                print(f"{solver} claims {amount} on {instance.name}, against {ours.solution.upper_bound}")
    return race


def summary(races: list[Race]) -> str:
    return (
        f"Geometric mean speed-up: **{geometric_mean(race.speed_up for race in races):.1f}**, and slower on "
        f"{sum(race.speed_up < 1 for race in races)}. {sum(race.settled for race in races)} of {len(races)} proved, "
        f"the slowest in {max(race.ours.seconds for race in races):.2f} s."
    )
