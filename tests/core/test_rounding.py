import decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smef_exact.core.rounding import short_amount


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (0, "0"),
        (-100, "-100"),
        (10**14 + 1, "100000000000001"),
        (Fraction(1, 3), "1/3"),
        (Fraction("1234567.89"), "1234567.89"),
        (Fraction("0.30000000000000004"), "≈0.3"),
        (Fraction("-12.345678901234567"), "≈-12.3457"),
        (Fraction("99999.999999999999"), "≈100000"),
        (Fraction("999999.99999999999"), "≈1e+6"),
        (10**30, "1e+30"),
        (10**30 + 1, "≈1e+30"),
        (Fraction("5e-324"), "5e-324"),
        (Fraction(1, 3 * 10**400), "≈3.33333e-401"),
        (Fraction(2 * 10**5000, 3), "≈6.66667e+4999"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_amounts_are_exact_when_short_and_marked_when_rounded(amount, text):
    assert short_amount(amount) == text


@given(st.fractions(), st.integers(-400, 400) | st.just(0))
def test_the_text_is_short_and_close_and_the_mark_tells_the_truth(fraction, exponent):
    amount = fraction * Fraction(10) ** exponent
    text = short_amount(amount)
    shown = Fraction(text.removeprefix("≈"))
    assert len(text) <= 15
    assert text.startswith("≈") == (shown != amount)
    assert abs(shown - amount) <= abs(amount) * Fraction(5, 10**6)


def test_the_decimal_context_of_the_caller_does_not_matter():
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP, traps=[decimal.Inexact]):
        assert short_amount(Fraction("0.12345612345612345")) == "≈0.123456"
