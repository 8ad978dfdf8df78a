"""Plots, with the extra `plot`. Each draws on the given Matplotlib axes, or on new ones, and returns them."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from statistics import mean

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("plots need Matplotlib; install smef-exact with the extra 'plot'") from error

from ..core.amounts import Amount, amount_text, exact_option
from ..core.outcome import Outcome
from ..core.solution import Solution
from ..datasets.reduction import Reduction
from ..judging.envy_graph import EnvyGraph
from ..paper.approximation import approx
from ..system.errors import InputError
from ..system.text import printable

__all__ = ["dp_gap", "envy_graph", "reduction_optimum", "subsidy_by_items"]

_BLUE, _ORANGE, _GREY = "#0072b2", "#d55e00", "#999999"


def envy_graph(graph: EnvyGraph, ax: Axes | None = None) -> Axes:
    """Arrows show envy. A positive cycle is drawn whole, in orange; otherwise each agent's payment is given."""
    ax = ax or pyplot.subplots(figsize=(6, 5))[1]
    network, cycle, payments = graph.to_networkx(), graph.positive_cycle(), graph.least_payments()
    on_cycle = set(pairwise([*cycle, cycle[0]])) if cycle else set()
    step = 2 * math.pi / len(network)
    places = {agent: (math.sin(k * step), math.cos(k * step)) for k, agent in enumerate(network)}
    boxes = {}
    for agent, bundle in graph.allocation.items():
        items = textwrap.fill(printable(", ".join(map(str, bundle))) or "nothing", 20, max_lines=3)
        paid = f"\npaid {amount_text(payments[agent])}" if payments and payments[agent] else ""
        style = {"boxstyle": "round,pad=0.5", "facecolor": "#eaf2f8", "edgecolor": _BLUE}
        label = f"{printable(agent)}\n{items}{paid}"
        # Names may hold dollar signs, which Matplotlib would read as mathematics.
        boxes[agent] = ax.text(*places[agent], label, ha="center", va="center", bbox=style, parse_math=False)
    for i, j in network.edges:
        weight = graph.envy(i, j)
        if weight > 0 or (i, j) in on_cycle:
            colour = _ORANGE if (i, j) in on_cycle else "#444444"
            ends = {"patchA": boxes[i].get_bbox_patch(), "patchB": boxes[j].get_bbox_patch()}
            arrow = {"arrowstyle": "-|>", "color": colour, "connectionstyle": "arc3,rad=0.15", **ends}
            ax.annotate("", places[j], places[i], arrowprops=arrow)
            (x, y), (to_x, to_y) = places[i], places[j]
            # Off the middle, where the labels of crossing arrows would collide.
            spot = x + 0.42 * (to_x - x) + 0.073 * (to_y - y), y + 0.42 * (to_y - y) - 0.073 * (to_x - x)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            ax.text(*spot, amount_text(weight), color=colour, ha="center", va="center", bbox=backing)
    ax.set(xlim=(-1.5, 1.5), ylim=(-1.3, 1.3))
    ax.set_axis_off()
    return ax


def dp_gap(solutions: Iterable[Solution], epsilons: Iterable[Amount], ax: Axes | None = None) -> Axes:
    """Runs the dynamic programme on proved instances, and plots its gap beside its allowance."""
    ax = ax or pyplot.subplots()[1]
    proved = _proved(solutions)
    accuracies = sorted(exact_option(epsilon, "epsilon", positive=True) for epsilon in epsilons)
    xs = list(map(float, accuracies))
    shares = [
        [float((approx(s.instance, epsilon=e).subsidy - s.subsidy) / (s.instance.max_v or 1)) for s in proved]
        for e in accuracies
    ]
    ax.plot(xs, xs, "--", color=_ORANGE, label="allowance ε")
    ax.plot(xs, shares, "o", color=_GREY, alpha=0.4, markersize=4)
    ax.plot(xs, list(map(max, shares)), "o-", color=_BLUE, label="largest gap")
    ax.set_yscale("symlog", linthresh=1e-4, linscale=0.5)
    ax.set(xscale="log", xlabel="ε", ylabel="gap to the optimum, as a share of max v")
    ax.set_ylim(bottom=-2e-5, top=2 * xs[-1])
    ax.legend()
    return ax


def reduction_optimum(solved: Iterable[tuple[Reduction, Solution]], ax: Axes | None = None) -> Axes:
    """The paper's formula as lines and proved optima as dots, against K."""
    ax = ax or pyplot.subplots()[1]
    curves = defaultdict(list)
    for reduction, solution in solved:
        (optimum,) = (float(s.subsidy) for s in _proved([solution]))
        label = f"L = {reduction.matching_size}, χ = {amount_text(reduction.chi)}"
        curves[label, reduction.triplets].append((reduction.k, float(reduction.predicted), optimum))
    for (label, _), points in curves.items():
        ks, predicted, optima = zip(*sorted(points), strict=True)
        (line,) = ax.plot(ks, predicted, label=label)
        ax.plot(ks, optima, "o", color=line.get_color())
    ax.set(xlabel="K", ylabel="least subsidy")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(title="lines: formula, dots: proved")
    return ax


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


def _proved(solutions: Iterable[Solution]) -> list[Solution]:
    listed = list(solutions)
    if any(solution.status != "proved" for solution in listed):
        raise InputError("only proved optima are plotted, but a solution is not proved")
    return listed
