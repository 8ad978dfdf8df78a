"""Keeping users' text harmless wherever it is shown."""

import re
import reprlib
import unicodedata

# Controls, surrogates and line breaks, plus the marks that reorder the text after them.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(value: object) -> str:
    """One line of text in which control characters are spelled out."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in _UNSAFE_CATEGORIES or char in _REORDERING else char
        for char in text
    )


def quoted(value: object) -> str:
    """A short, quoted form of anything, for a message."""
    if isinstance(value, str):
        return "'" + printable(value if len(value) <= 40 else value[:37] + "...") + "'"
    try:
        return printable(reprlib.repr(value))
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "a very long number"


def file_stem(name: str) -> str:
    """A part of a file name that cannot leave its folder, hide, or pass for an option."""
    return re.sub(r"[^\w-]+", "_", name)[:48].strip("_-") or "instance"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
