"""The dot plot that lists a few scenarios."""

import pytest

from tests.report.figures.made_up import any_overlap, figure_of


@pytest.mark.parametrize("sizes", [[1000, 1100], [800, 1500], [900, 1300], [8, 10]])
def test_long_numbers_do_not_run_together(lab, sizes):
    """The error's ticks, such as 0.000085, may need slanting. The coverage's stay level."""
    metrics = ["l2_beta", "coverage_nonzero", "l2_xbeta", "l2_y"]
    figure = figure_of(lab, grid={"n": sizes, "p": [30, 40], "s": 3}, metrics=metrics)
    figure.draw_without_rendering()
    assert not any_overlap(figure.axes[0].get_xticklabels())
    assert not figure.axes[1].get_xticklabels()[0].get_rotation()
