"""A fit with t noise, as a study scores it."""

from typing import Any

import numpy as np

from hstobit.core.arrays import Floats


def with_standard_deviation(
    result: dict[str, Any], df: float | Floats, is_fixed: bool
) -> dict[str, Any]:
    """The study's σ is the noise's standard deviation, so the t's scale moves to `t_scale`. `df` may be draws."""
    if np.isinf(df).all():
        return result
    result = result | {"t_df": float(np.median(df)), "t_scale": result["sigma"]}
    if "sigma_draws" in result:
        result |= {
            "t_scale_draws": result["sigma_draws"],
            "t_df_draws": np.resize(df, len(result["sigma_draws"])),
        }
    sigma, draws, interval = (
        result.pop(key, None) for key in ("sigma", "sigma_draws", "sigma_interval")
    )
    if np.min(df) <= 2:  # there is none
        return result
    factor = np.sqrt(df / (df - 2))
    if draws is not None:
        return result | {"sigma": np.median(factor * draws), "sigma_draws": factor * draws}
    return result | {
        "sigma": factor * sigma,
        "sigma_interval": factor * interval if is_fixed else None,
    }
