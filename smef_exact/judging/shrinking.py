"""Making a failing instance smaller while it still fails in the same way."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import trunc
from typing import NamedTuple

from ..core.instance import Instance, Name
from .trials import Trial

_MOST_RUNS = 300
_MOST_HANGS = 3  # each costs a whole time-out


class _Table(NamedTuple):
    rows: tuple[tuple[Fraction, ...], ...]
    agents: tuple[Name, ...]
    items: tuple[Name, ...]

    def transposed(self) -> "_Table":
        return _Table(tuple(zip(*self.rows, strict=True)), self.items, self.agents)

    def instance(self) -> Instance:
        return Instance(self.rows, _renumbered(self.agents), _renumbered(self.items), name="counterexample")


def shrink(failure: Trial, attempt: Callable[[Instance], Trial]) -> Trial:
    """Take the first simpler instance that fails alike, again and again. Goods stay goods."""
    tried: set[Instance] = set()
    hangs, improved = 0, True
    while improved:
        improved = False
        instance = failure.instance
        for table in _simpler(_Table(instance.valuations, instance.agents, instance.items)):
            if len(tried) >= _MOST_RUNS or hangs >= _MOST_HANGS:
                break
            if (candidate := table.instance()) in tried:
                continue
            tried.add(candidate)
            trial = attempt(candidate)
            hangs += trial.kind == "hang"
            if improved := trial.kind == failure.kind:
                failure = trial
                break
    return failure


def _simpler(table: _Table) -> Iterator[_Table]:
    """Fewer agents and items first, then smaller numbers."""
    by_item = table.transposed()
    yield from _without_rows(table)
    yield from (smaller.transposed() for smaller in _without_rows(by_item))
    for agent in range(len(table.agents) if len(table.agents) > 1 else 0):
        yield from (smaller.transposed() for smaller in _without_rows(_cut(table, agent, 1).transposed(), 1))
    largest = max(abs(value) for row in table.rows for value in row)
    for divisor in (largest / 3, largest / 10, largest / 100, 10, 2, 1):
        if divisor >= 1:
            rows = tuple(tuple(Fraction(trunc(value / divisor)) for value in row) for row in table.rows)
            if rows != table.rows:
                yield table._replace(rows=rows)
    for divisor in (largest + 1, 2):
        for i, row in enumerate(table.rows):
            for g, value in enumerate(row):
                if value:
                    changed = (*row[:g], Fraction(trunc(value / divisor)), *row[g + 1 :])
                    yield table._replace(rows=(*table.rows[:i], changed, *table.rows[i + 1 :]))


def _without_rows(table: _Table, longest: int | None = None) -> Iterator[_Table]:
    """Halves first, then ever shorter stretches."""
    length = min(len(table.rows) // 2, longest or len(table.rows))
    while length:
        yield from (_cut(table, first, length) for first in range(0, len(table.rows), length))
        length //= 2


def _cut(table: _Table, first: int, length: int) -> _Table:
    end = first + length
    return _Table(table.rows[:first] + table.rows[end:], table.agents[:first] + table.agents[end:], table.items)


def _renumbered(names: tuple[Name, ...]) -> tuple[Name, ...] | None:
    """Names that were positions stay positions, since programs may rely on that."""
    return None if all(str(name).isdecimal() for name in names) else names
