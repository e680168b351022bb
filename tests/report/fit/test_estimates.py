"""The tables of a fit's estimates: which rows they keep, and what stands beside them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hstobit import LassoTobit
from hstobit.report.fit import estimates
from tests.report.fit.made_up import make_trial


def make_many_columns(p):
    """Return a table whose `y` depends on the last of its p columns."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(120, p))).add_prefix("x")
    return table.assign(y=2 * table.iloc[:, -1] + rng.normal(size=120))


def cut(analysis, most):
    return estimates.cut_summary(analysis, estimates.choose_terms(analysis, most))


def test_a_cut_keeps_every_row_that_is_no_coefficient(analyse):
    analysis = analyse(make_many_columns(25))
    analysis.summary.loc["log_sigma[x0]"] = [0, 1, -2, 2, 1]
    assert list(cut(analysis, most=1).index) == ["intercept", "x24", "sigma", "log_sigma[x0]"]


def test_a_cut_keeps_exempt_terms_and_drops_zeros(analyse):
    analysis = analyse(make_many_columns(25), LassoTobit(alpha=0.5, unshrunk=["x3"]))
    assert list(cut(analysis, most=20).index) == ["intercept", "x3", "x24", "sigma"]


def test_after_a_logarithm_the_unshrunk_estimates_are_ratios(analyse):
    trial = make_trial()
    trial["y"] = np.exp(trial["y"])
    unshrunk = analyse(trial, log=True).summary
    unshrunk.loc["dose", ["estimate", "lower", "upper"]] = np.log([2, 1.5, 3])
    analysis = replace(analyse(trial, LassoTobit(), log=True), unshrunk=unshrunk)
    _, rows = estimates.tabulate_estimates(analysis, np.arange(5)).blocks[0]
    assert rows[1][-2:] == ["2.00", "1.50 to 3.00"]


def test_a_printed_table_loses_diagnostics_before_it_grows_too_wide():
    columns = [
        "estimate",
        "sd",
        "lower",
        "upper",
        "r_hat",
        "ess_bulk",
        "ess_tail",
        "mle",
        "mle_lower",
        "mle_upper",
    ]
    table = pd.DataFrame(-0.001234, ["a long name for a term"], columns)
    header = estimates.format_for_terminal(table, width=100).splitlines()[0]
    assert len(header) <= 100
    assert {"estimate", "lower", "upper", "mle", "mle_lower", "mle_upper"} < set(header.split())
