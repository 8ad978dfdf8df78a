"""Plain enumeration, sharing no code with the package."""

from fractions import Fraction
from itertools import product
from math import lcm


def least_payments(rows, owners):
    """By Floyd-Warshall. None if the envy graph has a positive cycle."""
    agents = range(len(rows))
    worth = [[sum(v for v, owner in zip(row, owners, strict=True) if owner == j) for j in agents] for row in rows]
    path = [[worth[i][j] - worth[i][i] for j in agents] for i in agents]
    for k, i, j in product(agents, repeat=3):
        path[i][j] = max(path[i][j], path[i][k] + path[k][j])
    return None if any(path[i][i] > 0 for i in agents) else [max(row) for row in path]


def outcomes(rows):
    """(subsidy, owners, payments) of each envy-freeable allocation."""
    scale = lcm(*(value.denominator for row in rows for value in row))  # integers are far quicker
    scaled = [[int(value * scale) for value in row] for row in rows]
    for owners in product(range(len(rows)), repeat=len(rows[0])):
        if (payments := least_payments(scaled, owners)) is not None:
            payments = payments if scale == 1 else [Fraction(payment, scale) for payment in payments]
            yield sum(payments), owners, payments


def optimum(rows):
    return min(outcomes(rows))[0]


def owners_in(allocation):
    """For agents and items that are named by position."""
    owner = {int(item): int(agent) for agent, bundle in allocation.items() for item in bundle}
    return [owner[item] for item in range(len(owner))]


def bundles_of(owners, agents):
    return [[item for item, owner in enumerate(owners) if owner == agent] for agent in range(agents)]
