"""The built-in models, each described once.

The study, its schema, the command and the saved fits all read this list. It names code by a
reference of the form `module:name`, so that reading it imports none of that code. The options that
it lists are declared in `options.py`.

A *study* compares models on many data sets. Its *config* file lists *methods*, each a model with
values for its options. The *library* is the scikit-learn estimators. A *sweep* is one pass of a
sampler over the parameters.
"""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

from hstobit.options import (
    DF,
    FOLDS,
    GROUPS,
    INCLUSION_PRIOR,
    INTERCEPT,
    LARGEST_R_HAT,
    LEAST_ESS,
    LONGEST,
    N_CHAINS,
    N_DRAWS,
    N_WARMUP,
    POWER,
    SAMPLER,
    SCAD_CONCAVITY,
    SCAD_STEPS,
    SCALE_COLUMNS,
    SCORED_INTERCEPT,
    SIGMA,
    SIGMA2_PRIOR,
    SLAB_PRIOR,
    SLAB_SCALE,
    TARGET_ESS,
    THIN,
    Option,
    Schema,
)

__all__ = [
    "COMMANDS",
    "ESTIMATORS",
    "LARGEST_R_HAT",
    "LEAST_ESS",
    "LONGEST",
    "MODELS",
    "BuiltIn",
    "resolve",
]

OptionValues = dict[str, Any]  # a method's options, by their keys in the config


class BuiltIn(NamedTuple):
    """A model that a study can name without any code of the user's."""

    label: str
    description: str  # for a report's account of the methods
    function: str  # a reference to what a study calls: fit(X, bounds, rng, **options)
    declared_options: tuple[Option, ...]  # what a config may give it, in the reference's order
    seconds: Callable[[int, int, OptionValues], float]  # the rough CPU time of an n × p fit
    colour: str  # from Okabe and Ito's palette, or Paul Tol's
    marker: str
    # References to the library's class, and then to the one with a fixed penalty if there is one.
    estimators: tuple[str, ...] = ()
    needs_truth: bool = False  # its function is told which coefficients are truly non-zero

    @property
    def options(self) -> dict[str, Schema]:
        """The JSON schema of each option, by its key in the config."""
        return {option.key: option.schema for option in self.declared_options}

    @property
    def look(self) -> tuple[str, str]:
        """The colour and the marker that the model has in every figure."""
        return self.colour, self.marker

    @property
    def is_sampler(self) -> bool:
        """Whether the model is fitted by drawing from its posterior."""
        return any(option.key == N_DRAWS.key for option in self.declared_options)


def resolve(reference: str) -> Any:
    """Import and return the object that a reference of the form `module:name` names."""
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(module), name)


# The times below are rough, and their constants were measured on an AMD EPYC (Zen 3). They decide
# how many fits share a job, and what time it asks of a cluster. They affect no result.

# From this many rows per column, the samplers try their *collapsed cycle*, a kind of sweep that
# mixes well enough to need no thinning.
_TALL = 5


def _sampling_seconds(n: int, p: int, options: OptionValues) -> float:
    """Estimate the CPU time of one chain: its start, its sweeps, and the summary of its draws."""
    sweeps_per_draw = options.get("thin") or _usual_sweeps_per_draw(n, p, options)
    sweeps = (options["n_warmup"] + options["n_draws"]) * sweeps_per_draw
    sweeping = 1e-9 * sweeps * _sweep_nanoseconds(n, p, options)
    if options.get("df"):
        sweeping *= 2
    summarising = 3e-8 * options["n_draws"] * p
    return 0.02 + sweeping + summarising


def _usual_sweeps_per_draw(n: int, p: int, options: OptionValues) -> int:
    """Estimate the thinning that a chain will choose where the method gives none."""
    if options.get("sampler") == "gibbs":
        return 1
    if n >= _TALL * p:  # the collapsed cycle needs no thinning
        return 1
    if options.get("target_ess"):  # the chain may be lengthened
        return 9
    return 4


def _sweep_nanoseconds(n: int, p: int, options: OptionValues) -> float:
    """Estimate the CPU time of one sweep with normal noise."""
    if options.get("sampler") == "gibbs":
        # It draws β through the Cholesky factor of a p × p or an n × n matrix, whichever is less.
        operations = min(p**3 / 3, n**3 / 3 + 2 * n * n * p)
        return 0.04 * operations + 0.5 * n * p + 3 * min(n, p) ** 2
    return p * (45 + 0.13 * n) + 20 * n


def _path_seconds(n: int, p: int, options: OptionValues) -> float:
    """Estimate the CPU time of a path of penalties on each fold and on all of the rows."""
    one_path = 0.004 + 6e-8 * n * p + 6e-6 * n
    paths = options["folds"] + 1
    scad_factor = 4 if options.get("steps", 1) > 1 else 1
    return one_path * paths * scad_factor


def _least_squares_seconds(n: int, p: int, options: OptionValues) -> float:
    return 1e-3 + 1e-9 * n * p * min(n, p)


def _maximum_likelihood_seconds(n: int, p: int, options: OptionValues) -> float:
    newton_steps = 8
    return newton_steps * _least_squares_seconds(n, p, options)


def _oracle_seconds(n: int, p: int, options: OptionValues) -> float:
    return 2e-3


_SAMPLING = (POWER, N_WARMUP, N_DRAWS, THIN, TARGET_ESS, SIGMA, SIGMA2_PRIOR, INTERCEPT, DF, GROUPS)
_PENALISED = (GROUPS, FOLDS, SCORED_INTERCEPT)
_MAXIMUM_LIKELIHOOD = (INTERCEPT, DF, GROUPS)

