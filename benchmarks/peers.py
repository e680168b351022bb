"""The samplers in Python that ours is measured against.

Each is of the paper's model, for a response y that is left-censored at 0. The latent response is
z ~ N(Xβ, σ²), with β_j ~ N(0, τ²λ_j²), half-Cauchy τ and λ_j, and σ² ~ InvGamma(a0 = 1, b0 = 1).
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import linalg, special

from hstobit.core.arrays import Floats

TRIAL_DRAWS = 10  # to time each way of drawing β


class Run(NamedTuple):
    """One chain's draws, and their cost."""

    beta: Floats  # (draws, p)
    sigma: Floats | None  # (draws,), or None where a program does not return them
    tau: Floats | None  # likewise
    seconds: float  # CPU time, with warm-up and without compilation


def numpy_gibbs(X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int) -> Run:
    """Run the paper's Gibbs sampler, by whichever of the two draws of β is faster on these data."""
    n, p = X.shape
    tall_seconds = run_gibbs(X, y, seed, 0, TRIAL_DRAWS, wide=False).seconds
    wide = False
    if p > n / 2:
        wide_seconds = run_gibbs(X, y, seed, 0, TRIAL_DRAWS, wide=True).seconds
        wide = wide_seconds < tall_seconds
    return run_gibbs(X, y, seed, n_warmup, n_draws, wide)


def run_gibbs(X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int, wide: bool) -> Run:
    """Run the paper's seven Gibbs steps at power 1, in NumPy.

    They draw z, β, λ², ν, τ², ξ and σ². The auxiliary ν and ξ make the half-Cauchy priors
    conjugate, so that the last five are inverse-gamma: each is a scale over a gamma variate.
    β is drawn through an n × n matrix if `wide`, and otherwise through a p × p one.
    """
    start = time.process_time()
    rng = np.random.default_rng(seed)
    n, p = X.shape
    is_censored = y <= 0
    gram = None if wide else X.T @ X

    z = y.copy()
    mean = np.zeros(n)
    lambda2 = np.ones(p)
    nu = np.ones(p)
    tau2 = xi = sigma2 = 1.0
    draws = np.empty((n_warmup + n_draws, p + 2))  # β, then σ² and τ²
    for row in draws:
        z[is_censored] = _draw_below_zero(rng, mean[is_censored], np.sqrt(sigma2))
        if gram is None:
            beta = _draw_wide_beta(rng, X, z, tau2 * lambda2, sigma2)
        else:
            beta = _draw_tall_beta(rng, X, gram, z, tau2 * lambda2, sigma2)
        lambda2 = (1 / nu + beta**2 / (2 * tau2)) / rng.standard_exponential(p)
        nu = (1 + 1 / lambda2) / rng.standard_exponential(p)
        tau2 = (1 / xi + np.sum(beta**2 / lambda2) / 2) / rng.standard_gamma((p + 1) / 2)
        xi = (1 + 1 / tau2) / rng.standard_exponential()
        mean = X @ beta
        sigma2 = (1 + np.sum((z - mean) ** 2) / 2) / rng.standard_gamma(1 + n / 2)
        row[:p] = beta
        row[p:] = sigma2, tau2

    kept = draws[n_warmup:]
    return Run(
        beta=kept[:, :p],
        sigma=np.sqrt(kept[:, p]),
        tau=np.sqrt(kept[:, p + 1]),
        seconds=time.process_time() - start,
    )


def _draw_below_zero(rng: Generator, mean: Floats, sd: float) -> Floats:
    """Draw from N(mean, sd²) truncated to (−∞, 0], by inverting its CDF on the log scale."""
    log_uniform = -rng.standard_exponential(len(mean))
    return mean + sd * special.ndtri_exp(special.log_ndtr(-mean / sd) + log_uniform)


