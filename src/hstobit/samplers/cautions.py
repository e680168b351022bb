"""Where a chain's arithmetic or its start may have changed its answer, which R-hat would not show."""

from collections.abc import Sequence

import numpy as np

from hstobit.samplers.chain import Chain

LARGEST_ROUNDING = 0.02  # in σ; docs/samplers.md has the error that this allows
WIDEST_SCALES = 1e4  # of the shrunk columns' lengths, for the paper's sampler


def arithmetic_cautions(chains: Sequence[Chain]) -> list[str]:
    model, rounding = chains[0].layout, max(chain.rounding for chain in chains)
    if rounding > LARGEST_ROUNDING:
        has_gibbs = (
            model.prior.has_local_scales
            and not model.prior.has_zeros
            and not model.noise.is_student
        )
        return [
            f"The sweeps' single precision is not enough for these data: its errors reach {rounding:.2g} σ, so the "
            "intervals may be wrong. That happens when columns are almost equal and the noise is tiny. Drop one of them"
            + ", or use sampler='gibbs', which works in double precision" * has_gibbs
            + "."
        ]
    lengths = (
        np.sqrt(norms[norms > 0])
        if len(norms := model.column_norms[: model.prior.n_shrunk])
        else norms
    )
    if (
        chains[0].sampler == "gibbs"
        and len(lengths)
        and lengths.max() > WIDEST_SCALES * lengths.min()
    ):
        return [
            f"The columns' scales differ by a factor of {lengths.max() / lengths.min():.0e}. The paper's sampler can "
            "then leave a real effect at 0 in every chain. Use sampler='auto', or standardise the columns."
        ]
    return []
