"""Building the *route*: the coefficients that scans visit, with what a scan needs to know of each.

A *scan* (moves/coordinates.py) updates the coefficients one at a time, each with its prior
variance. For speed it reads their columns in *quartets*, four at a time, and so needs each
quartet's Gram matrix. Some of its proposals of a prior sd are *wide*: they aim at the coefficient's
own size, so that it can escape shrinkage. An *unshrunk* coefficient has a fixed prior variance.

`ridge` is the prior precision that a horseshoe's slab adds to each shrunk coefficient, or 0. The
*tilt* is a linear term that the scan adds to the log likelihood. It is 0 unless the likelihood is
raised to a power below 1; see weighing/tempering.py.
"""

import numpy as np

from hstobit.core.arrays import Floats, Indices, Integers
from hstobit.samplers.memory.layout import Model
from hstobit.samplers.memory.tuning import Route

LEAST_PROPOSAL_SCALE = 3.0  # in standard errors of the coefficient
TINY = 1e-100  # keeps the scale of a shrunk coefficient positive, since 0 marks an unshrunk one
ROWS_PER_BATCH = 20_000  # quartets are copied to double precision until they have so many rows


def pad_to_quartets(coefficients: Integers, p: int) -> Indices:
    """Pad the coefficients to a multiple of four with p, the index of the column of zeros."""
    padding = np.full(-len(coefficients) % 4, p)
    return np.append(coefficients, padding).astype(np.uint64)


def compute_proposal_scales(model: Model, mean_squares: Floats, sigma: float) -> Floats:
    """Return the scale of each coefficient's wide proposals of its prior sd, as (p + 1,).

    That is its root mean square, or a few standard errors if those are more. It is 0 for an
    unshrunk coefficient, and for the column of zeros.
    """
    squared_norms = model.squared_norms[:-1]
    divisors = np.where(squared_norms > 0, squared_norms, np.inf)
    least_squares = (LEAST_PROPOSAL_SCALE * sigma) ** 2 / divisors
    scales = np.sqrt(np.maximum(mean_squares, least_squares)) + TINY
    scales[model.prior.n_shrunk :] = 0.0
    return np.append(scales, 0.0)


def build_route(
    model: Model,
    visits: Indices,
    proposal_scales: Floats,
    tilt: Floats,
    known_grams: Floats | None = None,
) -> Route:
    """Return the route through `visits`, whose length is a multiple of four.

    `proposal_scales` and `tilt` have a number for each coefficient. `known_grams` holds the Gram
    matrices of the first quartets, if those are at hand.
    """
    if known_grams is None:
        known_grams = np.empty((0, 4, 4))
    grams = [known_grams]
    step = 4 * (1 + ROWS_PER_BATCH // model.single_columns.shape[1])
    for start in range(4 * len(known_grams), len(visits), step):
        quartets = visits[start : start + step].reshape(-1, 4)
        columns = model.single_columns[quartets].astype(np.float64)
        grams.append(columns @ columns.transpose(0, 2, 1))
    return Route(
        visits=visits,
        grams=np.concatenate(grams),
        squared_norms=model.squared_norms[visits],
        tilt=tilt[visits],
        ridge=np.where(visits < model.prior.n_shrunk, model.prior.ridge, 0.0),
        proposal_scale=proposal_scales[visits],
    )
