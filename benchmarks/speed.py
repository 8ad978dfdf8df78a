"""Our time to a checked proof, beside the textbook MILP's time to a claim."""

import csv
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from smef_exact import Instance, random_instance, read_instance

from .baselines import SOLVERS, timed_baseline
from .measure import Measured, isolated, timed_solve
from .report import DOCS, table

INSTANCES = Path(__file__).parent / "instances"
LIMIT, SHORTEST = 20.0, 0.01
FRESH_SEEDS = 2


class Race(NamedTuple):
    ours: Measured
    baselines: dict[str, float]

    @property
    def speed_up(self) -> float:
        seconds = self.ours.seconds if self.ours.solution.status == "proved" else LIMIT
        return max(min(self.baselines.values()), SHORTEST) / max(seconds, SHORTEST)


def stored(_: int) -> str:
    races: dict[str, Race] = {}

    def rows() -> Iterator[list[object]]:
        for name, optimum in _expected():
            race = races[name] = _race(read_instance(INSTANCES / f"{name}.json"))
            ours, statistics = race.ours, race.ours.solution.statistics
            if (ours.solution.status, ours.solution.subsidy) != ("proved", optimum):
                raise SystemExit(f"{name}: {ours.solution.status} {ours.solution.subsidy}, but {optimum} is expected")
            times = [">20" if seconds >= LIMIT else f"{seconds:.2f}" for seconds in race.baselines.values()]
            yield [
                *(name, *times, f"{ours.seconds:.3f}", f"{race.speed_up:.1f}", statistics.proof),
                *(f"{statistics.nodes:,}", f"{statistics.checking_seconds:.3f}", f"{ours.kilobytes:.0f}"),
                ours.peak_megabytes,
            ]

    headers = ["Instance", *(f"{name} s" for name in SOLVERS), "Ours s", "Speed-up", "Proof", "Nodes"]
    text = table([*headers, "Checking s", "Certificate kB", "Peak MB"], rows())
    _plot(races)
    return f"{text}\n\n{_summary(list(races.values()))}"


def fresh(first_seed: int) -> str:
    races: list[Race] = []
    seeds = range(first_seed, first_seed + FRESH_SEEDS)

    def rows() -> Iterator[list[object]]:
        for name, _ in _expected():
            family, size = name.split("-")
            agents, items = size.split("x")
            races.extend(_race(random_instance(family, agents, items, seed=seed)) for seed in seeds)
            yield [name, *(f"{race.speed_up:.1f}" for race in races[-len(seeds) :])]

    text = table(["Family and size", *(f"Speed-up, seed {seed}" for seed in seeds)], rows())
    return f"{text}\n\n{_summary(races)}"


def _expected() -> list[tuple[str, Fraction]]:
    with (INSTANCES / "expected.csv").open() as stream:
        return [(row["file"].removesuffix(".json"), Fraction(row["optimum"])) for row in csv.DictReader(stream)]


def _race(instance: Instance) -> Race:
    ours, baselines = isolated(timed_solve, instance, LIMIT), {}
    for solver in SOLVERS:
        baselines[solver], claimed = isolated(timed_baseline, solver, instance, LIMIT)
        if claimed is not None and not ours.solution.lower_bound <= claimed * instance.unit <= ours.solution.subsidy:
            print(f"{solver} claims {claimed * instance.unit} on {instance.name}, against {ours.solution.subsidy}")
    return Race(ours, baselines)


def _summary(races: list[Race]) -> str:
    proved = sum(race.ours.solution.status == "proved" for race in races)
    return (
        f"Geometric mean speed-up: **{geometric_mean(race.speed_up for race in races):.1f}**. "
        f"{proved} of {len(races)} proved, the slowest in {max(race.ours.seconds for race in races):.2f} s."
    )


def _plot(races: dict[str, Race]) -> None:
    from matplotlib.figure import Figure

    names = sorted(races, key=lambda name: min(races[name].baselines.values()))
    ax = (figure := Figure(figsize=(8, 6.5), layout="constrained")).subplots()
    for solver, marker in zip(SOLVERS, "s^D", strict=True):
        ax.plot([races[name].baselines[solver] for name in names], names, marker, alpha=0.6, label=solver)
    ax.plot([races[name].ours.seconds for name in names], names, "ko", label="smef-exact")
    ax.axvline(LIMIT, color="grey", linestyle=":", label="time limit")
    ax.set(xscale="log", xlabel="seconds to a checked proof (smef-exact) or to a claim (textbook MILP)")
    ax.grid(alpha=0.25)
    figure.legend(loc="outside upper center", ncols=5)
    figure.savefig(DOCS / "benchmarks.png", dpi=110)
