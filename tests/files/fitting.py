"""Fit a file under the command's flags, copy its advice, and find the right fit independently."""

import re
import shlex
import warnings

import numpy as np
from scipy import optimize, stats

from hstobit import Tobit
from hstobit.cli.arguments import attach_negative_values, build_parser
from hstobit.errors import InputError
from hstobit.files.dataset.decisions import describe_decisions
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions

VALUE = r"""(?:'[^']*'|"[^"]*"|[^\s;]+)"""

ADVICE = re.compile(rf"(?:(?:--blank-censored|--[a-z-]+ (?!(?:and|or|if|with)\b){VALUE}) ?)+")


def fit_file(path, flags):
    """Read a file under the command's flags and fit it, and return the estimates and what was said.

    After a refusal the estimates are None.
    """
    words = attach_negative_values(["fit", str(path), "--out", "-", *shlex.split(flags)])
    arguments = build_parser().parse_args(words)
    try:
        data = read_dataset(path, ReadOptions(**ReadOptions.select_fields(vars(arguments))))
    except InputError as error:
        return None, str(error)
    notes = [*data.report, *describe_decisions(data.decisions)]
    said = "\n".join([*notes, *(f"Warning: {warning}" for warning in data.warnings)])
    with warnings.catch_warnings(action="ignore"):
        try:
            model = Tobit().fit(data.X if data.X.shape[1] else None, data.response)
        except ValueError:
            return None, said
    return model.summary()["estimate"].to_numpy(), said


def find_advice(text):
    """Return each run of flags that a message advises, as a user would copy it."""
    return [flags.strip() for flags in ADVICE.findall(text)]


def fit_independently(X, lower, upper):
    """Return the intercept, the slopes and σ, by SciPy's optimiser on the likelihood below."""
    X = np.asarray(X, float).reshape(len(lower), -1)
    centre = X.mean(axis=0)
    scale = X.std(axis=0)
    is_observed = lower == upper
    design = np.column_stack([np.ones(len(X)), (X - centre) / scale])

    def loss(theta):
        mean = design @ theta[:-1]
        sigma = np.exp(theta[-1])
        a, b = ((side - mean)[~is_observed] / sigma for side in (lower, upper))
        mass = np.where(
            a > 0, stats.norm.sf(a) - stats.norm.sf(b), stats.norm.cdf(b) - stats.norm.cdf(a)
        )
        return (
            -np.log(mass + 1e-300).sum()
            - stats.norm.logpdf(lower[is_observed], mean[is_observed], sigma).sum()
        )

    start = np.zeros(design.shape[1] + 1)
    start[0] = lower[np.isfinite(lower)].mean()
    start[-1] = np.log(lower[np.isfinite(lower)].std())
    best = optimize.minimize(loss, start, jac="3-point").x
    slopes = best[1:-1] / scale
    return [best[0] - centre @ slopes, *slopes, np.exp(best[-1])]
