"""Checking the censoring that a user states against the response's values.

The estimators, the command line and the study all use this module. It turns values and censoring
limits into bounds, finds the limits that the rows were subject to, and words the warnings of
censoring that looks wrong.

A *side* is "left" or "right", and its *sign* is 1 or −1. Multiplying by the sign puts the censored
values at the low end, so that one piece of code serves both sides.

`Bounds` holds the `lower` and `upper` ends of the interval in which each row's latent (uncensored)
response lies. They are equal for an observed row, and an open end is infinite.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hstobit.censoring.bounds import Bounds, Limit, censor, check_limits
from hstobit.censoring.piles import is_pile
from hstobit.censoring.snapping import snap_to_limit
from hstobit.core.arrays import Booleans, Floats, Integers

SIGNS = {"left": 1, "right": -1}

COMMON_SHARE = 0.25
"""A limit is common if at least this share of the rows with known limits have it."""

FEWEST_VALUES_TO_COMPARE = 4

# A value that stands in for a limit is looked for only among this many rows of each kind.
FEWEST_SUBSTITUTED_ROWS = 5
FEWEST_OBSERVED_ROWS = 10

LEAST_LIMIT_OVER_SUBSTITUTE = 1.4
"""The usual substitutes for a limit are its half, and the limit over √2."""

INVERTED = (
    "The censoring looks inverted: the rows that are taken as observed repeat a few values, and "
    "the others vary."
)
SUBSTITUTED = (
    "The censored rows all hold one value, well below the lowest observed one. If it is a "
    "substitute, such as half the limit, state the limit itself."
)

Spelling = Callable[[str, float | None], str]
"""A function that writes a side's limit, or None for no limit, as the user would state it."""


def spell_in_python(side: str, limit: float | None) -> str:
    """Write a limit as an estimator's argument, such as `left=0.5` or `right=None`."""
    value = "None" if limit is None else format_in_full(limit)
    return f"{side}={value}"


def spell_as_flag(side: str, limit: float | None) -> str:
    """Write a limit as a flag, such as `--left 0.5` or `--right none`."""
    value = "none" if limit is None else format_in_full(limit)
    return f"--{side} {value}"


def spell_limit_flags(limits: Limit, is_logged: bool) -> str:
    """Write a (left, right) pair as the two flags that state it, in the original units."""
    flags = []
    for side, limit in zip(("left", "right"), limits, strict=True):
        if np.isfinite(limit):
            original = np.exp(limit) if is_logged else limit
            # Ten digits hide the rounding error of exp(log(limit)).
            flags.append(spell_as_flag(side, float(f"{original:.10g}")))
        else:
            flags.append(spell_as_flag(side, None))
    return " ".join(flags)


def format_in_full(value: float) -> str:
    """Write a number with every digit that it needs, and with no exponent."""
    return np.format_float_positional(value, trim="-")


class ReviewedResponse(NamedTuple):
    """A response that has been reviewed, with the limits that its rows were subject to."""

    bounds: Bounds
    limits: tuple[float, float]  # the (left, right) to assume for new rows
    row_limits: Floats | None = None  # (n, 2), if the rows' limits differ and all are known
    limits_differ: bool = False

    def rescale(self, centre: float, scale: float) -> "ReviewedResponse":
        """Return the bounds and limits of (y* − centre)/scale, where y* is the latent response."""
        left, right = ((limit - centre) / scale for limit in self.limits)
        row_limits = None if self.row_limits is None else (self.row_limits - centre) / scale
        bounds = self.bounds.rescale(centre, scale)
        return ReviewedResponse(bounds, (left, right), row_limits, self.limits_differ)


class _SideLimits(NamedTuple):
    """What is known of the limits on one side."""

    typical: float  # infinite if there is no limit
    by_row: Floats  # the typical limit stands in for any that is unknown
    differ: bool
    are_known: bool  # whether `by_row` can be trusted for the observed rows too


def attach_limits(
    bounds: Bounds, left: Limit = math.nan, right: Limit = math.nan
) -> ReviewedResponse:
    """Return the bounds together with the limits that their rows were subject to.

    `left` and `right` are the limits that the user stated, and NaN where none was. Whatever was
    stated, a censored row's limit is its finite bound.
    """
    on_left = _find_side_limits(left, bounds.left_censored, bounds.upper, sign=1)
    on_right = _find_side_limits(right, bounds.right_censored, bounds.lower, sign=-1)
    if on_left.typical >= on_right.typical:
        # As in current-status data, where the limits describe no recorded response.
        return ReviewedResponse(bounds, (-math.inf, math.inf))

    limits_differ = on_left.differ or on_right.differ
    row_limits = None
    if limits_differ and on_left.are_known and on_right.are_known:
        row_limits = np.column_stack([on_left.by_row, on_right.by_row])
    return ReviewedResponse(bounds, (on_left.typical, on_right.typical), row_limits, limits_differ)


def _find_side_limits(
    stated: Limit, is_censored: Booleans, finite_bound: Floats, sign: int
) -> _SideLimits:
    """Gather one side's limits: `finite_bound` in the censored rows, and `stated` in the others.

    The typical limit is the commonest. Where none is common, as under random censoring, it is the
    one that censors least.
    """
    by_row = np.where(is_censored, finite_bound, stated)
    is_unknown = np.isnan(by_row)
    distinct, counts = np.unique(sign * by_row[~is_unknown], return_counts=True)
    if len(distinct) == 0:
        typical = -sign * math.inf
    elif counts.max() >= COMMON_SHARE * counts.sum():
        typical = float(sign * distinct[counts.argmax()])
    else:
        typical = float(sign * distinct[0])

    differ = len(distinct) > 1
    is_stated_by_row = np.ndim(stated) > 0
    return _SideLimits(
        typical=typical,
        by_row=np.where(is_unknown, typical, by_row),
        differ=differ,
        are_known=is_stated_by_row or not differ,
    )


