"""Exit codes and the options that several commands share."""

import functools
import inspect
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

if TYPE_CHECKING:
    from ..core.instance import Instance

HOLDS, REFUTED, BAD_INPUT, NOT_PROVED, INTERRUPTED = 0, 1, 2, 3, 130

File = Annotated[str, typer.Argument(metavar="FILE", help="An instance: JSON, CSV, TSV, xlsx, Spliddit, or -.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
TimeLimit = Annotated[float, typer.Option(metavar="S", help="Seconds for each solve, with checking and writing.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")]
Tolerance = Annotated[str, typer.Option(metavar="T", help="How far stated payments and totals may be off.")]
CertificatePath = Annotated[
    str, typer.Option("--certificate", metavar="PATH", help="The certificate's file, or a folder for it.")
]
NoCertificate = Annotated[bool, typer.Option("--no-certificate", help="Write no certificate.")]


def text_option(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation)


class Reading(NamedTuple):
    """The options of `read_instance`, as flags."""

    transpose: Annotated[bool, typer.Option("--transpose", help="Items are in rows, agents in columns.")] = False
    header: Annotated[bool | None, typer.Option("--header/--no-header", help="Whether row 1 holds names.")] = None
    names: Annotated[bool | None, typer.Option("--names/--no-names", help="Whether column 1 holds names.")] = None
    long: Annotated[bool | None, typer.Option("--long/--wide", help="Rows of agent,item,value, or a matrix.")] = None
    decimal: Annotated[str | None, text_option("point|comma", "The decimal mark.")] = None
    delimiter: Annotated[str | None, text_option("MARK", "comma, semicolon, tab, space or a character.")] = None
    totals: Annotated[str | None, text_option("drop|keep", "What to do with a row or column of totals.")] = None
    skip: Annotated[int, text_option("N", "Skip this many lines at the top.")] = 0
    sheet: Annotated[str | None, text_option("NAME", "The sheet of a workbook.")] = None
    encoding: Annotated[str | None, text_option("NAME", "The text encoding, such as cp1251.")] = None
    file_type: Annotated[str | None, text_option("TYPE", "json, table, xlsx or spliddit.")] = None

    def read(self, file: str) -> "Instance":
        from ..formats.reading import read_instance

        return read_instance(file, **self._asdict())


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `Reading`, and hand them to it as its first argument."""

    @functools.wraps(command)
    def with_flags(**options: Any) -> None:
        command(Reading(**{name: options.pop(name) for name in Reading._fields}), **options)

    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [*own, *inspect.signature(Reading).parameters.values()]
    vars(with_flags)["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    del with_flags.__wrapped__
    return with_flags


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data), flush=True)
