"""Check certificates of least subsidy. Usage: python checker.py CERTIFICATE...

This file is all that a sceptic has to trust. It uses the standard library only, computes in integers only,
and derives every claim from the instance. docs/certificates.md says why each rule is sound.

Below, n is the number of agents, P is the total payment, and an agent's utility is own value plus payment.
"""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import gcd, lcm
from operator import add, sub
from pathlib import Path
from typing import Any

FORMAT = 1
MAX_BYTES, MAX_ENTRIES, MAX_CONTAINERS = 128 * 2**20, 10_000_000, 2_500_000
MAX_AGENTS, MAX_VALUES, MAX_DENOMINATOR, MAX_FLOW = 1_000, 1_000_000, 10**300, 10**100
AMOUNT = re.compile(r"-?[0-9]{1,500}(\.[0-9]{1,300}|/[1-9][0-9]{0,300})?")

Vector = Sequence[int]
Matrix = Sequence[Vector]
# The parent's bundles, items placed, bundles in use, the bundle that the last item joined, the inherited bound.
Node = tuple[Matrix, int, int, int, int]


class Rejected(Exception):
    """The certificate does not show what it claims."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise Rejected(problem)


# ---- Reading. Nothing is taken on trust, not even a type or a length.


def read(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(MAX_BYTES + 1)


def parse(data: bytes) -> Any:
    require(len(data) <= MAX_BYTES, f"the file is past the limit of {MAX_BYTES >> 20} MB")
    require(data.count(b",") + data.count(b":") <= MAX_ENTRIES, f"past the limit of {MAX_ENTRIES:,} entries")
    require(data.count(b"[") + data.count(b"{") <= MAX_CONTAINERS, f"past the limit of {MAX_CONTAINERS:,} lists")
    try:
        return json.loads(data, object_pairs_hook=unique_keys)
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValueError as error:
        raise Rejected(f"the file is not valid JSON: {error}") from None


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    require(len(result) == len(pairs), "a JSON object has a duplicate key")
    return result


def field(parent: Any, key: str, kind: type) -> Any:
    require(type(parent) is dict and type(parent.get(key)) is kind, f"'{key}' is missing or of the wrong type")
    return parent[key]


def integers(value: Any, count: int) -> Vector:
    if type(value) is not list or len(value) != count or not set(map(type, value)) <= {int}:
        raise Rejected(f"the proof needs a list of {count} integers where it has something else")
    return value


def amount(text: Any) -> int | Fraction:
    require(type(text) is str and AMOUNT.fullmatch(text), "an amount must be a string: a decimal or p/q")
    return Fraction(text) if "." in text or "/" in text else int(text)


def names(instance: Any, key: str) -> list[str]:
    found: list[str] = field(instance, key, list)
    require({type(name) for name in found} == {str} and len(set(found)) == len(found), f"bad or repeated {key}")
    return found


def scaled_values(rows: list[Any], n: int, m: int) -> tuple[Matrix, Fraction]:
    """The values as whole multiples of the largest unit that divides them all, and that unit."""
    require(n <= MAX_AGENTS and n * m <= MAX_VALUES, "the instance is past the size limit")
    require(len(rows) == n and all(type(row) is list and len(row) == m for row in rows), "ragged valuations")
    exact = [[amount(text) for text in row] for row in rows]
    common = 1
    for denominator in {value.denominator for row in exact for value in row}:
        common = lcm(common, denominator)
        require(common <= MAX_DENOMINATOR, "the common denominator is past the limit of 300 digits")
    whole = [[value.numerator * (common // value.denominator) for value in row] for row in exact]
    factor = gcd(*(gcd(*row) for row in whole)) or 1
    return [[value // factor for value in row] for row in whole], Fraction(factor, common)


# ---- The upper bound: an allocation and its payments.


def require_least_payments(worth: Matrix, payments: Vector) -> None:
    """worth[i][j] is agent i's value for the bundle of agent j."""
    utility = [worth[i][i] + payment for i, payment in enumerate(payments)]
    require(min(payments) >= 0, "a payment is negative")
    require([max(map(add, row, payments)) for row in worth] == utility, "the payments leave an agent envious")
    # A payment cannot fall if it is 0, or if its agent is on the verge of envying one whose payment cannot.
    pinned = [i for i, payment in enumerate(payments) if payment == 0]
    loose = set(range(len(payments))) - set(pinned)
    for j in pinned:
        tight = {i for i in loose if worth[i][j] + payments[j] == utility[i]}
        pinned.extend(tight)
        loose -= tight
    require(not loose, "the payments are more than the allocation needs")


