"""What a sampler's draws say of the test rows. It is worked out before the draws are dropped."""

from typing import Any

import numpy as np

from hstobit.study.contracts import Replicate

FOR_THE_DENSITY, FOR_THE_INTERVAL = (
    1000,
    100,
)  # draws at most; a quantile of their mixture takes several passes
TAILS = (0.025, 0.975)


def over_the_posterior(fields: dict[str, Any], data: Replicate) -> dict[str, Any]:
    """`log_predictive` and `predicted_interval`, if there are draws of the coefficients and of the noise."""
    draws, scale = fields.get("draws"), fields.get("t_scale_draws", fields.get("sigma_draws"))
    if (
        draws is None
        or scale is None
        or len(scale) != len(draws)
        or "predicted" in fields
        or not (scale > 0).all()
    ):
        return {}
    from hstobit.censoring.parameters import (
        Parameters,
    )  # loading SciPy is much of a small study's time

    intercept = np.broadcast_to(
        fields.get("intercept_draws", fields.get("intercept", 0.0)), len(scale)
    )
    df = np.broadcast_to(fields.get("t_df_draws", np.inf), len(scale))
    parameters = Parameters(
        draws, intercept, scale, df, fields.get("group_sd_draws")
    )  # the test rows' groups are new
    scores = parameters.at_most(FOR_THE_DENSITY).log_predictive(data.X_test, data.bounds_test)
    found: dict[str, Any] = {"log_predictive": float(scores.mean())}
    if "predicted_interval" not in fields:
        found["predicted_interval"] = parameters.at_most(FOR_THE_INTERVAL).interval(
            data.X_test, TAILS
        )
    return found
