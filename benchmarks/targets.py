"""Single measurements: large instances, the dynamic programme, and whole commands."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from smef_exact import approx, random_instance, read_instance

from .measure import isolated, peak_megabytes, timed_solve
from .report import table

REAL_DATA = Path(__file__).parents[2] / "shared/data"


def run(seed: int) -> str:
    return table(["Job", "Result", "Seconds", "Peak MB"], _rows(seed))


def _rows(seed: int) -> Iterator[list[object]]:
    instances = [random_instance("uniform", agents, items, seed=seed) for agents, items in ((20, 200), (50, 1000))]
    instances += map(read_instance, REAL_DATA.glob("course-bids.json"))
    for instance in instances:
        solution, seconds, _, peak = isolated(timed_solve, instance, 60)
        yield [f"Solve {instance.name}", f"{solution.status} {solution.subsidy}", f"{seconds:.2f}", peak]
    for agents, items, epsilon in ((2, 40, "1/2"), (3, 12, "1")):
        classes, seconds, peak = isolated(_timed_dp, agents, items, epsilon, seed)
        yield [f"DP on uniform-{agents}x{items}, ε = {epsilon}", f"{classes:,} classes", f"{seconds:.2f}", peak]
    yield ["`smef --help`, median of 9", "", f"{median(_wall_time('--help') for _ in range(9)):.2f}", ""]
    if spliddit := sorted(REAL_DATA.glob("spliddit/*")):
        slowest = max(_wall_time("solve", str(path)) for path in spliddit)
        yield [f"`smef solve`, slowest of {len(spliddit)} Spliddit files", "proved", f"{slowest:.2f}", ""]
    yield ["`smef validate all`", "passed", f"{_wall_time('validate', 'all'):.0f}", ""]


def _timed_dp(agents: int, items: int, epsilon: str, seed: int) -> tuple[int | None, float, int]:
    instance = random_instance("uniform", agents, items, seed=seed)
    start = time.perf_counter()
    return approx(instance, epsilon=epsilon).classes, time.perf_counter() - start, peak_megabytes()


def _wall_time(*arguments: str) -> float:
    """Of a whole command, which must end with exit code 0."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "smef_exact", *arguments], cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - start
