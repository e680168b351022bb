"""What a sampler's draws say of the test rows. It is worked out before the draws are dropped."""

from typing import Any

import numpy as np

from hstobit.study.data.replicate import Replicate

FOR_THE_DENSITY, FOR_THE_INTERVAL = 1000, 100  # draws at most; a quantile of their mixture takes several passes
TAILS = (0.025, 0.975)


def evenly(count: int, most: int) -> Any:
    """The positions of at most that many draws, spread over the chain."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def over_the_posterior(fields: dict[str, Any], data: Replicate) -> dict[str, Any]:
    """`log_predictive` and `predicted_interval`, if there are draws of the coefficients and of the noise."""
    draws, scale = fields.get("draws"), fields.get("t_scale_draws", fields.get("sigma_draws"))
    if draws is None or scale is None or len(scale) != len(draws) or "predicted" in fields or not (scale > 0).all():
        return {}
    from scipy.special import logsumexp  # loading SciPy is much of a small study's time

    from hstobit.censoring.predictive import Normal
    from hstobit.censoring.student import Student

    intercept = np.broadcast_to(fields.get("intercept_draws", fields.get("intercept", 0.0)), len(scale))
    df = np.broadcast_to(fields["t_df_draws"], len(scale)) if "t_df_draws" in fields else None

    def latent(rows: Any, most: int) -> Normal:
        kept = evenly(len(scale), most)
        mean = data.X_test[rows] @ draws[kept].T + intercept[kept]
        return Normal(mean, scale[kept]) if df is None else Student(mean, scale[kept], df[kept])

    strips = np.array_split(np.arange(len(data.X_test)), 1 + len(data.X_test) // 500)
    logs = [logsumexp(latent(k, FOR_THE_DENSITY).log_likelihood(data.bounds_test.take(k)), axis=1) for k in strips]
    found = {"log_predictive": float(np.concatenate(logs).mean() - np.log(min(len(scale), FOR_THE_DENSITY)))}
    if "predicted_interval" in fields:
        return found
    mixtures = (latent(rows, FOR_THE_INTERVAL) for rows in strips)
    return found | {"predicted_interval": np.vstack([np.column_stack([*map(own.quantile, TAILS)]) for own in mixtures])}
