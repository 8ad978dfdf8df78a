"""Whatever the bytes, the outcome is an instance or our own error. What we write, we read back."""

import contextlib
import csv
import io
import json
from fractions import Fraction
from pathlib import Path

import openpyxl
from hypothesis import given
from hypothesis import strategies as st

from smef_exact import InputError, Instance, check, read_instance
from smef_exact.core.amounts import amount_text

_TOKENS = [*',,,;;\t  \n\n\n"#-.|/()$€−', "0", "1", "2", "17", "1,234", "050", "1e5", "Ann", "x", "agent", "item"]
_TOKENS += ["value", "Total", "NaN", "sep=", "# ", "\r", "²", "٣", "id", "weight", "---", "Unnamed: 0"]
_SOUP = st.lists(st.sampled_from(_TOKENS), max_size=30).map("".join)
_CELLS = st.sampled_from(["", "", "0", "1", "2", "17", "1.5", "-", "Ann", "Bo", "x", "agent", "item", "value", "Total"])
_GRIDS = st.lists(st.lists(_CELLS, max_size=4), max_size=5)
_OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        **{name: st.booleans() for name in ("header", "names", "long", "transpose")},
        "decimal": st.sampled_from(".,"),
        "totals": st.sampled_from(["drop", "keep"]),
        "skip": st.integers(0, 2),
    },
)
_KEYS = st.sampled_from(["valuations", "agents", "items", "allocation", "payments", "subsidy", "0", "1", "a", ""])
_JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.floats() | _KEYS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3),
    max_leaves=12,
)


def _survives(data, name, **options):
    Path(name).write_bytes(data)
    with contextlib.suppress(InputError):
        instance = read_instance(name, **options)
        assert Instance(instance.valuations, instance.agents, instance.items) == instance


@given(
    st.binary(max_size=60) | _SOUP.map(str.encode), st.sampled_from(["f.csv", "f.json", "f.instance", "f.xlsx", "f"])
)
def test_any_bytes(data, name):
    _survives(data, name)


@given(_SOUP, _OPTIONS)
def test_any_text_with_any_options(text, options):
    _survives(text.encode(), "f.csv", **options)


@given(_GRIDS, st.sampled_from(",;\t "), _OPTIONS)
def test_any_grid(grid, mark, options):
    _survives("\n".join(map(mark.join, grid)).encode(), "f.csv", **options)


@given(_GRIDS, _OPTIONS, st.integers(0, 6000), st.binary(max_size=2))
def test_any_workbook_even_damaged(grid, options, position, patch):
    book = openpyxl.Workbook()
    for row in grid:
        book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    book.save(stream := io.BytesIO())
    data = stream.getvalue()
    _survives(data[:position] + patch + data[position + len(patch) :], "f.xlsx", **options)


@given(_JSON, st.booleans())
def test_any_json(data, transpose):
    _survives(json.dumps(data).encode(), "f.json", transpose=transpose)


@given(_JSON, _JSON)
def test_any_answer(allocation, payments):
    for answer in ([allocation], {"allocation": allocation}, {"allocation": [[0], [1]], "payments": payments}):
        with contextlib.suppress(InputError):
            judgement = check([[5, 1], [4, 2]], answer, certificate=False)
            assert judgement.verdict != "optimal" or judgement.subsidy == 2


@given(
    st.integers(1, 4).flatmap(
        lambda items: st.lists(
            st.lists(st.integers(-(10**7), 10**7), min_size=items, max_size=items), min_size=1, max_size=4
        )
    ),
    st.sampled_from([1, 10, 100, 3]),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,", ",,"]),
    st.booleans(),
    st.booleans(),
)
def test_a_written_table_is_read_right_or_refused(cents, divisor, marks, with_header, with_names):
    rows = [[Fraction(value, divisor) for value in row] for row in cents]
    with_header |= len(rows[0]) == 1 and marks[1] == ","  # a bare "1,5" is two values
    cells = [
        [f"n{k}"] * with_names + [amount_text(v).replace(".", marks[1]) for v in row] for k, row in enumerate(rows)
    ]
    header = ["who"] * with_names + [f"g{item}" for item in range(len(rows[0]))]
    with Path("f.csv").open("w", newline="") as stream:
        csv.writer(stream, delimiter=marks[0]).writerows([header] * with_header + cells)
    with contextlib.suppress(InputError):
        assert [list(row) for row in read_instance("f.csv").valuations] == rows
