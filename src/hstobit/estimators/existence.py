"""Finding which posterior means and sds do not exist, so that a median must stand in for a mean.

An *unbounded direction* is a change of the intercept and the coefficients that the data never rule
out, as when every row of a category is censored. Along it the posterior has the prior's tail.

A *shrunk* column has the shrinkage prior, and any other has a normal prior of fixed variance. A
*slab* is the regularised horseshoe's normal tail. α is the power to which the posterior raises the
likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hstobit.censoring.separation import Direction
from hstobit.core.arrays import Floats, Integers
from hstobit.errors import list_names
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR
from hstobit.samplers.model import Posterior

SIGMA_HAS_NO_SD = (
    "So few rows are uncensored that σ has no posterior sd. Its estimate is the posterior median."
)


class HeavyTails(NamedTuple):
    """The parts of a posterior whose tails are too heavy for a mean or an sd."""

    terms: Integers  # 0 for the intercept, 1 to p for the coefficients, and p + 1 for σ
    directions: Floats  # (k, 1 + p): the change of the intercept, and then of each coefficient
    cautions: list[str]  # what to warn the user of


def find_heavy_tails(posterior: Posterior, names: Sequence[str]) -> HeavyTails:
    """Return the terms with no posterior mean or sd, the directions to blame, and what to say."""
    directions = _directions_left_open(posterior)
    changes = np.zeros((len(directions), 1 + len(names)))
    for change, direction in zip(changes, directions, strict=True):
        change[0] = direction.intercept
        change[1 + direction.columns] = direction.slopes

    terms = np.flatnonzero(changes.any(axis=0))
    columns = terms[terms > 0] - 1
    cautions = []
    if len(columns):
        cautions.append(_describe_unbounded_columns(posterior, directions, columns, names))
    if _sigma_has_no_sd(posterior):
        terms = np.append(terms, len(names) + 1)
        cautions.append(SIGMA_HAS_NO_SD)

    # A direction whose sign is unknown may point either way, so it is listed with both.
    opposites = [
        -change
        for change, direction in zip(changes, directions, strict=True)
        if not direction.is_oriented
    ]
    return HeavyTails(terms, np.vstack([changes, *opposites]), cautions)


def _directions_left_open(posterior: Posterior) -> list[Direction]:
    """Return the unbounded directions, without those that a prior with normal tails closes.

    The adaptive mixture and the regularised horseshoe have such tails, for the shrunk columns.
    """
    if not posterior.prior.has_light_tails:
        return list(posterior.unbounded)
    is_shrunk = posterior.fixed_variances() == 0
    return [
        direction for direction in posterior.unbounded if not is_shrunk[direction.columns].any()
    ]


def _describe_unbounded_columns(
    posterior: Posterior, directions: list[Direction], columns: Integers, names: Sequence[str]
) -> str:
    """Return the warning that the data bound these columns' effects on one side only."""
    verb = "sets" if len(columns) == 1 else "set"
    cause = f"Every row that {list_names(names[j] for j in columns)} {verb} apart is censored"
    if any(len(direction.columns) > 1 for direction in directions):
        cause += " (it may be the reference level)"

    mend = "Merge the group with another"
    is_shrunk = posterior.fixed_variances() == 0
    if is_shrunk[columns].all():  # a slab does not reach unshrunk columns
        flags = "--slab-scale 2"
        if posterior.prior.kind != HORSESHOE_PRIOR:
            flags = f"--model horseshoe {flags}"
        mend += f", or bound the effect with the horseshoe's slab_scale=2 ({flags})"
    return (
        f"{cause}, so the data bound the effect on one side only, and the prior decides its size. "
        "The estimate is the posterior median, with no sd; rely on the interval's end nearer 0. "
        f"Longer chains do not mend this. {mend}."
    )


def _sigma_has_no_sd(posterior: Posterior) -> bool:
    """Return whether too few rows inform σ to lighten the tail of its inverse-gamma prior.

    For large σ, each row with two finite bounds multiplies the prior's tail by σ^−α. So σ² has the
    tail of an inverse gamma of shape a0 + α·rows/2, which has a mean only if that exceeds 1.
    """
    has_inverse_gamma_prior = posterior.sigma is None and not posterior.sigma_scale
    if not has_inverse_gamma_prior:
        return False
    n_two_sided = int((~posterior.bounds.one_sided).sum())
    shape = posterior.sigma2_prior[0] + posterior.power * n_two_sided / 2
    # One-sided rows inform σ too where their limits overlap, as in current-status data.
    others_are_silent = n_two_sided == posterior.bounds.informative_rows()
    return shape <= 1 and others_are_silent
