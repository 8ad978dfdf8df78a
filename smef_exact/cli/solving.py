"""`smef solve`."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..system.clock import DEFAULT_TIME_LIMIT, Clock
from .common import (
    HOLDS,
    NOT_PROVED,
    CertificatePath,
    File,
    Json,
    NoCertificate,
    Reading,
    Seed,
    TimeLimit,
    print_json,
    reads_instance,
    text_option,
)

if TYPE_CHECKING:
    from ..core.solution import Solution

_MEANINGS = {
    "proved": "No allocation needs less, and the checker has accepted the proof.",
    "claimed": "A MILP solver calls this optimal, but that is not proved. At least {bound} is needed.",
    "bounded": "This is not proved optimal. At least {bound} is needed.",
}


@reads_instance
def solve(
    reading: Reading,
    file: File,
    solver: Annotated[str, text_option("auto|cpsat|cbc", "Who proposes allocations.")] = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    certificate: CertificatePath = "certificates/",
    no_certificate: NoCertificate = False,
    model: Annotated[str, text_option("strong|textbook", "The MILP that the solver gets.")] = "strong",
    threads: Annotated[int, text_option("N", "Threads for the MILP solver.")] = 1,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Find the least subsidy, and write a certificate."""
    from .. import solving
    from ..core.solution import CertificateNotWritten, SolveInterrupted
    from ..proof.store import destination
    from .display import live_bounds

    options = solving.Options(solver, time_limit, model, threads, seed)
    clock = Clock(time_limit)  # started here, so that reading a large file counts too
    instance = reading.read(file)
    path = destination(instance, None if no_certificate else certificate, file)
    try:
        with live_bounds() as progress:
            solution = solving.Run(instance, options, clock, progress).solve(path)
    except SolveInterrupted as interruption:
        solution = interruption.solution
    except CertificateNotWritten as failure:
        _show(failure.solution, json)
        raise
    _show(solution, json)
    raise typer.Exit(HOLDS if solution.status == "proved" else NOT_PROVED)


def _show(solution: "Solution", as_json: bool) -> None:
    from .display import readable, say, show_outcome

    if as_json:
        print_json(solution.to_json())
        return
    show_outcome(solution)
    say(
        f"Status: {solution.status}. {_MEANINGS[solution.status].format(bound=readable(solution.lower_bound))}",
        f"Certificate: {solution.certificate or 'not written'}",
    )
