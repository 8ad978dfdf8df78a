"""`smef generate`."""

from typing import Annotated

import typer

from ..system.clock import DEFAULT_TIME_LIMIT
from ..system.notices import notify
from ..system.text import counted
from .common import (
    HOLDS,
    NOT_PROVED,
    Forbidden,
    Json,
    MaxItems,
    MinItems,
    Objective,
    Seed,
    TimeLimit,
    Weights,
    print_json,
    restrictions_from_flags,
    text_option,
)

_FAMILIES = (
    "Your sampler as module:function, or one of uniform, points, market, correlated, identical, binary, chores, mixed, "
    "near-tie, reduction, uniform-float, dirichlet, common-value, noisy, same-ranking, two-types, chores-float, "
    "noisy-chores, mixed-float."
)


def generate(
    out: Annotated[str, text_option("DIR", "The folder of the data set.")],
    family: Annotated[str | None, text_option("F", _FAMILIES)] = None,
    agents: Annotated[str | None, text_option("N", "A number, a range such as 3-6 or 8-40:4, or a list.")] = None,
    items: Annotated[str | None, text_option("M", "The same, also in multiples of n, such as n-5n.")] = None,
    count: Annotated[int | None, text_option("C", "The number of rows. [default: 100, or all files]")] = None,
    each: Annotated[int | None, text_option("K", "This many rows of every size, instead of a count.")] = None,
    seed: Seed = 0,
    source: Annotated[str | None, text_option("DIR", "A folder of your own instances, instead of a family.")] = None,
    pattern: Annotated[str | None, text_option("GLOB", "The files of the source to use, such as '*.json'.")] = None,
    positive: Annotated[bool, typer.Option("--positive", help="Only instances that need a subsidy.")] = False,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    jobs: Annotated[int, text_option("J", "The number of local processes.")] = 1,
    scheduler: Annotated[str | None, text_option("ADDRESS", "Run on this Dask scheduler.")] = None,
    objective: Objective = "total",
    weights: Weights = None,
    forbidden: Forbidden = None,
    min_items: MinItems = None,
    max_items: MaxItems = None,
    json: Json = False,
) -> None:
    """Build a ground-truth data set, go on with one, add rows to it, or retry its unproved rows."""
    from ..datasets import generation
    from ..datasets.layout import UNPROVED
    from .display import progress_bar, say

    try:
        with progress_bar("Generating") as progress:
            result = generation.generate(
                out,
                family=family,
                agents=agents,
                items=items,
                count=count,
                each=each,
                seed=seed,
                source=source,
                pattern=pattern,
                positive=positive,
                time_limit=time_limit,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
                objective=objective,
                **restrictions_from_flags(weights, forbidden, min_items, max_items),
            )
    except KeyboardInterrupt:
        notify("stopped; the same command goes on from here")
        raise
    if json:
        print_json(result.to_json())
    else:
        by_status = ", ".join(f"{number:,} {status}" for status, number in result.counts.items())
        say(f"{counted(result.rows, 'row')}: {by_status}.", f"Data set: {result.to_json()['dataset']}")
    raise typer.Exit(NOT_PROVED if any(result.counts[status] for status in UNPROVED) else HOLDS)
