"""How many instances a second `refute` tries, and how it fares on claims that are known to be false or true."""

import runpy
import shlex
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

from smef_exact import approx, refute

from .measure import isolated, peak_megabytes
from .report import table

SEEDS, SECONDS = 10, 20
_ROUND_ROBIN = Path(__file__).parents[1] / "examples/round_robin.py"
_SPACE: dict[str, Any] = {"agents": 3, "items": 7, "values": "1..100", "out": None}
_TRUE = "optimum <= (n - 1) * max_item"
_SPACES = {
    f"{kind}, {n} × {m}": {"agents": n, "items": m, "values": values}
    for kind, values in (("Goods", "1..100"), ("Chores", "-100..-1"))
    for n, m in ((3, 7), (4, 9))
}


def run(seed: int) -> str:
    command, valid = shlex.join([sys.executable, str(_ROUND_ROBIN)]), "subsidy <= n * max_v"
    rates = {
        "The optimum alone, 3 s": (_TRUE, {"time_limit": 3}),
        "The optimum alone, 30 s": (_TRUE, {"time_limit": 30}),
        "With `--weights 1..5`": ("optimum <= total_weight * max_v", {"time_limit": 3, "weights": "1..5"}),
        "`--method matching`": (valid, {"time_limit": 3, "method": "matching"}),
        "`examples/round_robin.py` with `--persistent`": (
            valid,
            {"time_limit": 3, "program": command, "persistent": True},
        ),
        "The same, started for each instance": (valid, {"time_limit": 3, "program": command}),
    }
    speeds = ([name, *isolated(_rate, claim, options, seed)] for name, (claim, options) in rates.items())
    by_speed = table(["At 3 × 7", "Instances a second", "Peak MB"], speeds)
    round_robin, nearly = runpy.run_path(str(_ROUND_ROBIN))["round_robin"], "optimum <= 0.97 * (n - 1) * max_item"
    longest = {"program": _longest_first, "identical": True}
    false = {
        "Round robin": ("subsidy <= (n - 1) * max_item", {"program": round_robin}),
        "Longest item first, identical agents": ("subsidy + max_v <= 1.21 * (optimum + max_v)", longest),
        **{name: (nearly, space) for name, space in _SPACES.items()},
        "A fault that needs a tie": ("subsidy <= n * max_item", {"program": _trips_on_a_tie}),
    }
    found = ([f"{name}: `{claim}`", *_refuted(claim, options, seed)] for name, (claim, options) in false.items())
    by_false = table(["False claim", f"Refuted, of {SEEDS} seeds", "Median instances", "Longest, in seconds"], found)
    true = {
        "Longest item first, identical agents": ("subsidy + max_v <= 11/9 * (optimum + max_v)", longest),
        **{name: (_TRUE, space) for name, space in _SPACES.items() if name.startswith("Goods")},
    }
    kept = ([f"{name}: `{claim}`", *_survived(claim, options, seed)] for name, (claim, options) in true.items())
    by_true = table(["True claim", f"Survived, of {SEEDS} seeds", "Left over right, in the least tight run"], kept)
    return f"{by_speed}\n\n{by_false}\n\n{by_true}"


def _rate(claim: str, options: dict[str, Any], seed: int) -> tuple[str, int]:
    refute(_TRUE, steps=1, **_SPACE)  # imports are done first
    start = time.perf_counter()
    result = refute(claim, seed=seed, **{**_SPACE, **options})
    assert result.verdict == "survived"
    return f"{result.tried / (time.perf_counter() - start):,.0f}", peak_megabytes()


def _refuted(claim: str, options: dict[str, Any], seed: int) -> tuple[int, str, str]:
    """The seconds include shrinking and proving."""
    results, seconds = [], []
    for turn in range(SEEDS):
        start = time.perf_counter()
        results.append(refute(claim, seed=seed + turn, time_limit=SECONDS, **{**_SPACE, **options}))
        seconds.append(time.perf_counter() - start)
    refuted = sum(result.kind == "violated" for result in results)
    return refuted, f"{median(result.tried for result in results):,.0f}", f"{max(seconds):.1f}"


def _survived(claim: str, options: dict[str, Any], seed: int) -> tuple[int, str]:
    results = [refute(claim, seed=seed + turn, time_limit=SECONDS, **{**_SPACE, **options}) for turn in range(SEEDS)]
    ratios = [result.left / result.right for result in results if result.left is not None and result.right]
    return sum(result.verdict == "survived" for result in results), f"{float(min(ratios)):.4f}"


def _trips_on_a_tie(instance: dict[str, Any]) -> object:
    """Iterated matching, but all goes to one agent if two agents value the first item alike and the last not."""
    first, second, *_ = instance["valuations"]
    return approx(instance, "trivial" if first[0] == second[0] and first[-1] != second[-1] else "matching")


def _longest_first(instance: dict[str, Any]) -> list[list[int]]:
    lengths = instance["valuations"][0]
    bundles: list[list[int]] = [[] for _ in instance["agents"]]
    for item in sorted(range(len(lengths)), key=lambda item: -lengths[item]):
        min(bundles, key=lambda bundle: sum(lengths[held] for held in bundle)).append(item)
    return bundles
