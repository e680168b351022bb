"""The check `shrinkage`: does the prior, or the penalty, overrule the unshrunk fit?

The *unshrunk fit* is maximum likelihood on all the columns, with the same noise. An *exempt* column
is one that the estimator was told not to shrink. A prior is meant to move each estimate by a
standard error or two, so that alone is no doubt. `fit` runs this check too, for a sampler.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import list_names
from hstobit.estimators.checks import comparison
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.findings import LEVEL, Finding, doubt, not_checked, ok
from hstobit.estimators.checks.working import WorkingFit, invert
from hstobit.estimators.view import Kind

MOST_QUOTED_TERMS = 3

MOST_KEPT_SHARE = 0.5
"""An estimate is *crushed* if the fit keeps less than this share of it."""

# An effect *cancels* against others if, alone, it would move the mean by this many times as much
# as all the columns do together. No prior here expects that, so a smaller shift is a doubt.
CANCELLING_RATIO = 1.5
LEAST_CANCELLING_SHIFT = 1.0  # in standard errors
# Only collinear columns can cancel. Most designs have none, so they get a level of their own.
LEAST_INFLATION = 5.0  # of a collinear column's variance, by the other columns
CANCELLING_LEVEL = 0.04

# An exempt column is chosen in advance, so it is tested at the usual level.
CONFOUNDING_LEVEL = 0.05
LEAST_CONFOUNDED_SHIFT = 0.25  # in standard errors
LEAST_SLOPE_SHARE = 0.2  # of the steepest slope on the exempt column, for a column to be named
CLEAR = 3.0  # standard errors from 0, beyond which a prior keeps most of a confounder's effect

NO_UNSHRUNK_FIT = (
    "There is no unshrunk fit to compare with. It needs few columns, and more uncensored rows."
)
GROUP_MEANS = (
    "The same happens if such a column is correlated with the groups' own effects. To rule that "
    "out, first add each group's mean of it as a column."
)
USE_TOBIT = "To test these effects, use Tobit (--model mle), which does not shrink."


class Estimates(NamedTuple):
    """The coefficients of the standardised columns, with and without shrinkage."""

    names: list[str]
    scales: Floats  # what each column was divided by
    shrunk: Floats
    unshrunk: Floats
    covariance: Floats  # of the unshrunk ones
    freedom: float

    @property
    def errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())

    @property
    def shifts(self) -> Floats:
        """Return how many standard errors the shrinkage has taken off each estimate."""
        return (self.unshrunk - self.shrunk) / self.errors

    def critical_value(self, level: float) -> float:
        """Return the number of standard errors that chance exceeds with that probability."""
        return float(-stdtrit(self.freedom, level / 2))

    def quote(self, place: int) -> str:
        """Return a phrase that gives one coefficient both ways, in the data's units."""
        shrunk, unshrunk, error = (
            values[place] / self.scales[place]
            for values in (self.shrunk, self.unshrunk, self.errors)
        )
        return (
            f"{self.names[place]!r} has an effect of {shrunk:.2g} in this fit, but {unshrunk:.2g} "
            f"(SE {error:.2g}) without shrinkage"
        )


def check_shrinkage(case: Case) -> Finding:
    """Compare a shrunk fit with the unshrunk one."""
    if case.fit.kind is Kind.MAXIMUM_LIKELIHOOD:
        return not_checked("Maximum likelihood does not shrink.")
    columns = case.varying_columns
    if case.is_exempt[columns].all():
        return not_checked("No column is shrunk.")
    unshrunk_fit = case.unshrunk_fit
    if unshrunk_fit is None:
        return not_checked(NO_UNSHRUNK_FIT)

    estimates = _gather_estimates(case, unshrunk_fit)
    shrinker = "prior" if case.fit.is_sampler else "penalty"
    return (
        _doubt_overruled(case, estimates, unshrunk_fit, shrinker)
        or _doubt_confounded(estimates, unshrunk_fit, case.is_exempt[columns], shrinker)
        or ok(f"The {shrinker} overrules no effect that the unshrunk fit finds clearly.")
    )


