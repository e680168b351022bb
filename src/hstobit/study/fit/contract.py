"""The contract of a method: what `fit(X, bounds, rng, **options)` may return, and what is kept of it."""

import difflib
import numbers
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from hstobit.core.arrays import Floats, evenly, quantiles_of_sorted
from hstobit.errors import suggestion
from hstobit.study.contracts import Fit, Replicate
from hstobit.study.fit.predictive import TAILS, over_the_posterior

WATCHED = (
    10  # where no true coefficient is known to be non-zero, ESS is of this many of the largest
)
PER_DRAW = ("sigma_draws", "intercept_draws", "t_scale_draws", "t_df_draws", "group_sd_draws")


class Killed(RuntimeError):
    """A method's process was ended from outside, as for want of memory."""


def checked_result(result: Any, data: Replicate) -> dict[str, Any]:
    """What a method returned, as a dict of finite arrays of the right shapes, with its further values."""
    given = dict(result) if isinstance(result, Mapping) else {"coef": result}
    given = {key: value for key, value in given.items() if value is not None}
    if "coef" not in given and not {"fitted", "predicted"} <= given.keys():
        raise ValueError(
            "The function must return the coefficients, or a dict with the key 'coef'."
        )
    for first, second in (("lower", "upper"), ("fitted", "predicted")):
        if (first in given) != (second in given):
            raise ValueError(f"The function must return both {first!r} and {second!r}, or neither.")
    (n, p), n_test = data.X.shape, len(data.X_test)
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(("coef", "lower", "upper", "selected"), (p,))
    shapes |= {
        "intercept": (),
        "sigma": (),
        "sigma_interval": (2,),
        "draws": (-1, p),
        "sigma_draws": (-1,),
    }
    # A scalar of one of these names is a further value, as it always was.
    later = {"inclusion": (p,)} | dict.fromkeys(PER_DRAW[1:], (len(given.get("draws", ())),))
    shapes |= {
        key: shape
        for key, shape in later.items()
        if np.size(given.get(key, ())) != 1 or shape == (1,)
    }
    shapes |= {"fitted": (n,), "predicted": (n_test,), "predicted_interval": (n_test, 2)}
    fields = {key: _array(key, value, shapes[key]) for key, value in given.items() if key in shapes}
    if "lower" in fields and (crossed := fields["lower"] > fields["upper"]).any():
        raise ValueError(
            f"The function returned 'lower' above 'upper' for {crossed.sum()} coefficients."
        )
    if fields.get("sigma", 0) < 0:
        raise ValueError("The function returned a negative 'sigma'.")
    if (
        "inclusion" in fields
        and not ((fields["inclusion"] >= 0) & (fields["inclusion"] <= 1)).all()
    ):
        raise ValueError("The function's 'inclusion' must be probabilities, between 0 and 1.")
    if "selected" in fields:
        if not np.isin(fields["selected"], (0, 1)).all():
            raise ValueError(
                "The function's 'selected' must be true or false; compare probabilities with a threshold."
            )
        fields["selected"] = fields["selected"] == 1
    return fields | {
        "extras": {
            key: _further(key, value, shapes) for key, value in given.items() if key not in shapes
        }
    }


def _array(key: str, value: Any, shape: tuple[int, ...]) -> Any:
    array = np.asarray(value, dtype=float)
    if shape[:1] == (-1,):
        shape = (len(array) if array.ndim else 1, *shape[1:])
    if array.shape != shape:
        raise ValueError(f"The function returned {key!r} with shape {array.shape}, not {shape}.")
    if not np.isfinite(array).all():
        raise FloatingPointError(f"the method returned NaN or inf in {key}")
    return array if shape else float(array)


def _further(key: Any, value: Any, known: Mapping[str, Any]) -> Any:
    """A scalar, or an array of numbers. An array under a misspelt name is refused, since it was meant to be used."""
    value = (
        value.item() if isinstance(value, np.ndarray | np.generic) and value.ndim == 0 else value
    )
    meant = difflib.get_close_matches(str(key).lower(), known, n=1, cutoff=0.8)
    if isinstance(key, str) and isinstance(value, numbers.Real | str):
        if meant:
            warnings.warn(
                f"{key!r} is kept as a column, and is not used as {meant[0]!r}.", stacklevel=1
            )
        return value if isinstance(value, int | str) else float(value)
    if meant or not isinstance(key, str):
        raise ValueError(
            f"The function returned an array under the key {key!r}. {suggestion(key, known)}"
        )
    try:
        return np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(
            f"The function returned {key!r}, which is no scalar and no array of numbers."
        ) from None


def condense(fields: dict[str, Any], data: Replicate, keep_draws: int | None = None) -> Fit:
    """Draws give way to intervals, effective sample sizes and predictions. A selection is made where there is none."""
    fields = fields | over_the_posterior(fields, data)
    if "log_predictive" in fields:  # a method's own stands
        fields["extras"] = {"log_predictive": fields.pop("log_predictive")} | fields.get(
            "extras", {}
        )
    per_draw = {key: fields.pop(key) for key in ("draws", *PER_DRAW) if key in fields}
    draws, sigma_draws = per_draw.get("draws"), per_draw.get("sigma_draws")
    if keep_draws:
        fields |= {
            key: own[evenly(len(own), keep_draws)]
            for key, own in per_draw.items()
            if key in Fit._fields
        }
    if draws is not None and "coef" in fields:
        fields["extras"] = fields.get("extras", {}) | _mixing(
            fields["coef"], draws, sigma_draws, data.beta
        )
        if "lower" not in fields:
            ordered = np.sort(np.ascontiguousarray(draws.T))
            fields["lower"], fields["upper"] = quantiles_of_sorted(
                lambda ranks: ordered[:, ranks], len(draws), TAILS
            )
    if sigma_draws is not None:
        fields.setdefault("sigma_interval", np.quantile(sigma_draws, TAILS))
    if "inclusion" in fields:
        fields.setdefault("selected", fields["inclusion"] > 0.5)
    if "lower" in fields:
        fields.setdefault("selected", (fields["lower"] > 0) | (fields["upper"] < 0))
    if "coef" in fields:
        fields.setdefault("selected", fields["coef"] != 0)
    return Fit(**fields)


def _mixing(
    coef: Floats, draws: Floats, sigma_draws: Floats | None, beta: Floats | None
) -> dict[str, float]:
    from hstobit.diagnostics import (
        bulk_ess,
    )  # it loads the compiler, which scoring and many methods do without

    watched = (
        np.flatnonzero(beta)
        if beta is not None and beta.any()
        else np.argsort(-np.abs(coef))[:WATCHED]
    )
    ess = bulk_ess(draws[None, :, watched])
    if np.isnan(ess).all():
        return {}
    noise = np.nan if sigma_draws is None else bulk_ess(sigma_draws[None])
    return {
        "ess_median": float(np.nanmedian(ess)),
        "ess_min": float(np.nanmin(np.append(ess, noise))),
    }
