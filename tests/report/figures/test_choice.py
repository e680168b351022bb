"""The kind and the layout that a figure gets, by default and from the config."""

import pytest

from hstobit.errors import InputError
from hstobit.report.figures.axes import PAGE_HEIGHT
from hstobit.study.spec.config import parse_config
from tests.report.figures.made_up import (
    CENTRE,
    CROSSED,
    ONE_AT_A_TIME,
    figure_of,
    series_lines,
    x_values,
)


@pytest.mark.parametrize("methods", [2, 12])
@pytest.mark.parametrize(
    "grid", [CROSSED, ONE_AT_A_TIME, CENTRE | {"n": [50, 100], "s": [3, 4, 5, 6]}, CENTRE]
)
def test_the_default_fits_a_page_and_draws_every_cell(lab, grid, methods):
    """Every method has a legend entry, and a point in every scenario for both measures."""
    lab.raw["methods"]["hs"]["vary"] = {"power": [1 - k / 20 for k in range(methods)]}
    figure = figure_of(lab, grid=grid, methods=["hs"])
    assert figure.get_figheight() <= PAGE_HEIGHT
    assert len(figure.legends[0].texts) == methods
    n_points = sum(len(xs) for axes in figure.axes for xs in x_values(axes))
    n_scenarios = len(parse_config(lab.raw).studies["a"].scenarios)
    assert n_points >= 2 * methods * n_scenarios


def test_one_factor_at_a_time_gets_a_panel_for_each_factor(lab):
    figure = figure_of(lab, grid=ONE_AT_A_TIME, metrics=["l2_beta"], plot_x="n")
    assert [axes.get_xlabel().split()[0] for axes in figure.axes] == ["n", "s*", "ρ", "noise"]
    assert [len(x_values(axes)[0]) for axes in figure.axes] == [3, 2, 2, 2]


def test_rows_columns_and_a_category_along_x(lab):
    """Curves and boxes both take the 2 × 3 layout that the config asks for."""
    spec = {
        "metric": "l2_beta",
        "x": "noise",
        "rows": "s",
        "columns": "n",
        "where": {"rho": 0},
        "y_scale": "linear",
    }
    figure = figure_of(lab, "mine", grid=CROSSED, figures={"mine": spec})
    assert len(figure.axes) == 6
    assert {axes.get_yscale() for axes in figure.axes} == {"linear"}
    assert [text.get_text() for text in figure.axes[-1].get_xticklabels()] == ["normal", "t3"]
    first_errors = [series_lines(axes)[0].get_ydata()[0] for axes in figure.axes[:3]]
    assert first_errors == [0.04, 0.01, 0.0025]

    boxes = figure_of(lab, "mine", figures={"mine": spec | {"kind": "box"}})
    assert [len(axes.patches) for axes in boxes.axes] == [4] * 6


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
