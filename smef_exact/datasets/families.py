"""Seeded families of random instances. docs/datasets.md describes each."""

import random
import re
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from ..core.instance import Instance, require_size
from ..system.errors import InputError, require_choice, require_whole
from ..system.text import quoted
from .reduction import reduce
from .triplets import MAX_SIZE

Rows: TypeAlias = list[list[int]]
Size: TypeAlias = int | str | tuple[int, int] | range


class Span(NamedTuple):
    least: int
    most: int

    def draw(self, rng: random.Random) -> int:
        return rng.randint(self.least, self.most)


def span(size: Size, name: str) -> Span:
    """From 5, "3-6", "3..6", (3, 6) or range(3, 7)."""
    ends: tuple[object, ...] = (size, size)
    if isinstance(size, str) and (match := re.fullmatch(r"(\d{1,9})(?:\s*(?:-|–|\.\.|:)\s*(\d{1,9}))?", size.strip())):
        ends = int(match[1]), int(match[2] or match[1])
    elif isinstance(size, range) and size.step == 1:
        ends = size.start, size.stop - 1
    elif isinstance(size, tuple | list):
        ends = tuple(size)
    match ends:
        case (int(least), int(most)) if 1 <= least <= most:
            return Span(least, most)
    raise InputError(f"{name} must be a number from 1 up, or a range such as 3-6, not {quoted(size)}")


def random_instance(family: str, agents: Size, items: Size = 1, *, seed: int = 0) -> Instance:
    """One instance. Sizes may be ranges. `reduction` fixes its own number of items."""
    require_whole(seed, "the seed", 0)
    return Family.of(family, agents, items).draw(random.Random(seed))


class Family(NamedTuple):
    name: str
    agents: Span
    items: Span

    @staticmethod
    def of(name: str, agents: Size, items: Size) -> "Family":
        require_choice(name, "the family", FAMILIES)
        family = Family(name, span(agents, "the number of agents"), span(items, "the number of items"))
        require_size(family.agents.most, family.items.most)
        return family

    def draw(self, rng: random.Random) -> Instance:
        agents, items = self.agents.draw(rng), self.items.draw(rng)
        if self.name == "reduction":
            size = min(max(2, (agents - 3) // 6), MAX_SIZE)
            return reduce(size, rng.randint(1, 2 * size), 1, seed=rng.getrandbits(32)).instance
        return Instance(_MAKERS[self.name](rng, agents, items), name=f"{self.name}-{agents}x{items}")


def _uniform(rng: random.Random, agents: int, items: int) -> Rows:
    return [[rng.randint(0, 1000) for _ in range(items)] for _ in range(agents)]


def _points(rng: random.Random, agents: int, items: int) -> Rows:
    appeal = [rng.expovariate(1) for _ in range(items)]
    rows = []
    for _ in range(agents):
        wanted = [rng.random() < 0.75 for _ in range(items)]
        wanted[rng.randrange(items)] = True
        weights = (want * (1 + int(10**6 * a * rng.expovariate(1))) for want, a in zip(wanted, appeal, strict=True))
        # Rounding the running totals keeps the sum at exactly 1,000.
        totals = list(accumulate(weights, initial=0))
        rows.append([1000 * b // totals[-1] - 1000 * a // totals[-1] for a, b in pairwise(totals)])
    return rows


def _around(rng: random.Random, prices: list[int], agents: int, permille: int) -> Rows:
    """Each agent's view of a price is off by up to this many thousandths."""
    return [[price * (1000 + rng.randint(-permille, permille)) // 1000 for price in prices] for _ in range(agents)]


def _market(rng: random.Random, agents: int, items: int) -> Rows:
    return _around(rng, [1 + int(rng.lognormvariate(5.5, 1)) for _ in range(items)], agents, 500)


def _correlated(rng: random.Random, agents: int, items: int) -> Rows:
    return _around(rng, [rng.randint(1, 1000) for _ in range(items)], agents, 100)


def _identical(rng: random.Random, agents: int, items: int) -> Rows:
    return [[rng.randint(1, 1000) for _ in range(items)]] * agents


def _binary(rng: random.Random, agents: int, items: int) -> Rows:
    return [[int(rng.random() < 0.4) for _ in range(items)] for _ in range(agents)]


def _chores(rng: random.Random, agents: int, items: int) -> Rows:
    return [[-value for value in row] for row in _market(rng, agents, items)]


def _mixed(rng: random.Random, agents: int, items: int) -> Rows:
    common = [rng.randint(-1000, 1000) for _ in range(items)]
    return [[value + rng.randint(-200, 200) for value in common] for _ in range(agents)]


def _near_tie(rng: random.Random, agents: int, items: int) -> Rows:
    common = [rng.randint(1, 6) * 10**10 // 6 for _ in range(items)]
    return [[value + rng.randint(0, 20) for value in common] for _ in range(agents)]


_MAKERS: dict[str, Callable[[random.Random, int, int], Rows]] = {
    "uniform": _uniform,
    "points": _points,
    "market": _market,
    "correlated": _correlated,
    "identical": _identical,
    "binary": _binary,
    "chores": _chores,
    "mixed": _mixed,
    "near-tie": _near_tie,
}
FAMILIES = (*_MAKERS, "reduction")
