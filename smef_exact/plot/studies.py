"""Subsidies across a data set."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..core.outcome import Outcome
from ..datasets.layout import UNPROVED
from ..system.errors import InputError
from ..system.text import counted

if TYPE_CHECKING:
    import pandas

_UNPROVED_LABEL = "unproved: range of the mean"


class _Point(NamedTuple):
    n: int
    m: int
    status: str
    lower_bound: float
    subsidy: float
    max_item: float

    def relative(self) -> "_Point":
        scale = self.max_item or 1  # where all values are 0, so is the subsidy
        return self._replace(lower_bound=self.lower_bound / scale, subsidy=self.subsidy / scale)


def subsidy_by_items(
    rows: "pandas.DataFrame | Iterable[Outcome]",
    ax: Axes | None = None,
    *,
    label: str | None = None,
    relative: bool = False,
) -> Axes:
    """The mean least subsidy and its standard error against the number of items, one line per number of agents.

    `rows` is from `load_frame`, or from `load_dataset`, whose rows are also drawn as dots. `relative` divides each
    subsidy by the instance's largest item value. A size with unproved rows has no point on the line. It has a bar
    from the mean lower bound to the mean upper bound, and a thin line for the interval of each unproved row.
    """
    is_frame = hasattr(rows, "columns")
    points = [point.relative() if relative else point for point in (_of_frame if is_frame else _of_outcomes)(rows)]
    if not points:
        raise InputError("there are no rows to plot")
    ax = ax or pyplot.subplots()[1]
    agent_counts = sorted({point.n for point in points})
    for n in agent_counts:
        name = label if label and len(agent_counts) == 1 else ", ".join(filter(None, [label, counted(n, "agent")]))
        _draw_line(ax, [point for point in points if point.n == n], name, dots=not is_frame)
    amount = "least subsidy / largest item value" if relative else "least subsidy"
    ax.set(xlabel="items", ylabel=f"{amount}\n(mean ± standard error)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend()
    return ax


def _draw_line(ax: Axes, points: list[_Point], label: str, *, dots: bool) -> None:
    cells: defaultdict[int, list[_Point]] = defaultdict(list)
    for point in sorted(points):
        cells[point.m].append(point)
    unproved = [point for point in points if point.status in UNPROVED]
    open_sizes = sorted({point.m for point in unproved})
    optima = {m: [point.subsidy for point in cell] for m, cell in cells.items() if m not in open_sizes}
    (line,) = ax.plot(list(cells), [fmean(optima[m]) if m in optima else math.nan for m in cells], "o-", label=label)
    colour = line.get_color()
    if dots:
        proved = [point for point in points if point.status not in UNPROVED]
        ax.plot([point.m for point in proved], [point.subsidy for point in proved], ".", color=colour, alpha=0.2)
    if errors := {m: stdev(cell) / math.sqrt(len(cell)) for m, cell in optima.items() if len(cell) > 1}:
        ax.errorbar(list(errors), [fmean(optima[m]) for m in errors], list(errors.values()), fmt="none", color=colour)
    if unproved:
        ends = [point.lower_bound for point in unproved], [point.subsidy for point in unproved]
        ax.vlines([point.m for point in unproved], *ends, color=colour, alpha=0.3, linewidth=0.8)
        lowest = [fmean(point.lower_bound for point in cells[m]) for m in open_sizes]
        highest = [fmean(point.subsidy for point in cells[m]) for m in open_sizes]
        explained = _UNPROVED_LABEL in ax.get_legend_handles_labels()[1]
        # Projecting ends keep a narrow range visible.
        style: dict[str, Any] = {"color": colour, "alpha": 0.5, "linewidth": 7, "capstyle": "projecting"}
        ax.vlines(open_sizes, lowest, highest, label="" if explained else _UNPROVED_LABEL, **style)


def _of_frame(frame: Any) -> Iterator[_Point]:
    if missing := [name for name in _Point._fields if name not in frame.columns]:
        raise InputError(f"the frame lacks the column '{missing[0]}', which `load_frame` gives")
    return map(_Point, *(frame[name] for name in _Point._fields))


def _of_outcomes(rows: Any) -> Iterator[_Point]:
    for row in rows:
        instance = row.instance
        max_item = max(max(map(abs, values)) for values in instance.scaled) * instance.unit
        amounts = getattr(row, "lower_bound", row.subsidy), row.subsidy, max_item
        yield _Point(len(instance.agents), len(instance.items), getattr(row, "status", "proved"), *map(float, amounts))
