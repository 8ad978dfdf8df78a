import pytest

from smef_exact import EnvyGraph, InputError, random_instance, reduce, solve

pytest.importorskip("matplotlib.pyplot")
from smef_exact import plot


def test_names_stay_text_in_the_envy_graph():
    ax = plot.envy_graph(EnvyGraph({"$\\nonsense{$": {"$x^$": 5}, "a\x1bb": {"$x^$": 3}}, [[0], []]))
    ax.figure.savefig("graph.png")  # Matplotlib would fail here on bad mathematics
    assert {text.get_text() for text in ax.texts} == {"$\\nonsense{$\n$x^$", "a\\x1bb\nnothing\npaid 3", "3", ""}


def test_the_reduction_plot_shows_the_optima():
    reductions = [reduce(2, k, perfect=False) for k in (1, 2, 3)]
    formula, optima = plot.reduction_optimum((r, solve(r.instance)) for r in reductions).lines
    assert list(formula.get_ydata()) == list(optima.get_ydata()) == [1, 2, 3]


def test_the_gap_plot_takes_proved_optima_only():
    instance = random_instance("identical", 3, 8)
    allowance, _, largest = plot.dp_gap([solve(instance)], [16]).lines
    assert 0 < largest.get_ydata()[0] < allowance.get_ydata()[0] == 16
    with pytest.raises(InputError, match="not proved"):
        plot.dp_gap([solve(instance, time_limit=0, certificate=False)], [1])
