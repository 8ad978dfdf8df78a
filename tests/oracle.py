"""Plain enumeration, sharing no code with the package."""

from fractions import Fraction
from itertools import product
from math import lcm


def least_payments(rows, owners, weights=None):
    """By Floyd-Warshall. None if the envy graph has a positive cycle."""
    agents = range(len(rows))
    worth = [[sum(v for v, owner in zip(row, owners, strict=True) if owner == j) for j in agents] for row in rows]
    if weights:
        worth = [[Fraction(value) / weight for value, weight in zip(row, weights, strict=True)] for row in worth]
    path = [[worth[i][j] - worth[i][i] for j in agents] for i in agents]
    for k, i, j in product(agents, repeat=3):
        path[i][j] = max(path[i][j], path[i][k] + path[k][j])
    if any(path[i][i] > 0 for i in agents):
        return None
    return [max(row) * (weights[i] if weights else 1) for i, row in enumerate(path)]


def is_allowed(owners, agents, forbidden=None, min_items=None, max_items=None):
    """`forbidden` is a dict of lists, and the sizes are lists, all by position."""
    sizes = [owners.count(agent) for agent in range(agents)]
    return (
        all(owners[item] != agent for agent, items in (forbidden or {}).items() for item in items)
        and all(size >= limit for size, limit in zip(sizes, min_items or sizes, strict=True))
        and all(size <= limit for size, limit in zip(sizes, max_items or sizes, strict=True))
    )


def outcomes(rows, weights=None, **limits):
    """(subsidy, owners, payments) of each allowed and envy-freeable allocation."""
    scale = lcm(*(value.denominator for row in rows for value in row))  # integers are far quicker
    scaled = [[int(value * scale) for value in row] for row in rows]
    for owners in product(range(len(rows)), repeat=len(rows[0])):
        if limits and not is_allowed(owners, len(rows), **limits):
            continue
        if (payments := least_payments(scaled, owners, weights)) is not None:
            payments = payments if scale == 1 else [Fraction(payment, scale) for payment in payments]
            yield sum(payments), owners, payments


def optimum(rows, objective="total", **restrictions):
    """None if there is no outcome."""
    cost = max if objective == "largest" else sum
    return min((cost(payments) for _, _, payments in outcomes(rows, **restrictions)), default=None)


def owners_in(allocation):
    """For agents and items that are named by position."""
    owner = {int(item): int(agent) for agent, bundle in allocation.items() for item in bundle}
    return [owner[item] for item in range(len(owner))]


def bundles_of(owners, agents):
    return [[item for item, owner in enumerate(owners) if owner == agent] for agent in range(agents)]
