"""Lets `smef crosscheck` run an algorithm of fairpyx. Usage: fairpyx_adapter.py ALGORITHM < instance.json

fairpyx needs NumPy 1, so run this with the Python of its own virtual environment.
"""

import json
import sys

import fairpyx

instance = json.load(sys.stdin)
agents, items, rows = instance["agents"], instance["items"], instance["valuations"]
valuations = {agent: dict(zip(items, row, strict=True)) for agent, row in zip(agents, rows, strict=True)}
# One copy of each item, and no cap on what an agent may take.
problem = fairpyx.Instance(valuations=valuations, item_capacities=1, agent_capacities=len(items))
allocation = fairpyx.divide(getattr(fairpyx.algorithms, sys.argv[1]), instance=problem)
json.dump({"allocation": allocation}, sys.stdout)
