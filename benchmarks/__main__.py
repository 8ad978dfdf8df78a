"""Usage: python -m benchmarks [PART...]. Runs each part, and rewrites its section of the docs."""

import argparse

from . import datasets, grid, reach, reading, refuting, speed, study, targets, variants
from .report import write_section

PARTS = {
    "speed": speed.stored,
    "fresh": speed.fresh,
    "grid": grid.run,
    "targets": targets.run,
    "datasets": datasets.run,
    "study": study.run,
    "refuting": refuting.run,
    "variants": variants.run,
    "weights": variants.weights,
    "reading": reading.run,
    "reach": reach.run,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--seed", type=int, default=5100, help="the first seed of the generated instances")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part: {', '.join(unknown)}")
    for part in options.parts or PARTS:
        write_section(part, PARTS[part](options.seed))
