"""Layouts and scales, on made-up averages."""

import itertools

import numpy as np
import pandas as pd
import pytest

from hstobit.errors import InputError
from hstobit.report.figures.axes import PAGE
from hstobit.report.figures.choice import main_figure, own_figure
from hstobit.report.figures.overview import overview
from hstobit.report.findings import Compared
from hstobit.study.spec.config import parse_config
from hstobit.study.store.estimates import Estimates
from hstobit.style import KNOWN, method_styles

CROSSED = {"n": [50, 100, 200], "p": 30, "s": [3, 10], "rho": [0, 0.7], "noise": ["normal", "t3"]}
CENTRE = {"n": 100, "p": 30, "s": 3}
ONE_AT_A_TIME = [CENTRE | {key: values} for key, values in CROSSED.items() if key != "p"]


def figure_of(lab, name=None, estimates=(), **section):
    """The error is 100/n² and the coverage is 0.98 ± 0.05."""
    lab.study |= {"metrics": ["l2_beta", "coverage_nonzero"]} | section
    study = parse_config(lab.raw).studies["a"]
    cells = [
        {
            "scenario": s.name,
            "method": m.name,
            "l2_beta": 100 / s.values["n"] ** 2,
            "coverage_nonzero": 0.98,
        }
        for s in study.scenarios
        for m in study.methods_of(s.name)
    ]
    fits = pd.DataFrame(cells)
    fits = fits.assign(**dict.fromkeys(lab.study["metrics"][2:], 1.0))
    summary = fits.melt(["scenario", "method"], var_name="metric", value_name="mean")
    summary = summary.assign(mcse=summary["mean"] / 40, replicates=4)
    styles = method_styles(method.name for method in study.methods)
    if name is None:
        return main_figure(summary, study, styles)
    return own_figure(study.figures[name], summary, fits, lambda: estimates, study, styles)


def lines(axes):
    return [list(bars[0].get_xdata()) for bars in axes.containers]


def test_one_line_a_method_when_p_moves_with_n(lab):
    figure = figure_of(
        lab,
        grid={"n": [50, 100, 200], "p_over_n": 2, "s": 3, "noise": ["normal", "t3"]},
        plot_x="n",
    )
    assert [axes.get_title() for axes in figure.axes] == ["noise = normal", "noise = t3", "", ""]
    assert lines(figure.axes[0]) == [[50, 100, 200]] * 2
    assert (
        "p moves with n: 100, 200, 400" in figure.get_supxlabel()
        and "s* = 3, ρ = 0" in figure.get_supxlabel()
    )
    has_ideal = [
        any(list(line.get_ydata()) == [0.95, 0.95] for line in axes.lines) for axes in figure.axes
    ]
    assert has_ideal == [False, False, True, True]


def overlap(texts):
    """Whether any two neighbours that are set level do."""
    boxes = [text.get_window_extent() for text in texts if not text.get_rotation()]
    return any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("sizes", [[1000, 1100], [800, 1500], [900, 1300], [8, 10]])
def test_long_numbers_do_not_run_together(lab, sizes):
    metrics = ["l2_beta", "coverage_nonzero", "l2_xbeta", "l2_y"]
    figure = figure_of(lab, grid={"n": sizes, "p": [30, 40], "s": 3}, metrics=metrics)
    figure.draw_without_rendering()
    assert not overlap(figure.axes[0].get_xticklabels())
    assert not figure.axes[1].get_xticklabels()[0].get_rotation()


def test_the_overview_has_room_for_its_numbers_under_long_names(lab):
    names, metrics = [f"m{k}" for k in range(5)], ["l2_beta", "l2_xbeta", "l2_y_test"]
    lab.raw["methods"] = {
        name: {"model": "ols", "label": f"A method with a long label, {name}"} for name in names
    }
    lab.study |= {"methods": names, "metrics": metrics}
    study = parse_config(lab.raw).studies["a"]
    index = pd.MultiIndex.from_product(
        [study.counts, metrics, names], names=["scenario", "metric", "method"]
    )
    summary = pd.DataFrame(
        {"mean": np.linspace(1, 2, len(index)), "mcse": 0.01}, index
    ).reset_index()
    figure = overview([[Compared(study, summary, summary[summary["method"] == "m0"])]])
    figure.draw_without_rendering()
    assert all(len(axes.texts) >= 5 and not overlap(axes.texts) for axes in figure.axes)


def test_a_varied_option_as_the_axis(lab):
    lab.raw["methods"]["hs"]["vary"] = {"power": [1, 0.5], "intercept": [False, True]}
    figure = figure_of(lab, plot_x="power", metrics=["l2_beta"])
    assert lines(figure.axes[1]) == [[0.5, 1]] * 2
    labels = {text.get_text() for text in figure.legends[0].texts}
    assert labels == {"hs, intercept = false", "hs, intercept = true", "lasso"}


