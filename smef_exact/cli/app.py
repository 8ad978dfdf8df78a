"""The `smef` command. Each subcommand imports what it needs when it runs, so that the others start quickly."""

import io
import logging
import re
import signal
import sys
from typing import Annotated, Any, NoReturn

import typer

from ..system.errors import InputError, InvalidCertificate
from ..system.notices import LOGGER
from ..system.text import printable
from ..system.version import __version__
from . import certificates, datasets, judging, paper, refuting, solving
from .common import BAD_INPUT, INTERRUPTED, REFUTED, GroupedHelp


class _ClaimCommand(GroupedHelp):
    """A claim may start with a minus sign, and would then be read as short options."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, [f" {word}" if re.match(r"-[^-].*[<>=≤≥]", word) else word for word in args])


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None, no_args_is_help=True)
for _command in (
    solving.solve,
    certificates.verify,
    certificates.export,
    paper.approx,
    paper.reduce,
    paper.validate,
    datasets.generate,
    judging.check,
    judging.crosscheck,
):
    app.command(cls=GroupedHelp)(_command)
app.command(cls=_ClaimCommand)(refuting.refute)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"smef-exact {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Least subsidies for envy-freeness, with proofs that anyone can check.

    Exit codes: 0 proved or valid, 1 refuted, 2 bad input, 3 sound but not proved.
    """


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, since a live display puts its own stream in place.
        print(f"note: {printable(record.getMessage())}", file=sys.stderr)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a scheduler's kill ends a solve like Ctrl-C
    LOGGER.addHandler(_Notices())
    LOGGER.propagate = False
    try:
        app(prog_name="smef")
    except InvalidCertificate as error:
        _fail(f"invalid certificate: {error}", REFUTED)
    except InputError as error:
        _fail(str(error), BAD_INPUT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}", BAD_INPUT)
    except MemoryError:
        _fail("out of memory", BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _fail(message: str, code: int) -> NoReturn:
    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(code)
