"""A simulated response: its coefficients, its noise, and its censoring."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats
from hstobit.study.data.streams import Stream

Values = dict[str, Any]
POPULATION = 1_000_000  # draws, which put a censored fraction within about 0.0005


class Population(NamedTuple):
    """What all replicates of a scenario share."""

    beta: Floats
    signal_sd: float  # of xᵀβ, with any group's effect
    censoring: dict[str, float]  # `limit`, and the further setting that its kind has


def true_coefficients(values: Values) -> Floats:
    p, s, pattern = values["p"], values["s"], values["pattern"]
    k = np.arange(s)
    halves, alternating = np.where(k < (s + 1) // 2, 1.0, -1.0), (-1.0) ** k
    shapes = {"positive": np.ones(s), "alternating": alternating, "decaying": alternating / (k + 1)}
    beta = np.zeros(p)
    beta[k * p // max(s, 1) if pattern == "spread" else k] = values["signal"] * shapes.get(
        pattern, halves
    )
    return beta


def draw_noise(rng: Generator, standardised_signal: Floats, values: Values) -> Floats:
    n, family = len(standardised_signal), values["noise"]
    if family == "normal":
        noise = rng.standard_normal(n)
    elif family == "laplace":
        noise = rng.laplace(0, math.sqrt(0.5), n)
    elif family == "skewed":
        noise = rng.standard_exponential(n) - 1
    elif family == "heteroscedastic":
        noise = rng.standard_normal(n) * np.exp(
            standardised_signal / 2 - (0.25 if values["s"] else 0)
        )
    else:
        noise = rng.standard_t(float(family[1:]), n)
    return values["noise_scale"] * noise


def noise_sd(values: Values) -> float:
    """NaN where the noise has no variance."""
    if not values["noise"].startswith("t"):
        return values["noise_scale"]
    freedom = float(values["noise"][1:])
    return values["noise_scale"] * math.sqrt(freedom / (freedom - 2)) if freedom > 2 else math.nan


def settle_censoring(
    values: Values, signal_sd: float, signals: Floats | None = None
) -> dict[str, float]:
    """The limits in numbers. `signals` are the population's xᵀβ over its sd, if that is not normal."""
    kind, fraction = values["censoring"], values.get("censored_fraction")
    spread = math.hypot(signal_sd, values["noise_scale"])
    further = {
        "both": {"upper_limit": values["limit"] + spread},
        "per_row": {"limit_spread": spread / 2},
        "interval": {"interval_width": spread},
    }
    settled = {
        key: float((further.get(kind, {}) | values)[key])
        for key in ("limit", *further.get(kind, {}))
    }
    if fraction is None or kind == "interval":
        return settled
    rng = Stream("population")
    signal = (
        rng.standard_normal(POPULATION) * (signal_sd > 0)
        if signals is None
        else np.resize(signals, POPULATION)
    )
    latent = signal_sd * signal + draw_noise(rng, signal, values)
    if kind == "per_row":
        latent -= settled["limit_spread"] * rng.standard_normal(POPULATION)
    shares = {
        "right": {"limit": 1 - fraction},
        "both": {"limit": fraction / 2, "upper_limit": 1 - fraction / 2},
    }
    return settled | {
        key: float(np.quantile(latent, q))
        for key, q in shares.get(kind, {"limit": fraction}).items()
    }


def respond(
    rng: Stream,
    X: dict[str, Floats],
    population: Population,
    values: Values,
    effects: dict[str, Floats] | None = None,
) -> dict[str, Any]:
    """A generator's result, from the training and the test rows of X. Each part has streams of its own."""
    latents = []
    for part, rows in X.items():
        mean = rows @ population.beta + (effects[part] if effects else 0.0)
        latents.append(
            mean + draw_noise(rng.branch(part, "noise"), mean / (population.signal_sd or 1), values)
        )
    latent = np.concatenate(latents)

    def per_row(draw: str) -> Floats:
        return np.concatenate(
            [getattr(rng.branch(part, "censoring"), draw)(len(rows)) for part, rows in X.items()]
        )

    kind, settled = values["censoring"], population.censoring
    left: Any = -math.inf if kind in ("right", "interval") else settled["limit"]
    right = settled["limit"] if kind == "right" else settled.get("upper_limit", math.inf)
    if kind == "per_row":
        left = left + settled["limit_spread"] * per_row("standard_normal")
    recorded = np.clip(latent, left, right)
    bounds = Bounds(
        np.where(latent <= left, -np.inf, recorded), np.where(latent >= right, np.inf, recorded)
    )
    if kind == "interval":
        width, bracketed = (
            settled["interval_width"],
            per_row("random") < values.get("censored_fraction", 1),
        )
        edge = settled["limit"] + width * np.floor((latent - settled["limit"]) / width)
        bounds = Bounds(
            np.where(bracketed, edge, latent), np.where(bracketed, edge + width, latent)
        )
    return {
        "X": np.concatenate(list(X.values())),
        **bounds._asdict(),
        "beta": population.beta,
        "sigma": noise_sd(values),
        "limits": (left, right),
        "latent": latent,
        "settings": settled,
    }
