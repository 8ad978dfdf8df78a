"""Making a failing instance smaller while it still fails in the same way."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from math import trunc
from typing import NamedTuple, Protocol, TypeVar

from ..core.amounts import Exact
from ..core.instance import Instance, Name
from ..system.clock import Clock
from .expressions import magnitude
from .space import Space

_MOST_HANGS = 3  # each costs a whole time-out
_MOST_SIZES = 50
_SMALL_TOPS = (*range(1, 21), 25, 30, 40, 50, 70)


class _Attempt(Protocol):
    @property
    def instance(self) -> Instance: ...
    @property
    def kind(self) -> str: ...


_Failure = TypeVar("_Failure", bound=_Attempt)


class _Table(NamedTuple):
    rows: Sequence[Sequence[Exact]]
    agents: tuple[Name, ...]
    items: tuple[Name, ...]

    def transposed(self) -> "_Table":
        return _Table(tuple(zip(*self.rows, strict=True)), self.items, self.agents)

    def instance(self) -> Instance:
        return Instance(self.rows, _renumbered(self.agents), _renumbered(self.items), name="counterexample")

    def bulk(self) -> tuple[int, Exact]:
        return len(self.agents) * len(self.items), sum(magnitude(value) for row in self.rows for value in row)

    def mapped(self, change: Callable[[Exact], Exact], agent: int | None = None, item: int | None = None) -> "_Table":
        """With the values of one agent or of all, for one item or for all, changed."""
        rows = [
            [change(value) if item in (None, g) else value for g, value in enumerate(row)]
            if agent in (None, i)
            else row
            for i, row in enumerate(self.rows)
        ]
        return self._replace(rows=rows)


def ever_smaller(
    failure: _Failure,
    attempt: Callable[[Instance], _Failure],
    most_runs: int,
    space: Space | None = None,
    clock: Clock | None = None,
) -> Iterator[_Failure]:
    """Each smaller instance that fails alike, until none is left to try. Goods stay goods, and all stay in `space`."""
    tried: set[Instance] = set()
    hangs = skipped = 0
    while True:
        instance = failure.instance
        rows = [[int(value) if value.denominator == 1 else value for value in row] for row in instance.valuations]
        table = _Table(rows, instance.agents, instance.items)
        bulk = table.bulk()
        for position, make in enumerate(islice(_simpler(table, space), skipped, None), skipped):
            if len(tried) >= most_runs or hangs >= _MOST_HANGS or (clock is not None and clock.remaining() <= 0):
                return
            simpler = make()
            fitted = simpler.rows if space is None else space.fitted(simpler.rows)
            if fitted is None or (simpler := simpler._replace(rows=fitted)).bulk() >= bulk:
                continue
            if (candidate := simpler.instance()) in tried:
                continue
            tried.add(candidate)
            trial = attempt(candidate)
            hangs += trial.kind == "hang"
            if trial.kind == failure.kind:
                # What has just been of no use is unlikely to help after one value has changed, so it comes last.
                failure, skipped = trial, position if simpler.bulk()[0] == bulk[0] else 0
                yield failure
                break
        else:
            if not skipped:
                return
            skipped = 0


def _simpler(table: _Table, space: Space | None) -> Iterator[Callable[[], _Table]]:
    """Fewer agents and items first, then smaller numbers."""
    agents, items = range(len(table.agents)), range(len(table.items))
    for first, length in _stretches(len(agents)):
        yield partial(_without, table, range(first, first + length), range(0))
    for first, length in _stretches(len(items)):
        yield partial(_without, table, range(0), range(first, first + length))
    if len(agents) > 1 and len(items) > 1:
        yield from (partial(_without, table, range(i, i + 1), range(g, g + 1)) for i in agents for g in items)
    for n, m in space.sizes[:_MOST_SIZES] if space else ():  # a list of sizes may have gaps that no cut above fits
        if n <= len(agents) and m <= len(items):
            yield partial(_without, table, agents[n:], items[m:])
            yield partial(_without, table, agents[: len(agents) - n], items[: len(items) - m])
    largest = Fraction(max(magnitude(value) for row in table.rows for value in row) or 1)
    for divisor in (largest / 3, largest / 10, largest / 100, 10, 2, 1):
        yield partial(table.mapped, partial(_divided, max(divisor, 1)))
    for top in _SMALL_TOPS:  # rounding keeps the ratios that a narrow violation depends on
        yield partial(table.mapped, partial(_scaled, min(top / largest, 1)))
    changes = (partial(_divided, largest + 1), partial(_divided, 2), partial(_lowered, largest // 16), _lowered_by_one)
    for change in changes:
        yield from (partial(table.mapped, change, i, g) for i in agents for g in items)
        yield from (partial(table.mapped, change, None, g) for g in items)
        yield from (partial(table.mapped, change, i) for i in (*agents, None))


def _stretches(count: int) -> Iterator[tuple[int, int]]:
    """Where each starts, and its length: halves first, then ever shorter ones."""
    lengths = {count >> halvings for halvings in range(1, count.bit_length())}
    for length in sorted(lengths, reverse=True):
        yield from ((first, length) for first in range(0, count, length))


def _without(table: _Table, agents: range, items: range) -> _Table:
    return _cut(_cut(table, agents).transposed(), items).transposed()


def _cut(table: _Table, rows: range) -> _Table:
    first, end = rows.start, rows.stop
    return _Table((*table.rows[:first], *table.rows[end:]), table.agents[:first] + table.agents[end:], table.items)


def _divided(divisor: Exact, value: Exact) -> int:
    return trunc(Fraction(value, divisor))


def _scaled(factor: Exact, value: Exact) -> int:
    return round(value * factor)


def _lowered(amount: int, value: Exact) -> Exact:
    return max(value - amount, 0) if value > 0 else min(value + amount, 0)


_lowered_by_one = partial(_lowered, 1)


def _renumbered(names: tuple[Name, ...]) -> tuple[Name, ...] | None:
    """Names that were positions stay positions, since programs may rely on that."""
    return None if all(str(name).isdecimal() for name in names) else names
