"""An installation without the compiled search, where the flow tree runs on GLOP."""

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BENCH, restricted_tables

from smef_exact import Instance, solve
from smef_exact.search import native
from smef_exact.search.direct import least_subsidy


@pytest.fixture(autouse=True)
def _nothing_compiled(monkeypatch):
    monkeypatch.setattr(native, "available", lambda: False)
    monkeypatch.setattr(native, "_UNSAID", [native.MISSING])


@settings(max_examples=80)
@given(restricted_tables(130), st.sampled_from(["total", "largest"]))
def test_solves_agree_with_enumeration(table, objective):
    solution = solve(Instance(table[0], **table[1]), objective=objective, certificate=False)
    assert solution.status in ("proved", "infeasible")
    assert solution.upper_bound == oracle.optimum(table[0], objective, **table[1])


def test_a_solve_says_once_what_is_missing():
    first, second = (solve(BENCH / "points-8x10.json", certificate=False) for _ in range(2))
    assert (first.status, first.subsidy, first.statistics.proof) == ("proved", 895, "flow")
    assert ["install a C++17 compiler" in notice for notice in first.notices + second.notices] == [True]


def test_the_direct_call_falls_back_on_the_flow_tree():
    rows = [[5, 3, 1], [4, 4, 1], [6, 1, 1]]
    assert least_subsidy(rows) == oracle.optimum(rows)
