"""Numbers as people spell them: decimal commas, thousands separators, currency signs, typographic minus."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

_LONGEST = 1_000
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-"))
_DIRECTION_MARKS = str.maketrans("", "", "\u200b\u200e\u200f\u061c")
_CODES = r"USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|ILS|NIS|SEK|NOK|DKK|PLN|CZK|BRL|zł|Kč|[Kk]r\.?|Fr\.|Rs\.?|円|元"
_CURRENCY = rf"(?:{_CODES}|(?:US|CA|AU|NZ|HK|[RACS])?\$|[¢-¥֏؋৳฿៛\u20a0-\u20c0＄￡￥￦])"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[+-])?\s*(?:(?P<before>{_CURRENCY})\s*)?(?P<late_open>\()?(?P<late_sign>[+-])?"
    rf"(?P<body>[0-9.,](?:[0-9.,'’/\s]*[0-9.])?(?:[eE][+-]?[0-9]+)?)\s*(?P<after>{_CURRENCY})?(?P<close>\))?"
)
_NO_AMOUNT = re.compile(rf"(?:{_CURRENCY}\s*)?-(?:\s*{_CURRENCY})?|")
_VALUE_WORD = re.compile(r"[+-]?(nan|inf|infinity|∞)|n/a|null|none|true|false|#(n/a|[a-z/0]+[!?])", re.IGNORECASE)
_SIMPLE_DECIMAL = re.compile(r"-?[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})")
_RATIO = re.compile(r"[0-9]+\s*/\s*[0-9]+")


def _spelling(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{grouping}'’\s])(?:[0-9]{{3}}(?P=mark))*[0-9]{{3}}"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if grouping == "," else ""
    return re.compile(
        rf"(?=[{decimal}]?[0-9])(?P<whole>[0-9]*|{grouped}{lakhs})"
        rf"(?:[{decimal}](?P<decimals>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]+)?"
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


class Numeral(NamedTuple):
    """The number in plain form if the decimal mark is a point, and if it is a comma. None where it cannot be."""

    with_point: str | None
    with_comma: str | None
    currency: str = ""
    currency_first: bool = False


def is_blank(cell: object) -> bool:
    """Empty, or the dash that accounting formats show for 0."""
    return isinstance(cell, str) and len(cell) < 12 and bool(_NO_AMOUNT.fullmatch(cell.translate(_DASHES)))


def is_numeric(cell: object) -> bool:
    """Whether the cell is meant as a number. NaN is, so that it is refused and not taken for a name."""
    return not isinstance(cell, str) or cell.isdecimal() or bool(numeral(cell.strip()) or _VALUE_WORD.fullmatch(cell))


def is_text(cell: object) -> bool:
    return not is_numeric(cell) and not is_blank(cell)


def counts_from(cells: list[Any]) -> int | None:
    """Where the cells start, if they count up one by one."""
    if not cells or not all(str(cell).isdecimal() and len(str(cell)) < 9 for cell in cells):
        return None
    return int(cells[0]) if all(int(cell) == k for k, cell in enumerate(cells, int(cells[0]))) else None


def size(cell: object) -> float:
    """Roughly how large a number is."""
    plain = (readings.with_point or readings.with_comma) if (readings := numeral(str(cell))) else None
    return abs(float(plain)) if plain and "/" not in plain else 0.0


@lru_cache(4096)
def numeral(cell: str) -> Numeral | None:
    if len(cell) > _LONGEST:
        return None
    if simple := _SIMPLE_DECIMAL.fullmatch(cell):  # by far the most common case, and a third of the work
        return Numeral(cell, None) if simple[1] == "." else Numeral(None, cell.replace(",", "."))
    if not cell.isascii():
        cell = "".join(str(unicodedata.decimal(char, char)) for char in cell)
        cell = cell.translate(_DASHES).translate(_DIRECTION_MARKS)
    if not (parts := _DRESSED.fullmatch(cell)):
        return None
    signs = [sign for sign in parts.group("open", "sign", "late_open", "late_sign") if sign]
    if len(signs) > 1 or (signs == ["("]) != bool(parts["close"]) or (parts["before"] and parts["after"]):
        return None
    sign = "-" if signs in (["-"], ["("]) else ""
    with_point, with_comma = (_plain(parts["body"], sign, mark) for mark in ".,")
    if with_point is None and with_comma is None:
        return None
    return Numeral(with_point, with_comma, parts["before"] or parts["after"] or "", bool(parts["before"]))


def _plain(body: str, sign: str, decimal: str) -> str | None:
    if _RATIO.fullmatch(body):
        return sign + "".join(body.split())
    if not (parts := _SPELLINGS[decimal].fullmatch(body)):
        return None
    whole = "".join(filter(str.isdigit, parts["whole"]))
    return f"{sign}{whole}.{parts['decimals'] or ''}{parts['exponent'] or ''}"
