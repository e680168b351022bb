"""Check what a method's `fit(X, bounds, rng, **options)` returns against its contract.

A *method* is a way of fitting that a study compares with others, and may be a user's own code.

A method returns its coefficients, or a dict. The keys that the study understands are its *fields*,
and each has a fixed shape. Any other key is an *extra*, which is stored as it is.
"""

import difflib
import numbers
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from hstobit.errors import suggest_choices
from hstobit.study.contracts import Replicate

Shape = tuple[int, ...]

ANY_LENGTH = -1  # as the first size of a shape
# These fields have one value for each row of `draws`.
MATCHING_DRAWS = ("intercept_draws", "t_scale_draws", "t_df_draws", "group_sd_draws")
# An unknown key that is this similar to a field's name, from 0 to 1, is taken for a misspelling.
MISSPELLING_SIMILARITY = 0.8


class Killed(RuntimeError):
    """A method's process was ended from outside, as for want of memory."""


def check_result(result: Any, data: Replicate) -> dict[str, Any]:
    """Return a method's result as a dict of finite floats and arrays of the right shapes.

    The extras are gathered in a dict under the key "extras". A key whose value is None counts as
    absent. A breach of the contract raises an error that tells the method's author what is wrong.
    """
    if not isinstance(result, Mapping):
        result = {"coef": result}
    given = {key: value for key, value in result.items() if value is not None}
    _check_keys(given)

    shapes = _expected_shapes(given, data)
    fields = {}
    for key, value in given.items():
        if key in shapes:
            fields[key] = _check_field(key, value, shapes[key])
    _check_ranges(fields)
    if "selected" in fields:
        fields["selected"] = fields["selected"] == 1

    extras = {}
    for key, value in given.items():
        if key not in shapes:
            extras[key] = _check_extra(key, value, shapes)
    return fields | {"extras": extras}


def _check_keys(given: dict[str, Any]) -> None:
    """Refuse a result with neither coefficients nor predictions, or with half of a pair of keys."""
    has_predictions = "fitted" in given and "predicted" in given
    if "coef" not in given and not has_predictions:
        raise ValueError(
            "The function must return the coefficients, or a dict with the key 'coef'."
        )
    for first, second in (("lower", "upper"), ("fitted", "predicted")):
        if (first in given) != (second in given):
            raise ValueError(f"The function must return both {first!r} and {second!r}, or neither.")


def _expected_shapes(given: dict[str, Any], data: Replicate) -> dict[str, Shape]:
    """Return the shape of every field that this result may have, by key."""
    n, p = data.X.shape
    n_test = len(data.X_test)
    n_draws = len(given.get("draws", ()))
    shapes: dict[str, Shape] = {
        "coef": (p,),
        "lower": (p,),
        "upper": (p,),
        "selected": (p,),
        "intercept": (),
        "sigma": (),
        "sigma_interval": (2,),
        "draws": (ANY_LENGTH, p),
        "sigma_draws": (ANY_LENGTH,),
        "inclusion": (p,),
        **dict.fromkeys(MATCHING_DRAWS, (n_draws,)),
        "fitted": (n,),
        "predicted": (n_test,),
        "predicted_interval": (n_test, 2),
    }
    # A method written for an earlier release may return a scalar of its own under one of these
    # names. That stays an extra.
    for key in ("inclusion", *MATCHING_DRAWS):
        is_scalar = key in given and np.size(given[key]) == 1
        if is_scalar and shapes[key] != (1,):
            del shapes[key]
    return shapes


def _check_field(key: str, value: Any, shape: Shape) -> Any:
    """Return a field as a finite array of that shape, or as a float if the shape is ()."""
    array = np.asarray(value, dtype=float)
    if shape and shape[0] == ANY_LENGTH:
        length = len(array) if array.ndim else 1
        shape = (length, *shape[1:])
    if array.shape != shape:
        raise ValueError(f"The function returned {key!r} with shape {array.shape}, not {shape}.")
    if not np.isfinite(array).all():
        raise FloatingPointError(f"the method returned NaN or inf in {key}")
    return array if shape else float(array)


def _check_ranges(fields: dict[str, Any]) -> None:
    """Refuse crossed intervals, σ < 0, `inclusion` outside [0, 1], and `selected` not 0 or 1."""
    if "lower" in fields:
        n_crossed = (fields["lower"] > fields["upper"]).sum()
        if n_crossed:
            raise ValueError(
                f"The function returned 'lower' above 'upper' for {n_crossed} coefficients."
            )
    if "sigma" in fields and fields["sigma"] < 0:
        raise ValueError("The function returned a negative 'sigma'.")
    if "inclusion" in fields:
        is_probability = (fields["inclusion"] >= 0) & (fields["inclusion"] <= 1)
        if not is_probability.all():
            raise ValueError("The function's 'inclusion' must be probabilities, between 0 and 1.")
    if "selected" in fields and not np.isin(fields["selected"], (0, 1)).all():
        raise ValueError(
            "The function's 'selected' must be true or false; "
            "compare probabilities with a threshold."
        )


def _check_extra(key: Any, value: Any, shapes: Mapping[str, Shape]) -> Any:
    """Return an extra as a Python number, a string or an array of floats.

    If its key looks like a misspelling of a field in `shapes`, a scalar is kept with a warning.
    An array is then refused, since it was meant to be used.
    """
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    similar_fields = difflib.get_close_matches(
        str(key).lower(), shapes, n=1, cutoff=MISSPELLING_SIMILARITY
    )

    if isinstance(key, str) and isinstance(value, numbers.Real | str):
        if similar_fields:
            warnings.warn(
                f"{key!r} is kept as a column, and is not used as {similar_fields[0]!r}.",
                stacklevel=1,
            )
        return value if isinstance(value, int | str) else float(value)

    if similar_fields or not isinstance(key, str):
        raise ValueError(
            f"The function returned an array under the key {key!r}. {suggest_choices(key, shapes)}"
        )
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            f"The function returned {key!r}, which is no scalar and no array of numbers."
        ) from None