def _draw_wide_beta(
    rng: Generator, X: Floats, z: Floats, variances: Floats, sigma2: float
) -> Floats:
    """Draw β given z, σ² and its prior variances D, by the method of Bhattacharya et al. (2016).

    A draw from the prior is corrected by solving with XDXᵀ + σ²I, which costs about n²p.
    """
    n, p = X.shape
    from_prior = np.sqrt(variances) * rng.standard_normal(p)
    scaled = X * np.sqrt(variances)
    covariance = scaled @ scaled.T
    covariance.flat[:: n + 1] += sigma2  # the diagonal
    # The transpose is the same matrix in Fortran's order, which LAPACK factors without a copy.
    factor = linalg.cho_factor(covariance.T, overwrite_a=True, check_finite=False)
    residual = z - X @ from_prior - np.sqrt(sigma2) * rng.standard_normal(n)
    solved = linalg.cho_solve(factor, residual, check_finite=False)
    return from_prior + variances * (solved @ X)


def _draw_tall_beta(
    rng: Generator, X: Floats, gram: Floats, z: Floats, variances: Floats, sigma2: float
) -> Floats:
    """Draw β ~ N(A⁻¹Xᵀz/σ², A⁻¹), where A = XᵀX/σ² + D⁻¹ and D holds the prior variances.

    `gram` is XᵀX. With A = LLᵀ, β = L⁻ᵀ(L⁻¹Xᵀz/σ² + standard normal noise), which costs about p³.
    """
    p = X.shape[1]
    precision = gram / sigma2
    precision.flat[:: p + 1] += 1 / variances  # the diagonal
    L = linalg.cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False)
    whitened_mean = linalg.solve_triangular(L, z @ X / sigma2, lower=True, check_finite=False)
    whitened = whitened_mean + rng.standard_normal(p)
    return linalg.solve_triangular(L, whitened, lower=True, trans="T", check_finite=False)


def nuts(
    X: Floats,
    y: Floats,
    seed: int,
    n_warmup: int,
    n_draws: int,
    power: float = 0.99,
    target_accept: float = 0.8,
) -> Run:
    """Run NumPyro's NUTS on the non-centred posterior. It is compiled before the clock starts."""
    import jax
    import jax.numpy as jnp
    import numpyro
    from jax.scipy.stats import norm
    from numpyro import distributions
    from numpyro.infer import MCMC, NUTS

    numpyro.enable_x64()
    is_observed = y > 0
    ones = jnp.ones(X.shape[1])

    def model() -> None:
        """Declare the prior and the tempered likelihood, with z integrated out."""
        tau = numpyro.sample("tau", distributions.HalfCauchy(1.0))
        local = numpyro.sample("local", distributions.HalfCauchy(ones))
        unit = numpyro.sample("unit", distributions.Normal(0, ones))
        beta = numpyro.deterministic("beta", tau * local * unit)
        sigma = jnp.sqrt(numpyro.sample("sigma2", distributions.InverseGamma(1.0, 1.0)))
        of_observed = norm.logpdf(y[is_observed], X[is_observed] @ beta, sigma).sum()
        of_censored = norm.logcdf(-(X[~is_observed] @ beta) / sigma).sum()
        numpyro.factor("likelihood", power * (of_observed + of_censored))

    def run_chain(key: jax.Array) -> dict[str, jax.Array]:
        """Return the draws of one chain, by name."""
        kernel = NUTS(model, target_accept_prob=target_accept)
        chain = MCMC(kernel, num_warmup=n_warmup, num_samples=n_draws, progress_bar=False)
        chain.run(key)
        return chain.get_samples()

    key = jax.random.PRNGKey(seed)
    compiled = jax.jit(run_chain).lower(key).compile()
    start = time.process_time()
    draws = {name: np.asarray(values) for name, values in compiled(key).items()}
    return Run(
        beta=draws["beta"],
        sigma=np.sqrt(draws["sigma2"]),
        tau=draws["tau"],
        seconds=time.process_time() - start,
    )
