from fractions import Fraction
from itertools import pairwise, permutations, product

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import restricted_tables, tables

from smef_exact import EnvyGraph, InputError, Instance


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


@given(restricted_tables(), st.data())
def test_the_graph_honours_restrictions(table, data):
    rows, restrictions = table
    instance, agents = Instance(rows, **restrictions), range(len(rows))
    owners = [data.draw(st.sampled_from(agents)) for _ in rows[0]]
    bundles, weights = oracle.bundles_of(owners, len(rows)), restrictions.pop("weights", [1] * len(rows))
    if not oracle.is_allowed(owners, len(rows), **restrictions):
        with pytest.raises(InputError, match=r"forbidden|min_items|max_items"):
            EnvyGraph(instance, bundles)
        return
    graph, payments = EnvyGraph(instance, bundles), oracle.least_payments(rows, owners, weights)
    for i, j in product(agents, repeat=2):
        own, other = (Fraction(sum(rows[i][item] for item in bundles[k]), weights[k]) for k in (i, j))
        assert graph.envy(i, j) == other - own
    assert graph.least_payments() == (payments and dict(enumerate(payments)))
    assert graph.is_envy_freeable() == (payments is not None)


def test_bundles_are_not_reassigned_where_agents_differ():
    graph = EnvyGraph(Instance([[5, 7], [10, 8]], weights=[1, 10]), [[0], [1]])
    with pytest.raises(InputError, match="with weights"):
        graph.best_reassignment()
    assert EnvyGraph(Instance([[5, 7], [10, 8]], max_items=1), [[0], [1]]).best_reassignment() == {0: [1], 1: [0]}
