"""The researcher's words in each kind of figure, and captions that are not drawn."""

import pytest

from hstobit.report.figures.axes import PAGE_HEIGHT, caption_of
from tests.report.figures.made_up import CROSSED, any_overlap, figure_of, texts_of, words_of

LABELS = {
    "l2_beta": "Mean squared error of the regression coefficients",
    "n": "Number of participants in the sample",
    "noise": "Distribution of the errors",
    "normal": "Gaussian with constant variance",
    "t3": "Student with three degrees of freedom",
    "hs": "Horseshoe prior with a half-Cauchy global scale",
    "lasso": "Lasso tuned by cross-validation, in US$ or CA$",
}
GRID = {"n": [50, 100], "p": 30, "s": 3, "noise": ["normal", "t3"]}
FIGURES = {
    "dots": None,
    "curve": {"x": "n", "rows": "noise"},
    "categories": {"x": "noise"},
    "methods": {"x": "method", "where": {"noise": ["normal", "t3"]}},
    "box": {"kind": "box", "x": "noise"},
    "nested_loop": {"kind": "nested_loop"},
}


def labelled_figure(lab, name):
    lab.raw["labels"] = LABELS
    if FIGURES[name] is None:
        return figure_of(lab, grid=GRID, metrics=["l2_beta"])
    return figure_of(lab, name, grid=GRID, metrics=["l2_beta"], figures={name: FIGURES[name]})


@pytest.mark.parametrize("name", FIGURES)
def test_every_label_is_drawn_whole(lab, name):
    lab.raw["captions"] = False
    words = words_of(labelled_figure(lab, name)).replace(r"\$", "$").replace("- ", "-")
    assert [label for label in LABELS.values() if label not in words] == []


@pytest.mark.parametrize("name", FIGURES)
def test_long_labels_stay_apart_and_within_the_figure(lab, name):
    figure = labelled_figure(lab, name)
    texts = texts_of(figure)
    page = figure.bbox.padded(1)
    for text in texts:
        assert all(page.contains(*corner) for corner in text.get_window_extent().corners()), text
    assert not any_overlap(texts)


def test_long_titles_do_not_crush_the_default_figures_panels(lab):
    lab.raw["labels"] = LABELS | {"s": "Number of true signals", "rho": "Correlation of columns"}
    figure = figure_of(lab, grid=CROSSED, plot_x="n")
    figure.draw_without_rendering()
    assert figure.get_figheight() <= PAGE_HEIGHT
    assert figure.axes[0].get_window_extent().height / figure.dpi > 0.6


def test_a_caption_has_the_labels_of_its_selection_and_of_what_is_fixed(lab):
    lab.raw["labels"] = {"n": "Size", "t3": "Student", "lasso": "L1", "p": "Predictors"}
    spec = {"where": {"n": [50, 100], "noise": "t3", "method": "lasso"}}
    caption = caption_of(figure_of(lab, "mine", grid=GRID, figures={"mine": spec}))
    assert "Only Size = 50 or 100; noise = Student; method = L1." in caption
    assert "Held fixed: Predictors = 30" in caption


def test_values_that_share_a_label_keep_their_own_ticks(lab):
    lab.raw["labels"] = {"normal": "Same", "t3": "Same"}
    figure = figure_of(lab, grid=GRID, plot_x="noise")
    assert [text.get_text() for text in figure.axes[-1].get_xticklabels()] == ["Same", "Same"]


def test_a_caption_that_is_not_drawn_leaves_no_band(lab):
    with_caption = figure_of(lab)
    lab.raw["captions"] = False
    figure = figure_of(lab)
    lowest = min(text.get_window_extent().y0 for text in texts_of(figure))
    assert caption_of(figure) == caption_of(with_caption)
    assert "Monte Carlo" not in words_of(figure)
    assert lowest / figure.dpi < 0.1


def test_a_timing_study_may_have_other_measures(lab):
    lab.raw["labels"] = {"seconds": "Run time"}
    metrics = ["l2_beta", "coverage_nonzero", "seconds"]
    figure = figure_of(lab, kind="timing", metrics=metrics)
    assert figure.axes[0].get_ylabel() == "Run time\n(log scale)"
