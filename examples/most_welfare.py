"""A program for `smef crosscheck`: each item goes to whoever values it most. Envy-freeable, but not optimal."""

import json
import sys
from fractions import Fraction

instance = json.load(sys.stdin)
allocation = {agent: [] for agent in instance["agents"]}
for item, column in zip(instance["items"], zip(*instance["valuations"], strict=True), strict=True):
    values = [Fraction(value) for value in column]
    allocation[instance["agents"][values.index(max(values))]].append(item)
json.dump({"allocation": allocation}, sys.stdout)
