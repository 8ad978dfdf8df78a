"""The envy graph of one allocation."""

import math
import textwrap
from itertools import pairwise

from matplotlib import pyplot
from matplotlib.axes import Axes

from ..core.amounts import amount_text
from ..judging.envy_graph import EnvyGraph
from ..system.text import printable
from .colours import BLUE, ORANGE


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
        style = {"boxstyle": "round,pad=0.5", "facecolor": "#eaf2f8", "edgecolor": BLUE}
        label = f"{printable(agent)}\n{items}{paid}"
        # Names may hold dollar signs, which Matplotlib would read as mathematics.
        boxes[agent] = ax.text(*places[agent], label, ha="center", va="center", bbox=style, parse_math=False)
    for i, j in network.edges:
        weight = graph.envy(i, j)
        if weight > 0 or (i, j) in on_cycle:
            colour = ORANGE if (i, j) in on_cycle else "#444444"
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
