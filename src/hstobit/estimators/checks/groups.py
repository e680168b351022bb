"""The check `groups`: do slopes differ between groups? Does a term rest on one or two groups?

A sampler gives each group an intercept but no slope of its own, so it is asked the first question.
`Tobit`'s robust errors allow for such slopes but need many groups, so it is asked the second.
"""

import warnings

import numpy as np
from scipy.special import fdtrc, ndtr, ndtri

from hstobit.core.arrays import Floats, Integers
from hstobit.estimators.checks.case import SEED, Case
from hstobit.estimators.checks.findings import (
    FEW_COLUMNS,
    LEVEL,
    MOST_NAMED,
    Finding,
    doubt,
    name_some,
    not_checked,
    ok,
    spell_for_flag,
)
from hstobit.estimators.checks.working import invert
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import Kind

N_DRAWS = 15  # of the residuals, over which the median F statistic is taken
LARGEST_RESIDUAL = 8.0

LEAST_F = 1.3
"""Slopes matter if they raise the variance of a common slope's estimate at least so many times."""

LEAST_WITHIN_SHARE = 1e-9  # of a column's sum of squares, for it to vary within a group

MOST_SHARE_OF_TWO = 0.85
"""A term rests on two groups if they give more than this share of what is known about it."""


def check_groups(case: Case) -> Finding:
    """Check the way in which the fit allows for its groups."""
    if case.rows.groups is None:
        return not_checked("The fit has no groups.")
    if case.fit.has_group_effects:
        return _check_slopes(case)
    if case.fit.kind is Kind.MAXIMUM_LIKELIHOOD:
        return _check_support(case, case.rows.groups)
    return not_checked("A penalised fit has no intervals, which are what groups affect.")


# Do slopes differ?


def _check_slopes(case: Case) -> Finding:
    """Test, for each column that varies within groups, whether the groups share its slope."""
    with warnings.catch_warnings(action="ignore"):  # the fit has warned of these weights
        rows = case.rows.repeat_by_weight()
    assert rows.groups is not None
    residuals = _draw_residuals(case, rows)
    residuals = np.array([_centre_within(draw, rows.groups) for draw in residuals])

    tests = {}
    for column in case.working_columns:
        test = _test_common_slope(rows.X[:, column], residuals, rows.groups)
        if test is not None:
            tests[case.names[column]] = test
    if not tests:
        return not_checked("No checked column varies enough within the groups.")

    differing = []
    for name, (statistic, p_value) in tests.items():
        if p_value < LEVEL / len(tests) and statistic > LEAST_F:
            differing.append(name)
    if not differing:
        return ok("The groups' slopes agree, as the model assumes.")
    return doubt(
        differing,
        f"The groups have slopes of their own on {name_some(differing)}.",
        "This model gives each only an intercept, so its intervals for such terms are too short.",
        f"Use Tobit (--model mle) with the same groups{FEW_COLUMNS if case.is_wide else ''}.",
        "Its robust intervals allow for such slopes.",
    )


def _draw_residuals(case: Case, rows: Rows) -> Floats:
    """Return normal scores of the rows' noise, with shape (draw, row).

    Each draw takes the parameters from the posterior, and then each censored row's noise from
    within its bounds. If the model is right, the scores of one draw are independent and normal.
    """
    rng = np.random.default_rng(SEED)
    latent = case.fit.parameters().thin_to(N_DRAWS).latent_distribution(rows.X, rows.groups)
    at_lower, at_upper = (latent.cdf(bound[:, None]) for bound in rows.bounds)
    uniforms = at_lower + rng.random(at_lower.shape) * (at_upper - at_lower)
    return ndtri(np.clip(uniforms, ndtr(-LARGEST_RESIDUAL), ndtr(LARGEST_RESIDUAL))).T


def _centre_within(values: Floats, groups: Integers) -> Floats:
    """Return the values less the mean of each one's group."""
    return values - (np.bincount(groups, values) / np.bincount(groups))[groups]


