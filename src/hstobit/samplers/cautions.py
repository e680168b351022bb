"""Warnings that a chain's arithmetic or start may have changed its answer, unseen by R-hat.

The fast sampler's *sweeps*, its passes over the parameters, work in single precision, so their
rounding error can matter beside the noise's scale σ. The Gibbs sampler of Mai (2025), "the paper",
can stick when the columns under the shrinkage prior differ greatly in length.
"""

from collections.abc import Sequence

import numpy as np

from hstobit.samplers.chain import Chain
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.prior import HORSESHOE_PRIOR

LARGEST_ROUNDING = 0.02  # in σ; docs/samplers.md has the error that this allows
LARGEST_LENGTH_RATIO = 1e4  # between two shrunk columns, for the sampler of Mai (2025)


def list_arithmetic_cautions(chains: Sequence[Chain]) -> list[str]:
    """Return a warning about these chains of one posterior, as a list that may be empty."""
    model = chains[0].layout
    rounding = max(chain.rounding for chain in chains)
    if rounding > LARGEST_ROUNDING:
        return [_describe_rounding(model, rounding)]
    if chains[0].sampler == "gibbs":
        return _check_column_lengths(model)
    return []


def _describe_rounding(model: Model, rounding: float) -> str:
    """Return the warning that the sweeps' rounding errors, of that size in σ, are too large."""
    remedy = "Drop one of them"
    is_papers_prior = model.prior.kind == HORSESHOE_PRIOR and not model.prior.has_zeros
    if is_papers_prior and not model.noise.is_student:
        remedy += ", or use sampler='gibbs', which works in double precision"
    return (
        "The sweeps' single precision is not enough for these data: its errors reach "
        f"{rounding:.2g} σ, so the intervals may be wrong. That happens when columns are almost "
        f"equal and the noise is tiny. {remedy}."
    )


def _check_column_lengths(model: Model) -> list[str]:
    """Return a warning if the shrunk columns' lengths differ too much for the paper's sampler."""
    squared_norms = model.squared_norms[: model.prior.n_shrunk]
    lengths = np.sqrt(squared_norms[squared_norms > 0])
    if len(lengths) > 0 and lengths.max() > LARGEST_LENGTH_RATIO * lengths.min():
        return [
            f"The columns' scales differ by a factor of {lengths.max() / lengths.min():.0e}. "
            "The paper's sampler can then leave a real effect at 0 in every chain. "
            "Use sampler='auto', or standardise the columns."
        ]
    return []
