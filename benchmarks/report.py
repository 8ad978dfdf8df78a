"""Putting results into the marked sections of the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from smef_exact.system.files import write_atomically

DOCS = Path(__file__).parents[1] / "docs"


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Markdown. Rows are printed as they come, since they come slowly."""
    lines = [_line(headers), _line(["---"] + ["---:"] * (len(headers) - 1))]
    for row in rows:
        lines.append(_line(row))
        print(lines[-1], flush=True)
    return "\n".join(lines)


def write_section(name: str, text: str) -> None:
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    (page,) = (page for page in DOCS.glob("*.md") if start in page.read_text(encoding="utf-8"))
    old = page.read_text(encoding="utf-8")
    write_atomically(page, re.sub(f"{start}.*{end}", lambda _: f"{start}\n{text}\n{end}", old, flags=re.DOTALL))
    print(f"\n{text}\n")


def _line(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"
