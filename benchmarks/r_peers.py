"""Call R programs that the user already has. Nothing here fetches or builds them.

Each call is a new R session in a temporary folder. Arrays pass through files of raw doubles: R
reads y and X from `in`, and writes its results to `out`. R times the program itself, so its
start-up is not counted.
"""

import functools
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.peers import Run
from hstobit.bundle import bundled_path
from hstobit.censoring.bounds import Bounds
from hstobit.core.arrays import Floats

PRELUDE = """
n <- {n}
values <- readBin("in", "double", n * ({p} + 1))
y <- values[1:n]
X <- matrix(values[-(1:n)], n)
set.seed({seed})
cpu <- function() sum(proc.time()[1:2])
"""


class LassoFit(NamedTuple):
    """tobitnet's fit at the penalty that it chose."""

    seconds: float  # of CPU time, for the cross-validation and the refit
    alpha: float  # the penalty
    sigma: float
    intercept: float
    coef: Floats  # (p,)


def _run_rscript(code: str, folder: str | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["Rscript", "-e", code], cwd=folder, capture_output=True, text=True)


@functools.cache
def _is_true_in_r(condition: str) -> bool:
    """Return whether R is installed, and that R expression is true in a new session."""
    if not shutil.which("Rscript"):
        return False
    return _run_rscript(f"quit(status = !({condition}))").returncode == 0


def _call_r(body: str, X: Floats, y: Floats, seed: int, upper: Floats | None = None) -> Floats:
    """Run the R code `body`, and return the doubles that it wrote to the file `out`.

    The code can use `n`, `X`, `y`, and `cpu()`, the CPU seconds so far. The file `upper` holds the
    response's upper bounds, or y again if there are none.
    """
    n, p = X.shape
    if upper is None:
        upper = y
    with tempfile.TemporaryDirectory() as folder:
        np.concatenate([y, X.ravel(order="F")]).tofile(Path(folder, "in"))
        upper.tofile(Path(folder, "upper"))
        session = _run_rscript(PRELUDE.format(n=n, p=p, seed=seed) + body, folder)
        if session.returncode:
            raise RuntimeError(f"R failed:\n{session.stderr}")
        return np.fromfile(Path(folder, "out"))


def has_author() -> bool:
    """Return whether the user's R profile defines the sampler of the paper's author."""
    return _is_true_in_r('exists("tobit_bayes_cpp")')


def run_author(X: Floats, y: Floats, seed: int, n_warmup: int, n_draws: int) -> Run:
    """Run tobit_bayes_cpp of tienmt/tobitbayes, at power 1. It returns no draws of σ or τ."""
    body = f"""
    start <- cpu()
    fit <- tobit_bayes_cpp(y, X, 0, {n_warmup + n_draws}, {n_warmup}, 1, 1)
    seconds <- cpu() - start
    writeBin(c(seconds, t(fit$beta_samples)), "out")
    """
    values = _call_r(body, X, y, seed)
    beta = values[1:].reshape(n_draws, X.shape[1])
    return Run(beta, sigma=None, tau=None, seconds=float(values[0]))


def has_bglr() -> bool:
    """Return whether the R package BGLR is installed."""
    return _is_true_in_r('requireNamespace("BGLR", quietly = TRUE)')


def run_bglr(X: Floats, bounds: Bounds, seed: int, thin: int) -> Run:
    """Run BayesC's 6,000 iterations, as the real-data study does.

    Only the call of BGLR itself is timed: a wrapper takes its name, and evaluates the arguments
    before it starts the clock.
    """
    body = f"""
    source("{bundled_path("examples", "bglr.R").as_posix()}")
    upper <- readBin("upper", "double", n)
    BGLR <- function(...) {{
      list(...)
      start <- cpu()
      BGLR::BGLR(...)
      seconds <<- cpu() - start
    }}
    draws <- bayes_c(X, y, upper, thin = {thin})$draws
    writeBin(c(seconds, t(draws)), "out")
    """
    values = _call_r(body, X, bounds.lower, seed, bounds.upper)
    beta = values[1:].reshape(-1, X.shape[1])
    return Run(beta, sigma=None, tau=None, seconds=float(values[0]))


def has_tobitnet() -> bool:
    """Return whether the R package tobitnet is installed."""
    return _is_true_in_r('requireNamespace("tobitnet", quietly = TRUE)')


def run_tobitnet(X: Floats, y: Floats, seed: int) -> LassoFit:
    """Choose tobitnet's penalty by 3-fold cross-validation, and refit with it."""
    body = """
    library(tobitnet)
    start <- cpu()
    alpha <- cv.tobitnet(X, y, nfolds = 3)$lambda1.min
    fit <- tobitnet(X, y, lambda1 = alpha)
    writeBin(c(cpu() - start, alpha, fit$sigma, fit$b0, fit$beta), "out")
    """
    values = _call_r(body, X, y, seed)
    seconds, alpha, sigma, intercept = values[:4]
    return LassoFit(seconds, alpha, sigma, intercept, coef=values[4:])
