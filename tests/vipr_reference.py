"""A small reader of VIPR 1.1, from its specification, for machines without `viprchk`."""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

_SENSES = {"G": 1, "E": 0, "L": -1}


class Constraint(NamedTuple):
    sense: int
    right: Fraction
    left: dict
    assumptions: frozenset = frozenset()

    def dominates(self, other):
        if not self.left and (self.sense * self.right > 0 if self.sense else self.right != 0):
            return True
        reaches = other.sense * (self.right - other.right) >= 0 if other.sense else self.right == other.right
        return self.left == other.left and self.sense in (0, other.sense) and reaches


def verified_range(text):
    """The range that the file proves. Raises AssertionError if it does not. All variables must be integer."""
    words = iter(" ".join(line for line in text.splitlines() if not line.startswith("%")).split())

    def after(keyword):
        assert next(words) == keyword
        return next(words)

    def sparse(count):
        return {int(next(words)): Fraction(next(words)) for _ in range(int(count))}

    def constraint():
        _, sense, right, count = (next(words) for _ in range(4))
        return Constraint(_SENSES[sense], Fraction(right), objective if count == "OBJ" else sparse(count))

    assert after("VER") == "1.1"
    names = [next(words) for _ in range(int(after("VAR")))]
    assert [int(next(words)) for _ in range(int(after("INT")))] == list(range(len(names)))
    assert after("OBJ") == "min"
    objective = sparse(next(words))
    count, _ = int(after("CON")), next(words)
    known = [constraint() for _ in range(count)]
    assert after("RTP") == "range"
    lower, upper = Fraction(next(words)), Fraction(next(words))
    assert (after("SOL"), next(words)) == ("1", "best")
    point = sparse(next(words))
    for row in [*known, Constraint(-1, upper, objective)]:
        excess = sum(factor * point.get(index, 0) for index, factor in row.left.items()) - row.right
        assert row.sense * excess >= 0 if row.sense else excess == 0
    for _ in range(int(after("DER"))):
        claim, reason = constraint(), after("{")
        if reason == "asm":
            assumptions = frozenset([len(known)])
        elif reason == "uns":
            assumptions = _unsplit(known, claim, *(int(next(words)) for _ in range(4)))
        else:
            assumptions = _combine(known, claim, sparse(next(words)), rounded=reason == "rnd")
        assert after("}") == "-1"
        known.append(claim._replace(assumptions=assumptions))
    assert not known[-1].assumptions
    assert known[-1].dominates(Constraint(1, lower, objective))
    return lower, upper


def _combine(known, claim, uses, rounded):
    left, right = Counter(), 0
    for index, factor in uses.items():
        assert factor * known[index].sense >= 0
        left.update({variable: factor * c for variable, c in known[index].left.items()})
        right += factor * known[index].right
    if rounded:
        assert all(c.denominator == 1 for c in left.values())
        right = math.ceil(right)
    assert Constraint(1, right, {variable: c for variable, c in left.items() if c}).dominates(claim)
    return frozenset().union(*(known[index].assumptions for index in uses))


def _unsplit(known, claim, first, above, second, below):
    assert known[first].dominates(claim)
    assert known[second].dominates(claim)
    assert (known[above].sense, known[below].sense, known[above].right - known[below].right) == (1, -1, 1)
    assert known[above].left == known[below].left
    return (known[first].assumptions - {above}) | (known[second].assumptions - {below})
