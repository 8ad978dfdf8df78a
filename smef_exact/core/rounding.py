"""Amounts for people to read. Files and JSON use `amount_text`, which is always exact."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from .amounts import amount_text

ROUNDED = "≈"


def short_amount(amount: Fraction | int, *, width: int = 15, digits: int = 6) -> str:
    """The exact amount if it takes at most `width` characters, else `digits` significant digits.

    The text starts with ≈ if and only if it differs from the amount.
    """
    if max(abs(amount.numerator), amount.denominator) < 10**width and len(text := amount_text(amount)) <= width:
        return text
    # A float would overflow or vanish, and the caller's decimal context could have any precision or traps.
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    rounded = context.divide(Decimal(amount.numerator), Decimal(amount.denominator)).normalize(context)
    text = format(rounded, "f" if -4 <= rounded.adjusted() < digits else "e")
    return text if Fraction(rounded) == amount else ROUNDED + text
