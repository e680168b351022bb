"""The heat maps that open the report."""

import numpy as np
import pandas as pd

from hstobit.report.figures.overview import draw_overview
from hstobit.report.findings import Comparison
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

    figure = draw_overview([[Comparison(study, summary, leaders)]])
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert len(axes.texts) >= 5
        assert not any_overlap(axes.texts)
