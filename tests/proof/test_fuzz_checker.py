"""Whatever a forger writes, the checker's own error is the only one, and nothing false is accepted."""

import contextlib
import copy
import json

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_true_claims, tables, tree_certificate

from smef_exact import Instance
from smef_exact.proof import checker

_SMALL = [[[7, 3, 1], [6, 4, 2], [8, 1, 2]], [[-7, -3, -3, 2], [-6, -4, -4, 1], [-9, -1, -1, -2]], [[5], [3], [4]]]
_HONEST = [tree_certificate(rows, kind) for rows in _SMALL for kind in ("flow", "partition")]
_WORDS = ["proved", "claimed", "bounded", "leaf", "branch", "split", "exact", "empty", "flow", "partition", "none"]
_JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 9)
    | st.integers()
    | st.floats()
    | st.sampled_from(_WORDS)
    | st.integers(-3, 12).map(str)
    | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("012"), inner, max_size=3),
    max_leaves=6,
)


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


@given(st.sampled_from(_HONEST), st.data())
def test_mutated_certificates(honest, data):
    document = copy.deepcopy(honest)
    for _ in range(data.draw(st.integers(1, 3))):
        places = list(_places(document))
        node, key = places[data.draw(st.integers(0, len(places) - 1))]
        change = data.draw(st.sampled_from(["replace", "delete", "nudge", "nudge"]))
        if change == "delete":
            del node[key]
        elif change == "nudge" and str(node[key]).lstrip("-") in map(str, range(100)):
            node[key] = type(node[key])(int(node[key]) + data.draw(st.integers(-2, 2)))
        else:
            node[key] = data.draw(_JUNK)
    with contextlib.suppress(checker.Rejected):
        checker.check(document)
        assert_true_claims(document)


@given(st.sampled_from(_HONEST), st.integers(0, 10**6), st.integers(0, 4), st.binary(max_size=4))
def test_damaged_bytes(honest, position, length, patch):
    data = json.dumps(honest).encode()
    position %= len(data)
    with contextlib.suppress(checker.Rejected):
        checker.check(document := checker.parse(data[:position] + patch + data[position + length :]))
        assert_true_claims(document)


@given(tables(260), st.data())
def test_no_flow_leaf_exceeds_the_best_allocation_below_it(rows, data):
    values = Instance(rows).scaled
    agents = st.integers(0, len(values) - 1)
    given_items = data.draw(st.dictionaries(st.integers(0, len(values[0]) - 1), agents)) if len(values) > 1 else {}
    flows = data.draw(st.lists(st.tuples(agents, agents, st.integers(0, 3)).map(list), max_size=6))
    weights = [data.draw(st.integers(0, 2)) for _ in values]
    scale = max(w + sum(f * ((i == k) - (j == k)) for i, j, f in flows) for k, w in enumerate(weights))
    tree = [*(["branch", g, k] for g, k in given_items.items()), ["leaf", scale, flows, weights]]
    below = [cost for cost, owners, _ in oracle.outcomes(values) if all(owners[g] == k for g, k in given_items.items())]
    try:
        shown = next(checker.flow_bounds(values, tree), None)
    except checker.Rejected:  # the leaf called its branch empty, and the checker went on to the missing rest
        shown = None
    assert not below or (shown is not None and shown <= min(below))


@pytest.mark.parametrize("kind", ["leaf", "empty", "children"])
@given(tables(260), st.data())
def test_no_partition_bound_exceeds_the_best_allocation_below_it(kind, rows, data):
    """Walks to a random node, and tries any prices and windows there."""
    values = Instance(rows).scaled
    n = len(values)
    order = data.draw(st.permutations([g for g, column in enumerate(zip(*values, strict=True)) if any(column)]))
    rules, outcomes = checker.PartitionRules(values, order), list(oracle.outcomes(values))
    node, places = ([[0] * n] * n, 0, 0, 0, 0), []

    def best_below(placed):
        def fits(owners):
            pairs = {(bundle, owners[item]) for bundle, item in zip(placed, order, strict=False)}
            return len(pairs) == len(dict(pairs)) == len({agent for _, agent in pairs})

        return min(cost for cost, owners, _ in outcomes if fits(owners))

    while node[1] < len(order):
        bundles, (depth, opened) = rules.bundles(node), node[1:3]
        prices = [data.draw(st.sampled_from([0, max(bundle[i] for bundle in bundles), values[i][0]])) for i in range(n)]
        ends = st.lists(st.integers(0, n), min_size=2, max_size=2, unique=True)
        floors = rules.floors(bundles, depth, [end for _ in range(n) for end in sorted(data.draw(ends))])
        children = list(rules.children(bundles, node, floors, prices))
        if kind == "leaf":
            surplus = rules.surpluses(bundles, depth, floors, prices)
            assert sum(floors) - sum(prices) - sum(surplus) - rules.gain[depth] <= best_below(places)
        elif kind == "empty":
            lowest = sorted(max(floor, 0) for floor in floors)
            assert sum(lowest[: max(0, n - opened - len(order) + depth)]) <= best_below(places)
        else:
            assert all(child[4] <= best_below([*places, child[3]]) for child in children)
        node = children[data.draw(st.integers(0, len(children) - 1))]
        places.append(node[3])
