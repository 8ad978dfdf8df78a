"""Programs to cross-check: one that is right, and three with planted faults. Usage: programs.py NAME."""

import json
import sys
from fractions import Fraction

import oracle


def _answer(instance, owners, payments=None):
    agents, items = instance["agents"], instance["items"]
    bundles = oracle.bundles_of(owners, len(agents))
    answer = {"allocation": {agent: [items[g] for g in bundle] for agent, bundle in zip(agents, bundles, strict=True)}}
    if payments is not None:
        answer |= {"payments": dict(zip(agents, map(str, payments), strict=True)), "subsidy": str(sum(payments))}
    return answer


def _rows(instance):
    return [[value if isinstance(value, int) else Fraction(value) for value in row] for row in instance["valuations"]]


def enumerator(instance):
    _, owners, payments = min(oracle.outcomes(_rows(instance)))
    return _answer(instance, owners, payments)


def most_welfare(instance):
    rows = _rows(instance)
    owners = [column.index(max(column)) for column in zip(*rows, strict=True)]
    return _answer(instance, owners, oracle.least_payments(rows, owners))


def direct_envy(instance):
    rows = _rows(instance)
    _, owners, _ = min(oracle.outcomes(rows))
    worth = [[sum(row[g] for g in bundle) for bundle in oracle.bundles_of(owners, len(rows))] for row in rows]
    return _answer(instance, owners, [max(row) - row[i] for i, row in enumerate(worth)])


def float_milp(instance):
    import pulp

    rows = [list(map(float, row)) for row in _rows(instance)]
    agents, items = range(len(rows)), range(len(rows[0]))
    problem = pulp.LpProblem("textbook")
    x = [[problem.add_variable(f"x_{i}_{g}", 0, 1, "Integer") for g in items] for i in agents]
    p = [problem.add_variable(f"p_{i}", 0) for i in agents]
    problem += pulp.lpSum(p)
    for g in items:
        problem += pulp.lpSum(x[i][g] for i in agents) == 1
    for i in agents:
        for j in set(agents) - {i}:
            problem += pulp.lpSum(rows[i][g] * (x[i][g] - x[j][g]) for g in items) + p[i] - p[j] >= 0
    problem.solve(pulp.COIN_CMD(path=pulp.apis.coin_api.pulp_cbc_path, msg=False))
    return _answer(instance, [max(agents, key=lambda i, g=g: x[i][g].value() or 0) for g in items])


if __name__ == "__main__":
    json.dump(globals()[sys.argv[1]](json.load(sys.stdin)), sys.stdout)
