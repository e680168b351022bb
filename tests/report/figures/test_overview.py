"""The picture that opens the report."""

import numpy as np
import pandas as pd

from hstobit.report.figures.overview import draw_overview
from hstobit.study.spec.config import parse_config
from tests.report.figures.made_up import any_overlap


def test_the_overview_has_room_for_its_numbers_under_long_names(lab):
    """Slanted labels take room from the squares, whose numbers must still stand apart."""
    names = [f"m{k}" for k in range(5)]
    metrics = ["l2_beta", "l2_xbeta", "l2_y_test"]
    lab.raw["methods"] = {
        name: {"model": "ols", "label": f"A method with a long label, {name}"} for name in names
    }
    lab.study |= {"methods": names, "metrics": metrics}
    study = parse_config(lab.raw).studies["a"]
    index = pd.MultiIndex.from_product(
        [study.counts, metrics, names], names=["scenario", "metric", "method"]
    )
    means = np.linspace(1, 2, len(index))
    summary = pd.DataFrame({"mean": means, "mcse": 0.01}, index).reset_index()
    leaders = summary[summary["method"] == "m0"]

    figure = draw_overview(summary, leaders, study)
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert len(axes.texts) >= 5
        assert not any_overlap(axes.texts)


def overview_of(lab, gaps):
    """Draw two scenarios in which the lasso is clearly worse, by each measure's gap."""
    lab.study["metrics"] = list(gaps)
    study = parse_config(lab.raw).studies["a"]
    summary = pd.DataFrame(
        {"scenario": scenario, "metric": metric, "method": method, "mean": mean, "mcse": 0.001}
        for scenario in study.counts
        for metric, gap in gaps.items()
        for method, mean in (("hs", 0.95), ("lasso", 0.95 - gap))
    )
    return draw_overview(summary, summary[summary["method"] == "hs"], study)


def test_a_colour_means_the_same_in_every_block_and_is_in_the_key(lab):
    figure = overview_of(lab, {"tpr": 0.006, "coverage_nonzero": 0.6})
    legend = figure.legends[0]
    key = {
        text.get_text(): patch.get_facecolor()
        for text, patch in zip(legend.texts, legend.legend_handles, strict=True)
    }
    expected = [[key["clearly the best"], key["clearly worse"]]] * 2
    for axes in figure.axes:
        np.testing.assert_array_equal(axes.collections[0].get_array(), expected)