MODELS = {
    "adaptive": BuiltIn(
        label="Adaptive",
        description=(
            "The library's AdaptiveTobit: the posterior mean of Tobit regression under a learned "
            "mixture of normal priors, with equal-tailed intervals. It selects the coefficients "
            "whose interval excludes 0."
        ),
        function="hstobit.study.fit.regressors:adaptive",
        # A study runs the estimator itself, so the defaults are the library's and not the paper's.
        declared_options=(
            POWER,
            N_WARMUP.with_library_default(),
            N_DRAWS.with_library_default(),
            THIN,
            TARGET_ESS.with_library_default(),
            SIGMA,
            SIGMA2_PRIOR.with_library_default()._replace(
                description=(
                    "Replaces the prior on σ² by this inverse gamma, for the standardised response."
                )
            ),
            INTERCEPT.with_library_default(),
            DF._replace(parameter_default="estimate").with_library_default(),
            GROUPS,
            N_CHAINS.with_library_default(),
        ),
        seconds=_sampling_seconds,
        colour="#009E73",
        marker="*",
        estimators=("hstobit.estimators.adaptive:AdaptiveTobit",),
    ),
    "horseshoe": BuiltIn(
        label="Horseshoe",
        description=(
            "The posterior mean of Tobit regression under the horseshoe prior, with equal-tailed "
            "intervals. It selects the coefficients whose interval excludes 0."
        ),
        function="hstobit.study.fit.sampled:horseshoe",
        declared_options=(
            SAMPLER,
            INCLUSION_PRIOR._replace(
                description=(
                    "Allows exact zeros: a coefficient has the horseshoe prior with probability "
                    "π, and is otherwise 0. This is (a, b) of the beta prior on π. With it, a "
                    "coefficient is selected if its inclusion probability exceeds one half. Absent "
                    "means no exact zeros."
                )
            ),
            SLAB_SCALE,
            *_SAMPLING,
        ),
        seconds=_sampling_seconds,
        colour="#0072B2",
        marker="o",
        estimators=("hstobit.estimators.bayesian:HorseshoeTobit",),
    ),
    "spike_slab": BuiltIn(
        label="Spike-and-slab",
        description=(
            "The posterior mean of Tobit regression under a spike-and-slab prior, with "
            "equal-tailed intervals. It selects the coefficients whose inclusion probability "
            "exceeds one half."
        ),
        function="hstobit.study.fit.sampled:spike_slab",
        declared_options=(INCLUSION_PRIOR, SLAB_PRIOR, *_SAMPLING),
        seconds=_sampling_seconds,
        colour="#CC79A7",
        marker="v",
        estimators=("hstobit.estimators.bayesian:SpikeSlabTobit",),
    ),
    "lasso": BuiltIn(
        label="Lasso",
        description=(
            "The Tobit likelihood with a Lasso penalty chosen by cross-validation "
            "(Jacobson and Zou, 2024)."
        ),
        function="hstobit.study.fit.optimised:lasso",
        declared_options=_PENALISED,
        seconds=_path_seconds,
        colour="#D55E00",
        marker="s",
        estimators=(
            "hstobit.estimators.penalised:LassoTobitCV",
            "hstobit.estimators.penalised:LassoTobit",
        ),
    ),
    "scad": BuiltIn(
        label="SCAD",
        description=(
            "The Tobit likelihood with a SCAD penalty chosen by cross-validation "
            "(Jacobson and Zou, 2024)."
        ),
        function="hstobit.study.fit.optimised:scad",
        declared_options=(SCAD_CONCAVITY, SCAD_STEPS, *_PENALISED),
        seconds=_path_seconds,
        colour="#E69F00",
        marker="D",
        estimators=(
            "hstobit.estimators.penalised:ScadTobitCV",
            "hstobit.estimators.penalised:ScadTobit",
        ),
    ),
    "mle": BuiltIn(
        label="Maximum likelihood",
        description="Tobit maximum likelihood on all columns, with Wald intervals.",
        function="hstobit.study.fit.optimised:mle",
        declared_options=(*_MAXIMUM_LIKELIHOOD, SCALE_COLUMNS),
        seconds=_maximum_likelihood_seconds,
        colour="#56B4E9",
        marker="P",
        estimators=("hstobit.estimators.maximum_likelihood:Tobit",),
    ),
    "oracle": BuiltIn(
        label="Oracle",
        description=(
            "Tobit maximum likelihood on the true support, with Wald intervals. "
            "The interval for a zero is [0, 0]."
        ),
        function="hstobit.study.fit.optimised:oracle",
        declared_options=_MAXIMUM_LIKELIHOOD,
        seconds=_oracle_seconds,
        colour="#555555",
        marker="x",
        needs_truth=True,
    ),
    "naive_lasso": BuiltIn(
        label="Naive Lasso",
        description=(
            "The cross-validated Lasso with an intercept, which takes each censored row at its "
            "recorded value."
        ),
        function="hstobit.study.fit.optimised:naive_lasso",
        declared_options=(GROUPS, FOLDS),
        seconds=_path_seconds,
        colour="#661100",
        marker="<",
    ),
    "ols": BuiltIn(
        label="Least squares",
        description=(
            "Least squares with an intercept and t intervals, which takes each censored row at "
            "its recorded value. Where the columns do not determine it, it is the solution of "
            "least norm."
        ),
        function="hstobit.study.fit.least_squares:ols",
        declared_options=(),
        seconds=_least_squares_seconds,
        colour="#000000",
        marker=">",
    ),
}
"""Every built-in model, by its name in a config."""

COMMANDS = {name.replace("_", "-"): model for name, model in MODELS.items() if model.estimators}
"""The models that have an estimator, by their names in `hstobit fit --model`."""

ESTIMATORS = {
    reference.partition(":")[2]: reference
    for model in MODELS.values()
    for reference in model.estimators
}
"""The reference to each of the library's estimators, by the name of its class."""
