"""The dynamic programme's guarantee.

On most small instances no two allocations share a class, so the programme is plain enumeration and cannot
fail. Classes merge where agents are alike or items are many, so most cases are of that kind.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from random import Random

from ...core.amounts import amount_text
from ...core.instance import Instance
from ...datasets.families import Family
from ..approximation import approx
from ..dynamic_programme import worst_choice
from .rows import Case, Claim, Evidence, is_envy_free

_ENUMERABLE = 70_000
_EPSILONS = (Fraction(1, 10), Fraction(1, 2), Fraction(1), Fraction(4))
# Family, agents, items, and the number of instances.
_SETTINGS = (
    ("identical", 2, "10-16", 14),
    ("identical", 2, "20-24", 2),
    ("identical", 3, "8-10", 8),
    ("identical", 4, 7, 2),
    ("correlated", 2, "12-16", 8),
    ("correlated", 3, 9, 3),
    ("near-tie", "2-3", "7-10", 6),
    ("uniform", "2-3", "5-9", 4),
    ("points", "2-4", "4-7", 4),
    ("market", "2-3", "6-10", 4),
    ("binary", "3-4", "5-7", 3),
    ("chores", 2, "10-14", 4),
    ("mixed", "2-3", "7-10", 4),
)


def _cases(rng: Random, quick: bool) -> Iterator[Case]:
    for name, agents, items, count in _SETTINGS[::2] if quick else _SETTINGS:
        for _ in range(1 if quick else count):
            instance = Family.of(name, agents, items).draw(rng)
            for epsilon in _EPSILONS[1::2] if quick else _EPSILONS:
                label = f"{instance.name}, epsilon {amount_text(epsilon)}"
                yield Case(label, instance, partial(_test, instance, epsilon))


def _test(instance: Instance, epsilon: Fraction, proved_optimum: Callable[[], Fraction]) -> Evidence:
    optimum, allowance = proved_optimum(), epsilon * instance.max_v
    result = approx(instance, "dp", epsilon=epsilon)
    allocations = len(instance.agents) ** len(instance.items)
    gap = result.subsidy - optimum
    holds = is_envy_free(result) and 0 <= gap <= allowance
    figures = {
        "epsilon": epsilon,
        "dp": result.subsidy,
        "gap": gap,
        "allowance": allowance,
        "share_used": gap / (allowance or 1),
        "allocations": allocations,
        "classes": result.classes,
        "merged": allocations - (result.classes or 0),
    }
    if allocations <= _ENUMERABLE:
        worst_gap = worst_choice(instance, epsilon) - optimum
        holds &= gap <= worst_gap <= allowance
        figures |= {"worst_gap": worst_gap, "worst_share_used": worst_gap / (allowance or 1)}
    return Evidence(holds, figures)


DP_GUARANTEE = Claim("dp", "optimum <= DP <= optimum + epsilon * max v", _cases)
