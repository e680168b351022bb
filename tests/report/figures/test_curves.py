"""The series, scales and remarks of a figure of curves."""

import numpy as np

from hstobit.report.figures.axes import caption_of
from tests.report.figures.made_up import figure_of, series_lines, x_values


def has_line_at(axes, y):
    return any(list(line.get_ydata()) == [y, y] for line in axes.lines)


def test_one_line_a_method_when_p_moves_with_n(lab):
    """A setting that follows x gets a remark and no panels. Only the coverage has an ideal line."""
    grid = {"n": [50, 100, 200], "p_over_n": 2, "s": 3, "noise": ["normal", "t3"]}
    figure = figure_of(lab, grid=grid, plot_x="n")
    assert [axes.get_title() for axes in figure.axes] == ["noise = normal", "noise = t3", "", ""]
    assert x_values(figure.axes[0]) == [[50, 100, 200]] * 2
    assert "p moves with n: 100, 200, 400" in caption_of(figure)
    assert "s* = 3, ρ = 0" in caption_of(figure)
    assert [has_line_at(axes, 0.95) for axes in figure.axes] == [False, False, True, True]


def test_a_varied_option_as_the_axis(lab):
    """Methods that differ only in the option along x are one series."""
    lab.raw["methods"]["hs"]["vary"] = {"power": [1, 0.5], "intercept": [False, True]}
    figure = figure_of(lab, plot_x="power", metrics=["l2_beta"])
    assert x_values(figure.axes[1]) == [[0.5, 1]] * 2
    labels = {text.get_text() for text in figure.legends[0].texts}
    assert labels == {"hs, intercept = false", "hs, intercept = true", "lasso"}


def test_a_measure_has_one_scale_which_is_named_and_a_share_stays_below_one(lab):
    """The errors span over two decades, and the coverage's bars would reach past 1."""
    figure = figure_of(lab, grid={"n": [30, 400], "p": 30, "s": [2, 4, 6]}, plot_x="s")
    error_axes, coverage_axes = figure.axes[:2], figure.axes[2:]
    assert {axes.get_yscale() for axes in error_axes} == {"log"}
    assert {axes.get_ylim() for axes in error_axes} == {error_axes[0].get_ylim()}
    assert "log scale" in error_axes[0].get_ylabel()
    assert "log" not in coverage_axes[0].get_ylabel()

    _, _, bar_collections = coverage_axes[0].containers[0]
    bar_ends = np.concatenate(bar_collections[0].get_segments())
    assert bar_ends[:, 1].max() == 1

    first_x, second_x = (
        line.get_transform().transform((2, 0.98))[0] for line in series_lines(coverage_axes[0])
    )
    assert first_x < second_x  # equal means do not hide one another
