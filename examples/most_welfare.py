"""A program for `smef crosscheck`: each item goes to whoever values it most. Envy-freeable, but not optimal."""

import json
import sys
from fractions import Fraction

# Each instance is one line, so this loop works with and without --persistent.
for line in sys.stdin:
    instance = json.loads(line)
    allocation = {agent: [] for agent in instance["agents"]}
    for item, column in zip(instance["items"], zip(*instance["valuations"], strict=True), strict=True):
        values = [Fraction(value) for value in column]
        allocation[instance["agents"][values.index(max(values))]].append(item)
    print(json.dumps({"allocation": allocation}), flush=True)
