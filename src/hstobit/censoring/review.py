"""The one check of a response's censoring against its data. The library, the command and the study all pass here."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc

from hstobit.censoring.bounds import Bounds, Limit, censor, check_limits
from hstobit.core.arrays import Floats

SINGLE = 2.0**-23  # the relative spacing of float32
NEGLIGIBLE, SMALL = (
    1e-4,
    0.02,
)  # of the response's sd: gaps to a limit that one value, or a pile, may be moved over
MOST_LIMITS = 50  # a limit per row is matched to its digits only if there are at most this many different ones
Spelling = Callable[[str, float | None], str]  # how the user states a limit on a side


def in_python(side: str, limit: float | None) -> str:
    return f"{side}={limit if limit is None else in_full(limit)}"


def on_the_command_line(side: str, limit: float | None) -> str:
    return f"--{side} {'none' if limit is None else in_full(limit)}"


def as_flags(limits: Limit, is_logged: bool) -> str:
    """A (left, right) pair as the flags that state it, in the original units."""
    shown = [
        float(f"{np.exp(limit) if is_logged else limit:.10g}") if np.isfinite(limit) else None
        for limit in limits
    ]
    return " ".join(
        on_the_command_line(side, limit)
        for side, limit in zip(("left", "right"), shown, strict=True)
    )


def in_full(value: float) -> str:
    return np.format_float_positional(value, trim="-")


class Censored(NamedTuple):
    """A response that has been reviewed, with the limits that its rows were subject to."""

    bounds: Bounds
    limits: tuple[float, float]  # for new rows
    row_limits: Floats | None = None  # (n, 2), where rows differ and each one's are known
    limits_differ: bool = False

    def rescale(self, centre: float, scale: float) -> "Censored":
        left, right = ((limit - centre) / scale for limit in self.limits)
        rows = None if self.row_limits is None else (self.row_limits - centre) / scale
        return Censored(self.bounds.rescale(centre, scale), (left, right), rows, self.limits_differ)


def with_limits(bounds: Bounds, left: Limit = math.nan, right: Limit = math.nan) -> Censored:
    """`left` and `right` are what was stated, NaN where nothing was. A censored row's own bound is its limit."""
    sides, typical, is_known, differ = [], [], True, False
    for stated, rows, own, sign in (
        (left, bounds.left_censored, bounds.upper, 1),
        (right, bounds.right_censored, bounds.lower, -1),
    ):
        side = np.where(rows, own, stated)
        limits, counts = np.unique(sign * side[~np.isnan(side)], return_counts=True)
        # The commonest limit; or where none is common, as under random censoring, the one that censors least.
        best = counts.argmax() if len(limits) and 4 * counts.max() >= counts.sum() else 0
        typical.append(float(sign * limits[best]) if len(limits) else -sign * math.inf)
        sides.append(np.where(np.isnan(side), typical[-1], side))
        differ, is_known = (
            differ or len(limits) > 1,
            is_known and (len(limits) < 2 or np.ndim(stated) > 0),
        )
    if (
        typical[0] >= typical[1]
    ):  # as in current-status data, where the limits describe no recorded response
        typical, is_known, differ = [-math.inf, math.inf], False, False
    return Censored(
        bounds,
        (typical[0], typical[1]),
        np.column_stack(sides) if differ and is_known else None,
        differ,
    )


def _last_digit(value: float) -> float:
    """The unit of the last digit of a number that looks rounded from a longer one, and otherwise 0."""
    _, digits, exponent = Decimal(repr(float(value))).normalize().as_tuple()
    return 10.0 ** int(exponent) if len(digits) >= 3 and int(exponent) < 0 else 0.0


def _is_pile(counts: np.ndarray) -> bool:
    """Whether the first of these counts of successive distinct values is far above what the next ones suggest."""
    if len(counts) < 2 or counts[0] < max(3, 0.005 * counts.sum(), 2 * counts[1:4].max()):
        return False
    ties = counts[1:21] - 1
    return bool(pdtrc(counts[0] - 2, max((ties.sum() + 0.5) / len(ties), ties[:3].mean())) < 1e-3)


def snapped(values: Floats, limit: Limit, sign: int) -> Floats:
    """The values, with those that are a limit at another precision set to it. `sign` is 1 for left, −1 for right."""
    known = values[np.isfinite(values)]
    if not len(known) or not np.isfinite(limit).any():
        return values
    limits, spread = np.broadcast_to(limit, values.shape), known.std()
    with np.errstate(invalid="ignore"):
        tolerance = np.maximum(
            np.minimum(SINGLE * np.abs(limits), NEGLIGIBLE * spread), 1e-12 * np.abs(limits)
        )
        values = np.where(
            np.isfinite(limits) & (np.abs(values - limits) <= tolerance), limits, values
        )
    distinct = np.unique(np.asarray(limit)[np.isfinite(limit)])
    for own in distinct if len(distinct) <= MOST_LIMITS else ():
        rows = (limits == own) & np.isfinite(values)
        levels, counts = np.unique(sign * values[rows], return_counts=True)
        if len(levels) and sign * own not in levels:
            k = np.abs(levels - sign * own).argmin()
            gap, unit = abs(levels[k] - sign * own), max(_last_digit(own), _last_digit(levels[k]))
            if gap < 0.999 * unit and gap <= spread * (
                SMALL if _is_pile(counts[k:]) else NEGLIGIBLE
            ):
                values[rows & (values == sign * levels[k])] = own
    return values


