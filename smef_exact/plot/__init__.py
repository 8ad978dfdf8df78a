"""Plots, with the extra `plot`. Each draws on the given Matplotlib axes, or on new ones, and returns them."""

from importlib.util import find_spec

if find_spec("matplotlib") is None:
    raise ImportError("plots need Matplotlib; install smef-exact with the extra 'plot'")

from .climb import climb
from .envy import envy_graph
from .paper import dp_gap, reduction_optimum
from .studies import subsidy_by_items

__all__ = ["climb", "dp_gap", "envy_graph", "reduction_optimum", "subsidy_by_items"]
