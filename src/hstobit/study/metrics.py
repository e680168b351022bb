"""Scoring a fit. A measure that does not apply is left out."""

from typing import SupportsFloat

import numpy as np

from hstobit.arrays import Floats
from hstobit.censoring.bounds import Bounds
from hstobit.study.methods import Fit
from hstobit.study.simulate import Replicate

WATCHED = 10  # where no true coefficient is known to be non-zero, ESS is of this many of the largest


def score(fit: Fit, data: Replicate) -> dict[str, float]:
    def prediction_error(X: Floats, bounds: Bounds) -> float:
        return float(np.mean((bounds.recorded() - bounds.clip(X @ fit.coef + fit.intercept, *data.limits)) ** 2))

    scores: dict[str, SupportsFloat] = {
        "l2_y": prediction_error(data.X, data.bounds),
        "l2_y_test": prediction_error(data.X_test, data.bounds_test),
    }
    if data.beta is not None:
        error = fit.coef - data.beta
        scores["l2_beta"] = np.mean(error**2)
        scores["l2_xbeta"] = np.mean((data.X @ error + fit.intercept) ** 2)
        scores |= _support_scores(fit, data.beta)
    if fit.sigma is not None and np.isfinite(data.sigma):
        scores["sigma_error"] = fit.sigma - data.sigma
    if fit.draws is not None:
        scores |= _mixing_scores(fit, fit.draws, data.beta)
    return {name: float(value) for name, value in scores.items()}


def _support_scores(fit: Fit, beta: Floats) -> dict[str, float]:
    lower, upper, selected, nonzero = fit.lower, fit.upper, fit.selected, beta != 0
    if lower is None and fit.draws is not None:
        lower, upper = np.quantile(fit.draws, [0.025, 0.975], axis=0)
    scores = {}
    if lower is not None and upper is not None:
        selected = (lower > 0) | (upper < 0) if selected is None else selected
        for name, group in (("nonzero", nonzero), ("zero", ~nonzero)):
            if group.any():
                scores[f"coverage_{name}"] = np.mean(((lower <= beta) & (beta <= upper))[group])
                scores[f"length_{name}"] = np.mean((upper - lower)[group])
    selected = fit.coef != 0 if selected is None else selected
    scores["fdr"] = (selected & ~nonzero).sum() / max(selected.sum(), 1)
    if nonzero.any():
        scores["tpr"] = selected[nonzero].mean()
    return scores


def _mixing_scores(fit: Fit, draws: Floats, beta: Floats | None) -> dict[str, float]:
    from hstobit.diagnostics import LEAST_ESS, bulk_ess  # slow to import, and solvers do without

    watched = np.flatnonzero(beta) if beta is not None and beta.any() else np.argsort(-np.abs(fit.coef))[:WATCHED]
    ess = bulk_ess(draws[None, :, watched])
    if np.isnan(ess).all():
        return {}
    noise = np.nan if fit.sigma_draws is None else bulk_ess(fit.sigma_draws[None])
    least = np.nanmin(np.append(ess, noise))
    return {"ess_median": np.nanmedian(ess), "ess_min": least, "poorly_mixed": float(least < LEAST_ESS)}
