"""The instances that a program is tried on, smallest first."""

import random
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..core.instance import Instance
from ..datasets.families import FAMILIES, Family, Size
from ..datasets.layout import ROWS
from ..datasets.loading import dataset_rows
from ..datasets.sources import instance_files
from ..formats.reading import read_instance
from ..system.errors import InputError, require_choice

CORNERS = "corners"
DEFAULT_FAMILIES = (CORNERS, *(family for family in FAMILIES if family != "reduction"))

_HUGE = 10**30
# All whole numbers, so that any JSON reader with long integers gets them exactly.
_CORNER_CASES = {
    "one-agent": [[3, 0, 5]],
    "one-item": [[100], [150], [20]],
    "one-chore": [[-4], [-7]],
    "all-zero": [[0, 0], [0, 0]],
    "ties": [[1, 1, 1], [1, 1, 1]],
    "indifferent-agent": [[4, 2], [0, 0], [3, 3]],
    "worthless-item": [[5, 0, 1], [4, 0, 3]],
    "good-for-one-only": [[6, -2, 1], [-1, -3, 4]],
    "more-agents-than-items": [[9, 2], [7, 7], [5, 4], [1, 6]],
    "long-envy-path": [[10, 0], [9, 6], [0, 5]],
    "past-floats": [[_HUGE + 1, _HUGE, 1], [_HUGE, _HUGE + 3, 2]],
}


def drawn_instances(families: Sequence[str], agents: Size, items: Size, count: int, seed: int) -> list[Instance]:
    for name in families:
        require_choice(name, "the family", (CORNERS, *FAMILIES))
    drawn = [Family.of(name, agents, items) for name in families if name != CORNERS]
    instances = []
    if CORNERS in families:
        instances = [Instance(rows, name=name) for name, rows in _CORNER_CASES.items()]
        del instances[count // 2 if drawn else count :]
    rng = random.Random(seed)
    instances += [drawn[k % len(drawn)].draw(rng) for k in range(count - len(instances) if drawn else 0)]
    return _smallest_first(instances)


def stored_instances(source: Path, count: int | None) -> list[Instance]:
    """From a data set, a folder of instances, or one file."""
    if not (instances := _smallest_first(_read(source))[:count]):
        raise InputError("the source holds no instances")
    return instances


def _read(source: Path) -> Iterator[Instance]:
    if source.name == ROWS or (source / ROWS).exists():
        return (row.instance for row in dataset_rows(source))
    return map(read_instance, instance_files(source) if source.is_dir() else [source])


def _smallest_first(instances: Iterable[Instance]) -> list[Instance]:
    return sorted(instances, key=lambda instance: len(instance.agents) * len(instance.items))
