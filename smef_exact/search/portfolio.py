"""The searches take turns and share the best allocation.

Turns go by counted work, never by the clock. So a solve that finishes takes the same path on every machine.
"""

from collections.abc import Callable
from contextlib import suppress

from ..milp.model import coefficient_count
from ..system.clock import Clock, OutOfTime
from .cpsat_rounds import CpSatRounds
from .flow.tree import FlowTree
from .incumbent import Incumbent
from .ladder import Ladder
from .local_search import LocalSearch
from .partition_tree import PartitionTree
from .prover import Prover, Search

_REPORT_SECONDS = 0.1
_AMPLE_TIME = 4  # as a multiple of the estimated time to check a proof
# Head starts for the partition tree, in units of work. The easiest instances end within the first,
# and never load an LP solver.
_BEFORE_FLOW = 4_000
_BEFORE_LOCAL_SEARCH = 8_000
_BEFORE_LADDER = 1_000_000


class Portfolio:
    def __init__(self, incumbent: Incumbent, clock: Clock, seed: int, cpsat: CpSatRounds | None) -> None:
        self._incumbent, self._clock, self._cpsat = incumbent, clock, cpsat
        self._local = LocalSearch(incumbent, seed, clock)
        self._flow = FlowTree(incumbent, clock)
        self._counted_work, self._counted_seconds = 0, 0.0
        # The root is one long step on a large instance, and the checker repeats it.
        affordable = 2 * self._seconds(PartitionTree.root_work(incumbent.values)) <= clock.remaining_with_overtime()
        self._partition = PartitionTree(incumbent) if affordable else None
        self._ladder = Ladder(incumbent) if self._partition and self._partition.can_grow else None
        self._trees: list[Prover] = [tree for tree in (self._partition, self._flow) if tree]
        # Building a large LP is one long step, so the others get as much work in first.
        self._before_flow = max(_BEFORE_FLOW, coefficient_count(incumbent.values))
        self._local_improved_at = 0

    def run(self, report: Callable[[int], None], claimed: Callable[[], bool]) -> None:
        """Search until a proof is complete, or the time left is needed to check the best bound so far."""
        next_report, reserved = self._clock.elapsed() + _REPORT_SECONDS, 0.0
        with suppress(OutOfTime):
            while not self._complete() and self._clock.remaining() > reserved:
                if claimed() and not any(search.active for search in (*self._trees, self._ladder) if search):
                    return
                if self._take_turn(reserved) or self._clock.elapsed() >= next_report:
                    strongest = self._checkable(self._clock.remaining())
                    reserved = 1.6 * self.checking_seconds(strongest[0]) if strongest else 0.0
                    report(strongest[0].bound() if strongest else 0)
                    next_report = self._clock.elapsed() + _REPORT_SECONDS + self._clock.elapsed() / 100

    def checking_order(self) -> list[Prover]:
        """Strongest first. Where time is short a quick proof goes ahead, since an unfinished check shows nothing."""
        seconds = self._clock.remaining_with_overtime()
        provers = self._checkable(seconds)
        if provers and _AMPLE_TIME * (longest := self.checking_seconds(provers[0])) > seconds:
            return self._checkable(min(longest / 4, (seconds - longest) / 2))[:1] + provers
        return provers

    def _checkable(self, seconds: float) -> list[Prover]:
        """The provers whose proofs show something and can be checked in time, strongest first."""
        provers = [*self._trees, *(self._ladder.rungs if self._ladder else ())]
        costs = {prover: self.checking_seconds(prover) for prover in provers if prover.bound() > 0}
        return sorted((p for p in costs if costs[p] <= seconds), key=lambda p: (-p.bound(), costs[p]))

    def node_count(self) -> int:
        return sum(tree.node_count() for tree in self._trees) + (self._ladder.nodes if self._ladder else 0)

    def checking_seconds(self, prover: Prover) -> float:
        return self._seconds(prover.checking_work())

    def _seconds(self, work: int) -> float:
        """An estimate from the pace of this machine so far. The first moments count for little."""
        return work * (self._counted_seconds + 1.0) / (self._counted_work + 1_000_000)

    def _complete(self) -> bool:
        subsidy = self._incumbent.subsidy
        if subsidy == 0 or self._flow.bound() >= subsidy:
            return True
        if self._partition is None:
            return False
        # A finished tree that cannot be checked in time is no use. The ladder may still show a part of it.
        top_rung = self._ladder.rungs[-1:] if self._ladder else []
        finished = (tree for tree in (self._partition, *top_rung) if tree.finished or not tree.can_grow)
        seconds = self._clock.remaining_with_overtime()
        return any(tree.bound() >= subsidy and self.checking_seconds(tree) <= seconds for tree in finished)

    def _take_turn(self, reserved: float) -> bool:
        """Step the search that is furthest behind its share. Returns whether that was a long step."""
        search = min((turn for turn in self._turns() if turn[1].active), key=lambda turn: turn[0])[1]
        if search is self._cpsat:
            self._clock.reserve(reserved)
            search.step()
            self._clock.reserve(-reserved)
            return True
        subsidy, work, started = self._incumbent.subsidy, search.work, self._clock.elapsed()
        search.step()
        self._counted_work += search.work - work
        self._counted_seconds += self._clock.elapsed() - started
        if search is self._local and self._incumbent.subsidy < subsidy:
            self._local_improved_at = search.work
        return False

    def _turns(self) -> list[tuple[float, Search]]:
        """When each search is next due, on a common scale of work."""
        # The flow tree's bound tells early whether it suits the instance: where it does not, it stays at 0.
        closed = self._flow.bound() / self._incumbent.subsidy
        flow_share = 0.15 + 8 * closed**2
        # Local search has a full share for as long as it keeps improving.
        earned = min(self._local.work, 2_000 + 2 * self._local_improved_at)
        local_due = earned + (self._local.work - earned) * (10 if closed > 0 else 3)
        turns: list[tuple[float, Search]] = [
            (self._before_flow + self._flow.work / flow_share, self._flow),
            (_BEFORE_LOCAL_SEARCH + local_due, self._local),
        ]
        if self._partition and self._ladder:
            turns.append((self._partition.work, self._partition))
            turns.append((_BEFORE_LADDER + 3 * self._ladder.work, self._ladder))
        if self._cpsat:
            turns.append((2 * self._cpsat.work, self._cpsat))
        return turns
