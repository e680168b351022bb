"""The directions in which the data bound the coefficients on one side only.

One arises when every row of some set is censored on the same side, and the columns can move the
means of that set alone. The likelihood then never falls as the coefficients go that way.

They are stored here as arrays for moves/unbounded.py, which takes long steps along them.
"""

from typing import NamedTuple

import numpy as np

from hstobit.core.arrays import Floats, Integers
from hstobit.samplers.model import Posterior


class Directions(NamedTuple):
    """The k unbounded directions, as the rows of a sparse matrix.

    The first entry of each direction is its *pivot*, and has the weight 1.
    """

    starts: Integers  # (k + 1,): direction k has the entries from starts[k] to starts[k + 1]
    entries: Integers  # the coefficient of each entry
    weights: Floats  # how far that coefficient moves when the pivot moves by 1
    pivots: Integers  # (k,): the coefficient of each direction's first entry


def lay_out_directions(posterior: Posterior, position: Integers) -> Directions:
    """Return the posterior's unbounded directions in the sampler's units and order.

    `position[j]` is where the sampler's coefficient j stands in the caller's order.
    """
    n_columns = posterior.X.shape[1]
    sampler_index = np.argsort(position)
    centre = np.broadcast_to(posterior.centre, n_columns)
    scale = np.broadcast_to(posterior.scale, n_columns)

    starts = [0]
    entries: list[int] = []
    weights: list[float] = []
    for direction in posterior.unbounded:
        coefficients = direction.columns
        steps = direction.slopes * scale[coefficients]
        # Centring a column moves part of its effect into the intercept.
        intercept_step = direction.intercept + centre[coefficients] @ direction.slopes
        if posterior.has_intercept and intercept_step != 0:
            coefficients = np.append(coefficients, n_columns)
            steps = np.append(steps, intercept_step)
        entries.extend(sampler_index[coefficients])
        weights.extend(steps / steps[0])
        starts.append(len(entries))

    return Directions(
        starts=np.array(starts, np.int64),
        entries=np.array(entries, np.int64),
        weights=np.array(weights, np.float64),
        pivots=np.array([entries[start] for start in starts[:-1]], np.int64),
    )