def test_a_measure_has_one_scale_which_is_named_and_a_share_stays_below_one(lab):
    figure = figure_of(lab, grid={"n": [30, 400], "p": 30, "s": [2, 4, 6]}, plot_x="s")
    errors, shares = figure.axes[:2], figure.axes[2:]
    assert {(axes.get_yscale(), axes.get_ylim()) for axes in errors} == {
        ("log", errors[0].get_ylim())
    }
    assert "log scale" in errors[0].get_ylabel() and "log" not in shares[0].get_ylabel()
    assert np.concatenate(shares[0].containers[0][2][0].get_segments())[:, 1].max() == 1
    first, second = (bars[0].get_transform().transform((2, 0.98)) for bars in shares[0].containers)
    assert first[0] < second[0]  # equal means do not hide one another


@pytest.mark.parametrize("methods", [2, 12])
@pytest.mark.parametrize(
    "grid", [CROSSED, ONE_AT_A_TIME, CENTRE | {"n": [50, 100], "s": [3, 4, 5, 6]}, CENTRE]
)
def test_the_default_fits_a_page_and_draws_every_cell(lab, grid, methods):
    lab.raw["methods"]["hs"]["vary"] = {"power": [1 - k / 20 for k in range(methods)]}
    figure = figure_of(lab, grid=grid, methods=["hs"])
    assert figure.get_figheight() <= PAGE and len(figure.legends[0].texts) == methods
    points = sum(len(line) for axes in figure.axes for line in lines(axes))
    assert points >= 2 * methods * len(parse_config(lab.raw).studies["a"].scenarios)


def test_one_factor_at_a_time_gets_a_panel_for_each_factor(lab):
    figure = figure_of(lab, grid=ONE_AT_A_TIME, metrics=["l2_beta"], plot_x="n")
    assert [axes.get_xlabel().split()[0] for axes in figure.axes] == ["n", "s*", "ρ", "noise"]
    assert [len(lines(axes)[0]) for axes in figure.axes] == [3, 2, 2, 2]


def test_rows_columns_and_a_category_along_x(lab):
    spec = {
        "metric": "l2_beta",
        "x": "noise",
        "rows": "s",
        "columns": "n",
        "where": {"rho": 0},
        "y_scale": "linear",
    }
    figure = figure_of(lab, "mine", grid=CROSSED, figures={"mine": spec})
    assert len(figure.axes) == 6 and {axes.get_yscale() for axes in figure.axes} == {"linear"}
    assert [text.get_text() for text in figure.axes[-1].get_xticklabels()] == ["normal", "t3"]
    assert [axes.containers[0][0].get_ydata()[0] for axes in figure.axes[:3]] == [
        0.04,
        0.01,
        0.0025,
    ]
    boxes = figure_of(lab, "mine", figures={"mine": spec | {"kind": "box"}})
    assert [len(axes.patches) for axes in boxes.axes] == [4] * 6


def test_a_nested_loop_is_sorted_by_its_factors(lab):
    spec = {"kind": "nested_loop", "metric": "l2_beta", "rows": "n"}
    figure = figure_of(lab, "mine", grid=CROSSED, figures={"mine": spec})
    assert (
        list(figure.axes[0].containers[0][0].get_ydata()) == [0.04] * 8 + [0.01] * 8 + [0.0025] * 8
    )


def test_a_zip_plot_puts_the_misses_on_top(lab):
    lab.study["grid"] = CENTRE
    estimate = np.array([[3.0], [1.1], [-1.0], [0.5]])
    own = dict.fromkeys(Estimates._fields) | {
        "scenario": parse_config(lab.raw).studies["a"].scenarios[0].name
    }
    own |= {"method": "hs", "terms": ["x0"], "truth": np.ones((4, 1)), "estimate": estimate}
    stored = [Estimates(**own | {"lower": estimate - 1, "upper": estimate + 1})]
    figure = figure_of(lab, "mine", stored, figures={"mine": {"kind": "zip"}})
    covers, misses = (
        [own[0, 1] for own in part.get_segments()] for part in figure.axes[0].collections
    )
    assert (
        covers == [12.5, 37.5]
        and min(misses) > 50
        and "50% of 4 cover" in figure.axes[0].get_title()
    )
    assert "No intervals: lasso" in figure.get_supxlabel().replace("\n", " ")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"x": "nosie"}, "'noise'"),
        ({"x": "n", "rows": "n"}, "different settings"),
        ({"where": {"n": 35}}, "nothing has 35"),
        ({"kind": "zip", "metric": "l2_beta"}, "no effect"),
        ({"metric": "l2_bta"}, "l2_beta"),
        ({"kind": "violin"}, "nested_loop"),
    ],
)
def test_a_mistake_is_named_before_any_fit(lab, spec, message):
    with pytest.raises(InputError, match=message):
        figure_of(lab, "mine", figures={"mine": spec})


def test_no_two_methods_look_the_same():
    styles = method_styles([*KNOWN, *(f"own{k}" for k in range(30))])
    assert len({tuple(style.values()) for style in styles.values()}) == len(styles)
