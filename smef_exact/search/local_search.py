"""Tabu search over moves and swaps of items, towards less envy. It finds most allocations that need nothing."""

import random

import numpy as np

from ..core.integers import Array, rounded_copy
from ..core.payments import bundle_worth, envy_weights
from ..system.clock import Clock
from .incumbent import Incumbent

_NEIGHBOUR_NUMBERS = 40_000
_MOVES_PER_STEP = 12
_PATIENCE = 400


class LocalSearch:
    def __init__(self, incumbent: Incumbent, seed: int, clock: Clock) -> None:
        self._incumbent, self._clock = incumbent, clock
        self._random = random.Random(seed)
        agents, self._items = incumbent.values.shape
        # Each agent also owns a worthless token, so that a move is a swap with a token.
        tokens = np.zeros((agents, agents), dtype=np.int64)
        self._values = np.concatenate([rounded_copy(incumbent.values, 30), tokens], axis=1).T.copy()
        self._frozen_until = np.zeros(len(self._values), dtype=int)
        self._moves = self._improved_at = self._least_envy = 0
        self.work = 0
        self.active = True
        self._restart()

    def step(self) -> None:
        if self._moves - self._improved_at > _PATIENCE:
            self._restart()
        visited = []
        agents = len(self._worth)
        for _ in range(_MOVES_PER_STEP):
            envy = envy_weights(self._worth)
            if envy.max() > 0:
                self._move(envy)
            else:  # free of envy in the rounded copy, which need not be the end
                self._swap(self._random.randrange(self._items), self._items + self._random.randrange(agents))
            total = int(np.maximum(envy_weights(self._worth), 0).sum())
            visited.append((total, self._owners[: self._items].copy()))
            if total < self._least_envy:
                self._least_envy, self._improved_at = total, self._moves
            if total == 0:
                break
        visited.sort(key=lambda visit: visit[0])
        promising = visited[: max(1, 600 // agents**2)]
        self._incumbent.offer(np.array([owners for _, owners in promising]), self._clock.poll)
        self.work += 100 + 60 * agents + self._values.size // 30

    def _restart(self) -> None:
        agents = self._values.shape[1]
        self._owners = np.concatenate([self._incumbent.owners, np.arange(agents)])
        self._worth = bundle_worth(self._values.T, self._owners[None])[0]
        self._least_envy, self._improved_at = 2**63, self._moves

    def _move(self, envy: Array) -> None:
        """Make the best exchange that involves one end of a random envy edge."""
        self._moves += 1
        edges = np.argwhere(envy > 0)
        agent = int(edges[self._random.randrange(len(edges)), self._random.randrange(2)])
        given, taken = self._candidates(agent, len(envy))
        change = self._envy_change(envy, agent, given, taken)
        frozen = (self._frozen_until[given] > self._moves)[:, None] | (self._frozen_until[taken] > self._moves)
        # A frozen item may still move if that sets a record.
        frozen &= change + np.maximum(envy, 0).sum() >= self._least_envy
        frozen |= (given >= self._items)[:, None] & (taken >= self._items)
        self.work += 110 + change.size * (len(envy) + 8) // 90 + (envy.size + len(self._values)) // 100
        if not frozen.all():
            row, column = divmod(int(np.where(frozen, 2**62, change).argmin()), len(taken))
            self._swap(int(given[row]), int(taken[column]))

    def _candidates(self, agent: int, agents: int) -> tuple[Array, Array]:
        own = self._owners == agent
        given = self._sample(np.flatnonzero(own), 32)
        return given, self._sample(np.flatnonzero(~own), max(8, _NEIGHBOUR_NUMBERS // (agents * len(given))))

    def _sample(self, items: Array, count: int) -> Array:
        return items if len(items) <= count else items[self._random.sample(range(len(items)), count)]

    def _envy_change(self, envy: Array, agent: int, given: Array, taken: Array) -> Array:
        """[given, taken]: the change in total positive envy when the agent trades one for the other."""
        partners, each = self._owners[taken], np.arange(len(taken))
        gain = self._values[taken] - self._values[given][:, None, :]  # of the agent's bundle, in all eyes
        own_gain, partner_loss = gain[:, :, agent], gain[:, each, partners]

        # Third parties compare the two changed bundles with their own.
        to_agent, to_partner = envy[:, agent], envy.T[partners]
        others = np.maximum(to_agent + gain, 0) + np.maximum(to_partner - gain, 0)
        others -= np.maximum(to_agent, 0) + np.maximum(to_partner, 0)
        others[:, :, agent] = others[:, each, partners] = 0

        # The two traders compare every bundle with their changed ones.
        by_agent = envy[agent] - own_gain[:, :, None]
        by_agent[:, each, partners] -= own_gain
        by_agent[:, :, agent] = 0
        by_partner = envy[partners] + partner_loss[:, :, None]
        by_partner[:, :, agent] += partner_loss
        by_partner[:, each, partners] = 0
        before = np.maximum(envy, 0).sum(axis=1)
        after: Array = (others + np.maximum(by_agent, 0) + np.maximum(by_partner, 0)).sum(axis=2)
        after -= before[agent] + before[partners]
        return after

    def _swap(self, first: int, second: int) -> None:
        ends = int(self._owners[first]), int(self._owners[second])
        for item, source, destination in ((first, *ends), (second, *ends[::-1])):
            if item < self._items:
                self._owners[item] = destination
                self._worth[:, source] -= self._values[item]
                self._worth[:, destination] += self._values[item]
                self._frozen_until[item] = self._moves + 2 + self._random.randrange(4)
