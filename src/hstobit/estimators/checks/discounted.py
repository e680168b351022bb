"""Part of the check `influence`: does t noise discount the rows that share a column?

A row is *discounted* if it lies so far from the fit that t noise takes it for an outlier. A column
*marks* the rows in which it is above its median, or those in which it is below. If the marked rows
are the discounted ones, the column has a large effect that the fit has missed.
"""

import numpy as np
from scipy.stats import hypergeom

from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.findings import LEVEL, Finding, doubt
from hstobit.estimators.checks.influence import name_rows, nearest_residuals

DISCOUNTED_RESIDUAL = 4.0  # in units of σ
LEAST_DISCOUNTED_SHARE = 0.5  # of the marked rows
N_DIRECTIONS = 4  # residuals high or low, in rows marked above or below


def find_discounted_column(case: Case) -> Finding | None:
    """Return a doubt about a column whose rows are discounted, or None if there is none."""
    if not case.fit.has_t_noise:
        return None
    means = case.fit.latent_mean(case.X, case.rows.groups)
    residuals = nearest_residuals(case.rows.bounds, means) / case.fit.row_sigmas(case.X)
    n_rows, n_columns = case.X.shape
    least_p_value = LEVEL / (N_DIRECTIONS * max(n_columns, 1))
    found = None

    for sign, side in ((1, "above"), (-1, "below")):
        is_discounted = sign * residuals > DISCOUNTED_RESIDUAL
        n_discounted = is_discounted.sum()
        if n_discounted < 2 or not n_columns:
            continue
        medians = np.median(case.X, axis=0)
        for is_marked in (medians < case.X, medians > case.X):
            n_marked = is_marked.sum(axis=0)
            n_shared = is_marked[is_discounted].sum(axis=0)
            is_mostly_discounted = n_shared >= LEAST_DISCOUNTED_SHARE * n_marked
            for column in np.flatnonzero(is_mostly_discounted & (n_shared > 1)):
                p_value = hypergeom.sf(n_shared[column] - 1, n_rows, n_discounted, n_marked[column])
                if p_value < least_p_value:
                    least_p_value = p_value
                    rows = name_rows(case, is_discounted & is_marked[:, column])
                    found = _doubt_column(case.names[column], rows, side)
    return found


def _doubt_column(name: str, rows: str, side: str) -> Finding:
    return doubt(
        [name],
        f"The t noise takes {rows} for outliers, but they all lie far {side} the fit, and are set "
        f"apart by {name!r}.",
        "So that column probably has a large effect, which the fit has missed.",
        "Refit with normal noise: df=None (--df none).",
    )
