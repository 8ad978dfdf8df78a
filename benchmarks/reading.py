"""How reading and checking grow with the size of the instance."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from smef_exact import random_instance, read_instance, solve, verify

from .measure import isolated, peak_megabytes
from .report import table

AGENTS, ITEMS = 20, (500, 5_000, 50_000)
JSON_JOBS = ("JSON", "JSON with floats", "JSON dict of dicts", "JSON records")
JOBS = (*JSON_JOBS, "CSV", "CSV with decimal commas", "Long form", "xlsx", "DataFrame", "Verifying a certificate")


def run(seed: int) -> str:
    return table(["Job", *(f"{AGENTS * items:,} values" for items in ITEMS)], _rows(seed))


def _rows(seed: int) -> Iterator[list[str]]:
    for job in JOBS:
        with tempfile.TemporaryDirectory() as folder:
            paths = [_write(job, Path(folder), items, seed) for items in ITEMS]
            yield [job, *(isolated(_timed, job, path) for path in paths)]


def _write(job: str, folder: Path, items: int, seed: int) -> Path:
    instance = random_instance("uniform", AGENTS, items, seed=seed)
    rows, path = instance.scaled, folder / f"{items}"
    if job == "JSON":
        path.write_text(json.dumps(rows))
    elif job == "JSON with floats":
        path.write_text(json.dumps([[value / (g + 7) for g, value in enumerate(row)] for row in rows]))
    elif job == "JSON dict of dicts":
        path.write_text(json.dumps({f"a{i}": {f"g{g}": v for g, v in enumerate(row)} for i, row in enumerate(rows)}))
    elif job == "JSON records":
        triples = ((f"a{i}", f"g{g}", value) for i, row in enumerate(rows) for g, value in enumerate(row))
        path.write_text(json.dumps([{"agent": a, "item": g, "value": value} for a, g, value in triples]))
    elif job in ("CSV", "DataFrame"):
        path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    elif job == "CSV with decimal commas":
        path.write_text("\n".join(";".join(f"{v},{g % 100:02}" for g, v in enumerate(row)) for row in rows))
    elif job == "Long form":
        lines = (f"a{i},g{g},{value}\n" for i, row in enumerate(rows) for g, value in enumerate(row))
        path.write_text("agent,item,value\n" + "".join(lines))
    elif job == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for column in zip(*rows, strict=True):  # a sheet has only 16,384 columns
            sheet.append(column)
        book.save(path)
    else:
        solve(instance, certificate=path)
    return path


def _timed(job: str, path: Path) -> str:
    source = path
    if job == "DataFrame":
        import pandas as pd  # here, so that it counts in no other job's memory

        source = pd.read_csv(path, header=None)
    start = time.perf_counter()
    if job == JOBS[-1]:
        verify(path)
    else:
        read_instance(source, transpose=job == "xlsx")
    return f"{time.perf_counter() - start:.2f} s, {peak_megabytes()} MB"
