import pytest

from smef_exact import Instance, approx, check

GUESSED = Instance([[5, 4], [3, 3]], notices=["column 1 was dropped"])


@pytest.mark.parametrize("allocation", [[[0], [1]], [[0, 1], []], [[], [0, 1]], [[0], [0]]])
def test_a_readers_guesses_reach_every_verdict(allocation):
    assert check(GUESSED, {"allocation": allocation}).to_json()["notices"] == ["column 1 was dropped"]


def test_a_readers_guesses_reach_an_approximation():
    assert approx(GUESSED).to_json()["notices"] == ["column 1 was dropped"]
