"""Advise how much longer to run chains that have not mixed. ESS is the effective sample size."""

import numpy as np

# The least and the greatest factor by which the advice lengthens the chains.
ADVISED_FACTORS = (2, 20)
LEAST_ADVISED_WARMUP = 250  # before that factor


def advise_length(n_draws: int, n_warmup: int, ess: float, wanted_ess: float) -> str:
    """Return a sentence that gives a length at which the least ESS may be twice that wanted."""
    factor = int(np.clip(np.ceil(2 * wanted_ess / ess), *ADVISED_FACTORS))
    longer_warmup = factor * max(n_warmup, LEAST_ADVISED_WARMUP)
    return (
        f"Run longer, with n_draws={factor * n_draws} and n_warmup={longer_warmup} "
        "(--draws and --warmup on the command line)."
    )
