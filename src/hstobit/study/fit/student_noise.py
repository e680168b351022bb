"""Restate a fit with Student t noise in the terms in which a study scores it.

A simulation study compares each method's σ with the noise's true standard deviation. A model with t
noise estimates the t's scale, which is smaller, so its σ is converted here.
"""

from typing import Any

import numpy as np

from hstobit.core.arrays import Floats


def with_standard_deviation(
    result: dict[str, Any], df: float | Floats, is_fixed: bool
) -> dict[str, Any]:
    """Return a method's result with σ as the noise's standard deviation, and not the t's scale.

    The scale moves to `t_scale`, and the degrees of freedom become `t_df`. Their draws, if there
    are any, become `t_scale_draws` and `t_df_draws`. A fit with normal noise is returned as it is.

    `df` is a number or an array of draws, and is infinite for normal noise. `is_fixed` says that it
    was given and not estimated. Only then does the scale's interval convert to one for σ.
    """
    if np.isinf(df).all():
        return result

    result = dict(result)
    scale = result.pop("sigma")
    scale_draws = result.pop("sigma_draws", None)
    scale_interval = result.pop("sigma_interval", None)
    result["t_df"] = float(np.median(df))
    result["t_scale"] = scale
    if scale_draws is not None:
        result["t_scale_draws"] = scale_draws
        result["t_df_draws"] = np.resize(df, len(scale_draws))
    if np.min(df) <= 2:  # such a t has no standard deviation
        return result

    sd_per_scale = np.sqrt(df / (df - 2))
    if scale_draws is not None:
        sigma_draws = sd_per_scale * scale_draws
        result["sigma"] = np.median(sigma_draws)
        result["sigma_draws"] = sigma_draws
    else:
        result["sigma"] = sd_per_scale * scale
        result["sigma_interval"] = sd_per_scale * scale_interval if is_fixed else None
    return result
