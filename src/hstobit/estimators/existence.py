"""Which of a posterior's summaries do not exist, so that a median must stand in for a mean."""

from collections.abc import Sequence

import numpy as np

from hstobit.core.arrays import Floats, Integers
from hstobit.errors import listing
from hstobit.samplers.model import Horseshoe, Mixture, Posterior


def heavy_tails(posterior: Posterior, names: Sequence[str]) -> tuple[Integers, Floats, list[str]]:
    """The summary's rows that have no mean or no sd, the directions that the data do not bound, and what to say."""
    is_shrunk = posterior.fixed_variances() == 0
    has_slab = isinstance(posterior.prior, Mixture) or bool(
        getattr(posterior.prior, "slab_scale", None)
    )
    directions = [
        own for own in posterior.unbounded if not (has_slab and is_shrunk[own.columns].any())
    ]
    table = np.zeros((len(directions), 1 + len(names)))
    for row, (columns, slopes, intercept, _) in zip(table, directions, strict=True):
        row[0], row[1 + columns] = intercept, slopes
    rows, cautions = np.flatnonzero(table.any(axis=0)), []
    if len(columns := rows[rows > 0] - 1):
        model = "" if isinstance(posterior.prior, Horseshoe) else "--model horseshoe "
        slab = f", or bound the effect with the horseshoe's slab_scale=2 ({model}--slab-scale 2)"
        cautions.append(
            f"Every row that {listing(names[j] for j in columns)} set{'s' * (len(columns) == 1)} apart is censored"
            + " (it may be the reference level)" * any(len(own.columns) > 1 for own in directions)
            + ", so the data bound the effect on one side only, and the prior decides its size. The estimate is the "
            "posterior median, with no sd; rely on the interval's end nearer 0. Longer chains do not mend this. Merge "
            f"the group with another{slab * bool(is_shrunk[columns].all())}."
        )
    # For large σ, each row with two bounds multiplies the prior's tail by σ^−α.
    two_sided = int((~posterior.bounds.one_sided).sum())
    is_heavy = (
        not posterior.sigma_scale
        and posterior.sigma2_prior[0] + posterior.power * two_sided / 2 <= 1
    )
    if posterior.sigma is None and is_heavy and two_sided == posterior.bounds.informative_rows():
        rows = np.append(rows, len(names) + 1)
        cautions.append(
            "So few rows are uncensored that σ has no posterior sd. Its estimate is the posterior median."
        )
    either_way = [-row for row, own in zip(table, directions, strict=True) if not own.is_oriented]
    return rows, np.vstack([table, *either_way]), cautions
