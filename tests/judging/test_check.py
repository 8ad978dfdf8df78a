from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BENCH, tables

from smef_exact import InputError, assert_optimal, check, solve, verify

VALUES = {"Ann": {"car": 10, "rug": 1}, "Bo": {"car": 8, "rug": 4}, "Cy": {"car": 1, "rug": 3}}
BEST = {"Ann": ["car"], "Bo": ["rug"], "Cy": []}
PAYMENTS = {"Ann": 0, "Bo": 4, "Cy": 7}


@given(tables(260), st.data())
def test_verdicts_agree_with_enumeration(rows, data):
    owners = [data.draw(st.integers(0, len(rows) - 1)) for _ in rows[0]]
    payments, best = oracle.least_payments(rows, owners), oracle.optimum(rows)
    judgement = check(
        rows, {"allocation": oracle.bundles_of(owners, len(rows)), "payments": payments}, certificate=False
    )
    if payments is None:
        assert judgement.verdict == "not-envy-freeable"
    else:
        assert judgement.verdict == ("optimal" if sum(payments) == best else "suboptimal")
        assert (judgement.optimum, judgement.gap) == (best, sum(payments) - best)


@pytest.mark.parametrize(
    "answer",
    [
        {"allocation": BEST},
        {"Allocation": BEST, "PAYMENTS": PAYMENTS, "subsidy": "11"},
        {"allocation": {"Ann": ["car"], "Bo": {"rug"}}, "payments": {"Bo": 4.0, "Cy": "14/2"}},
        {"allocation": {"0": ["0"], "1": [1]}, "payments": [0, 4, 7]},
        {"allocation": [np.array([0]), ["1"], []], "payments": np.array([0, 4, 7])},
        [["car"], ["rug"], []],
        BEST,
    ],
)
def test_forms_of_an_answer(answer):
    judgement = check(VALUES, answer)
    assert (judgement.verdict, judgement.optimum, judgement.gap) == ("optimal", 11, 0)
    assert verify(judgement.certificate).status == "proved"


def test_names_that_look_like_positions_win():
    values = {"1": {"1": 5, "2": 0}, "2": {"1": 0, "2": 5}}
    assert check(values, {"1": [1], "2": [2]})
    assert check(values, [[0], [1]])


@pytest.mark.parametrize(
    ("answer", "verdict", "evidence"),
    [
        ({"allocation": {"Ann": ["car"]}}, "not-a-partition", {"missing_items": ["rug"]}),
        ({"allocation": BEST | {"Cy": ["car"]}}, "not-a-partition", {"doubled_items": ["car"]}),
        ({"allocation": BEST | {"Cy": ["boat"]}}, "not-a-partition", {"unknown_items": ["boat"]}),
        ({"allocation": BEST | {"Di": []}}, "not-a-partition", {"unknown_agents": ["Di"]}),
        ({"allocation": [["rug"], ["car"], []]}, "not-envy-freeable", {"cycle": ["Ann", "Bo"], "weight": "5"}),
        ({"allocation": BEST, "payments": [0, 4, 3]}, "wrong-payments", {"envious": "Cy", "envied": "Bo", "envy": "4"}),
        ({"allocation": BEST, "payments": [1, 5, 8]}, "wrong-payments", {"agent": "Ann", "payment": "1", "due": "0"}),
        ({"allocation": BEST, "payments": [-1, 3, 6]}, "wrong-payments", {"agent": "Ann", "payment": "-1"}),
        ({"allocation": BEST, "subsidy": 10}, "wrong-payments", {"stated": "10", "due": "11"}),
        ({"allocation": BEST, "payments": PAYMENTS, "subsidy": 12}, "wrong-payments", {"stated": "12"}),
    ],
)
def test_the_evidence(answer, verdict, evidence):
    judgement = check(VALUES, answer)
    assert not judgement
    assert judgement.verdict == verdict
    assert evidence.items() <= judgement.evidence.items()


def test_a_gap_comes_with_a_better_allocation():
    judgement = check([[5, 4], [3, 3]], [[0, 1], []])
    assert (judgement.verdict, judgement.gap) == ("suboptimal", 6)
    assert check([[5, 4], [3, 3]], judgement.evidence["better"])


def test_tolerance_covers_printed_amounts_only():
    answer = {"allocation": BEST, "payments": [-1e-12, 3.9999999, 7.0000001], "subsidy": 11.0000002}
    assert check(VALUES, answer).verdict == "wrong-payments"
    assert check(VALUES, answer, tolerance=1e-6).verdict == "optimal"
    assert check(VALUES, answer | {"payments": [0, 4, 6.9]}, tolerance=1e-6).verdict == "wrong-payments"
    assert check([[5, 4], [3, 3]], [[0, 1], []], tolerance=100).gap == Fraction(6)


def test_without_a_proof_the_best_answer_is_undecided():
    best = solve(BENCH / "uniform-9x12.json", certificate=False)
    judgement = check(best.instance, best, time_limit=0)
    assert (judgement.verdict, judgement.optimum, judgement.gap) == ("undecided", None, None)


@pytest.mark.parametrize(
    "answer",
    [{}, [0, 1], {"allocation": [["car"]]}, {"allocation": {"Ann": "car"}}, {"allocation": BEST, "subsidy": "x"}],
)
def test_an_unreadable_answer_is_bad_input(answer):
    with pytest.raises(InputError):
        check(VALUES, answer)


def test_the_assertion_helper(tmp_path):
    assert_optimal(VALUES, BEST)
    with pytest.raises(AssertionError, match="suboptimal: it needs a subsidy of 6, but 0 is enough"):
        assert_optimal([[5, 4], [3, 3]], [[0, 1], []])
    assert not list(tmp_path.iterdir())
