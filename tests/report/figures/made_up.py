"""Draw a study's figures from made-up averages, with no fitting, and read what they show."""

import itertools
from unittest import mock

import pandas as pd
from matplotlib.text import Text

from hstobit.report.figures.choice import custom_figure, main_figure
from hstobit.report.labels import apply_labels
from hstobit.study.spec.config import parse_config
from hstobit.style import method_styles

CROSSED = {"n": [50, 100, 200], "p": 30, "s": [3, 10], "rho": [0, 0.7], "noise": ["normal", "t3"]}
CENTRE = {"n": 100, "p": 30, "s": 3}
ONE_AT_A_TIME = [CENTRE | {key: values} for key, values in CROSSED.items() if key != "p"]


def figure_of(lab, name=None, estimates=(), **study_keys):
    """Add those keys to the lab's study, and draw its figure of that name, or its main figure.

    The error is 100/n², the coverage is 0.98 ± 0.05, and any further measure is 1.
    """
    lab.study |= {"metrics": ["l2_beta", "coverage_nonzero"]} | study_keys
    study = apply_labels(parse_config(lab.raw).studies["a"])
    fits = pd.DataFrame(
        {
            "scenario": scenario.name,
            "method": method.name,
            "l2_beta": 100 / scenario.values["n"] ** 2,
            "coverage_nonzero": 0.98,
        }
        for scenario in study.scenarios
        for method in study.methods_of(scenario.name)
    )
    for further_metric in lab.study["metrics"][2:]:
        fits[further_metric] = 1.0
    summary = fits.melt(["scenario", "method"], var_name="metric", value_name="mean")
    summary = summary.assign(mcse=summary["mean"] / 40, replicates=4)
    styles = method_styles(method.name for method in study.methods)
    if name is None:
        return main_figure(summary, study, styles)
    return custom_figure(study.figures[name], summary, fits, lambda: estimates, study, styles)


def series_lines(axes):
    """Return the line through the points of each series that has error bars."""
    return [error_bars[0] for error_bars in axes.containers]


def x_values(axes):
    """Return the x of the points of each series that has error bars."""
    return [list(line.get_xdata()) for line in series_lines(axes)]


def texts_of(figure):
    """Lay the figure out, and return the texts that it really draws."""
    drawn = []
    draw = Text.draw

    def record(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append(text)
        draw(text, renderer)

    with mock.patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return drawn


def words_of(figure):
    """Return all that the figure says, on one line."""
    return " ".join(word for text in texts_of(figure) for word in text.get_text().split())


def any_overlap(texts):
    """Return whether any two of the texts that are set level overlap."""
    boxes = [text.get_window_extent() for text in texts if not text.get_rotation()]
    return any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
