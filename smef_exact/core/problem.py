"""What the searches and the MILP work on: an instance and an objective, in integers and by position."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from .instance import Instance, Matrix
from .integers import Array, ceil_divide, integer_array
from .payments import bundle_worth, envy_weights, heaviest_walks, reassign
from .restrictions import whole_weights

OBJECTIVES = ("total", "largest")


@dataclass(frozen=True)
class Problem:
    """Agent j's bundle counts `factors[j]` times in every comparison, which is in proportion to 1 / weight.

    So the envy graph has whole weights. An agent's least payment is the heaviest path times the agent's weight,
    counted in `unit`s.
    """

    rows: Matrix
    unit: Fraction
    weights: tuple[int, ...]
    factors: tuple[int, ...]
    forbidden: frozenset[tuple[int, int]]  # (agent, item)
    fewest: tuple[int, ...]
    most: tuple[int, ...]
    largest: bool = False  # whether the largest payment is made least, instead of the total

    @staticmethod
    def plain(rows: Matrix) -> "Problem":
        ones = (1,) * len(rows)
        return Problem(rows, Fraction(1), ones, ones, frozenset(), (0,) * len(rows), (len(rows[0]),) * len(rows))

    @staticmethod
    def of(instance: Instance, objective: str = "total") -> "Problem":
        n, m = len(instance.agents), len(instance.items)
        weights, multiple = whole_weights(instance.weights) if instance.weights else ((1,) * n, 1)
        return Problem(
            rows=instance.scaled,
            unit=instance.unit / multiple if multiple > 1 else instance.unit,
            weights=weights,
            factors=tuple([multiple // weight for weight in weights]),
            forbidden=instance.forbidden_positions,
            fewest=tuple([min(size, m + 1) for size in instance.min_items or (0,) * n]),
            most=tuple([min(size, m) for size in instance.max_items or (m,) * n]),
            largest=objective == "largest",
        )

    @property
    def n(self) -> int:
        return len(self.rows)

    @property
    def m(self) -> int:
        return len(self.rows[0])

    @cached_property
    def values(self) -> Array:
        return integer_array(self.rows, max(self.factors) * max(self.weights))

    @cached_property
    def allowed(self) -> Array:
        """[agent, item]"""
        allowed = np.ones((self.n, self.m), dtype=bool)
        for pair in self.forbidden:
            allowed[pair] = False
        return allowed

    @property
    def weighted(self) -> bool:
        return max(self.weights) > 1

    @cached_property
    def sized(self) -> bool:
        return max(self.fewest) > 0 or min(self.most) < self.m

    @cached_property
    def symmetric(self) -> bool:
        """Whether any bundle may go to any agent, so that the bundles alone fix the least payments."""
        return not self.weighted and not self.forbidden and len({*self.fewest}) == len({*self.most}) == 1

    @cached_property
    def ceiling(self) -> int:
        """No allocation costs more: a least payment is a path in the envy graph, which meets a bundle at most twice."""
        reach = sum([max(map(abs, column)) for column in zip(*self.rows, strict=True)])
        return 2 * reach * max(self.factors) * sum(self.weights)

    @cached_property
    def floors(self) -> list[int]:
        """What each agent's own bundle and path add up to at least, in every envy-free outcome.

        That is at least the average bundle, and at least the bundle that holds the agent's favourite item.
        """
        multiple = min(weight * factor for weight, factor in zip(self.weights, self.factors, strict=True))
        exact = all(weight * factor == multiple for weight, factor in zip(self.weights, self.factors, strict=True))
        extremes, floors = (min(self.factors), max(self.factors)), []
        for row in self.rows:
            favourite = sum(min(value, 0) for value in row) + max(0, *row)
            floor = min(favourite * factor for factor in extremes)
            floors.append(max(floor, ceil_divide(sum(row) * multiple, sum(self.weights))) if exact else floor)
        return floors

    def cost(self, payments: Sequence[int]) -> int:
        return max(payments) if self.largest else sum(payments)

    def equal_items(self) -> list[list[int]]:
        """Groups of items that can stand in for each other."""
        return _groups(zip(*self.rows, *self.allowed.tolist(), strict=True))

    def equal_agents(self) -> list[list[int]]:
        traits = map(tuple, self.rows), map(tuple, self.allowed.tolist()), self.factors, self.weights
        return _groups(zip(*traits, self.fewest, self.most, strict=True))

    def envy(self, owners: Array) -> Array:
        """The envy graphs [allocation, envious, envied] of owners [allocation, item]."""
        return envy_weights(bundle_worth(self.values, owners) * np.array(self.factors, dtype=self.values.dtype))

    def permits(self, owners: Array) -> Array:
        """For each allocation, whether it keeps to the forbidden pairs and the sizes."""
        sizes = (owners[:, None, :] == np.arange(self.n)[:, None]).sum(axis=2)
        well_sized = ((sizes >= self.fewest) & (sizes <= self.most)).all(axis=1)
        permitted: Array = well_sized & self.allowed[owners, np.arange(self.m)].all(axis=1)
        return permitted

    def outcomes(self, candidates: Array, poll: Callable[[], None] = lambda: None) -> tuple[Array, Array]:
        """The owners and least payments of the candidates that can be made envy-free, if need be by reassigning."""
        if self.sized or self.forbidden:
            candidates = candidates[self.permits(candidates)]
        if not len(candidates):
            return candidates, np.zeros((0, self.n), dtype=int)
        if self.symmetric:
            return reassign(self.values, candidates, poll)
        paths, settled = heaviest_walks(self.envy(candidates))
        return candidates[settled], paths[settled] * np.array(self.weights, dtype=self.values.dtype)

    def rounded(self, bits: int) -> "Problem":
        """A copy for searches that only propose, in which a value times a factor and a weight has at most `bits`."""
        factors, weights = self.factors, self.weights
        if (max(factors) * max(weights)).bit_length() > bits * 2 // 3:
            factors, weights = (tuple(max(1, x) for x in _cut([row], bits // 4)[0]) for row in (factors, weights))
        rows = _cut(self.rows, bits - math.ceil(math.log2(max(factors) * max(weights))))
        unchanged = rows is self.rows and factors is self.factors
        return self if unchanged else replace(self, rows=rows, factors=factors, weights=weights)


def _cut(rows: Matrix, bits: int) -> Matrix:
    shift = max(max(map(abs, row)) for row in rows).bit_length() - bits
    return rows if shift <= 0 else [[(value + (1 << shift >> 1)) >> shift for value in row] for row in rows]


def _groups(traits: Iterable[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for position, trait in enumerate(traits):
        groups[trait].append(position)
    return list(groups.values())
