"""Work out what a sampler's draws say of the test rows, before the draws are dropped.

A study stores too few posterior draws, if any, to score a fit's predictions from them later. The
*test rows* are those of a data set that were held out of the fit.
"""

from typing import Any

import numpy as np

from hstobit.study.contracts import Replicate

MOST_DRAWS_FOR_DENSITY = 1000
MOST_DRAWS_FOR_INTERVAL = 100  # fewer, since a quantile of their mixture takes several passes
TAILS = (0.025, 0.975)  # the probabilities at the ends of a 95% interval


def predict_from_draws(fields: dict[str, Any], data: Replicate) -> dict[str, Any]:
    """Return the test rows' `log_predictive` and `predicted_interval` under the posterior.

    `fields` is the dict that the method returned. `log_predictive` is the mean log predictive
    density. `predicted_interval` has each row's 95% interval for its latent response, and is left
    out if the method gave one.

    The result is empty unless there are matching draws of the coefficients and of a positive noise
    scale. It is empty too if the method made its own predictions, which need not be xβ.
    """
    draws = fields.get("draws")
    scale = fields.get("t_scale_draws", fields.get("sigma_draws"))
    if draws is None or scale is None or "predicted" in fields:
        return {}
    n_draws = len(draws)
    if len(scale) != n_draws or not (scale > 0).all():
        return {}

    # This loads SciPy, which is much of a small study's time.
    from hstobit.censoring.parameters import Parameters

    intercept = fields.get("intercept_draws", fields.get("intercept", 0.0))
    df = fields.get("t_df_draws", np.inf)
    # The test rows' groups are new, so only the sd of the groups' effects bears on them.
    posterior = Parameters(
        coef=draws,
        intercept=np.broadcast_to(intercept, n_draws),
        sigma=scale,
        df=np.broadcast_to(df, n_draws),
        group_sd=fields.get("group_sd_draws"),
    )

    for_density = posterior.thin_to(MOST_DRAWS_FOR_DENSITY)
    log_densities = for_density.log_predictive(data.X_test, data.bounds_test)
    predictions: dict[str, Any] = {"log_predictive": float(log_densities.mean())}
    if "predicted_interval" not in fields:
        for_interval = posterior.thin_to(MOST_DRAWS_FOR_INTERVAL)
        predictions["predicted_interval"] = for_interval.interval(data.X_test, TAILS)
    return predictions