def _gather_estimates(case: Case, unshrunk_fit: WorkingFit) -> Estimates:
    columns = case.varying_columns
    scales = case.scales_of(columns)
    n_columns = len(columns)
    return Estimates(
        names=case.names_of(columns),
        scales=scales,
        shrunk=case.fit.model.coef_[columns] * scales,
        unshrunk=unshrunk_fit.theta[:n_columns],
        covariance=comparison.estimate_covariance(unshrunk_fit)[:n_columns, :n_columns],
        freedom=comparison.limit_by_clusters(case.response, unshrunk_fit.model.freedom),
    )


def _doubt_overruled(
    case: Case, estimates: Estimates, fit: WorkingFit, shrinker: str
) -> Finding | None:
    """Return a doubt about any clear effects that were crushed, or that cancel and were shifted."""
    critical = estimates.critical_value(LEVEL / len(estimates.names))
    sizes = np.abs(estimates.unshrunk)
    shifts = np.sign(estimates.unshrunk) * estimates.shifts
    is_crushed = (shifts > critical) & (np.abs(estimates.shrunk) < MOST_KEPT_SHARE * sizes)

    cancels = _find_cancelling(estimates, fit)
    is_overruled = is_crushed | (cancels & (shifts > LEAST_CANCELLING_SHIFT))
    if not is_overruled.any():
        return None

    worst_first = [place for place in np.argsort(-shifts) if is_overruled[place]]
    quoted = "; ".join(estimates.quote(place) for place in worst_first[:MOST_QUOTED_TERMS])
    sentences = [f"The {shrinker} overrules the data: {quoted}."]
    if (cancels & is_overruled).any():
        sentences.append(
            "These effects nearly cancel, as those of a column and its square or product do, and "
            "shrinkage hides such effects. If one is a square or a product, centre the "
            "column before making it."
        )
    elif case.fit.has_group_effects:
        sentences.append(GROUP_MEANS)
    return doubt([estimates.names[place] for place in worst_first], *sentences, USE_TOBIT)


def _find_cancelling(estimates: Estimates, fit: WorkingFit) -> Booleans:
    """Return whether each unshrunk effect is clear of 0, and cancels against others."""
    design = fit.model.mean_design
    products = design.T @ design
    inflations = invert(products).diagonal() * products.diagonal()
    is_collinear = inflations[: len(estimates.names)] > LEAST_INFLATION
    critical = estimates.critical_value(CANCELLING_LEVEL / max(is_collinear.sum(), 1))
    sizes = np.abs(estimates.unshrunk)
    is_clear = sizes > critical * estimates.errors
    return is_collinear & is_clear & (sizes > CANCELLING_RATIO * fit.mean.std())


def _doubt_confounded(
    estimates: Estimates, fit: WorkingFit, is_exempt: Booleans, shrinker: str
) -> Finding | None:
    """Return a doubt about an exempt column that has taken up the effects of shrunk ones.

    Leaving out some columns biases another's coefficient by γᵀβ, where β are their effects and γ
    their slopes on it. That bias is tested for the columns whose effects are not clear one by one.
    """
    is_faint = ~is_exempt & (np.abs(estimates.unshrunk) < CLEAR * estimates.errors)
    if not is_exempt.any() or not is_faint.any():
        return None
    faint = np.flatnonzero(is_faint)
    kept = np.setdiff1d(np.arange(fit.model.n_mean_terms), faint)
    products = fit.positive_information
    slopes = invert(products[np.ix_(kept, kept)]) @ products[np.ix_(kept, faint)]

    critical = estimates.critical_value(CONFOUNDING_LEVEL / is_exempt.sum())
    for place in np.flatnonzero(is_exempt).tolist():
        on_this = slopes[np.searchsorted(kept, place)]
        biases = on_this * estimates.unshrunk[faint]
        error = np.sqrt(on_this @ estimates.covariance[np.ix_(faint, faint)] @ on_this)
        direction = np.sign(biases.sum())
        has_shifted = -direction * estimates.shifts[place] > LEAST_CONFOUNDED_SHIFT
        if abs(biases.sum()) > critical * error and has_shifted:
            is_confounder = np.abs(on_this) > LEAST_SLOPE_SHARE * np.abs(on_this).max()
            confounders = [estimates.names[column] for column in faint[is_confounder]]
            return doubt(
                [estimates.names[place], *confounders],
                f"{estimates.quote(place)}.",
                f"It has absorbed small effects that the {shrinker} shrinks, of columns that are "
                f"correlated with it: {list_names(confounders)}.",
                "List those in unshrunk (--unshrunk) too, or use Tobit (--model mle).",
            )
    return None
