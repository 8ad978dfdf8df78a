"""A flow tree as a VIPR 1.1 certificate about the textbook MILP.

Payments are integers in the instance's unit, which the least ones always are, so bounds may be rounded up.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..core.amounts import Exact
from ..core.instance import Instance
from ..core.integers import ceil_divide
from ..milp.model import Model
from ..milp.text_formats import legend

Terms: TypeAlias = dict[int, Exact]  # coefficients by variable, or multipliers by constraint


class _Count(NamedTuple):
    agent: int
    items: list[int]
    sign: int
    assumption: int


def vipr_lines(
    instance: Instance, model: Model, owners: list[int], payments: list[int], tree: list[Any], bound: int
) -> Iterator[str]:
    """The tree must be one that the checker has accepted for this scaled bound."""
    writer = _Writer(model)
    writer.conclude(tree, bound, instance.unit)
    count = len(model.variables)
    point: Terms = {model.x(owner, item): 1 for item, owner in enumerate(owners)}
    point.update(zip(model.objective, payments, strict=True))
    yield from (f"% {line}" for line in legend(instance))
    yield f"% Payments are counted in units of {instance.unit}."
    yield from ("VER 1.1", f"VAR {count}", *(variable.name for variable in model.variables))
    yield from (f"INT {count}", " ".join(map(str, range(count))))
    yield from ("OBJ min", _sparse(dict.fromkeys(model.objective, instance.unit)))
    yield from (f"CON {writer.given} {writer.bounds}", *writer.lines[: writer.given])
    yield f"RTP range {bound * instance.unit} {sum(payments) * instance.unit}"
    yield from ("SOL 1", f"best {_sparse(point)}")
    yield from (f"DER {len(writer.lines) - writer.given}", *writer.lines[writer.given :])


def _sparse(terms: Terms) -> str:
    pairs = [f"{index} {factor}" for index, factor in terms.items() if factor]
    return " ".join([str(len(pairs)), *pairs])


class _Writer:
    """Constraints are known by their position in `lines`. The first say that each variable is at least 0."""

    def __init__(self, model: Model) -> None:
        self._model, self._values = model, model.problem.values.astype(object)
        self._agents = len(self._values)
        self.lines = [f"low_{v.name} G 0 1 {index} 1" for index, v in enumerate(model.variables)]
        self._first_upper = len(self.lines)
        self.lines += [f"up_{v.name} L 1 1 {index} 1" for index, v in enumerate(model.variables) if v.binary]
        self.bounds = len(self.lines)
        self._rows = {row.key: len(self.lines) + position for position, row in enumerate(model.rows)}
        for row in model.rows:
            terms: Terms = dict(zip(row.variables, row.coefficients, strict=True))
            self.lines.append(f"{row.name} {'E' if row.sense == '=' else 'G'} {row.right} {_sparse(terms)}")
        self.given = len(self.lines)
        self._floor_lemmas: dict[int, int] = {}

    def conclude(self, tree: list[Any], bound: int, unit: Fraction) -> None:
        total: Terms = dict.fromkeys(self._model.objective, 1)
        if bound == 0:
            shown = self._derive(f"G 0 {_sparse(total)}", f"lin {_sparse(total)}")
        else:
            shown = self._walk(tree, f"G {bound} {_sparse(total)}")
        self._derive(f"G {bound * unit} OBJ", f"lin 1 {shown} {unit}")

    def _derive(self, claim: str, reason: str) -> int:
        self.lines.append(f"d{len(self.lines)} {claim} {{ {reason} }} -1")
        return len(self.lines) - 1

    def _assume(self, agent: int, item: int, *, given: bool) -> int:
        return self._derive(f"{'G 1' if given else 'L 0'} 1 {self._model.x(agent, item)} 1", "asm")

    def _assume_count(self, agent: int, least: int, items: list[int], *, reached: bool) -> _Count:
        terms: Terms = dict(Counter(self._model.x(agent, item) for item in items))
        assumption = self._derive(f"{f'G {least}' if reached else f'L {least - 1}'} {_sparse(terms)}", "asm")
        return _Count(agent, items, 1 if reached else -1, assumption)

    def _walk(self, tree: list[Any], claim: str) -> int:
        given: dict[int, tuple[int, int]] = {}  # item: (agent, assumption)
        refused: dict[tuple[int, int], int] = {}  # (agent, item): assumption
        # The checker's first counts are each agent's sizes. Here they are 0 and all, which the bounds on x imply.
        counts: list[_Count | None] = [None] * (2 * self._agents)
        path: list[tuple[list[Any], str]] = []  # a branch, and the first side's part of `uns` once it is done
        shown = -1

        def enter(branch: list[Any], first: bool) -> None:
            if branch[0] == "count":
                counts.append(self._assume_count(*branch[1:], reached=first))
            elif first:
                given[branch[1]] = branch[2], self._assume(branch[2], branch[1], given=True)
            else:
                refused[branch[2], branch[1]] = self._assume(branch[2], branch[1], given=False)

        def leave(branch: list[Any], first: bool) -> int:
            if branch[0] == "count" and (count := counts.pop()):
                return count.assumption
            return given.pop(branch[1])[1] if first else refused.pop((branch[2], branch[1]))

        for entry in tree:
            if entry[0] != "leaf":
                enter(entry, first=True)
                path.append((entry, ""))
                continue
            count_uses = [(count, use) for index, use in (entry[4:] or [[]])[0] or [] if (count := counts[index])]
            shown = self._leaf(claim, given, refused, count_uses, *entry[1:4])
            while path and path[-1][1]:
                branch, first_side = path.pop()
                shown = self._derive(claim, f"uns {first_side} {shown} {leave(branch, first=False)}")
            if path:
                branch = path[-1][0]
                path[-1] = branch, f"{shown} {leave(branch, first=True)}"
                enter(branch, first=False)
        return shown

    def _leaf(
        self,
        claim: str,
        given: dict[int, tuple[int, int]],
        refused: dict[tuple[int, int], int],
        count_uses: list[tuple[_Count, int]],
        scale: int,
        flows: list[list[int]],
        weights: list[int],
    ) -> int:
        """Add up the envy constraints and counts, then cancel each assignment with its bound or its assumption."""
        model, values = self._model, self._values
        uses: Terms = {self._floor(agent): weight for agent, weight in enumerate(weights) if weight}
        cost = -np.array(weights, dtype=object)[:, None] * values
        slack = [scale - weight for weight in weights]
        for envious, envied, flow in flows:
            if envious != envied:
                uses[self._rows[envious, envied]] = uses.get(self._rows[envious, envied], 0) + flow
                cost[envied] += flow * values[envious]
                cost[envious] -= flow * values[envious]
                slack[envious] -= flow
                slack[envied] += flow
        for count, use in count_uses:
            uses[count.assumption] = uses.get(count.assumption, 0) + count.sign * use
            np.subtract.at(cost[count.agent], count.items, count.sign * use)
        uses.update(zip(model.objective, slack, strict=True))
        for item, costs in enumerate(cost.T.tolist()):
            holder, assumption = given.get(item, (None, 0))
            least = min(c for agent, c in enumerate(costs) if holder is not None or (agent, item) not in refused)
            uses[self._rows[item,]] = least
            for agent, excess in enumerate(c - least for c in costs):
                floor = assumption if agent == holder else model.x(agent, item)
                uses[refused[agent, item] if excess < 0 else floor] = excess
        if scale == 0:
            return self._derive(claim, f"lin {_sparse(uses)}")
        return self._derive(claim, f"rnd {_sparse({index: Fraction(use, scale) for index, use in uses.items()})}")

    def _floor(self, agent: int) -> int:
        """The lemma that the agent's utility reaches its floor, which the checker takes as a rule."""
        if agent not in self._floor_lemmas:
            row, floor = self._values[agent].tolist(), self._model.problem.floors[agent]
            utility = {**self._bundle(agent, row), self._model.p(agent): 1}
            claim = f"G {floor} {_sparse(utility)}"
            by_average = floor == ceil_divide(sum(row), self._agents)
            self._floor_lemmas[agent] = (self._average if by_average else self._favourite)(agent, row, claim)
        return self._floor_lemmas[agent]

    def _average(self, agent: int, row: list[int], claim: str) -> int:
        share = Fraction(1, self._agents)
        uses: Terms = {self._rows[agent, other]: share for other in range(self._agents) if other != agent}
        uses.update({self._rows[item,]: value * share for item, value in enumerate(row)})
        uses.update(dict.fromkeys(self._model.objective, share))
        return self._derive(claim, f"rnd {_sparse(uses)}")

    def _favourite(self, agent: int, row: list[int], claim: str) -> int:
        """By cases on who holds the agent's favourite item."""
        item, last = row.index(max(row)), self._agents - 1

        def held_by(holder: int, premise: int) -> int:
            bundle = self._bundle(holder, row)
            uses = {index + (self._first_upper if value < 0 else 0): value for index, value in bundle.items()}
            uses[premise] = uses.pop(self._model.x(holder, item))
            uses[self._model.p(holder)] = 1
            if holder != agent:
                uses[self._rows[agent, holder]] = 1
            return self._derive(claim, f"lin {_sparse(uses)}")

        holds = [self._assume(holder, item, given=True) for holder in range(last)]
        lacks = [self._assume(holder, item, given=False) for holder in range(last)]
        by_elimination = _sparse({self._rows[item,]: 1, **dict.fromkeys(lacks, -1)})
        shown = held_by(last, self._derive(f"G 1 1 {self._model.x(last, item)} 1", f"lin {by_elimination}"))
        for holder in reversed(range(last)):
            case = held_by(holder, holds[holder])
            shown = self._derive(claim, f"uns {case} {holds[holder]} {shown} {lacks[holder]}")
        return shown

    def _bundle(self, holder: int, row: list[int]) -> Terms:
        return {self._model.x(holder, item): value for item, value in enumerate(row)}
