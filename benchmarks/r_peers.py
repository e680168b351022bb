"""Calling R programs that the user already has. Nothing here fetches or builds them."""

import functools
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.peers import Run
from hstobit.bundle import bundled
from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats

PRELUDE = """
n <- {n}; values <- readBin("in", "double", n * ({p} + 1)); y <- values[1:n]; X <- matrix(values[-(1:n)], n)
set.seed({seed}); cpu <- function() sum(proc.time()[1:2])
"""


def _rscript(code: str, folder: str | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["Rscript", "-e", code], cwd=folder, capture_output=True, text=True)


@functools.cache
def has(condition: str) -> bool:
    """Whether R is installed, and that R expression is true in a new session."""
    return (
        bool(shutil.which("Rscript")) and _rscript(f"quit(status = !({condition}))").returncode == 0
    )


def _call(body: str, X: Floats, y: Floats, seed: int, upper: Floats | None = None) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        np.concatenate([y, X.ravel(order="F")]).tofile(Path(folder, "in"))
        (y if upper is None else upper).tofile(Path(folder, "upper"))
        done = _rscript(PRELUDE.format(n=len(X), p=X.shape[1], seed=seed) + body, folder)
        if done.returncode:
            raise RuntimeError(f"R failed:\n{done.stderr}")
        return np.fromfile(Path(folder, "out"))


def has_author() -> bool:
    return has('exists("tobit_bayes_cpp")')


def author(X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int) -> Run:
    """tobit_bayes_cpp of tienmt/tobitbayes, at power 1. It returns no draws of σ or τ."""
    body = f"""
    start <- cpu(); fit <- tobit_bayes_cpp(y, X, 0, {n_warmup + n_draws}, {n_warmup}, 1, 1); seconds <- cpu() - start
    writeBin(c(seconds, t(fit$beta_samples)), "out")
    """
    values = _call(body, X, y, seed)
    return Run(values[1:].reshape(n_draws, X.shape[1]), None, None, float(values[0]))


def has_bglr() -> bool:
    return has('requireNamespace("BGLR", quietly = TRUE)')


def bglr(X: Floats, bounds: Bounds, seed: int, thin: int) -> Run:
    """BayesC's 6,000 iterations, as the real-data study runs them. Only the call of BGLR itself is timed."""
    body = f"""
    source("{bundled("examples", "bglr.R").as_posix()}"); upper <- readBin("upper", "double", n)
    BGLR <- function(...) {{ list(...); start <- cpu(); BGLR::BGLR(...); seconds <<- cpu() - start }}
    draws <- bayes_c(X, y, upper, thin = {thin})$draws; writeBin(c(seconds, t(draws)), "out")
    """
    values = _call(body, X, bounds.lower, seed, bounds.upper)
    return Run(values[1:].reshape(-1, X.shape[1]), None, None, float(values[0]))


def has_tobitnet() -> bool:
    return has('requireNamespace("tobitnet", quietly = TRUE)')


def tobitnet(X: Floats, y: Floats, seed: int) -> tuple[float, float, float, float, Floats]:
    """Seconds for 3-fold cross-validation and the refit; then the penalty, σ, the intercept and β."""
    body = """
    library(tobitnet); start <- cpu()
    alpha <- cv.tobitnet(X, y, nfolds = 3)$lambda1.min; fit <- tobitnet(X, y, lambda1 = alpha)
    writeBin(c(cpu() - start, alpha, fit$sigma, fit$b0, fit$beta), "out")
    """
    values = _call(body, X, y, seed)
    return values[0], values[1], values[2], values[3], values[4:]
