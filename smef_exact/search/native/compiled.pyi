"""Matrices have one row per agent. An operation takes about a nanosecond on 64-bit numbers. Every `run` releases
the GIL and returns after about that many operations, so the caller keeps the time limit and sees Ctrl-C."""

from collections.abc import Sequence

def least_subsidy(values: Sequence[Sequence[int]], operations: int, /) -> int | None:
    """None if the operations run out first."""

def reassigned(
    values: Sequence[Sequence[int]], candidates: Sequence[Sequence[int]], /
) -> list[tuple[list[int], list[int]]]:
    """For each list of owners: the owners once the bundles are matched for the most welfare, and the least payments."""

class Rules:
    """Takes the fields of a `Problem`."""

    def __init__(
        self,
        factors: Sequence[int],
        weights: Sequence[int],
        fewest_items: Sequence[int],
        most_items: Sequence[int],
        allowed: Sequence[Sequence[bool]],
        largest: bool,
        /,
    ) -> None: ...

def small_flow_takes(values: Sequence[Sequence[int]], rules: Rules, /) -> bool:
    """Whether the numbers are few and short enough, and no single item or agent is impossible to place or serve."""

def small_flow(
    values: Sequence[Sequence[int]], rules: Rules, floors: Sequence[int], goal: int, operations: int, /
) -> tuple[str, int, int, float, list[int], list[int]]:
    """A flow tree's entries (empty on failure), its nodes and operations, the share of the cost that its first LP
    shows, and the owners and payments of any allocation found below the goal."""

def number_bytes(values: Sequence[Sequence[int]], /) -> int:
    """The size of the narrowest number type in which a tree on these values cannot overflow."""

class Tree:
    """Proves that no partition costs less than `target`, which starts at the goal and falls with each one found."""

    def __init__(
        self,
        values: Sequence[Sequence[int]],
        fewest_items: int,
        most_items: int,
        largest: bool,
        by_bundles: bool,
        candidates: int,
        most_bytes: int,
        goal: int,
        /,
    ) -> None: ...
    def run(self, operations: int, goal: int, /) -> None: ...
    def allocation(self) -> tuple[list[int], list[int]] | None:
        """The owners and least payments of the last partition found below the target, once."""

    @property
    def finished(self) -> bool: ...
    @property
    def target(self) -> int: ...
    @property
    def operations(self) -> int: ...
    @property
    def nodes(self) -> int: ...
    @property
    def order(self) -> list[int]: ...
    @property
    def root_bound(self) -> int:
        """What `root_entry` shows by itself."""

    @property
    def root_entry(self) -> str: ...
    @property
    def entries(self) -> str:
        """The tree as JSON, each entry followed by a comma."""

    @property
    def kept(self) -> bool:
        """False once the entries would take more than `most_bytes` in the checker. They are then dropped."""

    @property
    def checking_nanoseconds(self) -> int: ...

class Simplex:
    """Takes the fields of a `Programme`."""

    def __init__(
        self,
        rows: Sequence[tuple[Sequence[int], Sequence[float]]],
        costs: Sequence[float],
        lows: Sequence[float],
        highs: Sequence[float],
        limited: Sequence[int],
        /,
    ) -> None: ...
    def limit(self, lows: Sequence[float], highs: Sequence[float], /) -> None: ...
    def run(self, operations: int, cutoff: float, /) -> bool:
        """Whether the LP is solved, or its objective has passed the cutoff."""

    def gains(self, trials: Sequence[tuple[int, float, float]], operations: int, cutoff: float, /) -> list[float]: ...
    def limited_values(self) -> list[float]: ...
    def duals(self) -> list[float]: ...
    @property
    def operations(self) -> int: ...

class Annealing:
    def __init__(self, values: Sequence[Sequence[int]], rules: Rules, reassigning: bool, seed: int, /) -> None: ...
    def restart(self, owners: Sequence[int], /) -> None: ...
    def run(self, operations: int, temperature: float, /) -> None: ...
    def try_all(self) -> None:
        """Finds the best of all n^m allocations, in one go."""

    @property
    def operations(self) -> int: ...
    @property
    def best(self) -> int: ...
    @property
    def best_owners(self) -> list[int]:
        """Empty until an envy-freeable allocation has been met."""

class Tabu:
    def __init__(self, values: Sequence[Sequence[int]], rules: Rules, seed: int, /) -> None: ...
    def restart(self, owners: Sequence[int], /) -> None: ...
    def run(self, operations: int, /) -> None: ...
    @property
    def operations(self) -> int: ...
    @property
    def best(self) -> int:
        """The least sum of all envy since the last restart."""

    @property
    def best_owners(self) -> list[int]: ...

class Levelling:
    def __init__(self, values: Sequence[Sequence[int]], groups: Sequence[Sequence[int]], seed: int, /) -> None: ...
    def restart(self, owners: Sequence[int], /) -> None: ...
    def run(self, operations: int, temperature: float, /) -> None: ...
    @property
    def operations(self) -> int: ...
    @property
    def best(self) -> int: ...
    @property
    def best_owners(self) -> list[int]: ...
