from fractions import Fraction
from itertools import pairwise, permutations

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import tables

from smef_exact import EnvyGraph, InputError


@given(tables(), st.data())
def test_the_graph_agrees_with_the_definitions(rows, data):
    owners = [data.draw(st.integers(0, len(rows) - 1)) for _ in rows[0]]
    bundles = oracle.bundles_of(owners, len(rows))
    graph, payments = EnvyGraph(rows, bundles), oracle.least_payments(rows, owners)
    assert graph.is_envy_freeable() == (payments is not None)
    if payments is None:
        cycle = graph.positive_cycle()
        assert graph.least_payments() is None
        assert sum(graph.envy(i, j) for i, j in pairwise([*cycle, cycle[0]])) > 0
    else:
        assert graph.positive_cycle() is None
        assert list(graph.least_payments().values()) == payments

    def welfare(shares):
        return sum(row[item] for row, bundle in zip(rows, shares, strict=True) for item in bundle)

    best = list(graph.best_reassignment().values())
    assert sorted(best) == sorted(bundles)
    assert welfare(best) == max(map(welfare, permutations(bundles)))


def test_the_networkx_graph_is_exact_and_named():
    graph = EnvyGraph({"Ann": {"car": "1/3"}, "Bo": {"car": 0.1}}, {"Ann": ["car"]}).to_networkx()
    assert list(graph.edges(data="weight")) == [("Ann", "Bo", Fraction(-1, 3)), ("Bo", "Ann", Fraction(1, 10))]
    assert dict(graph.nodes(data="bundle")) == {"Ann": ["car"], "Bo": []}


def test_an_allocation_must_be_a_partition():
    with pytest.raises(InputError, match="missing items: '1'; doubled items: '0'"):
        EnvyGraph([[1, 2], [3, 4]], [[0], [0]])
