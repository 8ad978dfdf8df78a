"""Our time to a checked proof, beside the textbook MILP's time to a claim."""

import csv
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from smef_exact import random_instance, read_instance

from .baselines import SOLVERS
from .races import LIMIT, Race, race_on, summary
from .report import DOCS, table

INSTANCES = Path(__file__).parent / "instances"
FRESH_SEEDS = 2


def stored(_: int) -> str:
    races: dict[str, Race] = {}

    def rows() -> Iterator[list[object]]:
        for name, optimum in _expected():
            race = races[name] = race_on(read_instance(INSTANCES / f"{name}.json"))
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
    return f"{text}\n\n{summary(list(races.values()))}"


def fresh(first_seed: int) -> str:
    races: list[Race] = []
    seeds = range(first_seed, first_seed + FRESH_SEEDS)

    def rows() -> Iterator[list[object]]:
        for name, _ in _expected():
            family, size = name.split("-")
            agents, items = size.split("x")
            races.extend(race_on(random_instance(family, agents, items, seed=seed), timing_all=False) for seed in seeds)
            yield [name, *(f"{race.speed_up:.1f}" for race in races[-len(seeds) :])]

    text = table(["Family and size", *(f"Speed-up, seed {seed}" for seed in seeds)], rows())
    return f"{text}\n\n{summary(races)}"


def _expected() -> list[tuple[str, Fraction]]:
    with (INSTANCES / "expected.csv").open() as stream:
        return [(row["file"].removesuffix(".json"), Fraction(row["optimum"])) for row in csv.DictReader(stream)]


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
