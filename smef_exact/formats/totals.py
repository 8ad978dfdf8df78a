"""Rows and columns of totals, which must not pass for an agent or an item."""

import re
from collections.abc import Sequence

from ..core.amounts import Exact
from ..system.errors import InputError
from ..system.notices import notify
from ..system.text import quoted

_TOTAL = re.compile(
    r"((grand|row|column|sub)[ _-]?)?(totals?|sums?)([ _](value|points))?|average|mean|summe|gesamt(summe)?"
    r"|totale|totaal|somme|suma|summa|итого|всего|合计|总计|合計|σ|∑",
    re.IGNORECASE,
)


def is_dropped(label: str, place: str, totals: str | None) -> bool:
    """Whether to leave out the row or column with this label."""
    if totals == "keep" or not _TOTAL.fullmatch(label.rstrip(": ")):
        return False
    if totals is None:
        raise InputError(
            f"{place} is called {quoted(label)}, so it may be a total and not an agent or item; "
            "pass --totals drop or --totals keep"
        )
    return True


def ends_in_total(lines: Sequence[Sequence[Exact]], place: str, totals: str | None) -> bool:
    """Whether to leave out a last line that has no telling label, but is the sum of the others."""
    if totals == "keep" or len(lines) < 3 or len(lines[0]) < 2 or not any(lines[-1]):
        return False
    if any(sum(others) != last for *others, last in zip(*lines, strict=True)):
        return False
    if totals is None:
        notify(f"{place} is the sum of the others and was read as values; if it is a total, pass --totals drop")
    return totals == "drop"
