"""Exit codes and the options that several commands share."""

import functools
import inspect
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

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
Objective = Annotated[
    str, typer.Option(metavar="total|largest", help="Make the total payment least, or the largest payment.")
]
NoCertificate = Annotated[bool, typer.Option("--no-certificate", help="Write no certificate.")]


def text_option(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation)


def _reading(*flags: str, metavar: str | None = None, says: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=says, rich_help_panel="Options for reading FILE")


class GroupedHelp(TyperCommand):
    """Plain help with a section for each `rich_help_panel`. Typer's own panels need Rich, which is slow to import."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


class Reading(NamedTuple):
    """The options of `read_instance`, as flags."""

    transpose: Annotated[bool, _reading("--transpose", says="Items are in rows, agents in columns.")] = False
    header: Annotated[bool | None, _reading("--header/--no-header", says="Whether row 1 holds names.")] = None
    names: Annotated[bool | None, _reading("--names/--no-names", says="Whether column 1 holds names.")] = None
    long: Annotated[bool | None, _reading("--long/--wide", says="Rows of agent,item,value, or a matrix.")] = None
    columns: Annotated[str | None, _reading(metavar="A,I,V", says="The columns of agent, item and value.")] = None
    keep: Annotated[list[str] | None, _reading(metavar="TITLE", says="Read this column or row as values.")] = None
    drop: Annotated[list[str] | None, _reading(metavar="TITLE", says="Leave out this column or row.")] = None
    totals: Annotated[str | None, _reading(metavar="drop|keep", says="What to do with totals.")] = None
    decimal: Annotated[str | None, _reading(metavar="point|comma", says="The decimal mark.")] = None
    delimiter: Annotated[str | None, _reading(metavar="MARK", says="comma, semicolon, tab, space or a sign.")] = None
    skip: Annotated[int, _reading(metavar="N", says="Skip this many lines at the top.")] = 0
    sheet: Annotated[str | None, _reading(metavar="NAME", says="The sheet of a workbook.")] = None
    encoding: Annotated[str | None, _reading(metavar="NAME", says="The text encoding, such as cp1251.")] = None
    file_type: Annotated[str | None, _reading(metavar="TYPE", says="json, table, xlsx or spliddit.")] = None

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
