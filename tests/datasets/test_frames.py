"""A data set as a frame, as a file, and as a plot."""

import csv
import math
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from support import refusal, smef, write_json

from smef_exact import InputError, export, generate, load_dataset, load_frame

NAMES = ["+1.json", "007", "=1+1.json", "@x.json", "a;=b,ü.json"]


@pytest.fixture
def own():
    Path("mine").mkdir()
    for name in NAMES:
        write_json(f"mine/{name}", [["1/3", -7], [f"{10**20 + 1}/{10**20}", -7]])
    return generate("set", source="mine", pattern="*").folder


@pytest.fixture
def plot():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    from smef_exact import plot

    pyplot.switch_backend("agg")
    yield plot
    pyplot.close("all")


def test_the_frame_has_floats_and_exact_amounts(own):
    frame = load_frame(own)
    exact = 6 - Fraction(1, 10**20)
    assert frame.dtypes[["id", "n", "m", "subsidy", "lower_bound", "max_item"]].tolist() == ["int64"] * 3 + [float] * 3
    assert frame.loc[1, ["id", "n", "m", "status", "subsidy", "max_item"]].tolist() == [1, 2, 2, "proved", 6, 7]
    assert frame.loc[1, ["subsidy_exact", "lower_bound_exact", "max_item_exact"]].tolist() == [exact, exact, 7]
    assert frame.source.tolist() == NAMES


def test_a_set_without_rows_gives_an_empty_frame():
    with pytest.raises(InputError, match="row 0"):
        generate("set", family=lambda rng, n, m: None, agents=2, items=2)
    assert (len(load_frame("set")), load_frame("set").subsidy.dtype) == (0, float)


def test_names_stay_text_in_csv_and_whole_in_parquet(own):
    assert smef("export", own, "--format=csv", "--out=set.csv").returncode == 0
    with Path("set.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["source"] for row in rows] == ["'+1.json", "'007", "'=1+1.json", "'@x.json", "a;=b,ü.json"]
    assert Path("set.csv").read_text(encoding="utf-8") == export(own, "csv")
    export(own / "dataset.jsonl", "parquet", "set.parquet")
    frame = load_frame(own)
    for stored in (pd.read_parquet("set.parquet"), pd.read_csv("set.csv", dtype={"subsidy_exact": str})):
        assert list(stored) == list(frame)
        assert list(map(Fraction, stored.subsidy_exact)) == frame.subsidy_exact.tolist()
        assert stored.subsidy.tolist() == frame.subsidy.tolist()
    assert pd.read_parquet("set.parquet").source.tolist() == NAMES


def test_an_export_needs_a_data_set_and_spares_it(own):
    assert "name a file" in refusal(smef("export", own, "--format=parquet"))
    with pytest.raises(InputError, match="made from a data set"):
        export("mine/007", "csv")
    for name in ("dataset.jsonl", "manifest.json", "certificates/000000.json"):
        with pytest.raises(InputError, match="would be overwritten"):
            export(own, "csv", own / name)


def test_the_plot_has_a_line_for_each_n_and_keeps_bounds_out_of_it(plot):
    rows = [(2, 3, "proved", 2, 2), (2, 3, "proved", 6, 6), (2, 4, "proved", 4, 4), (2, 4, "bounded", 2, 20)]
    frame = pd.DataFrame([*rows, (3, 3, "proved", 8, 8)], columns=["n", "m", "status", "lower_bound", "subsidy"])
    ax = plot.subsidy_by_items(frame.assign(max_item=2.0), relative=True)
    two, three = ax.lines
    assert (two.get_label(), three.get_xydata().tolist()) == ("2 agents", [[3, 4]])
    assert two.get_ydata()[0] == 2
    assert math.isnan(two.get_ydata()[1])
    error, row, mean = ([segment.tolist() for segment in drawn.get_segments()] for drawn in ax.collections)
    assert (error, row, mean) == ([[[3, 1], [3, 3]]], [[[4, 1], [4, 10]]], [[[4, 1.5], [4, 6]]])
    assert "unproved" in " ".join(text.get_text() for text in ax.get_legend().texts)
    with pytest.raises(InputError, match="lacks the column 'max_item'"):
        plot.subsidy_by_items(frame)


def test_rows_and_their_frame_give_the_same_line(plot):
    generate("set", family="common-value", agents=3, items="2-4", each=3)
    of_rows, of_frame = (plot.subsidy_by_items(load("set"), relative=True) for load in (load_dataset, load_frame))
    assert of_rows.lines[0].get_xydata().tolist() == of_frame.lines[0].get_xydata().tolist()
