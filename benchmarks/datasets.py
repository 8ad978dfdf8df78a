"""Generating a data set, beside a loop of textbook CBC solves."""

import tempfile
import time
from pathlib import Path
from statistics import median

from smef_exact import generate, load_dataset
from smef_exact.core.integers import integer_array
from smef_exact.milp.model import textbook_model

from .baselines import SOLVERS
from .measure import isolated, peak_megabytes
from .report import table

COUNT, REPEATS = 1000, 5


def run(seed: int) -> str:
    ones, twos, loop, agreed = [], [], 0.0, 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # The three take turns, so that a slow spell of the machine falls on all alike.
        for turn in range(REPEATS):
            ones.append(isolated(_generate, folder / f"one-{turn}", COUNT, 1, seed))
            twos.append(isolated(_generate, folder / f"two-{turn}", COUNT, 2, seed))
            for row in load_dataset(folder / "one-0")[turn::REPEATS]:
                start = time.perf_counter()
                claim = SOLVERS["CBC"](textbook_model(integer_array(row.instance.scaled)), 60)
                loop += time.perf_counter() - start
                agreed += claim == row.subsidy / row.instance.unit
        many, peak = isolated(_generate, folder / "many", 10 * COUNT, 1, seed)
    one, two = (median(seconds for seconds, _ in runs) for runs in (ones, twos))
    results = [
        [f"Loop of textbook CBC solves, {COUNT:,} instances", f"{loop:.1f}", ""],
        [f"`generate`, {COUNT:,} rows, 1 job", f"{one:.2f}", ones[0][1]],
        [f"`generate`, {COUNT:,} rows, 2 jobs", f"{two:.2f}", ""],
        [f"`generate`, {10 * COUNT:,} rows, 1 job", f"{many:.1f}", peak],
    ]
    return (
        f"{table(['Run', 'Seconds', 'Peak MB'], results)}\n\nOne job is **{loop / one:.1f}** times as fast as the "
        f"loop, and two jobs are **{one / two:.2f}** times as fast as one. CBC agreed on {agreed:,} optima."
    )


def _generate(folder: Path, count: int, jobs: int, seed: int) -> tuple[float, int]:
    start = time.perf_counter()
    result = generate(folder, family="points", agents=5, items=8, count=count, seed=seed, jobs=jobs)
    assert result.counts["proved"] == count
    return time.perf_counter() - start, peak_megabytes()
