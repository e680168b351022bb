"""Each built-in model, described once. The study, its schema, the command and the saved fits all read this.

Code is named as `module:name`, so that reading the list imports none of it.
"""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

Options = dict[str, Any]
LEAST_ESS = 100  # below this, a sampler's draws count as poorly mixed
LARGEST_R_HAT = 1.05
LONGEST = 20  # `target_ess` makes a chain at most about this many times as long


class BuiltIn(NamedTuple):
    label: str
    description: str  # for a report's account of the methods
    function: str  # what a study calls: fit(X, bounds, rng, **options)
    options: dict[str, Options]  # the JSON schema of each
    seconds: Callable[
        [int, int, Options], float
    ]  # rough CPU time of an n × p fit, on an AMD EPYC (Zen 3)
    look: tuple[str, str]  # its colour (Okabe and Ito's, or Paul Tol's) and its marker
    estimators: tuple[
        str, ...
    ] = ()  # the library's class, then the one with a fixed penalty if there is one
    needs_truth: bool = False

    @property
    def is_sampler(self) -> bool:
        return "n_draws" in self.options


def resolve(reference: str) -> Any:
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(module), name)


def _option(kind: str, description: str, **rules: Any) -> Options:
    return {"type": kind, **rules, "description": description}


def _pair(description: str, **rules: Any) -> Options:
    positive = {"type": "number", "exclusiveMinimum": 0}
    return _option("array", description, items=positive, minItems=2, maxItems=2, **rules)


_INTERCEPT = {"intercept": _option("boolean", "Fit an unshrunk intercept.", default=False)}
_DF = {
    "df": {
        "anyOf": [{"type": "number", "exclusiveMinimum": 1}, {"enum": ["estimate", "none"]}],
        "description": "Student t noise with so many degrees of freedom, or `estimate`; `none` is normal noise. "
        "The fit's σ is scored as the noise's sd; `t_scale` and `t_df` are kept as columns.",
    }
}
_GROUPS = {
    "groups": _option(
        "boolean",
        "Whether to allow for the data's groups, if they have any: by an intercept for each, robust intervals, or "
        "folds that keep them whole. Absent means true.",
    )
}
_FOLDS = _GROUPS | {"folds": _option("integer", "Cross-validation folds.", minimum=2, default=3)}
_SAMPLING = {
    "power": _option(
        "number", "The likelihood's power α.", exclusiveMinimum=0, maximum=1, default=1
    ),
    "n_warmup": _option("integer", "Draws discarded.", minimum=0, default=500),
    "n_draws": _option("integer", "Draws kept.", minimum=10, default=700),
    "thin": _option(
        "integer",
        "Sweeps per draw. Absent means 1 for `gibbs`, and otherwise 1 to 15 as warm-up finds.",
        minimum=1,
    ),
    "target_ess": _option(
        "number",
        f"Run on, up to {LONGEST} times as long, until σ and every coefficient that matters have this ESS. "
        "With none, or with `kind: chains`, the length is fixed.",
        exclusiveMinimum=0,
    ),
    "sigma": _option("number", "Fixes σ. Absent means sampled.", exclusiveMinimum=0),
    "sigma2_prior": _pair("(a0, b0) of the inverse-gamma prior on σ².", default=[1, 1]),
    **_INTERCEPT,
    **_DF,
    **_GROUPS,
}
_PENALISED = _FOLDS | {
    "intercept": _option(
        "boolean",
        "Count the intercept in the metrics. It is always fitted; the paper's formulas leave it out.",
        default=False,
    )
}


def _with_defaults(options: dict[str, Options], **defaults: Any) -> dict[str, Options]:
    return options | {key: options[key] | {"default": value} for key, value in defaults.items()}


def _sampling_seconds(n: int, p: int, options: Options) -> float:
    if options.get("sampler") == "gibbs":
        thin, nanoseconds = (
            1,
            0.04 * min(p**3 / 3, n**3 / 3 + 2 * n * n * p) + 0.5 * n * p + 3 * min(n, p) ** 2,
        )
    else:
        thin, nanoseconds = (
            1 if n >= 5 * p else 9 if options.get("target_ess") else 4,
            p * (45 + 0.13 * n) + 20 * n,
        )
    sweeps = (options["n_warmup"] + options["n_draws"]) * (options.get("thin") or thin)
    return (
        0.02
        + 1e-9 * sweeps * nanoseconds * (2 if options.get("df") else 1)
        + 3e-8 * options["n_draws"] * p
    )


def _path_seconds(n: int, p: int, options: Options) -> float:
    solves = 4 if options.get("steps", 1) > 1 else 1
    return (0.004 + 6e-8 * n * p + 6e-6 * n) * (options["folds"] + 1) * solves


def _direct_seconds(n: int, p: int, options: Options) -> float:
    return 1e-3 + 1e-9 * n * p * min(n, p)


