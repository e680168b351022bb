"""The sentences that a reader needs beside a fit's table of estimates."""

from typing import Any

import numpy as np

from hstobit.censoring.review import spell_limit_flags
from hstobit.estimators.view import FitView, Kind, view_of
from hstobit.report.grid import format_number


def describe_fit(model: Any, is_logged: bool) -> list[str]:
    """Return the sentences that a reader needs beside the table of estimates."""
    fit = view_of(model)
    lines = []
    if fit.has_t_noise:
        lines.append(_describe_t_noise(fit))
    if fit.has_groups:
        lines.append(_describe_groups(fit))
    if fit.run_length > 1:
        lines.append(f"The chains ran {fit.run_length:.1f} times as long as at first, to mix.")
    if fit.limits_differ:
        lines.append(_describe_differing_limits(fit, is_logged))
    if is_logged:
        lines += _describe_original_units(fit)
    return lines


def _describe_t_noise(fit: FitView) -> str:
    df = f"{fit.df:.3g}"
    if fit.requested_df == "estimate":
        df = f"an estimated {df}"
    return f"The noise is Student t with {df} degrees of freedom; sigma is its scale."


def _describe_groups(fit: FitView) -> str:
    """Say how this kind of fit allowed for its groups."""
    n_groups = len(fit.model.groups_)
    if fit.has_group_effects:
        return f"Each of the {n_groups} groups has its own intercept, and group_sd is their sd."
    likeness = f"the likeness of the rows within each of the {n_groups} groups"
    if fit.kind is Kind.MAXIMUM_LIKELIHOOD:
        return f"The standard errors are robust to {likeness}."
    return f"Cross-validation allowed for {likeness}."


def _describe_differing_limits(fit: FitView, is_logged: bool) -> str:
    """Say which limits the effects and predictions use, where the fitted rows had several."""
    flags = spell_limit_flags(fit.model.limits_, is_logged)
    if fit.has_row_limits:
        use = f"Effects use each row's own, and new rows get {flags}"
    else:
        use = f"Effects and predictions use {flags}"
    return f"The rows' limits differ. {use}; `predict` takes others."


def _describe_original_units(fit: FitView) -> list[str]:
    """Say how the fit of a logged response reads in the response's own units."""
    lines = [
        "ratio = exp(estimate) is in the original units: a term's factor, the intercept's "
        "geometric mean, and σ's geometric sd."
    ]
    if fit.has_t_noise:
        lines.append(
            "Under t noise the response has no mean in the original units. The ratios are of "
            "medians."
        )
    elif not fit.model.n_features_in_:
        lines.append(_describe_overall_mean(fit))
    return lines


def _describe_overall_mean(fit: FitView) -> str:
    """State the mean of a logged response in its own units, from a fit of an intercept alone."""
    one_row = np.empty((1, 0))
    columns = fit.mean_in_original_units(one_row, limits=(-np.inf, np.inf), level=0.95)
    mean = {name: format_number(values[0], 4) for name, values in columns.items()}

    details = []
    if fit.is_sampler:
        details.append("posterior median")
    if "lower" in mean:
        details.append(f"95% interval {mean['lower']} to {mean['upper']}")
    sentence = f"The mean in the original units, censored values included, is {mean['estimate']}"
    if details:
        sentence += f" ({'; '.join(details)})"
    return f"{sentence}."
