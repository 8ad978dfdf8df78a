"""Each kind of forged certificate is rejected, for the right reason."""

import ast
import json
import shutil
import subprocess
import sys
from fractions import Fraction

import oracle
import pytest
from support import tree_certificate, write_json

from smef_exact import InvalidCertificate, verify
from smef_exact.proof import checker

GOODS = [[31, 27, 22, 19, 14], [28, 30, 20, 18, 17], [35, 21, 24, 19, 12], [30, 25, 25, 16, 15]]
CHORES = [[-value for value in row] for row in GOODS]
TWINS = [[row[0], *[row[1]] * 3, row[4]] for row in GOODS]  # three equal items
TREES = {
    "flow": ("flow", GOODS),
    "counts": ("flow", TWINS),
    "goods": ("partition", GOODS),
    "chores": ("partition", CHORES),
    "bundles": ("bundles", CHORES),
}


@pytest.fixture(params=TREES.values(), ids=TREES)
def honest(request):
    kind, rows = request.param
    return tree_certificate(rows, kind)


@pytest.fixture
def flow():
    return tree_certificate(GOODS, "flow")


@pytest.fixture
def partition():
    return tree_certificate(CHORES, "partition")


def assert_rejected(document, reason):
    with pytest.raises(InvalidCertificate, match=reason):
        verify(write_json("forged.json", document))


def with_second_best(document):
    rows = [[int(value) for value in row] for row in document["instance"]["valuations"]]
    subsidy, owners, payments = min(o for o in oracle.outcomes(rows) if o[0] > Fraction(document["subsidy"]))
    bundles = oracle.bundles_of(owners, len(rows))
    allocation = {str(agent): list(map(str, bundle)) for agent, bundle in enumerate(bundles)}
    paid = {str(agent): str(payment) for agent, payment in enumerate(payments)}
    return {**document, "subsidy": str(subsidy), "allocation": allocation, "payments": paid}


def first(document, kind):
    return next(entry for entry in document["proof"]["tree"] if isinstance(entry, list) and entry[0] == kind)


def test_the_honest_ones_pass(honest):
    assert len(honest["proof"]["tree"]) > 5
    assert verify(write_json("honest.json", honest)).status == "proved"
    assert verify(write_json("modest.json", {**with_second_best(honest), "status": "bounded"})).status == "bounded"


def test_a_worse_allocation_passed_off_as_optimal(honest):
    worse = with_second_best(honest)
    assert_rejected({**worse, "lower_bound": worse["subsidy"]}, "lower bound of only")


def test_a_raised_bound(honest):
    raised = str(Fraction(honest["lower_bound"]) + Fraction(1, 10**9))
    assert_rejected({**with_second_best(honest), "status": "bounded", "lower_bound": raised}, "lower bound of only")


@pytest.mark.parametrize(("status", "reason"), [("proved", "does not fit"), ("claimed", "milp"), ("best", "unknown")])
def test_a_status_that_overstates(honest, status, reason):
    assert_rejected({**with_second_best(honest), "status": status}, reason)


@pytest.mark.parametrize("change", [{"claim": "feasible"}, {"rounded": True}, {"subsidy": "0"}])
def test_a_claim_that_no_solver_made(flow, change):
    worse = {**with_second_best(flow), "status": "claimed"}
    said = {"claim": "optimal", "rounded": False, "subsidy": worse["subsidy"]}
    assert verify(write_json("claimed.json", {**worse, "made_by": {"milp": said}}))
    assert_rejected({**worse, "made_by": {"milp": said | change}}, "no solver claimed")


def test_a_missing_branch(honest):
    tree = honest["proof"]["tree"]
    for position in range(len(tree)):
        shorter = {**honest["proof"], "tree": tree[:position] + tree[position + 1 :]}
        reasons = "missing a branch|past its end|fit|splits|of only|payments|not left|in force|neither"
        assert_rejected({**honest, "proof": shorter}, reasons)
    assert_rejected({**honest, "proof": {**honest["proof"], "tree": []}}, "missing a branch")


def test_entries_past_the_end(honest):
    honest["proof"]["tree"].append(honest["proof"]["tree"][-1])
    assert_rejected(honest, "past its end")


