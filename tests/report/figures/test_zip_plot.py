"""The zip plot of a coefficient's intervals."""

import numpy as np

from hstobit.report.figures.axes import caption_of
from hstobit.study.spec.config import parse_config
from hstobit.study.store.estimates import Estimates
from tests.report.figures.made_up import CENTRE, figure_of


def heights_of(lines):
    """Return the y of each level line of a collection."""
    return [segment[0, 1] for segment in lines.get_segments()]


def test_a_zip_plot_puts_the_misses_on_top(lab):
    """Two of the horseshoe's four intervals cover the truth, and the lasso has none to draw."""
    lab.study["grid"] = CENTRE
    estimate = np.array([[3.0], [1.1], [-1.0], [0.5]])
    stored = Estimates(
        scenario=parse_config(lab.raw).studies["a"].scenarios[0].name,
        method="hs",
        replicates=None,
        terms=["x0"],
        truth=np.ones((4, 1)),
        estimate=estimate,
        lower=estimate - 1,
        upper=estimate + 1,
        selected=None,
    )
    figure = figure_of(lab, "mine", [stored], figures={"mine": {"kind": "zip"}})
    covering, missing = figure.axes[0].collections
    assert heights_of(covering) == [12.5, 37.5]
    assert min(heights_of(missing)) > 50
    assert "50% of 4 cover" in figure.axes[0].get_title()
    assert "No intervals: lasso" in caption_of(figure)
    assert "interval for x0" in figure.axes[0].get_xlabel()