MODELS = {
    "adaptive": BuiltIn(
        "Adaptive",
        "The library's AdaptiveTobit: the posterior mean of Tobit regression under a learned mixture of normal priors, "
        "with equal-tailed intervals. It selects the coefficients whose interval excludes 0.",
        "hstobit.study.fit.regressors:adaptive",
        _with_defaults(
            _SAMPLING | {"n_chains": _option("integer", "Chains.", minimum=1)},
            n_warmup=1000,
            n_draws=1000,
            n_chains=4,
            target_ess=LEAST_ESS,
            intercept=True,
            df="estimate",
        )
        | {
            "sigma2_prior": _pair(
                "Replaces the prior on σ² by this inverse gamma, for the standardised response."
            )
        },
        _sampling_seconds,
        ("#009E73", "*"),
        ("hstobit.estimators.adaptive:AdaptiveTobit",),
    ),
    "horseshoe": BuiltIn(
        "Horseshoe",
        "The posterior mean of Tobit regression under the horseshoe prior, with equal-tailed intervals. "
        "It selects the coefficients whose interval excludes 0, or with an inclusion_prior those whose inclusion "
        "probability exceeds one half.",
        "hstobit.study.fit.sampled:horseshoe",
        {
            "sampler": {
                "enum": ["auto", "gibbs"],
                "default": "auto",
                "description": "The fast sweep, or the paper's seven steps.",
            },
            "inclusion_prior": _pair(
                "Makes each coefficient exactly 0, or with this beta's probability a horseshoe's."
            ),
            "slab_scale": _option(
                "number", "The regularised horseshoe's slab. Absent means none.", exclusiveMinimum=0
            ),
            **_SAMPLING,
        },
        _sampling_seconds,
        ("#0072B2", "o"),
        ("hstobit.estimators.bayesian:HorseshoeTobit",),
    ),
    "spike_slab": BuiltIn(
        "Spike-and-slab",
        "The posterior mean of Tobit regression under a spike-and-slab prior, with equal-tailed intervals. "
        "It selects the coefficients whose inclusion probability exceeds one half.",
        "hstobit.study.fit.sampled:spike_slab",
        {
            "inclusion_prior": _pair(
                "The beta prior on the inclusion probability. Absent means (1, p)."
            ),
            "slab_prior": _pair("The inverse-gamma prior on the slab's variance.", default=[1, 1]),
            **_SAMPLING,
        },
        _sampling_seconds,
        ("#CC79A7", "v"),
        ("hstobit.estimators.bayesian:SpikeSlabTobit",),
    ),
    "lasso": BuiltIn(
        "Lasso",
        "The Tobit likelihood with a Lasso penalty chosen by cross-validation (Jacobson and Zou, 2024).",
        "hstobit.study.fit.optimised:lasso",
        _PENALISED,
        _path_seconds,
        ("#D55E00", "s"),
        ("hstobit.estimators.penalised:LassoTobitCV", "hstobit.estimators.penalised:LassoTobit"),
    ),
    "scad": BuiltIn(
        "SCAD",
        "The Tobit likelihood with a SCAD penalty chosen by cross-validation (Jacobson and Zou, 2024).",
        "hstobit.study.fit.optimised:scad",
        {
            "a": _option("number", "SCAD's concavity.", exclusiveMinimum=2, default=3),
            "steps": _option(
                "integer",
                "Steps of the local linear approximation; the first is the Lasso.",
                minimum=1,
                default=3,
            ),
            **_PENALISED,
        },
        _path_seconds,
        ("#E69F00", "D"),
        ("hstobit.estimators.penalised:ScadTobitCV", "hstobit.estimators.penalised:ScadTobit"),
    ),
    "mle": BuiltIn(
        "Maximum likelihood",
        "Tobit maximum likelihood on all columns, with Wald intervals.",
        "hstobit.study.fit.optimised:mle",
        _INTERCEPT | _DF | _GROUPS,
        lambda n, p, options: 8 * _direct_seconds(n, p, options),
        ("#56B4E9", "P"),
        ("hstobit.estimators.maximum_likelihood:Tobit",),
    ),
    "oracle": BuiltIn(
        "Oracle",
        "Tobit maximum likelihood on the true support, with Wald intervals. The interval for a zero is [0, 0].",
        "hstobit.study.fit.optimised:oracle",
        _INTERCEPT | _DF | _GROUPS,
        lambda n, p, options: 2e-3,
        ("#555555", "x"),
        needs_truth=True,
    ),
    "naive_lasso": BuiltIn(
        "Naive Lasso",
        "The cross-validated Lasso with an intercept, which takes each censored row at its recorded value.",
        "hstobit.study.fit.optimised:naive_lasso",
        _FOLDS,
        _path_seconds,
        ("#661100", "<"),
    ),
    "ols": BuiltIn(
        "Least squares",
        "Least squares with an intercept and t intervals, which takes each censored row at its recorded value. "
        "Where the columns do not determine it, it is the solution of least norm.",
        "hstobit.study.fit.least_squares:ols",
        {},
        _direct_seconds,
        ("#000000", ">"),
    ),
}
COMMANDS = {name.replace("_", "-"): model for name, model in MODELS.items() if model.estimators}
"""The models of `hstobit fit --model`."""
ESTIMATORS = {
    reference.partition(":")[2]: reference
    for model in MODELS.values()
    for reference in model.estimators
}
