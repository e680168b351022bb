"""The nested-loop plot."""

from tests.report.figures.made_up import CROSSED, figure_of, series_lines


def test_a_nested_loop_is_sorted_by_its_factors(lab):
    """With n as the outer loop, the error of 100/n² falls in three runs of eight scenarios."""
    spec = {"kind": "nested_loop", "metric": "l2_beta", "rows": "n"}
    figure = figure_of(lab, "mine", grid=CROSSED, figures={"mine": spec})
    errors = list(series_lines(figure.axes[0])[0].get_ydata())
    assert errors == [0.04] * 8 + [0.01] * 8 + [0.0025] * 8
