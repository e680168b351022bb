"""The response's bounds and limits, from a column of results or from two columns of bounds."""

import math
from typing import NamedTuple

import numpy as np

from hstobit.censoring import review
from hstobit.censoring.bounds import Bounds, Limit
from hstobit.censoring.review import Censored, on_the_command_line
from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import InputError
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.flags import SIDES
from hstobit.files.dataset.results import Results, read_results
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table


class Response(NamedTuple):
    bounds: Bounds  # NaN where it is missing
    stated: list[Limit]  # the left and the right limit: a number, one for each row, or NaN
    notes: list[str]
    warnings: list[str]

    def take(self, rows: Booleans) -> Censored:
        return review.with_limits(
            self.bounds.take(rows), *(side[rows] if np.ndim(side) else side for side in self.stated)
        )


def read_response(reader: NumberReader, options: ReadOptions) -> Response:
    if options.lower and options.upper:
        response = _from_bounds(reader, options.lower, options.upper)
    else:
        response = _from_results(read_results(reader, options), options)
    try:
        return (
            _logged(response, reader.table, options.upper or options.response or "")
            if options.log
            else response
        )
    except InputError as error:  # a warning may name the real cause
        raise InputError("\n".join([str(error), *response.warnings])) from None


def _logged(response: Response, table: Table, name: str) -> Response:
    bounds, k = response.bounds, table.find(name, "column")
    table.refuse(
        k,
        (bounds.upper <= 0) | ((bounds.lower < 0) & ~bounds.left_censored),
        "is not positive, or is censored at a limit that is not, so it has no logarithm. "
        "Give a positive detection limit, or drop --log",
    )
    with np.errstate(divide="ignore"):
        lower, upper, *stated = (
            np.log(np.maximum(side, 0.0)) for side in (*bounds, *response.stated)
        )
    table.refuse(
        k, np.isinf(lower) & np.isinf(upper), "has no finite bound on the log scale; remove it"
    )
    notes = [*response.notes, "The response and its limits are on the natural-log scale."]
    return Response(Bounds(lower, upper), stated, notes, response.warnings)


def _from_bounds(reader: NumberReader, lower_name: str, upper_name: str) -> Response:
    sides, table = [], reader.table
    for name, open_end in ((upper_name, np.inf), (lower_name, -np.inf)):
        values, is_text = reader.column(k := table.find(name, "column of bounds"))
        table.refuse(
            k,
            is_text | (values == -open_end),
            "is not a bound; give a number, or leave an open side empty",
        )
        sides.append(np.where(np.isnan(values), open_end, values))
    upper, lower = sides
    table.refuse(
        k,
        lower > upper,
        f"is above the upper bound in {upper_name!r}; correct it, or swap the columns",
    )
    unknown = np.isinf(lower) & np.isinf(upper)
    bounds = Bounds(np.where(unknown, np.nan, lower), np.where(unknown, np.nan, upper))
    warnings = review.concerns(
        bounds.take(~unknown), spell=lambda side, _: f"those rows an empty bound on the {side}"
    )
    return Response(
        bounds,
        [math.nan, math.nan],
        [],
        warnings + [review.INVERTED] * review.looks_inverted(bounds.take(~unknown)),
    )


def _from_results(results: Results, options: ReadOptions) -> Response:
    """On a side where rows carry marks or flags, only those decide. On the other, the stated limit does."""
    values, known, warnings = results.values, ~np.isnan(results.values), results.warnings
    given: dict[str, Limit] = {"left": options.left, "right": options.right}
    if results.column_limits is not None:
        given[options.flagged_side()] = results.column_limits
    is_between = np.isfinite(results.floors)
    if (
        all(limit is None for limit in given.values())
        and not (results.flags or results.sides.any() or is_between.any())
        and known.any()
    ):
        raise _nothing_stated(values, options.response or "")
    applied: dict[str, Limit] = {}
    for side, limit in given.items():
        marked, absent = results.sides == SIDES[side], SIDES[side] * math.inf
        is_decided = marked.any() or (
            results.flags and not results.sides[known].any() and side == options.flagged_side()
        )
        applied[side] = (
            None if is_decided or limit is None else np.where(np.isnan(limit), absent, limit)[()]
        )
        if is_decided and np.ndim(limit) == 0 and limit not in (None, absent):
            warnings += _overruled(results, side, limit)
    plain = np.where((results.sides == 0) & ~is_between, values, np.nan)
    at_limits, beyond = review.censor_at_limits(
        plain, applied["left"], applied["right"], on_the_command_line
    )
    lower = np.where(
        (results.sides < 0) | is_between,
        results.floors,
        np.where(results.sides > 0, values, at_limits.lower),
    )
    upper = np.where(
        results.sides > 0,
        np.inf,
        np.where((results.sides < 0) | is_between, values, at_limits.upper),
    )
    bounds = Bounds(np.where(known, lower, np.nan), np.where(known, upper, np.nan))

    present, flags = bounds.take(known), results.flags
    side = options.flagged_side()
    is_unused = (
        given[side] is not None
        and np.isfinite(given[side]).any()
        and not getattr(present, f"{side}_censored").any()
    )
    if is_unused and not known.all() and not options.blank_censored:
        applied[side] = None  # that its limit censors nothing is explained here
        warnings.append(
            f"{(~known).sum()} rows have no response and are dropped, while none is {side}-censored. "
            "If an empty cell is a non-detect, give --blank-censored"
        )
    if flags and flags.doubt:
        warnings.append(flags.doubt)
    else:
        warnings += beyond + review.concerns(
            present, applied["left"], applied["right"], on_the_command_line
        )
        warnings += [review.SUBSTITUTED] * bool(
            flags and given["left"] is None and review.looks_substituted(present)
        )
    return Response(
        bounds,
        [math.nan if limit is None else limit for limit in given.values()],
        results.notes,
        warnings,
    )


def _overruled(results: Results, side: str, limit: float) -> list[str]:
    count = int(((results.sides == 0) & (SIDES[side] * (results.values - limit) >= 0)).sum())
    if (
        not count
        and np.isclose(results.values[results.sides == SIDES[side]], limit, rtol=1e-6).any()
    ):
        return []
    return [
        f"{on_the_command_line(side, limit)} censors no row that lacks a mark or a flag: where rows carry those, only "
        "they decide." + f" {count} value(s) at or beyond it are treated as observed." * (count > 0)
    ]


def _nothing_stated(values: Floats, name: str) -> InputError:
    known = values[~np.isnan(values)]
    piles = [
        f" {count} of {len(known)} values sit at the {end}, which suggests {on_the_command_line(side, value)}."
        for side, end, value in (
            ("left", "minimum", known.min()),
            ("right", "maximum", known.max()),
        )
        if (count := int((known == value).sum())) > 1
    ]
    blanks = " If its empty cells are non-detects, give --blank-censored too." * (
        len(known) < len(values)
    )
    return InputError(
        f"Nothing says where {name!r} is censored. Give --left or --right, or --censored-column; "
        f"or --left none if it is not.{''.join(piles)}{blanks}"
    )
