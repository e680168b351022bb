"""Simulate a response for given rows: its coefficients, its noise and its censoring.

Throughout, `values` are the settings of one *scenario*, which is one combination of the values in a
study's `grid`: p, s, noise and so on. Its *replicates* are the data sets drawn with them.

A row's *signal* is its latent mean: xᵀβ, plus its group's effect if it has one. The rows come in
two *parts*, "train" and "test", and each part draws from random streams of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats
from hstobit.study.contracts import Limits
from hstobit.study.data.streams import Stream

Values = dict[str, Any]

# The quantiles of so many latent responses put a censored fraction within about 0.0005.
POPULATION_SIZE = 1_000_000


class Population(NamedTuple):
    """The truth that all replicates of a scenario share."""

    beta: Floats
    signal_sd: float  # the standard deviation of xᵀβ plus any group's effect
    censoring: dict[str, float]  # `limit`, and any further setting of that kind of censoring


def true_coefficients(values: Values) -> Floats:
    """Return the p true coefficients, of which s are not 0.

    The `pattern` gives their signs and relative sizes, and `signal` the size of the largest. They
    come first, except that the pattern "spread" spaces them evenly.
    """
    p, s, pattern = values["p"], values["s"], values["pattern"]
    k = np.arange(s)
    if pattern == "positive":
        relative = np.ones(s)
    elif pattern == "alternating":
        relative = np.where(k % 2 == 0, 1.0, -1.0)
    elif pattern == "decaying":
        relative = (-1.0) ** k / (k + 1)
    else:  # "halves" or "spread": the first half are positive, and the rest negative
        relative = np.where(k < (s + 1) // 2, 1.0, -1.0)

    positions = k * p // max(s, 1) if pattern == "spread" else k
    beta = np.zeros(p)
    beta[positions] = values["signal"] * relative
    return beta


def draw_noise(rng: Generator, standardised_signal: Floats, values: Values) -> Floats:
    """Draw each row's noise from the family that `noise` names, times `noise_scale`.

    Each family has mean 0 and variance 1, except Student's t, which has scale 1. Only
    heteroscedastic noise depends on `standardised_signal`, each row's signal over its sd.
    """
    n = len(standardised_signal)
    family = values["noise"]
    if family == "normal":
        noise = rng.standard_normal(n)
    elif family == "laplace":
        noise = rng.laplace(0, math.sqrt(0.5), n)
    elif family == "skewed":
        noise = rng.standard_exponential(n) - 1
    elif family == "heteroscedastic":
        # For a standard normal z, exp(z/2 − 1/4) has mean square 1. With s = 0, z is always 0.
        offset = 0.25 if values["s"] else 0
        noise = rng.standard_normal(n) * np.exp(standardised_signal / 2 - offset)
    else:  # "t" and the degrees of freedom, as in "t3"
        noise = rng.standard_t(float(family[1:]), n)
    return values["noise_scale"] * noise


def noise_sd(values: Values) -> float:
    """Return the noise's standard deviation, or NaN for a t that has no variance."""
    if not values["noise"].startswith("t"):
        return values["noise_scale"]
    df = float(values["noise"][1:])
    if df <= 2:
        return math.nan
    return values["noise_scale"] * math.sqrt(df / (df - 2))


def settle_censoring(
    values: Values, signal_sd: float, signals: Floats | None = None
) -> dict[str, float]:
    """Return the censoring's settings as numbers: `limit`, and any other that its kind has.

    If the scenario gives a `censored_fraction`, the limits are the quantiles that censor that
    share of a large simulated population. Its signal is normal, unless `signals` holds the
    signals of a real design's rows, divided by `signal_sd`.
    """
    kind = values["censoring"]
    settings = _fill_censoring_defaults(values, signal_sd)
    fraction = values.get("censored_fraction")
    if fraction is None or kind == "interval":  # interval-censored rows are chosen at random
        return settings

    rng = Stream("population")
    latent = _draw_population(rng, values, signal_sd, signals)
    if kind == "per_row":  # a row is censored if latent − its limit's deviation ≤ `limit`
        latent -= settings["limit_spread"] * rng.standard_normal(POPULATION_SIZE)

    if kind == "right":
        settings["limit"] = float(np.quantile(latent, 1 - fraction))
    elif kind == "both":
        settings["limit"] = float(np.quantile(latent, fraction / 2))
        settings["upper_limit"] = float(np.quantile(latent, 1 - fraction / 2))
    else:
        settings["limit"] = float(np.quantile(latent, fraction))
    return settings


