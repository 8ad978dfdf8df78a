from concurrent.futures import ThreadPoolExecutor

import programs
import pytest

from smef_exact import Instance, approx, check, crosscheck, refute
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
