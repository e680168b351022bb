"""Coverage under candidate priors on σ², which is how the library's default was chosen.

python -m benchmarks.noise_prior [--replicates 30]
"""

import argparse
import warnings

import numpy as np
import pandas as pd

from hstobit import HorseshoeTobit

CANDIDATES = {f"b0 = {b0:g}": (1.0, b0) for b0 in (1, 0.1, 1e-4)} | {"default": None}
SHAPES = ((200, 10), (80, 100), (100, 300))
EXPLAINED = (0.6, 0.9, 0.999)  # R² of the latent response
SIGNAL = np.array([1.0, 1.0, 1.0, -1.0, -1.0])


def trial(n: int, p: int, explained: float, replicate: int) -> list[dict[str, object]]:
    rng, s = np.random.default_rng([n, p, replicate]), len(SIGNAL)
    X, sigma = rng.standard_normal((n + 50, p)), np.sqrt(s * (1 - explained) / explained)
    latent, rows = X[:, :s] @ SIGNAL + sigma * rng.standard_normal(n + 50), []
    for name, prior in CANDIDATES.items():
        model = HorseshoeTobit(sigma2_prior=prior, n_chains=1, n_warmup=400, n_draws=400, random_state=replicate)
        model.fit(X[:n], np.maximum(latent[:n], 0))
        lower, upper = np.quantile(model.draws_["beta"][0, :, :s], [0.025, 0.975], axis=0)
        low, high = model.predict_interval(X[n:], limits=(None, None)).T
        scores = {
            "beta": np.mean((lower <= SIGNAL) & (upper >= SIGNAL)),
            "new y": np.mean((low <= latent[n:]) & (latent[n:] <= high)),
            "sigma": 0.025 < np.mean(model.draws_["sigma"] < sigma) < 0.975,
            "sigma ratio": model.sigma_ / sigma,
        }
        rows.append({"n": n, "p": p, "R²": explained, "prior": name} | scores)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=30)
    replicates = range(parser.parse_args().replicates)
    warnings.filterwarnings("ignore", "The chains have not mixed")  # short chains, and some priors mix badly
    rows = [row for shape in SHAPES for r2 in EXPLAINED for k in replicates for row in trial(*shape, r2, k)]
    means = pd.DataFrame(rows).groupby(["n", "p", "R²", "prior"], sort=False).mean()
    cells = means.apply(lambda row: "{:.0%} / {:.0%} / {:.0%} (×{:.2f})".format(*row).replace("%", ""), axis=1)
    print("Coverage in % of 95% intervals for non-zero β / a new latent y / σ (posterior mean of σ over the truth)")
    print(cells.unstack(sort=False).to_markdown())


if __name__ == "__main__":
    main()