def _fill_censoring_defaults(values: Values, signal_sd: float) -> dict[str, float]:
    """Return the censoring's settings as given, with defaults in step with the response's scale."""
    kind = values["censoring"]
    spread = math.hypot(signal_sd, values["noise_scale"])
    settings = {"limit": float(values["limit"])}
    if kind == "both":
        settings["upper_limit"] = float(values.get("upper_limit", values["limit"] + spread))
    elif kind == "per_row":
        settings["limit_spread"] = float(values.get("limit_spread", spread / 2))
    elif kind == "interval":
        settings["interval_width"] = float(values.get("interval_width", spread))
    return settings


def _draw_population(
    rng: Generator, values: Values, signal_sd: float, signals: Floats | None
) -> Floats:
    """Draw POPULATION_SIZE latent responses. Any standardised `signals` are used in rotation."""
    if signals is not None:
        standardised_signal = np.resize(signals, POPULATION_SIZE)
    else:
        standardised_signal = rng.standard_normal(POPULATION_SIZE)
        if signal_sd == 0:  # the draws are still made, since they fix the noise that follows
            standardised_signal *= 0
    return signal_sd * standardised_signal + draw_noise(rng, standardised_signal, values)


def simulate_response(
    rng: Stream,
    X_by_part: dict[str, Floats],
    population: Population,
    values: Values,
    effects_by_part: dict[str, Floats] | None = None,
) -> dict[str, Any]:
    """Draw and censor the response of the rows, and return the dict that `as_replicate` takes.

    `X_by_part` holds the training rows and then the test rows. `effects_by_part` holds the effect
    of each row's group, if there are groups.
    """
    latent_parts = []
    for part, X in X_by_part.items():
        effects = effects_by_part[part] if effects_by_part else 0.0
        signal = X @ population.beta + effects
        standardised_signal = signal / (population.signal_sd or 1)
        noise = draw_noise(rng.branch(part, "noise"), standardised_signal, values)
        latent_parts.append(signal + noise)
    latent = np.concatenate(latent_parts)

    sizes = {part: len(X) for part, X in X_by_part.items()}
    if values["censoring"] == "interval":
        limits = (-math.inf, math.inf)
        fraction = values.get("censored_fraction", 1)
        bounds = _censor_to_intervals(rng, sizes, latent, population.censoring, fraction)
    else:
        limits = _draw_limits(rng, sizes, values["censoring"], population.censoring)
        bounds = _censor_at_limits(latent, limits)

    return {
        "X": np.concatenate(list(X_by_part.values())),
        "lower": bounds.lower,
        "upper": bounds.upper,
        "beta": population.beta,
        "sigma": noise_sd(values),
        "limits": limits,
        "latent": latent,
        "settings": population.censoring,
    }


def _draw_limits(
    rng: Stream, sizes: dict[str, int], kind: str, settings: dict[str, float]
) -> Limits:
    """Return the (left, right) limits of that kind of censoring. Only "per_row" draws any.

    `sizes` has the number of rows in each part.
    """
    limit = settings["limit"]
    if kind == "right":
        return -math.inf, limit
    if kind == "both":
        return limit, settings["upper_limit"]
    if kind == "per_row":
        deviations = [
            rng.branch(part, "censoring").standard_normal(size) for part, size in sizes.items()
        ]
        return limit + settings["limit_spread"] * np.concatenate(deviations), math.inf
    return limit, math.inf


def _censor_at_limits(latent: Floats, limits: Limits) -> Bounds:
    """Return each response's bounds. One at or beyond a limit is known only to lie there."""
    left, right = limits
    recorded = np.clip(latent, left, right)
    lower = np.where(latent <= left, -np.inf, recorded)
    upper = np.where(latent >= right, np.inf, recorded)
    return Bounds(lower, upper)


def _censor_to_intervals(
    rng: Stream, sizes: dict[str, int], latent: Floats, settings: dict[str, float], fraction: float
) -> Bounds:
    """Return bounds in which each response, with probability `fraction`, is known only by its bin.

    The bins are `interval_width` wide, and one of them begins at `limit`. `sizes` has the number
    of rows in each part.
    """
    uniforms = [rng.branch(part, "censoring").random(size) for part, size in sizes.items()]
    is_censored = np.concatenate(uniforms) < fraction

    origin, width = settings["limit"], settings["interval_width"]
    bin_start = origin + width * np.floor((latent - origin) / width)
    lower = np.where(is_censored, bin_start, latent)
    upper = np.where(is_censored, bin_start + width, latent)
    return Bounds(lower, upper)
