"""A program for `smef refute`: the agents pick in turn, and then the bundles are handed out for the most welfare.

That second step makes any allocation envy-freeable. It tries every order, so this is for few agents.
"""

import json
import sys
from fractions import Fraction
from itertools import permutations


def round_robin(instance):
    rows = [[value if isinstance(value, int) else Fraction(value) for value in row] for row in instance["valuations"]]
    left, bundles = list(range(len(instance["items"]))), [[] for _ in rows]
    for turn in range(len(left)):
        agent = turn % len(rows)
        bundles[agent].append(max(left, key=rows[agent].__getitem__))
        left.remove(bundles[agent][-1])

    def welfare(order):
        return sum(row[item] for row, bundle in zip(rows, order, strict=True) for item in bundle)

    best = max(permutations(bundles), key=welfare)
    return {"allocation": [[instance["items"][item] for item in bundle] for bundle in best]}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(round_robin(json.loads(line))), flush=True)
