"""A sampler that takes its time, so that a test can stop a run halfway however quick the solves are."""

import time


def draw(rng, n, m):
    time.sleep(0.004)
    return rng.integers(1, 100, m) + rng.integers(0, 9, (n, m))
