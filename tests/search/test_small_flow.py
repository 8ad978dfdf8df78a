"""The compiled flow tree of small instances."""

import json

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import assert_true_claims, restricted_tables, tables

from smef_exact import Instance, random_instance, solve
from smef_exact.core.problem import Problem
from smef_exact.proof.certificate import certify, draft
from smef_exact.search import native
from smef_exact.search.flow import small
from smef_exact.search.incumbent import Incumbent
from smef_exact.system.clock import Clock

pytestmark = pytest.mark.skipif(not native.available(), reason="needs the compiled search")


@given(tables(260))
def test_the_checker_accepts_every_plain_tree_that_is_finished(rows):
    assert_accepted_if_finished(rows, {}, "total")


@given(restricted_tables(), st.sampled_from(["total", "largest"]))
def test_the_checker_accepts_every_tree_of_a_variant_that_is_finished(drawn, objective):
    assert_accepted_if_finished(*drawn, objective)


def assert_accepted_if_finished(rows, restrictions, objective):
    problem = Problem.of(instance := Instance(rows, **restrictions), objective)
    assume(small.suits(problem))
    tree = small.SmallFlowTree(incumbent := Incumbent(problem))
    tree.step()
    if tree.bound():
        upper = draft(instance, problem, incumbent.owners, incumbent.payments, {})
        bound = tree.bound() * problem.unit if incumbent.owners else None
        assert_true_claims(json.loads(certify(upper, tree.proof(), bound, Clock()).text))


@pytest.mark.parametrize(
    ("restrictions", "objective"),
    [
        ({"weights": [1, 2, 3, 5]}, "total"),
        ({"forbidden": {0: [1], 2: [0, 3]}}, "total"),
        ({"min_items": [0, 2, 1, 0], "max_items": [0, 3, 2, 3]}, "total"),
        ({"weights": [1, 2, 3, 5]}, "largest"),
    ],
)
def test_it_finishes_variants_by_itself(restrictions, objective):
    instance = Instance(random_instance("uniform", 4, 6).valuations, **restrictions)
    tree = small.SmallFlowTree(incumbent := Incumbent(Problem.of(instance, objective)))
    while tree.active:
        tree.step()
    assert tree.bound() == incumbent.cost > 0


def test_it_shows_nothing_when_its_work_runs_out():
    tree = small.SmallFlowTree(Incumbent(Problem.of(random_instance("points", 5, 8))))
    tree.budget = 1
    tree.step()
    assert tree.bound() == 0
    while tree.active:
        tree.step()
    assert tree.bound() > 0


def test_small_instances_with_dominant_items_get_small_proofs():
    solutions = [solve(random_instance("points", 5, 8, seed=seed), certificate=False) for seed in range(20)]
    assert {(solution.status, solution.notices) for solution in solutions} == {("proved", ())}
    assert max(solution.statistics.nodes for solution in solutions) < 200
