"""Subsidies across a data set."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from statistics import mean

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..core.outcome import Outcome


def subsidy_by_items(rows: Iterable[Outcome], ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """Subsidies of the rows of a data set, and their mean, against the number of items."""
    ax = ax or pyplot.subplots()[1]
    subsidies: defaultdict[int, list[Fraction]] = defaultdict(list)
    for row in rows:
        subsidies[len(row.instance.items)].append(row.subsidy)
    sizes = sorted(subsidies)
    (line,) = ax.plot(sizes, [float(mean(subsidies[size])) for size in sizes], "o-", label=label)
    xs, ys = zip(*((size, float(subsidy)) for size in sizes for subsidy in subsidies[size]), strict=True)
    ax.plot(xs, ys, ".", color=line.get_color(), alpha=0.2)
    ax.set(xlabel="items", ylabel="least subsidy (line: mean)")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
