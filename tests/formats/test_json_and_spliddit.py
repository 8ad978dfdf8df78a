import json
from fractions import Fraction
from pathlib import Path

import pytest
from support import write_json

from smef_exact import InputError, Instance, read_instance, solve

ROWS, AGENTS, ITEMS = [[5, 0], [4, 7]], ["Ann", "Bo"], ["car", "rug"]
NESTED = {"Ann": {"car": 5}, "Bo": {"rug": 7, "car": 4}}


def read(text, name="instance.json", encoding="utf-8", **options):
    Path(name).write_bytes(text.encode(encoding))
    return read_instance(name, **options)


@pytest.mark.parametrize(
    ("data", "instance"),
    [
        (ROWS, Instance(ROWS)),
        ({"valuations": ROWS}, Instance(ROWS)),
        ({"valuations": ROWS, "agents": AGENTS, "items": ITEMS}, Instance(ROWS, AGENTS, ITEMS)),
        ({"VALUATIONS": ROWS, "Agents": AGENTS, "Items ": ITEMS}, Instance(ROWS, AGENTS, ITEMS)),
        (NESTED, Instance(ROWS, AGENTS, ITEMS)),
        ({"valuations": NESTED}, Instance(ROWS, AGENTS, ITEMS)),
        ({"valuations": NESTED, "items": ["rug", "car"]}, Instance([[0, 5], [7, 4]], AGENTS, ["rug", "car"])),
        ({"Ann": [5, 0], "Bo": [4, 7]}, Instance(ROWS, AGENTS)),
        (list(NESTED.values()), Instance(ROWS, None, ITEMS)),
        ([{"agent": 1, "item": 7, "value": 5}, {"agent": 2, "item": 7, "value": 3}], Instance([[5], [3]], [1, 2], [7])),
        ({"valuations": {"car": 5}, "Bo": {"car": 4}}, Instance([[5], [4]], ["valuations", "Bo"], ["car"])),
    ],
)
def test_json_forms(data, instance):
    assert read(json.dumps(data)) == read(json.dumps(data), "no-extension") == instance


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_encodings(encoding):
    assert read('{"Zoë": [1],\r\n"Bo": [2]}', "DATA.JSON", encoding).agents == ("Zoë", "Bo")


def test_json_numbers_are_exact():
    instance = read('[[0.1, 1e30, 1.00000000000000000001, "1/3", -0.0]]')
    assert instance.valuations[0] == (Fraction(1, 10), 10**30, 1 + Fraction(1, 10**20), Fraction(1, 3), 0)


def test_omitted_items_and_unknown_keys_get_a_notice(caplog):
    read(json.dumps({"valuations": NESTED, "colour": "red"}))
    assert "1 omitted value counted as 0" in caplog.text
    assert "unknown key: 'colour'" in caplog.text


def test_transposed_json():
    assert read(json.dumps(NESTED), transpose=True) == Instance([[5, 4], [0, 7]], ITEMS, AGENTS)


def test_a_certificate_serves_as_its_instance():
    assert read_instance(solve(NESTED).certificate) == Instance(ROWS, AGENTS, ITEMS)


@pytest.mark.parametrize(
    "key",
    ["item_capacities", "item_conflicts", "Item_Weights", "agent_target_weights"],
)
def test_keys_that_change_the_problem_are_refused_by_name(key):
    for data in ({"valuations": NESTED, key: {}}, {**NESTED, key: {"car": 2}}):
        with pytest.raises(InputError, match=f"'{key}' would change the problem"):
            read_instance(write_json("fairpyx.json", data))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[1, 2], [3]]", "row 2 has 1 value, but row 1 has 2"),
        ('[[1, 2], [3, "x"]]', "row 2, column 2"),
        ("[[1, NaN]]", "row 1, column 2 .*not a finite number"),
        ("[[1, 1e999999999]]", "past the limit"),
        ('{"A": {"x": 1e999999999}}', "past the limit"),
        ("[[1e99999999999999999999]]", "past the limit"),
        ("[[1, null]]", "row 1, column 2"),
        ("[[true]]", "not a number"),
        ("[1, 2]", "row 1 must be a list"),
        ("[]", "at least one agent"),
        ('"text"', "list of rows"),
        ('{"valuations": [[1], [2]], "agents": ["A", "A"]}', "duplicate agent name 'A', at positions 1 and 2"),
        ('{"valuations": [[1], [2]], "agents": ["A"]}', "1 agent name for 2 agents"),
        ('{"valuations": {"A": {"x": 1}}, "items": ["y"]}', "item 'x' has values, but is not in the list"),
        ('{"A": {"x": 1}, "A": {"x": 2}}', "duplicate JSON key 'A'"),
        ('{"A": {"x": 1, "x": 2}}', "duplicate JSON key 'x'"),
        ('{"valuations": [[1]], "Valuations": [[2]]}', "duplicate key"),
        ('{"agents": [1, 2], "items": [3, 4]}', "no 'valuations'"),
        ("[[1, 2],\n [3, 4],]", "line 2, column"),
    ],
)
def test_bad_json_is_refused_with_the_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_table_options_are_not_ignored_for_json():
    with pytest.raises(InputError, match="option for tables"):
        read("[[1]]", totals="drop")


@pytest.mark.parametrize("name", ["case.instance", "CASE.INSTANCE", "case.txt"])
def test_spliddit_copies_become_items(name):
    text = "2 3\r\n\r\n 50\t200\t0\r\n 1\t2\t3\r\n\r\n2 1 1\r\n"
    assert read(text, name) == Instance([[50, 50, 200, 0], [1, 1, 2, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n\n1 2\n3 4\n", "takes 3 more lines"),
        ("2 2\n\n1 2\n3\n\n1 1\n", "line 4 has 1 number"),
        ("2 2\n\n1 2\n3 x\n\n1 1\n", "line 4, column 2"),
        ("2 2\n\n1 2\n3 4\n\n1 -1\n", "line 6: '-1' is not a count"),
        ("2\n", "starts with the numbers of agents and items"),
    ],
)
def test_bad_spliddit_files(text, message):
    with pytest.raises(InputError, match=message):
        read(text, "case.instance")
