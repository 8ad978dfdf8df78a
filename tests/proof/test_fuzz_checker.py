"""Whatever a forger writes, the checker's own error is the only one, and nothing false is accepted."""

import contextlib
import copy
import json

from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_true_claims, tree_certificate

from smef_exact import Instance
from smef_exact.proof import checker

_SMALL = [[[7, 3, 1], [6, 4, 2], [8, 1, 2]], [[-7, -3, -3, 2], [-6, -4, -4, 1], [-9, -1, -1, -2]], [[5], [3], [4]]]
_HONEST = [tree_certificate(rows, kind) for rows in _SMALL for kind in ("flow", "partition", "bundles")]
_RESTRICTED = [{"weights": [1, 2, 3]}, {"forbidden": {0: [0]}, "max_items": 2}, {"weights": [1, 9, 1], "min_items": 1}]
_HONEST += [tree_certificate(Instance(_SMALL[0], **given), "flow") for given in _RESTRICTED]
_HONEST += [tree_certificate(Instance(_SMALL[1], min_items=1), "partition", objective="largest")]
_WORDS = ["proved", "claimed", "bounded", "leaf", "branch", "split", "exact", "empty", "flow", "partition", "none"]
_WORDS += ["fill", "count", "infeasible", "largest"]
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


@settings(max_examples=300)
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
