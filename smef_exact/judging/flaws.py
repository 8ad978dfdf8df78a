"""What can be wrong with an answer on its own, before any optimum is known."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.amounts import amount_text
from ..core.instance import Instance
from ..core.integers import Array, integer_array
from ..core.payments import envy_of, longest_paths, positive_cycle
from ..system.text import quoted
from .answers import Answer


class Flaw(NamedTuple):
    verdict: str
    explanation: str
    evidence: dict[str, Any]


class Inspection(NamedTuple):
    flaw: Flaw | None
    cost: Fraction | None = None  # what the answer spends, or needs if it names no payments
    payments: Sequence[Fraction] = ()  # likewise


def inspect(instance: Instance, answer: Answer, tolerance: Fraction, *, may_overpay: bool = False) -> Inspection:
    """`tolerance` applies to the amounts that the answer states. The allocation is always judged exactly."""
    envy = envy_of(integer_array(instance.scaled), answer.owners)
    try:
        paths = longest_paths(envy[None])[0].tolist()
    except AssertionError:  # they never settle; looking for a cycle first would double the cost of a valid answer
        return Inspection(_cycle_flaw(instance, envy))
    least = [path * instance.unit for path in paths]
    needed = spent = sum(paths) * instance.unit
    paid, flaw, counted = answer.payments, None, least
    if paid is not None and paid != least and any(abs(p - q) > tolerance for p, q in zip(paid, least, strict=True)):
        flaw = _underpaid(instance, envy, paid, least, tolerance)
        flaw = flaw or (None if may_overpay else _overpaid(instance, paid, least))
        spent, counted = max(needed, sum(paid, Fraction())), list(map(max, paid, least))
    if paid is None and may_overpay and answer.subsidy is not None and answer.subsidy > needed + tolerance:
        spent = answer.subsidy
    totals = [spent] if paid is None else [spent, sum(paid, Fraction())]
    if not flaw and answer.subsidy is not None and all(abs(answer.subsidy - t) > tolerance for t in totals):
        stated, due = amount_text(answer.subsidy), amount_text(spent)
        flaw = _wrong(f"the subsidy is given as {stated}, but it comes to {due}", stated=stated, due=due)
    if flaw and flaw.verdict == "wrong-payments":
        flaw.evidence["least_payments"] = dict(zip(map(str, instance.agents), map(amount_text, least), strict=True))
    return Inspection(flaw, needed if flaw else spent, counted)


def _cycle_flaw(instance: Instance, envy: Array) -> Flaw:
    cycle = positive_cycle(envy)
    assert cycle is not None
    gain = amount_text(int(envy[cycle, [*cycle[1:], cycle[0]]].sum()) * instance.unit)
    agents = [str(instance.agents[agent]) for agent in cycle]
    route = " -> ".join(map(quoted, [*agents, agents[0]]))
    explanation = f"no payments can remove the envy: around the cycle {route} it adds up to {gain}"
    return Flaw("not-envy-freeable", explanation, {"cycle": agents, "weight": gain})


def _underpaid(
    instance: Instance, envy: Array, paid: list[Fraction], least: list[Fraction], tolerance: Fraction
) -> Flaw | None:
    names = list(map(str, instance.agents))
    if min(paid) < -tolerance:
        agent = names[paid.index(min(paid))]
        return _wrong(f"the payment to {quoted(agent)} is negative", agent=agent, payment=amount_text(min(paid)))
    # Those furthest below their least payment are the likeliest to envy, so they come first.
    shortfall = [due - payment for due, payment in zip(least, paid, strict=True)]
    for i in sorted(range(len(names)), key=shortfall.__getitem__, reverse=True):
        left = [weight * instance.unit + p - paid[i] for weight, p in zip(envy[i].tolist(), paid, strict=True)]
        if max(left) > 2 * tolerance:
            envied, amount = names[left.index(max(left))], amount_text(max(left))
            explanation = f"with these payments {quoted(names[i])} still envies {quoted(envied)}, by {amount}"
            return _wrong(explanation, envious=names[i], envied=envied, envy=amount)
    if max(shortfall) > tolerance:
        agent = names[shortfall.index(max(shortfall))]
        return _wrong(f"the payment to {quoted(agent)} is {amount_text(max(shortfall))} too low", agent=agent)
    return None


def _overpaid(instance: Instance, paid: list[Fraction], least: list[Fraction]) -> Flaw:
    excess = [payment - due for payment, due in zip(paid, least, strict=True)]
    i = excess.index(max(excess))
    agent, payment, due = str(instance.agents[i]), amount_text(paid[i]), amount_text(least[i])
    explanation = f"the payments are above the least for this allocation: {quoted(agent)} gets {payment}, not {due}"
    return _wrong(explanation, agent=agent, payment=payment, due=due)


def _wrong(explanation: str, **evidence: Any) -> Flaw:
    return Flaw("wrong-payments", explanation, evidence)
