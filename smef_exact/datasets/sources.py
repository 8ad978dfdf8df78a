"""Where the instances of a data set come from: a seeded family, or a folder of files."""

import hashlib
import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..core.instance import Instance
from ..formats.reading import TYPE_OF_SUFFIX, read_instance
from ..system.errors import InputError
from ..system.notices import notices_prefixed
from ..system.text import printable
from .families import Family
from .layout import Record

_MOST_DRAWS = 1_000


class Drawn(NamedTuple):
    """Row `id` of a family. Its instances depend on the seed and the id alone, so any worker can make them."""

    id: int
    family: Family
    seed: int

    def origin(self) -> Record:
        return {"family": self.family.name}

    def candidates(self) -> Iterator[Instance]:
        rng = random.Random(f"{self.seed}/{self.id}")
        for _ in range(_MOST_DRAWS):
            yield self.family.draw(rng)
        raise InputError(f"{_MOST_DRAWS:,} instances in a row needed no subsidy; ask for fewer items or more agents")


class Read(NamedTuple):
    """A user's file. It travels as an instance, since workers may not see the disk."""

    id: int
    file_name: str
    instance: Instance

    def origin(self) -> Record:
        return {"source": self.file_name}

    def candidates(self) -> Iterator[Instance]:
        yield self.instance


class FamilySource(NamedTuple):
    family: Family
    total: int
    seed: int

    def parameters(self) -> Record:
        return {"family": self.family.name, **self.family.sizes.parameters, "count": self.total, "seed": self.seed}

    def tasks(self, first: int) -> Iterator[Drawn]:
        return (Drawn(number, self.family, self.seed) for number in range(first, self.total))


class FolderSource:
    def __init__(self, folder: Path, pattern: str | None, count: int | None) -> None:
        self._paths = instance_files(folder, pattern)[:count]
        self.total = len(self._paths)

    def parameters(self) -> Record:
        """Reads every file, so that a bad one is reported before any is solved."""
        digest = hashlib.sha256()
        for path in self._paths:
            digest.update(json.dumps([path.name, read_instance(path).to_json()]).encode())
        return {"count": self.total, "source_sha256": digest.hexdigest()}

    def tasks(self, first: int) -> Iterator[Read]:
        for number in range(first, self.total):
            with notices_prefixed(None):  # the first reading gave the notices
                instance = read_instance(self._paths[number])
            yield Read(number, self._paths[number].name, instance)


def instance_files(folder: Path, pattern: str | None = None) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{printable(folder)} is not a folder")
    visible = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
    if pattern:
        paths = [path for path in visible if path.match(pattern)]
    else:
        paths = [path for path in visible if path.suffix.lower() in TYPE_OF_SUFFIX]
    if not paths:
        raise InputError(f"{printable(folder)} holds no files like {pattern or ', '.join(TYPE_OF_SUFFIX)}")
    return paths
