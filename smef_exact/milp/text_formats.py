"""The MILP as LP and MPS text. Written here because PuLP's writers round to 12 digits."""

import json
import textwrap
from collections.abc import Iterator
from fractions import Fraction

from ..core.amounts import amount_text
from ..core.instance import Instance
from .model import Model, Row


def lp_lines(instance: Instance, model: Model) -> Iterator[str]:
    names = [variable.name for variable in model.variables]
    yield from (f"\\ {line}" for line in legend(instance))
    yield "Minimize"
    yield from _wrapped(" subsidy:", [f"+ {names[index]}" for index in model.objective])
    yield "Subject To"
    for row, coefficients, right in _money_rows(instance, model):
        terms = [
            f"- {factor[1:]} {names[index]}" if factor[0] == "-" else f"+ {factor} {names[index]}"
            for index, factor in zip(row.variables, coefficients, strict=True)
        ]
        yield from _wrapped(f" {row.name}:", [*terms, f"{row.sense} {right}"])
    yield "Bounds"
    yield from (f" {v.name} free" if v.lower < 0 else f" {v.name} >= 0" for v in model.variables if not v.binary)
    yield "Binaries"
    yield from _wrapped("", [variable.name for variable in model.variables if variable.binary])
    yield "End"


def mps_lines(instance: Instance, model: Model) -> Iterator[str]:
    """Free MPS, since the fixed form has room for 12 characters per number."""
    entries: list[list[str]] = [[] for _ in model.variables]
    for index in model.objective:
        entries[index].append("subsidy 1")
    rights = []
    for row, coefficients, right in _money_rows(instance, model):
        rights.append(f" RHS {row.name} {right}")
        for index, factor in zip(row.variables, coefficients, strict=True):
            entries[index].append(f"{row.name} {factor}")
    yield from (f"* {line}" for line in legend(instance))
    yield from ("NAME smef FREE", "ROWS", " N subsidy")
    yield from (f" {'E' if row.sense == '=' else 'G'} {row.name}" for row in model.rows)
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    for index, (variable, column) in enumerate(zip(model.variables, entries, strict=True)):
        if index == model.p(0):
            yield " MARKER 'MARKER' 'INTEND'"
        yield from (f" {variable.name} {entry}" for entry in column)
    yield from ("RHS", *rights, "BOUNDS")
    yield from (f" UP BOUND {variable.name} 1" for variable in model.variables if variable.binary)
    yield from (f" FR BOUND {variable.name}" for variable in model.variables if variable.lower < 0)
    yield "ENDATA"


def legend(instance: Instance) -> Iterator[str]:
    """Comments that say who is who. Names appear nowhere else, and are escaped to short ASCII strings."""
    yield "x_i_g is 1 if agent i gets item g, and p_i is the payment to agent i."
    for kind, names in (("agent", instance.agents), ("item", instance.items)):
        for position, name in enumerate(names):
            if name != position:
                yield f"{kind} {position} is {_escaped(str(name))}"


def _escaped(name: str) -> str:
    shown = name[:40]
    while len(json.dumps(shown)) > 120:
        shown = shown[:-1]
    return json.dumps(shown) + ("" if shown == name else "...")


def _money_rows(instance: Instance, model: Model) -> Iterator[tuple[Row, list[str], str]]:
    """Rows with money in the user's units, so that the objective is the subsidy.

    Neither format has fractions. Where the values are no decimals, each row is multiplied to make them whole.
    """
    factor = instance.unit.denominator if "/" in amount_text(instance.unit) else 1
    for row in model.rows:
        has_money = max(row.variables) >= model.p(0)
        unit, money = (instance.unit * factor, factor) if has_money else (Fraction(1), 1)
        terms = zip(row.variables, row.coefficients, strict=True)
        texts = [amount_text(c * (unit if index < model.p(0) else money)) for index, c in terms]
        yield row, texts, amount_text(row.right * unit)


def _wrapped(start: str, terms: list[str]) -> Iterator[str]:
    """Some readers take lines of 255 characters at most."""
    joined = " ".join([start, *(term.replace(" ", "\0") for term in terms)])
    for line in textwrap.wrap(joined, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False):
        yield line.replace("\0", " ")
