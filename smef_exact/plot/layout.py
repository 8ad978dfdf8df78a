"""Places for boxes, arrows and the arrows' labels, such that no label covers another. Lengths are in points."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import TypeAlias

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

Arc: TypeAlias = tuple[int, int]
Label: TypeAlias = int | Arc  # the box of an agent, or the weight of an arc
Points: TypeAlias = NDArray[np.float64]
Sizes: TypeAlias = Mapping[Label, Points]

GAP = 12.0
_ARROW_HEAD = 16.0
_CURVE = np.linspace(0, 1, 201)[:, None]


@dataclass(frozen=True)
class Layout:
    centres: dict[Label, Points]
    routes: dict[Arc, Points]  # corners of a line; the last stretch holds the arrow's head

    def bounds(self, sizes: Sizes) -> Bbox:
        boxes = [_box(centre, sizes[label]) for label, centre in self.centres.items()]
        return Bbox.union(boxes + [Path(route).get_extents() for route in self.routes.values()])


def ring(agents: Sequence[int], arcs: Sequence[Arc], sizes: Sizes) -> Layout:
    """The agents clockwise on a circle, which grows until everything has room."""
    angles = np.arange(len(agents)) * 2 * math.pi / len(agents) - (math.pi / 2 if len(agents) == 2 else 0)
    directions = np.column_stack([np.sin(angles), np.cos(angles)])
    radius = 15.0 * len(agents)
    while (layout := _fit(dict(zip(agents, radius * directions, strict=True)), arcs, sizes)) is None:
        radius *= 1.08
    return layout


def tree(root: int, arcs: Sequence[Arc], sizes: Sizes) -> Layout:
    """The agents whose arcs lead to `root`. The arrows point left or up, whichever is more compact."""
    children = defaultdict(list)
    for child, parent in arcs:
        children[parent].append(child)
    levels = [[root]]
    while below := [child for parent in levels[-1] for child in children[parent]]:
        levels.append(below)
    sideways = _tree_to_the_left(levels, children, sizes)
    turned = _tree_to_the_left(levels, children, {label: size[::-1] for label, size in sizes.items()})
    upright = Layout(
        {label: -centre[::-1] for label, centre in turned.centres.items()},
        {arc: -route[:, ::-1] for arc, route in turned.routes.items()},
    )
    return min(sideways, upright, key=lambda layout: max(layout.bounds(sizes).size))


def packed(parts: Sequence[Layout], sizes: Sizes) -> Layout:
    """The parts in rows like words on a page, the tallest first."""
    spaced = sorted(((part.bounds(sizes).padded(GAP), part) for part in parts), key=lambda pair: -pair[0].height)
    page = max(1.3 * math.sqrt(sum(box.width * box.height for box, _ in spaced)), *(box.width for box, _ in spaced))
    whole = Layout({}, {})
    left = top = bottom = 0.0
    for box, part in spaced:
        if left + box.width > page:
            left, top = 0.0, bottom
        shift = np.array([left - box.x0, top - box.y1])
        whole.centres.update({label: centre + shift for label, centre in part.centres.items()})
        whole.routes.update({arc: route + shift for arc, route in part.routes.items()})
        left, bottom = left + box.width, min(bottom, top - box.height)
    return whole


def _tree_to_the_left(levels: list[list[int]], children: Mapping[int, list[int]], sizes: Sizes) -> Layout:
    """Each level is a column. Each agent has a band of its own, which its children share out among them."""
    arc_of = {child: (child, parent) for level in levels for parent in level for child in children[parent]}
    band: dict[int, float] = {}
    for agent in (agent for level in reversed(levels) for agent in level):
        own = max(sizes[agent][1], sizes[arc_of.get(agent, agent)][1]) + GAP
        band[agent] = max(own, sum(band[child] for child in children[agent]))
    layout = Layout({levels[0][0]: np.zeros(2)}, {})
    edge = sizes[levels[0][0]][0] / 2
    for parents, level in pairwise(levels):
        fork = edge + _ARROW_HEAD
        column = fork + max(sizes[arc_of[child]][0] for child in level) + 1.5 * GAP
        width = max(sizes[child][0] for child in level)
        for parent in parents:
            tip = layout.centres[parent] + [sizes[parent][0] / 2, 0]
            top = tip[1] + sum(band[child] for child in children[parent]) / 2
            for child in children[parent]:
                x, y = column + width / 2, top - band[child] / 2
                layout.centres[child] = np.array([x, y])
                layout.centres[child, parent] = np.array([(fork + column) / 2, y])
                layout.routes[child, parent] = np.array([(x, y), (fork, y), (fork, tip[1]), tip])
                top -= band[child]
        edge = column + width
    return layout


def _fit(places: dict[int, Points], arcs: Sequence[Arc], sizes: Sizes) -> Layout | None:
    """None if boxes touch, an arrow crosses a box, or a weight finds no free spot on its arrow."""
    boxes = {agent: _box(place, sizes[agent]) for agent, place in places.items()}
    taken = [box.padded(GAP / 2) for box in boxes.values()]
    if any(one.overlaps(other) for one, other in combinations(taken, 2)):
        return None
    layout = Layout(dict(places.items()), {})
    for i, j in arcs:
        layout.routes[i, j] = _route(places[i], places[j], boxes[j], bent=(j, i) in arcs)
    lines = {arc: Path(route) for arc, route in layout.routes.items()}
    for arc, line in lines.items():
        if any(line.intersects_bbox(box, filled=False) for agent, box in boxes.items() if agent not in arc):
            return None
        obstacles = [path for other, path in lines.items() if other != arc]
        for spot in _middle_first(layout.routes[arc][:-1]):
            box = _box(spot, sizes[arc]).padded(3)
            head = _box(layout.routes[arc][-1], np.full(2, _ARROW_HEAD))
            if not box.count_overlaps([*taken, head]) and not any(p.intersects_bbox(box, False) for p in obstacles):
                layout.centres[arc] = spot
                taken.append(box)
                break
        else:
            return None
    return layout


def _route(start: Points, end: Points, target: Bbox, *, bent: bool) -> Points:
    """From one centre towards another, up to the edge of the target. Opposite arcs bend apart."""
    control = (start + end) / 2 + (0.15 * (end - start)[::-1] * [-1, 1] if bent else 0)
    curve: Points = (1 - _CURVE) ** 2 * start + 2 * _CURVE * (1 - _CURVE) * control + _CURVE**2 * end
    outside = curve[((curve < target.min) | (curve > target.max)).any(axis=1)]
    shaft = outside[np.linalg.norm(outside - outside[-1], axis=1) >= _ARROW_HEAD]
    return np.vstack([shaft, outside[-1]])


def _middle_first(points: Points) -> Iterator[Points]:
    middle = 0.6 * len(points)  # a route starts under a box, so its visible middle lies further on
    for position in sorted(range(0, len(points), 3), key=lambda position: abs(position - middle)):
        yield points[position]


def _box(centre: Points, size: Points) -> Bbox:
    return Bbox(np.array([centre - size / 2, centre + size / 2]))
