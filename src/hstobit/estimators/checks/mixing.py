"""The check `mixing`: have a sampler's chains mixed?

It judges the *watched* quantities, as the fit did when it chose how long to run: σ, any df and sd
of the groups, and each coefficient that is unshrunk or larger than its standard error. ESS is the
effective sample size.
"""

from collections.abc import Iterator

import numpy as np

from hstobit.core.arrays import Floats
from hstobit.diagnostics import r_hat_and_ess
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.findings import Finding, doubt, not_checked, ok
from hstobit.estimators.run_length import advise_length
from hstobit.models import LARGEST_R_HAT, LEAST_ESS
from hstobit.samplers.length import COEFFICIENTS_PER_STRIP, WATCHED_SIZE

WATCHED_SCALARS = ("sigma", "df", "group_sd")
COMPARED_DECIMALS = 9  # of two columns' projections


def check_mixing(case: Case) -> Finding:
    """Find the worst R-hat and ESS among the watched quantities."""
    if not case.fit.is_sampler:
        return not_checked("This fit has no chains.")
    names, r_hat, ess = _diagnose(case)
    r_hat = np.nan_to_num(r_hat, nan=1.0)  # a fixed parameter has NaN
    ess = np.nan_to_num(ess, nan=np.inf)
    is_unmixed = (r_hat > LARGEST_R_HAT) | (ess < LEAST_ESS)
    if not is_unmixed.any():
        return ok(
            f"The chains agree (R-hat is at most {r_hat.max():.2f}), and every estimate that "
            f"matters rests on at least {LEAST_ESS} effective draws."
        )
    model = case.fit.model
    unmixed = [name for name, flag in zip(names, is_unmixed, strict=True) if flag]
    return doubt(
        [name for name in unmixed if name in case.names],
        f"The chains have not mixed: R-hat reaches {r_hat.max():.2f} ({names[r_hat.argmax()]}), "
        f"and the effective sample size falls to {ess.min():.0f} ({names[ess.argmin()]}).",
        "Another seed could give other estimates.",
        advise_length(model.n_draws, model.n_warmup, ess.min(), LEAST_ESS),
    )


def _diagnose(case: Case) -> tuple[list[str], Floats, Floats]:
    """Return the names of the watched quantities, with the R-hat and the ESS of each."""
    draws = case.fit.model.draws_
    beta = draws["beta"]
    sums_of_squares = case.response.weights.sum() * case.sds**2
    precisions = sums_of_squares / np.sum(draws["sigma"] ** 2)
    sizes = precisions * np.einsum("ctj,ctj->j", beta, beta)
    watched = np.flatnonzero((sizes > WATCHED_SIZE) | case.is_exempt)

    names = [name for name in WATCHED_SCALARS if name in draws]
    tables = [r_hat_and_ess(np.dstack([draws[name] for name in names]))]
    names += case.names_of(watched)
    for start in range(0, len(watched), COEFFICIENTS_PER_STRIP):
        tables.append(r_hat_and_ess(beta[..., watched[start : start + COEFFICIENTS_PER_STRIP]]))
    for first, total in _total_copies(case, beta):
        if precisions[first] * np.sum(total**2) > WATCHED_SIZE:
            names.append(case.names[first])
            tables.append(r_hat_and_ess(total[..., None]))
    r_hat, ess = np.hstack(tables)
    return names, r_hat, ess


def _total_copies(case: Case, beta: Floats) -> Iterator[tuple[int, Floats]]:
    """Yield the first of each set of proportional columns, and the draws of their total effect.

    The sampler shuffles such columns' coefficients in every draw, so each alone looks well mixed.
    They are known by one random projection, which is the same for all of them up to a factor.
    """
    varying = np.flatnonzero(case.sds > 0)
    probe = np.random.default_rng(0).standard_normal(len(case.X))
    projections = ((probe - probe.mean()) @ case.X)[varying]
    marks = np.round(np.abs(projections) / case.sds[varying], COMPARED_DECIMALS)
    shared, counts = np.unique(marks, return_counts=True)
    for mark in shared[(counts > 1) & (shared > 0)]:
        copies = np.flatnonzero(marks == mark)
        factors = projections[copies] / projections[copies[0]]
        yield int(varying[copies[0]]), beta[..., varying[copies]] @ factors
