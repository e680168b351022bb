"""Telling a *pile*, the many equal values that censoring leaves at a limit, from chance ties."""

from scipy.special import pdtrc

from hstobit.core.arrays import Integers

SMALLEST_PILE = 3  # in rows
SMALLEST_SHARE_OF_ROWS = 0.005

# A value's count is compared with those of the next distinct values: a few, and a wider set.
NEAREST_NEIGHBOURS = 3
WIDER_NEIGHBOURS = 20

SIGNIFICANCE = 1e-3  # the p-value below which ties are not put down to chance


def is_pile(counts: Integers) -> bool:
    """Return whether the first count is far above what the next ones suggest.

    `counts` says how often each distinct value occurs, in order from the value in question inwards.
    Rounded measurements tie by chance. So a pile must be twice as large as each of its nearest
    neighbours, and have more ties than a Poisson count at the neighbours' rate plausibly would.
    """
    if len(counts) < 2:
        return False
    count = counts[0]
    neighbours = counts[1:]
    smallest = max(
        SMALLEST_PILE,
        SMALLEST_SHARE_OF_ROWS * counts.sum(),
        2 * neighbours[:NEAREST_NEIGHBOURS].max(),
    )
    if count < smallest:
        return False

    # A value that occurs k times has k − 1 ties. Half a tie is added, so that the rate is never 0.
    ties = count - 1
    neighbours_ties = neighbours[:WIDER_NEIGHBOURS] - 1
    wider_rate = (neighbours_ties.sum() + 0.5) / len(neighbours_ties)
    nearest_rate = neighbours_ties[:NEAREST_NEIGHBOURS].mean()
    p_value = pdtrc(ties - 1, max(wider_rate, nearest_rate))  # P(Poisson ≥ ties)
    return bool(p_value < SIGNIFICANCE)