def test_no_proof_at_all(honest):
    assert_rejected({**honest, "proof": {"kind": "none"}}, "lower bound of only 0")
    assert_rejected({**honest, "proof": {"kind": "trust me"}}, "unknown kind")


@pytest.mark.parametrize("kind", ["flow", "partition"])
def test_the_proof_of_another_instance(kind):
    other = tree_certificate([[value**2 % 37 for value in row] for row in GOODS], kind)
    assert_rejected({**tree_certificate(GOODS, kind), "proof": other["proof"]}, "of only|payments")


@pytest.mark.parametrize("amount", [-1, 10**100])
def test_a_negative_or_endless_flow(flow, amount):
    first(flow, "leaf")[2].append([0, 1, amount])
    assert_rejected(flow, "flow is negative, or past the limit")


def test_a_negative_weight(flow):
    first(flow, "leaf")[3][0] = -1
    assert_rejected(flow, "weight is negative")


def test_a_scale_below_the_flow(flow):
    next(entry for entry in flow["proof"]["tree"] if entry[0] == "leaf" and entry[1] > 0)[1] -= 1
    assert_rejected(flow, "more flow than the scale")


@pytest.mark.parametrize("agent", [-1, 4])
def test_an_agent_out_of_range(flow, agent):
    first(flow, "leaf")[2].append([agent, 0, 0])
    assert_rejected(flow, "names no agent")
    flow["proof"]["tree"].insert(0, ["branch", 0, agent])
    assert_rejected(flow, "splits nothing")


@pytest.mark.parametrize("disguise", [float, bool, str])
def test_something_else_in_place_of_an_integer(honest, disguise):
    def places(node):
        for index, value in enumerate(node):
            if isinstance(value, list):
                yield from places(value)
            elif type(value) is int:
                yield node, index

    for node, index in list(places([honest["proof"]["tree"], honest["proof"].get("order", [])]))[::7]:
        value, node[index] = node[index], disguise(node[index])
        assert_rejected(honest, "integers|whole scale|neither 0|fit its place")
        node[index] = value
    assert_rejected({**honest, "format": disguise(1)}, "format")


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 1, 2, 3, 3], [0, 1, 2, 3, -1]])
def test_an_order_that_drops_an_item(partition, order):
    partition["proof"]["order"] = order
    assert_rejected(partition, "order must list|5 integers")


@pytest.mark.parametrize("window", [(1, 1), (2, 1), (-1, 2), (0, 5)])
def test_a_window_out_of_range(partition, window):
    first(partition, "split")[2][:2] = window
    assert_rejected(partition, "window is out of range")


def test_a_leaf_that_closes_too_early(partition):
    for root in (["leaf", [0] * 4, []], ["leaf", [-(10**6)] * 4, []], ["empty", [], []], 0):
        assert_rejected({**partition, "proof": {**partition["proof"], "tree": [root]}}, "of only")
    early = ["exact", [0, 1, 2, 3], [0, 0, 0, 0]]
    assert_rejected({**partition, "proof": {**partition["proof"], "tree": [early]}}, "does not fit its place")


def with_tree(document, *tree):
    return {**document, "proof": {**document["proof"], "tree": list(tree)}}


def test_a_negative_toll(partition):
    assert_rejected(with_tree(partition, ["leaf", [0] * 4, [], -1000]), "toll is negative")


@pytest.mark.parametrize("kind", ["split", "fill"])
def test_a_branch_on_an_item_that_is_placed_or_unknown(partition, kind):
    again = [kind, [0] * 4, [], None, 0]
    assert_rejected(with_tree(partition, ["split", [0] * 4, [], None, 0], again), "not left")
    assert_rejected(with_tree(partition, [kind, [0] * 4, [], None, -1]), "not left")


def test_repricing_without_a_toll(partition):
    assert_rejected(with_tree(partition, ["split", [0] * 4, [], None, 0], 1), "does not fit its place")


def test_a_fill_that_closes_its_bundle_with_items_undecided(partition):
    fill = ["fill", [0] * 4, [], None, 0]
    assert_rejected(with_tree(partition, fill, 1, ["leaf", [0] * 4, []], 0), "does not fit its place")
    assert_rejected(with_tree(partition, fill, *[1] * 5, *[0] * 6), "neither 0, 1 nor a short list")