def censor_at_limits(
    values: Floats, left: Limit, right: Limit, spell: Spelling = spell_in_python
) -> tuple[Bounds, list[str]]:
    """Return the bounds of values that are censored where they reach a limit, and any warnings.

    A value that is a limit at another precision counts as reaching it. A value beyond a limit is
    censored at it too, and is warned of. `spell` writes a limit in a warning.
    """
    left, right = check_limits(left, right, len(values))
    values = snap_to_limit(values, left, sign=1)
    values = snap_to_limit(values, right, sign=-1)

    warnings = []
    for side, preposition, limit, is_beyond in (
        ("left", "below", left, values < left),
        ("right", "above", right, values > right),
    ):
        if is_beyond.any():
            name = f"their {side} limits" if np.ndim(limit) > 0 else spell(side, limit)
            warnings.append(
                f"{is_beyond.sum()} values of y lie {preposition} {name}; they are treated as "
                "censored at that limit."
            )
    return censor(values, left, right), warnings


def find_concerns(
    bounds: Bounds, left: Limit = None, right: Limit = None, spell: Spelling = spell_in_python
) -> list[str]:
    """Return warnings of a stated limit that censors no row, and of a pile left uncensored.

    A *pile* is far more equal values at one end than chance would put there. `spell` writes a limit
    in a warning.
    """
    distinct, counts = np.unique(bounds.lower[bounds.observed], return_counts=True)
    if len(distinct) == 0:
        return []
    on_left = _side_concerns("left", left, bounds.left_censored, distinct, counts, spell)
    on_right = _side_concerns(
        "right", right, bounds.right_censored, distinct[::-1], counts[::-1], spell
    )
    return on_left + on_right


def _side_concerns(
    side: str,
    limit: Limit,
    is_censored: Booleans,
    distinct: Floats,
    counts: Integers,
    spell: Spelling,
) -> list[str]:
    """Return one side's warnings, given the distinct observed values from that side inwards."""
    end = "lowest" if side == "left" else "highest"
    extreme = float(distinct[0])
    warnings = []

    is_stated = limit is not None and np.isfinite(limit).any()
    if is_stated and not is_censored.any():
        if np.ndim(limit) > 0:
            finding = f"The {side} limits censor no row"
        else:
            finding = f"{spell(side, limit)} censors no row"
        warnings.append(
            f"{finding}: the {end} value is {format_in_full(extreme)}. Check the limit and its "
            f"units; if nothing is censored there, give {spell(side, None)}"
        )

    if is_pile(counts):
        if is_censored.any():
            advice = "If they are censored too, mark them so."
        else:
            advice = f"If that is a limit, give {spell(side, extreme)}"
        warnings.append(
            f"{counts[0]} of {len(is_censored)} values sit at the {end} value, "
            f"{format_in_full(extreme)}, and are treated as observed. {advice}"
        )
    return warnings


def infer_censored_side(values: Floats, observed: Floats) -> str | None:
    """Return the side on which rows with those `values` would be censored, if the data show it.

    They show it if the values all lie at one end of the `observed` ones, or if they look like
    limits on that side. Otherwise the result is None.
    """
    if len(values) == 0 or len(observed) == 0:
        return None
    for side, sign in SIGNS.items():
        are_at_end = (sign * values).max() <= (sign * observed).min()
        if are_at_end and np.median(values) != np.median(observed):
            return side
        if looks_like_limits(values, observed, side):
            return side
    return None


def looks_like_limits(values: Floats, measured: Floats, side: str) -> bool:
    """Return whether `values` look like limits on that side of the `measured` values.

    They do if they repeat a few numbers and lie towards that side, while the measured values vary
    as measurements do.
    """
    if min(len(values), len(measured)) < FEWEST_VALUES_TO_COMPARE:
        return False
    n_distinct = len(np.unique(values))
    values_repeat = 2 * n_distinct <= len(values)
    measured_vary = len(np.unique(measured)) >= max(FEWEST_VALUES_TO_COMPARE, 2 * n_distinct)
    sign = 1 if side == "left" else -1
    lie_towards_side = sign * np.median(values) < sign * np.median(measured)
    return bool(values_repeat and measured_vary and lie_towards_side)


def looks_inverted(bounds: Bounds) -> bool:
    """Return whether the censored rows look like measurements, and the observed rows like limits.

    That is what a censoring flag gives when it is read the wrong way round.
    """
    recorded = bounds.recorded()
    observed = bounds.lower[bounds.observed]
    sides = {"left": bounds.left_censored, "right": bounds.right_censored}
    return any(looks_like_limits(observed, recorded[rows], side) for side, rows in sides.items())


def looks_substituted(bounds: Bounds) -> bool:
    """Return whether the one left limit looks like a substitute, such as half the true limit.

    It does if it lies further below the observed values than chance would put it: by a factor that
    a substitute would have, and by more than the nine lowest observed values span.
    """
    limits = np.unique(bounds.upper[bounds.left_censored])
    if len(limits) != 1 or bounds.left_censored.sum() < FEWEST_SUBSTITUTED_ROWS:
        return False
    observed = np.sort(bounds.lower[bounds.observed])
    if len(observed) < FEWEST_OBSERVED_ROWS:
        return False

    limit = limits[0]
    lowest, ninth_lowest = observed[0], observed[8]
    is_a_fraction = 0 < LEAST_LIMIT_OVER_SUBSTITUTE * limit <= lowest
    is_gap_wide = lowest < ninth_lowest < 2 * lowest - limit
    return bool(is_a_fraction and is_gap_wide)
