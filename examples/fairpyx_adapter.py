"""Lets `smef crosscheck` run an algorithm of fairpyx. Usage: fairpyx_adapter.py ALGORITHM < instance.json

fairpyx needs NumPy 1, so run this with the Python of its own virtual environment.
"""

import json
import sys

import fairpyx

instance = json.load(sys.stdin)
if variants := set(instance) - {"agents", "items", "valuations"}:
    sys.exit(f"this adapter does not pass on: {', '.join(sorted(variants))}")
# fairpyx's matching confuses an agent and an item of the same name, so the items get a prefix.
items = [f"item {item}" for item in instance["items"]]
rows = zip(instance["agents"], instance["valuations"], strict=True)
valuations = {agent: dict(zip(items, row, strict=True)) for agent, row in rows}
# One copy of each item, and no cap on what an agent may take.
problem = fairpyx.Instance(valuations=valuations, item_capacities=1, agent_capacities=len(items))
allocation = fairpyx.divide(getattr(fairpyx.algorithms, sys.argv[1]), instance=problem)
bundles = {agent: [item.removeprefix("item ") for item in bundle] for agent, bundle in allocation.items()}
json.dump({"allocation": bundles}, sys.stdout)