def test_a_fill_of_the_last_bundle():
    document = tree_certificate([[5, 1], [3, 1]], "bundles")
    fill = ["fill", [0, 0], [], None]
    assert_rejected(with_tree(document, [*fill, 0], 1, 0, [*fill, 1], 0), "does not fit its place")


@pytest.mark.parametrize("use", [[8, 1], [-1, 1], [1, -1]])
def test_a_count_that_is_not_in_force_or_is_used_backwards(flow, use):
    assert_rejected(with_tree(flow, ["leaf", 0, [], [0] * 4, [use]]), "not in force, or its weight is negative")


def test_a_count_is_in_force_on_its_own_side_only(flow):
    # Nobody gets six of five items, which closes the first side. The same leaf must not close the second.
    impossible = ["leaf", 0, [], [0] * 4, [[8, 1]]]
    tree = [["count", 0, 6, [0, 1, 2, 3, 4]], impossible, impossible]
    assert list(checker.FlowRules(checker.Problem(flow["instance"])).bounds(tree)) == [0]
    assert_rejected(with_tree(flow, *tree), "of only 0")


@pytest.mark.parametrize("count", [["count", 4, 1, [0]], ["count", 0, 1, [5]], ["count", 0, 1, [-1]]])
def test_a_count_of_no_agent_or_no_item(flow, count):
    assert_rejected(with_tree(flow, count, *flow["proof"]["tree"] * 2), "names no agent or no item")


@pytest.mark.parametrize(
    ("matching", "payments", "reason"),
    [([0, 0], [0, 3], "no permutation"), ([1, 0], [5, 0], "envious"), ([0, 1], [1, 4], "more than")],
)
def test_a_wrong_complete_partition(matching, payments, reason):
    document = tree_certificate([[5], [3]], "partition")
    document["proof"]["tree"] = [["split", [0, 0], []], ["exact", [0, 1], [0, 3]]]
    assert verify(write_json("honest.json", document))
    document["proof"]["tree"][1] = ["exact", matching, payments]
    assert_rejected(document, reason)


def test_an_allocation_that_is_no_partition(flow):
    bundle = next(bundle for bundle in flow["allocation"].values() if bundle)
    bundle.append(bundle[0])
    assert_rejected(flow, "no partition")
    bundle.clear()
    assert_rejected(flow, "no partition")


def test_wrong_payments(flow):
    paid = {agent: Fraction(payment) for agent, payment in flow["payments"].items()}
    assert_rejected({**flow, "payments": dict.fromkeys(paid, "0")}, "envious")
    assert_rejected({**flow, "payments": {agent: str(p + 1) for agent, p in paid.items()}}, "more than")
    assert_rejected({**flow, "payments": {agent: str(p - 1) for agent, p in paid.items()}}, "negative")
    assert_rejected({**flow, "subsidy": "1", "lower_bound": "1"}, "not the sum")


@pytest.mark.parametrize("amount", [3, 3.0, "1e999999999", "1/0", "NaN", "٣", "3\n"])
def test_an_amount_in_another_form(flow, amount):
    assert_rejected({**flow, "subsidy": amount}, "an amount must be")


def test_a_duplicate_key(flow, tmp_path):
    (tmp_path / "twice.json").write_text('{"subsidy": "0", ' + json.dumps(flow)[1:])
    with pytest.raises(InvalidCertificate, match="duplicate key"):
        verify("twice.json")


def test_the_checker_runs_alone_on_the_standard_library(flow):
    shutil.copy(checker.__file__, "checker.py")
    write_json("good.json", flow)
    write_json("bad.json", {**flow, "proof": {"kind": "none"}})
    for name, code in (("good.json", 0), ("bad.json", 1), ("absent.json", 2)):
        assert subprocess.run([sys.executable, "-I", "-S", "checker.py", name], check=False).returncode == code


def test_the_checker_never_divides_integers_into_floats(tmp_path):
    tree = ast.parse(shutil.copy(checker.__file__, tmp_path / "checker.py").read_text(encoding="utf-8"))
    divisors = {ast.unparse(n.right) for n in ast.walk(tree) if isinstance(n, ast.BinOp) and isinstance(n.op, ast.Div)}
    assert divisors == {"unit"}  # a Fraction
