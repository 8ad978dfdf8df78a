"""A sampler that can take its time, so that a test can stop a run halfway however quick the solves are."""

import os
import time

SLOWLY = {**os.environ, "SMEF_PACED": "1"}  # the environment of a run that is to be stopped


def draw(rng, n, m):
    if "SMEF_PACED" in os.environ:
        time.sleep(0.004)
    return rng.integers(1, 100, m) + rng.integers(0, 9, (n, m))
