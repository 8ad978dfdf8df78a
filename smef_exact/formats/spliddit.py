"""Spliddit's `.instance` files: the counts of agents and items, the values, then the copies of each item."""

import re

from ..core.amounts import Exact, exact
from ..core.instance import require_size
from ..system.errors import InputError
from ..system.text import counted, quoted
from .cells import Source, require_few_cells

_START = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n\s*?\n", re.ASCII)


def looks_like_spliddit(text: str) -> bool:
    """Two counts, a blank line, and as many further lines as the first count calls for."""
    if not (start := _START.match(text)):
        return False
    lines = _lines(text)
    return len(lines) == int(start[1]) + 2 and len(lines[-1][1]) == int(start[2]) and lines[-1][0] > lines[-2][0] + 1


def read_spliddit(text: str) -> Source:
    (first, counts), *lines = _lines(text)
    if len(counts) != 2:
        raise InputError(f"line {first}: a Spliddit file starts with the numbers of agents and items")
    agents, items = (_count(word, first) for word in counts)
    require_size(agents, items)
    if len(lines) != agents + 1:
        raise InputError(
            f"line {first} announces {counted(agents, 'agent')}, which takes {agents + 1} more lines "
            f"(the last for the copies of each item), but there are {len(lines)}"
        )
    for line, words in lines:
        if len(words) != items:
            raise InputError(f"line {line} has {counted(len(words), 'number')}, but there are {items} items")
    last, words = lines.pop()
    copies = [_count(word, last) for word in words]
    require_size(max(agents, 1), sum(copies))
    rows = ([_value(word, line, column) for column, word in enumerate(words, 1)] for line, words in lines)
    return Source([[v for v, count in zip(row, copies, strict=True) for _ in range(count)] for row in rows])


def _lines(text: str) -> list[tuple[int, list[str]]]:
    require_few_cells(text, " ")
    return [(line, words) for line, words in enumerate(map(str.split, text.split("\n")), 1) if words]


def _count(word: str, line: int) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", word):
        raise InputError(f"line {line}: {quoted(word)} is not a count")
    return int(word)


def _value(word: str, line: int, column: int) -> Exact:
    try:
        return exact(word.replace("−", "-"))
    except InputError as error:
        raise InputError(f"line {line}, column {column}: {error}") from None