def allocation_cost(document: Any, agents: list[str], items: list[str], values: Matrix, unit: Fraction) -> int:
    allocation, paid = field(document, "allocation", dict), field(document, "payments", dict)
    require(set(allocation) == set(paid) == set(agents), "the allocation and payments must list every agent")
    require(all(type(bundle) is list for bundle in allocation.values()), "a bundle is not a list")
    given = [item for bundle in allocation.values() for item in bundle]
    require(set(map(type, given)) == {str} and sorted(given) == sorted(items), "the allocation is no partition")
    position = {item: g for g, item in enumerate(items)}
    bundles = [[position[item] for item in allocation[agent]] for agent in agents]
    payments = [amount(paid[agent]) / unit for agent in agents]
    require(all(payment.denominator == 1 for payment in payments), "the payments are not the least ones")
    whole = [payment.numerator for payment in payments]
    require_least_payments([[sum(row[g] for g in bundle) for bundle in bundles] for row in values], whole)
    return sum(whole)


# ---- The lower bound: the least bound over the leaves of a tree that covers every allocation.


def flow_bounds(values: Matrix, tree: Iterable[Any]) -> Iterator[int]:
    """Branches say "item g goes to agent k", then "it does not". Leaves add up the envy constraints."""
    n, m = len(values), len(values[0])
    floors = [max(-(-sum(row) // n), sum(min(v, 0) for v in row) + max(0, *row)) for row in values]
    allowed = [frozenset(range(n))] * m
    path: list[tuple[int, frozenset[int], frozenset[int] | None]] = []  # item, agents before, second side
    covered = False
    for entry in tree:
        require(not covered, "the tree has entries past its end")
        require(type(entry) is list and entry, "a tree entry is not a list")
        if entry[0] == "branch":
            g, k = integers(entry[1:], 2)
            require(0 <= g < m and k in allowed[g] and len(allowed[g]) > 1, "a branch splits nothing")
            path.append((g, allowed[g], allowed[g] - {k}))
            allowed[g] = frozenset({k})
            continue
        require(entry[0] == "leaf" and len(entry) == 4, "a tree entry is neither a branch nor a leaf")
        yield from flow_leaf(values, floors, allowed, *entry[1:])
        while path and path[-1][2] is None:
            g, allowed[g], _ = path.pop()
        covered = not path
        if path:
            g, before, second = path.pop()
            allowed[g] = second or before
            path.append((g, before, None))
    require(covered, "the tree is missing a branch")


def flow_leaf(
    values: Matrix, floors: Vector, allowed: Sequence[frozenset[int]], scale: Any, flows: Any, weights: Any
) -> Iterator[int]:
    """Yields the bound on P, or nothing if the leaf holds no envy-freeable allocation."""
    n = len(values)
    require(type(scale) is int and scale >= 0 and type(flows) is list, "a leaf needs a whole scale and flows")
    require(min(integers(weights, n)) >= 0, "a weight is negative")
    sent, received = list(weights), [0] * n
    cost = [[0] * len(allowed)] * n  # cost[k][g]: what the sum gains when item g goes to agent k
    for entry in flows:
        i, j, flow = integers(entry, 3)
        require(0 <= i < n and 0 <= j < n, "a flow names no agent")
        require(0 <= flow < MAX_FLOW, "a flow is negative, or past the limit of 100 digits")
        sent[i] += flow
        received[j] += flow
        cost[j] = [c + flow * v for c, v in zip(cost[j], values[i], strict=True)]
    require(max(map(sub, sent, received)) <= scale, "an agent sends more flow than the scale allows")
    total = sum(weight * floor for weight, floor in zip(weights, floors, strict=True))
    total += sum(min([cost[k][g] - sent[k] * values[k][g] for k in agents]) for g, agents in enumerate(allowed))
    if scale > 0:
        yield -(-total // scale)
    elif total <= 0:
        yield 0


class PartitionRules:
    """Items join bundles in a fixed order. bundles[b][i] is agent i's value for bundle b so far."""

    def __init__(self, values: Matrix, order: Any) -> None:
        columns = list(zip(*values, strict=True))
        valued = [g for g, column in enumerate(columns) if any(column)]
        require(sorted(integers(order, len(valued))) == valued, "the order must list each valued item once")
        self.n, self.items = len(values), [columns[g] for g in order]
        self.average = [-(-sum(row) // self.n) for row in values]
        # By depth, over the items still to place: each agent's chores and best good, and the most welfare.
        self.chores, self.best, self.gain = [[0] * self.n], [[0] * self.n], [0]
        for item in reversed(self.items):
            self.chores.append([total + min(v, 0) for total, v in zip(self.chores[-1], item, strict=True)])
            self.best.append(list(map(max, self.best[-1], item)))
            self.gain.append(self.gain[-1] + max(0, *item))
        self.chores, self.best, self.gain = self.chores[::-1], self.best[::-1], self.gain[::-1]
        self.worst = lru_cache(1 + 10**6 // self.n**2)(self._worst)

    def _worst(self, depth: int) -> Matrix:
        """[i][j]: the sum of agent i's j worst chores still to place."""
        rows = ([min(item[i], 0) for item in self.items[depth:]] + [0] * self.n for i in range(self.n))
        return [list(accumulate(sorted(row)[: self.n], initial=0)) for row in rows]

    def floors(self, bundles: Matrix, depth: int, windows: Any) -> Vector:
        """Lower bounds on the utilities, however the other items are placed."""
        n, chores, rows = self.n, self.chores[depth], list(map(sorted, zip(*bundles, strict=True)))
        floors = []
        for row, best, neg, average in zip(rows, self.best[depth], chores, self.average, strict=True):
            some_bundle = neg + (row[-1] if row[-1] > row[0] + best else row[0] + best)
            floors.append(some_bundle if some_bundle > average else average)
        if windows != []:
            ends, worst = integers(windows, 2 * n), self.worst(depth)
            for i, (j, k) in enumerate(zip(ends[::2], ends[1::2], strict=True)):
                require(0 <= j < k <= n, "a window is out of range")
                total = sum(rows[i][n - k : n - j]) + chores[i] - worst[i][j]
                floors[i] = max(floors[i], -(-total // (k - j)))
        return floors

    def surpluses(self, bundles: Matrix, depth: int, floors: Vector, prices: Vector) -> Vector:
        """With the prices, these bound every matching of agents to bundles, each worth at most the floor."""
        if any(self.chores[depth]):
            return [max([(v if v < f else f) - z for v, f, z in zip(b, floors, prices, strict=True)]) for b in bundles]
        return [max(map(sub, bundle, prices)) for bundle in bundles]  # no bundle is above a floor

    def children(self, bundles: Matrix, node: Node, floors: Vector, prices: Vector) -> Iterator[Node]:
        """Each place for the next item, with the bound that the parent's floors and prices give it."""
        _, depth, opened, last, _ = node
        item, chores_left = self.items[depth], any(self.chores[depth])
        surplus = self.surpluses(bundles, depth, floors, prices)
        base = sum(floors) - sum(prices) - sum(surplus) - self.gain[depth + 1]
        room, net = list(map(sub, floors, item)), list(map(sub, prices, item))
        first = last if depth > 0 and item == self.items[depth - 1] else 0  # equal items keep their order
        for b in range(first, min(opened + 1, self.n)):
            if chores_left:
                change = -max([(v if v < r else r) - z for v, r, z in zip(bundles[b], room, net, strict=True)])
            else:  # the floors rise to the grown bundle
                change = sum([d for d in map(sub, bundles[b], room) if d > 0]) - max(map(sub, bundles[b], net))
            yield bundles, depth + 1, opened + (b == opened), b, base + surplus[b] + change

    def bundles(self, node: Node) -> Matrix:
        before, depth, _, last, _ = node
        bundles = [*before]
        if depth > 0:
            bundles[last] = list(map(add, before[last], self.items[depth - 1]))
        return bundles

    def bounds(self, tree: Iterable[Any]) -> Iterator[int]:
        n, m = self.n, len(self.items)
        pending: list[Iterator[Node]] = []
        node: Node | None = ([[0] * n] * n, 0, 0, 0, 0)
        for entry in tree:
            if node is None:
                raise Rejected("the tree has entries past its end")
            if type(entry) is int and entry == 0:
                yield node[4]
            else:
                require(type(entry) is list and len(entry) == 3, "a tree entry is neither 0 nor a list of three")
                (kind, numbers, extra), bundles, (depth, opened) = entry, self.bundles(node), node[1:3]
                if kind == "exact" and depth == m:
                    require(sorted(integers(numbers, n)) == list(range(n)), "a matching is no permutation")
                    require_least_payments(list(zip(*(bundles[b] for b in numbers), strict=True)), integers(extra, n))
                    yield sum(extra)
                elif kind == "empty" and numbers == []:
                    lowest = sorted(max(floor, 0) for floor in self.floors(bundles, depth, extra))
                    yield sum(lowest[: max(0, n - opened - (m - depth))])
                elif kind == "leaf":
                    floors, prices = self.floors(bundles, depth, extra), integers(numbers, n)
                    surplus = self.surpluses(bundles, depth, floors, prices)
                    yield sum(floors) - sum(prices) - sum(surplus) - self.gain[depth]
                else:
                    require(kind == "split" and depth < m, "a tree entry does not fit its place")
                    floors = self.floors(bundles, depth, extra)
                    pending.append(self.children(bundles, node, floors, integers(numbers, n)))
            node = None
            while pending and (node := next(pending[-1], None)) is None:
                pending.pop()
        require(node is None, "the tree is missing a branch")


# ---- The whole certificate.


def check(document: Any, watch: Callable[[list[Any]], Iterable[Any]] = iter) -> None:
    """Raise Rejected unless all claims hold. `watch` passes the tree's entries on, and may raise to give up."""
    require(field(document, "format", int) == FORMAT, f"this checker reads certificates of format {FORMAT}")
    instance = field(document, "instance", dict)
    agents, items = names(instance, "agents"), names(instance, "items")
    values, unit = scaled_values(field(instance, "valuations", list), len(agents), len(items))
    cost = allocation_cost(document, agents, items, values, unit)
    subsidy, lower_bound = amount(document.get("subsidy")), amount(document.get("lower_bound"))
    require(subsidy == cost * unit, "the subsidy is not the sum of the payments")

    proof = field(document, "proof", dict)
    if proof.get("kind") == "flow":
        bounds: Iterable[int] = flow_bounds(values, watch(field(proof, "tree", list)))
    elif proof.get("kind") == "partition":
        bounds = PartitionRules(values, proof.get("order")).bounds(watch(field(proof, "tree", list)))
    else:
        require(proof.get("kind") == "none", "the proof is of an unknown kind")
        bounds = [0]
    shown = max(0, min(bounds, default=cost + 1))
    require(shown <= cost, "the proof rules out the certificate's own allocation")
    require(0 <= lower_bound <= shown * unit, f"the proof shows a lower bound of only {shown * unit}")

    status = field(document, "status", str)
    require(status in ("proved", "claimed", "bounded"), "the status is unknown")
    require((status == "proved") == (lower_bound == subsidy), f"the status '{status}' does not fit the bounds")
    if status == "claimed":  # a solver's word cannot be checked, but it must be on record
        said = field(field(document, "made_by", dict), "milp", dict)
        on_record = said.get("claim") == "optimal" and said.get("rounded") is False
        require(on_record and amount(said.get("subsidy")) == subsidy, "no solver claimed this subsidy optimal")


def main(arguments: list[str]) -> int:
    if not arguments:
        print("usage: python checker.py CERTIFICATE...", file=sys.stderr)
        return 2
    worst = 0
    for name in arguments:
        try:
            check(document := parse(read(Path(name))))
            print(f"{name!a}: valid, {document['status']}: {document['lower_bound']} to {document['subsidy']}")
        except (Rejected, OSError) as error:
            print(f"{name!a}: INVALID: {error}")
            worst = max(worst, 1 if isinstance(error, Rejected) else 2)
    return worst


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
