"""The variants: a race against the textbook MILP, how far proofs reach, and a published table of weighted subsidies."""

from collections.abc import Iterator
from random import Random
from statistics import geometric_mean, mean, stdev

import numpy as np

from smef_exact import Instance, Solution, random_instance, solve
from smef_exact.core.solution import SETTLED

from .measure import isolated, timed_solve
from .races import LIMIT, Race, race_on, summary
from .report import table

VARIANTS = ("weights", "forbidden pairs", "equal sizes", "sizes by agent", "largest payment", "all together")
RACED = (("uniform", 5, 8), ("uniform", 7, 10), ("points", 8, 12), ("correlated", 5, 10), ("chores", 6, 9))
AGENTS, REACH_SEEDS = (6, 8, 10, 12, 14, 16, 20), 2

ITEMS, EACH, CELL_LIMIT = (5, 10, 15, 20, 25), 50, 60
# Each distribution, and the means in Tables 2 to 5 of arXiv 2502.09006v1.
PUBLISHED = {
    "Each 5 or 6": (lambda rng, m: rng.integers(5, 7, (5, m)), (10.3, 7.62, 2.09, 3.42, 5.56)),
    "Identical agents, 1 or 2": (lambda rng, m: np.tile(rng.integers(1, 3, m), (5, 1)), (2.17, 1.46, 2.01, 1.68, 2.14)),
    "Each 0 or 1": (lambda rng, m: rng.integers(0, 2, (5, m)), (1.49, 0.24, 0, 0, 0)),
    "One value per agent, 5 or 6": (lambda rng, m: np.tile(rng.integers(5, 7, (5, 1)), m), (26.1, 23.3, 0, 25.0, 22.5)),
}


def run(seed: int) -> str:
    races: list[Race] = []

    def rows() -> Iterator[list[object]]:
        for variant in VARIANTS:
            own = [race_on(*_drawn(variant, *size, seed), timing_all=False) for size in RACED]
            races.extend(own)
            speed_ups = [race.speed_up for race in own]
            reach = [_reach(variant, family, seed) for family in ("uniform", "points")]
            yield [variant.capitalize(), f"{geometric_mean(speed_ups):.1f}", f"{min(speed_ups):.1f}", *reach]

    text = table(["Variant", "Speed-up", "Least speed-up", "Reach, uniform", "Reach, points"], rows())
    return f"{text}\n\n{summary(races)}"


def weights(seed: int) -> str:
    solutions: list[Solution] = []

    def rows() -> Iterator[list[object]]:
        for number, (name, (draw, theirs)) in enumerate(PUBLISHED.items()):
            cells = []
            for m, their_mean in zip(ITEMS, theirs, strict=True):
                rng = np.random.default_rng([seed, number, m])
                instances = [Instance(draw(rng, m), weights=[1, 2, 3, 4, 5]) for _ in range(EACH)]
                solutions.extend(solve(instance, time_limit=CELL_LIMIT, certificate=False) for instance in instances)
                cells.append(f"{_mean(solutions[-EACH:])} ({their_mean})")
            yield [name, *cells]

    text = table(["Values", *(f"m = {m}" for m in ITEMS)], rows())
    proved = sum(solution.status == "proved" for solution in solutions)
    slowest = max(solution.statistics.seconds for solution in solutions)
    return f"{text}\n\n**{proved:,} of {len(solutions):,}** are proved, and the longest solve took {slowest:.1f} s."


def _mean(solutions: list[Solution]) -> str:
    lower, upper = [float(s.lower_bound) for s in solutions], [float(s.subsidy) for s in solutions]
    if (proved := sum(solution.status == "proved" for solution in solutions)) < len(solutions):
        return f"{mean(lower):.2f} to {mean(upper):.2f}, {proved} proved"
    return f"{mean(upper):.2f} ± {stdev(upper) / len(upper) ** 0.5:.2f}"


def _drawn(variant: str, family: str, n: int, m: int, seed: int) -> tuple[Instance, str]:
    random, plain = Random(seed), random_instance(family, n, m, seed=seed)
    options = {
        "weights": {"weights": [1 + agent % 5 for agent in range(n)]},
        "forbidden pairs": {"forbidden": {agent: random.sample(range(m), m // 5) for agent in range(n)}},
        "equal sizes": {"min_items": m // n, "max_items": -(-m // n)},
        "sizes by agent": {"max_items": [1 + agent % 3 for agent in range(n)]},
        "largest payment": {},
    }
    options["all together"] = options["weights"] | options["forbidden pairs"] | options["sizes by agent"]
    objective = "largest" if variant in ("largest payment", "all together") else "total"
    return Instance(plain.valuations, name=plain.name, **options[variant]), objective


def _reach(variant: str, family: str, first_seed: int) -> str:
    reached = "none"
    for n in AGENTS:
        for seed in range(first_seed, first_seed + REACH_SEEDS):
            instance, objective = _drawn(variant, family, n, 3 * n // 2, seed)
            if isolated(timed_solve, instance, LIMIT, objective).solution.status not in SETTLED:
                return reached
        reached = f"{n} × {3 * n // 2}"
    return f"{reached} or more"