def censor_at_limits(
    values: Floats, left: Limit, right: Limit, spell: Spelling = in_python
) -> tuple[Bounds, list[str]]:
    """Bounds for values that are censored where they reach a limit, and a warning of any that lie beyond it."""
    left, right = check_limits(left, right, len(values))
    values, cautions = snapped(snapped(values, left, 1), right, -1), []
    for side, word, limit, beyond in (
        ("left", "below", left, values < left),
        ("right", "above", right, values > right),
    ):
        if beyond.any():
            name = f"their {side} limits" if np.ndim(limit) else spell(side, limit)
            cautions.append(
                f"{beyond.sum()} values of y lie {word} {name}; they are treated as censored at that limit."
            )
    return censor(values, left, right), cautions


def concerns(
    bounds: Bounds, left: Limit = None, right: Limit = None, spell: Spelling = in_python
) -> list[str]:
    """Warnings of a stated limit that censors nothing, and of a pile-up that is left uncensored."""
    levels, counts = np.unique(bounds.lower[bounds.observed], return_counts=True)
    cautions = []
    for side, end, step, limit, rows in (
        ("left", "lowest", 1, left, bounds.left_censored),
        ("right", "highest", -1, right, bounds.right_censored),
    ):
        if not len(levels):
            break
        extreme, count = float(levels[::step][0]), counts[::step][0]
        if limit is not None and np.isfinite(limit).any() and not rows.any():
            name = (
                f"The {side} limits censor" if np.ndim(limit) else f"{spell(side, limit)} censors"
            )
            cautions.append(
                f"{name} no row: the {end} value is {in_full(extreme)}. Check the limit and its units; "
                f"if nothing is censored there, give {spell(side, None)}"
            )
        if _is_pile(counts[::step]):
            cautions.append(
                f"{count} of {len(rows)} values sit at the {end} value, {in_full(extreme)}, and are treated as "
                "observed. "
                + (
                    "If they are censored too, mark them so."
                    if rows.any()
                    else f"If that is a limit, give {spell(side, extreme)}"
                )
            )
    return cautions


def side_shown(values: Floats, observed: Floats) -> str | None:
    """The side on which rows with those values would be censored, if the data show it: they lie at one end."""
    for side, sign in (("left", 1), ("right", -1)) if len(values) and len(observed) else ():
        is_outside = (sign * values).max() <= (sign * observed).min() and np.median(
            values
        ) != np.median(observed)
        if is_outside or looks_like_limits(values, observed, side):
            return side
    return None


def looks_like_limits(values: Floats, measured: Floats, side: str) -> bool:
    """Whether they repeat a few values towards that side of `measured`, which vary as measurements do."""
    if min(len(values), len(measured)) < 4:
        return False
    repeated, varied, sign = (
        len(np.unique(values)),
        len(np.unique(measured)),
        1 if side == "left" else -1,
    )
    is_beyond = sign * np.median(measured) > sign * np.median(values)
    return bool(is_beyond and varied >= max(4, 2 * repeated) and 2 * repeated <= len(values))


def looks_inverted(bounds: Bounds) -> bool:
    """Whether the censored rows look like measurements, all different, and the observed ones like limits."""
    recorded, observed = bounds.recorded(), bounds.lower[bounds.observed]
    sides = {"left": bounds.left_censored, "right": bounds.right_censored}
    return any(looks_like_limits(observed, recorded[rows], side) for side, rows in sides.items())


INVERTED = "The censoring looks inverted: the rows that are taken as observed repeat a few values, and the others vary."
SUBSTITUTED = (
    "The censored rows all hold one value, well below the lowest observed one. If it is a substitute, such as half "
    "the limit, state the limit itself."
)


def looks_substituted(bounds: Bounds) -> bool:
    """Whether the one left limit lies further below the observed values than chance would put it."""
    limits, observed = (
        np.unique(bounds.upper[bounds.left_censored]),
        np.sort(bounds.lower[bounds.observed]),
    )
    if len(limits) != 1 or bounds.left_censored.sum() < 5 or len(observed) < 10:
        return False
    return bool(0 < 1.4 * limits[0] <= observed[0] < observed[8] < 2 * observed[0] - limits[0])
