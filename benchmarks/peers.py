"""The samplers that ours is measured against, for a response left-censored at 0 and a0 = b0 = 1."""

import time
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from hstobit.core.arrays import Floats


class Run(NamedTuple):
    beta: Floats  # (draws, p)
    sigma: Floats | None  # None where a program does not return the draws
    tau: Floats | None
    seconds: float  # CPU time, with warm-up and without compilation


def numpy_gibbs(X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int) -> Run:
    """The paper's seven steps at power 1, by whichever of the two β draws is faster here."""
    n, p = X.shape
    trials = {
        wide: _gibbs(X, y, seed, 0, 10, wide).seconds
        for wide in ([False, True] if p > n / 2 else [False])
    }
    return _gibbs(X, y, seed, n_warmup, n_draws, min(trials, key=trials.__getitem__))


def _gibbs(X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int, wide: bool) -> Run:
    start, rng, (n, p) = time.process_time(), np.random.default_rng(seed), X.shape
    censored, z, gram = y <= 0, y.copy(), None if wide else X.T @ X
    mean, lambda2, nu, tau2, xi, sigma2 = np.zeros(n), np.ones(p), np.ones(p), 1.0, 1.0, 1.0
    draws = np.empty((n_warmup + n_draws, p + 2))
    for row in draws:
        sd, mu = np.sqrt(sigma2), mean[censored]
        z[censored] = mu + sd * special.ndtri_exp(
            special.log_ndtr(-mu / sd) - rng.standard_exponential(len(mu))
        )
        d = tau2 * lambda2
        if gram is None:  # Bhattacharya et al. (2016)
            u, scaled = np.sqrt(d) * rng.standard_normal(p), X * np.sqrt(d)
            covariance = scaled @ scaled.T
            covariance.flat[:: n + 1] += sigma2
            factor = linalg.cho_factor(covariance.T, overwrite_a=True, check_finite=False)
            beta = u + d * (
                linalg.cho_solve(
                    factor, z - X @ u - sd * rng.standard_normal(n), check_finite=False
                )
                @ X
            )
        else:
            precision = gram / sigma2
            precision.flat[:: p + 1] += 1 / d
            lower = linalg.cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False)
            half = linalg.solve_triangular(lower, z @ X / sigma2, lower=True, check_finite=False)
            beta = linalg.solve_triangular(
                lower, half + rng.standard_normal(p), lower=True, trans=1, check_finite=False
            )
        lambda2 = (1 / nu + beta**2 / (2 * tau2)) / rng.standard_exponential(p)
        nu = (1 + 1 / lambda2) / rng.standard_exponential(p)
        tau2 = (1 / xi + np.sum(beta**2 / lambda2) / 2) / rng.standard_gamma((p + 1) / 2)
        xi = (1 + 1 / tau2) / rng.standard_exponential()
        mean = X @ beta
        sigma2 = (1 + np.sum((z - mean) ** 2) / 2) / rng.standard_gamma(1 + n / 2)
        row[:p], row[p:] = beta, (sigma2, tau2)
    kept = draws[n_warmup:]
    return Run(
        kept[:, :p], np.sqrt(kept[:, p]), np.sqrt(kept[:, p + 1]), time.process_time() - start
    )


def nuts(
    X: Floats,
    y: Floats,
    seed: int,
    n_warmup: int,
    n_draws: int,
    power: float = 0.99,
    target_accept: float = 0.8,
) -> Run:
    """NumPyro's NUTS on the non-centred posterior, compiled ahead of the clock."""
    import jax
    import jax.numpy as jnp
    import numpyro
    from jax.scipy.stats import norm
    from numpyro import distributions
    from numpyro.infer import MCMC, NUTS

    numpyro.enable_x64()
    observed, ones = y > 0, jnp.ones(X.shape[1])

    def model() -> None:
        tau = numpyro.sample("tau", distributions.HalfCauchy(1.0))
        local = numpyro.sample("local", distributions.HalfCauchy(ones))
        beta = numpyro.deterministic(
            "beta", tau * local * numpyro.sample("unit", distributions.Normal(0, ones))
        )
        sigma = jnp.sqrt(numpyro.sample("sigma2", distributions.InverseGamma(1.0, 1.0)))
        seen = norm.logpdf(y[observed], X[observed] @ beta, sigma).sum()
        numpyro.factor(
            "likelihood", power * (seen + norm.logcdf(-(X[~observed] @ beta) / sigma).sum())
        )

    def run(key: jax.Array) -> dict[str, jax.Array]:
        kernel = NUTS(model, target_accept_prob=target_accept)
        chain = MCMC(kernel, num_warmup=n_warmup, num_samples=n_draws, progress_bar=False)
        chain.run(key)
        return chain.get_samples()

    key = jax.random.PRNGKey(seed)
    compiled = jax.jit(run).lower(key).compile()
    start = time.process_time()
    draws = {name: np.asarray(values) for name, values in compiled(key).items()}
    return Run(draws["beta"], np.sqrt(draws["sigma2"]), draws["tau"], time.process_time() - start)
