"""The compiled flow tree of small plain instances."""

import json

import pytest
from hypothesis import assume, given
from support import assert_true_claims, tables

from smef_exact import Instance, random_instance, solve
from smef_exact.core.problem import Problem
from smef_exact.proof.certificate import certify, draft
from smef_exact.search import native
from smef_exact.search.flow import small
from smef_exact.search.incumbent import Incumbent
from smef_exact.system.clock import Clock

pytestmark = pytest.mark.skipif(not native.available(), reason="needs the compiled search")


@given(tables(260))
def test_the_checker_accepts_every_tree_that_is_finished(rows):
    problem = Problem.of(instance := Instance(rows))
    assume(small.suits(problem))
    tree = small.SmallFlowTree(incumbent := Incumbent(problem))
    tree.step()
    if tree.bound():
        upper = draft(instance, problem, incumbent.owners, incumbent.payments, {})
        assert_true_claims(json.loads(certify(upper, tree.proof(), tree.bound() * problem.unit, Clock()).text))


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
