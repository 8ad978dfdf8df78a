from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import programs
import pytest
from support import smef

from smef_exact import InputError, Instance, approx, check, crosscheck, generate, read_instance, refute, solve
from smef_exact.search import native

GUESSED = Instance([[5, 4], [3, 3]], notices=["column 1 was dropped"])


@pytest.mark.parametrize("allocation", [[[0], [1]], [[0, 1], []], [[], [0, 1]], [[0], [0]]])
def test_a_readers_guesses_reach_every_verdict(allocation):
    assert check(GUESSED, {"allocation": allocation}).to_json()["notices"] == ["column 1 was dropped"]


def test_a_readers_guesses_reach_an_approximation():
    assert approx(GUESSED).to_json()["notices"] == ["column 1 was dropped"]


@pytest.mark.parametrize(
    "run",
    [
        lambda: check(GUESSED, [[0], [1]]),
        lambda: crosscheck(programs.enumerator, count=4),
        lambda: refute("optimum <= max_v", agents=2, items=2, steps=4),
    ],
)
def test_a_missing_compiled_search_is_mentioned_once(monkeypatch, caplog, run):
    monkeypatch.setattr(native, "available", lambda: False)
    monkeypatch.setattr(native, "_UNSAID", ["no compiled search"])
    assert run()
    assert run()
    assert caplog.text.count("no compiled search") == 1


def test_a_timeout_that_cannot_work_is_mentioned(caplog):
    with ThreadPoolExecutor() as pool:
        assert pool.submit(crosscheck, programs.enumerator, count=2, timeout=5).result()
    assert "the timeout has no effect" in caplog.text


ROWS = [[5, 4], [3, 3]]


def test_unknown_keys_of_an_answer_are_named(caplog):
    (notice,) = check(ROWS, {"Allocation": [[0], [1]], "payment": [9, 9], "total": 18}).notices
    assert "'payment', 'total'" in notice
    assert notice in caplog.text


def test_our_own_results_and_bare_allocations_have_no_unknown_keys():
    solution = solve(ROWS)
    for answer in (solution, solution.certificate, approx(ROWS).to_json(), {0: [0], 1: [1]}):
        assert check(ROWS, answer, certificate=False).notices == ()


def test_unknown_keys_are_mentioned_once_in_a_run(caplog):
    def program(instance):
        return approx(instance, "matching").to_json() | {"total": 0}

    assert crosscheck(program, count=3, families="uniform", envy_freeable=True)
    assert refute("subsidy >= 0", program, steps=3)
    assert caplog.text.count("'total'") == 2
    assert "neither subsidy" not in caplog.text


def test_a_fault_of_the_program_is_not_held_against_the_claim(caplog):
    assert "nothing against the claim" in refute("optimum >= 0", lambda _: 1 / 0, steps=2, shrink=False).explanation
    assert "neither subsidy nor max_payment" in caplog.text


def test_an_earlier_counterexample_stays_with_a_notice(caplog):
    saved = refute("optimum < 0", steps=2, shrink=False).file
    text = saved.read_text()
    assert "earlier run" not in caplog.text
    assert refute("optimum >= 0", steps=2)
    assert crosscheck(programs.enumerator, count=2, out="refute")
    assert (saved.read_text(), caplog.text.count("earlier run")) == (text, 2)


def test_a_failure_shows_the_answer():
    shown = smef("crosscheck", "--command", "echo [[7]]", "--count", 1, "--no-shrink").stdout
    assert "The program's answer: [[7]]" in shown
    assert "must be optimal" in shown


def table(titles, **options):
    Path("table.csv").write_text(f"name,{titles}\nAnn,50,30,2\nBo,40,70,7\n")
    return read_instance("table.csv", **options)


@pytest.mark.parametrize(("titles", "count"), [("car,rug,w", 1), ("a,b,W", 1), ("x,y,wt", 1), ("w,x,y", 0)])
def test_a_short_title_for_weights_gets_a_notice(titles, count):
    assert ["--weights" in notice for notice in table(titles).notices] == [True] * count


@pytest.mark.parametrize(
    ("run", "advice"),
    [
        (lambda: refute("optimum <= maxv"), "sum_v .the sum of all"),
        (lambda: refute("optimum >= 0", weights=["1-5"]), r"write 1\.\.5"),
        (lambda: refute("optimum >= 0", values="1-9"), r"write 1\.\.9"),
        (lambda: refute("optimum >= 0", source="p.csv", weights=[5, 1, 1]), "leave out --weights$"),
        (lambda: generate("set", family="uniform", agents=2, items=2, weights=["1..5"]), "is a range.*sampler"),
        (lambda: table("a,b,c", weights=["1..5"]), "is a range.*sampler"),
        (lambda: table("a,b,max_items"), "--drop 'max_items' and state it with --max-items"),
        (lambda: table("a,b,c", forbidden={"Ann": ["a", "Bo:b"]}), "repeat the flag"),
        (lambda: check({"allocation": {"Ann": ["a"]}}, ROWS), "looks like an answer"),
    ],
)
def test_a_refusal_points_the_right_way(run, advice):
    with pytest.raises(InputError, match=advice):
        run()


def test_a_forbidden_item_may_have_a_colon():
    assert len(table("a,b,at 9:30", forbidden={"Ann": ["a", "at 9:30"]}).forbidden_positions) == 2