def _test_common_slope(
    values: Floats, residuals: Floats, groups: Integers
) -> tuple[float, float] | None:
    """Return the F statistic and p-value of a slope for each group, or None if there is no test.

    The residuals, with shape (draw, row), are centred within their groups.
    """
    centred = _centre_within(values, groups)
    squares = np.bincount(groups, centred**2)
    has_slope = squares > LEAST_WITHIN_SHARE * len(values) * values.var()
    n_slopes = has_slope.sum()
    freedom = len(values) - len(squares) - n_slopes
    if n_slopes < 2 or freedom < 1:
        return None

    products = np.array([np.bincount(groups, centred * draw)[has_slope] for draw in residuals])
    by_own_slopes = (products**2 / squares[has_slope]).sum(axis=1)
    by_common_slope = products.sum(axis=1) ** 2 / squares[has_slope].sum()
    unexplained = (residuals**2).sum(axis=1) - by_own_slopes
    statistics = (by_own_slopes - by_common_slope) / (n_slopes - 1) / (unexplained / freedom)
    statistic = float(np.median(statistics))
    return statistic, float(fdtrc(n_slopes - 1, freedom, statistic))


# Does a term rest on one or two groups?


def _check_support(case: Case, groups: Integers) -> Finding:
    """Find the terms that one or two groups set apart from the others."""
    columns = case.varying_columns
    if not len(columns):
        return not_checked("The fit has no columns.")
    shares = _share_information(case, columns, groups)

    sentences = []
    terms = []
    for column, by_group in zip(columns, shares, strict=True):
        few = _find_few_groups(case.X[:, column], groups, by_group)
        if few is not None:
            terms.append(case.names[column])
            labels = case.fit.model.groups_[few].tolist()
            noun = "group" if len(labels) == 1 else "groups"
            sentences.append(f"{terms[-1]!r} rests on the {noun} {name_some(labels)}.")
    if not terms:
        return ok("No term rests on only one or two groups.")
    if len(terms) > 2:
        sentences = [f"Each of {name_some(terms)} rests on one or two groups."]
    return doubt(
        terms,
        *sentences,
        "Robust errors cannot see how such groups vary, so the interval is too short and the "
        "p-value too small.",
        _advise_on_few_groups(case, terms),
    )


def _advise_on_few_groups(case: Case, terms: list[str]) -> str:
    """Return the mend for terms that rest on few groups. A sampler cannot replace every fit."""
    if case.fit.has_survey_weights or len(case.fit.scale_columns) or len(terms) > MOST_NAMED:
        return "Report such an estimate as a description of those groups, with no interval."
    return (
        f"Use AdaptiveTobit(unshrunk={terms!r}) with the same groups (--model adaptive --unshrunk "
        f"{spell_for_flag(terms)}), which learns from all the groups how much they vary."
    )


def _share_information(case: Case, columns: Integers, groups: Integers) -> Floats:
    """Return each group's share of what the design says of each column, as (column, group).

    It is the group's share of the sum of squares of the column, after the others are regressed out.
    """
    design = case.standardise(columns)
    weights = case.response.weights
    partial = design @ invert(design.T @ (weights[:, None] * design))
    squares = np.array([np.bincount(groups, weights * values**2) for values in partial.T])
    return (squares / squares.sum(axis=1, keepdims=True))[: len(columns)]


def _find_few_groups(values: Floats, groups: Integers, shares: Floats) -> Integers | None:
    """Return the one or two groups on which a column rests, or None if it rests on more."""
    is_typical = values == np.quantile(values, 0.5, method="lower")
    atypical_groups = np.unique(groups[~is_typical])
    if 0 < len(atypical_groups) <= 2:
        return atypical_groups
    largest = np.argsort(-shares)[:2]
    if shares[largest[0]] > MOST_SHARE_OF_TWO:
        return largest[:1]
    return largest if shares[largest].sum() > MOST_SHARE_OF_TWO else None
