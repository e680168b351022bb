"""The options of the built-in models, each declared once.

An option takes up to three forms: a key in the *config* file of a simulation study, a parameter of
an estimator in the *library*, and a flag of the command `hstobit fit`. The config's check, its
reference page and the flags are built from these declarations. scikit-learn needs each constructor
to spell out its parameters, so tests/test_options.py checks that they agree.

To add an option, declare it here, list it under its models in `models.py`, and add its parameter to
their constructors. If it has a flag, list it in `OPTIONS_WITH_FLAGS` too. The rules about combining
options are in `conflicts.py`.

`import hstobit` loads this module, so it must not import NumPy, Numba or scikit-learn.
"""

from typing import Any, NamedTuple

Schema = dict[str, Any]  # a piece of JSON Schema

LEAST_ESS = 100  # with a smaller effective sample size, a sampler's draws count as poorly mixed
LARGEST_R_HAT = 1.05  # and so they do with a larger R-hat
LONGEST = 20  # `target_ess` makes a chain at most about this many times as long
SAMPLERS = ("auto", "gibbs")
WEIGHT_KINDS = ("counts", "survey")


class Flag(NamedTuple):
    """The form that an option takes on the command line of `hstobit fit`."""

    name: str
    metavar: str
    help: str  # {default} stands for the default of the estimator's parameter
    off: Any = None  # the value, if there is one, that sets the parameter to None

    @property
    def attribute(self) -> str:
        """The name under which argparse stores the flag's value."""
        return self.name.removeprefix("--").replace("-", "_")


class Option(NamedTuple):
    """One option of a model.

    There are two defaults because a study follows the paper, while the library is set up for a
    user's own data. A study names its stored fits after their options, defaults included, so even
    changing a config's default from 1 to 1.0 changes those names.
    """

    key: str  # its name in a config
    rule: Schema  # the values that a config may give it
    description: str  # for the config's reference page
    default: Any = None  # in a config; None means that the key stays absent
    parameter: str | None = None  # its name in an estimator's constructor, if it has one
    parameter_default: Any = None
    flag: Flag | None = None

    @property
    def schema(self) -> Schema:
        """The option's entry in the config's schema."""
        schema = self.rule | {"description": self.description}
        if self.default is not None:
            schema["default"] = self.default
        return schema

    def with_library_default(self) -> "Option":
        """Return a copy whose default in a config is that of the estimator's parameter."""
        return self._replace(default=self.parameter_default)


BOOLEAN: Schema = {"type": "boolean"}
POSITIVE_NUMBER: Schema = {"type": "number", "exclusiveMinimum": 0}
POSITIVE_PAIR: Schema = {"type": "array", "items": POSITIVE_NUMBER, "minItems": 2, "maxItems": 2}


def _integer_from(least: int) -> Schema:
    return {"type": "integer", "minimum": least}


# The regression and its noise

INTERCEPT = Option(
    key="intercept",
    rule=BOOLEAN,
    description="Fit an unshrunk intercept.",
    default=False,
    parameter="fit_intercept",
    parameter_default=True,
)
DF = Option(
    key="df",
    rule={"anyOf": [{"type": "number", "exclusiveMinimum": 1}, {"enum": ["estimate", "none"]}]},
    description=(
        "Student t noise with so many degrees of freedom, or `estimate`; `none` is normal noise. "
        "The fit's σ is scored as the noise's sd; `t_scale` and `t_df` are kept as columns."
    ),
    parameter="df",
    flag=Flag(
        "--df", "X", "samplers and mle: t noise with this df, or estimate, or none", off="none"
    ),
)
# Its flag names a file's predictors, so it is declared with --unshrunk and not here.
SCALE_COLUMNS = Option(
    key="scale_columns",
    rule={"type": "array", "items": _integer_from(0), "uniqueItems": True},
    description=(
        "The positions, from 0, of columns in which log σ is linear. The fit's σ is that at their "
        "means. Absent means that all rows share one σ."
    ),
    parameter="scale_columns",
)
# No model lists this one, since a study's rows have no weights.
WEIGHT_KIND = Option(
    key="weight_kind",
    rule={"enum": list(WEIGHT_KINDS)},
    description="Whether the weights count repeated rows, or are a survey's.",
    parameter="weight_kind",
    flag=Flag("--weight-kind", "KIND", "mle: what --weights holds, counts or survey"),
)
GROUPS = Option(
    key="groups",
    rule=BOOLEAN,
    description=(
        "Whether to allow for the data's groups, if they have any: by an intercept for each, "
        "robust intervals, or folds that keep them whole. Absent means true."
    ),
)
POWER = Option(
    key="power",
    rule=POSITIVE_NUMBER | {"maximum": 1},
    description="The likelihood's power α.",
    default=1,
    parameter="power",
    parameter_default=1.0,
    flag=Flag("--power", "X", "samplers: the likelihood's power ({default:g})"),
)
SIGMA = Option(
    key="sigma",
    rule=POSITIVE_NUMBER,
    description="Fixes σ. Absent means sampled.",
    parameter="sigma",
)

# The priors

SIGMA2_PRIOR = Option(
    key="sigma2_prior",
    rule=POSITIVE_PAIR,
    description="(a0, b0) of the inverse-gamma prior on σ².",
    default=[1, 1],
    parameter="sigma2_prior",
)
INCLUSION_PRIOR = Option(
    key="inclusion_prior",
    rule=POSITIVE_PAIR,
    description="The beta prior on the inclusion probability. Absent means (1, p).",
    parameter="inclusion_prior",
    flag=Flag("--inclusion-prior", "A,B", "horseshoe, spike-slab: exact zeros, as in 1,1"),
)
SLAB_SCALE = Option(
    key="slab_scale",
    rule=POSITIVE_NUMBER,
    description="The regularised horseshoe's slab. Absent means none.",
    parameter="slab_scale",
    flag=Flag("--slab-scale", "X", "horseshoe: regularise its tails, as in 2"),
)
SLAB_PRIOR = Option(
    key="slab_prior",
    rule=POSITIVE_PAIR,
    description="The inverse-gamma prior on the slab's variance.",
    default=[1, 1],
    parameter="slab_prior",
    parameter_default=(1.0, 1.0),
)

# The chains

SAMPLER = Option(
    key="sampler",
    rule={"enum": list(SAMPLERS)},
    description="The fast sweep, or the paper's seven steps.",
    default="auto",
    parameter="sampler",
    parameter_default="auto",
)
N_WARMUP = Option(
    key="n_warmup",
    rule=_integer_from(0),
    description="Draws discarded.",
    default=500,
    parameter="n_warmup",
    parameter_default=1000,
    flag=Flag("--warmup", "N", "samplers: draws discarded per chain ({default})"),
)
N_DRAWS = Option(
    key="n_draws",
    rule=_integer_from(10),
    description="Draws kept.",
    default=700,
    parameter="n_draws",
    parameter_default=1000,
    flag=Flag("--draws", "N", "samplers: draws kept per chain ({default})"),
)
N_CHAINS = Option(
    key="n_chains",
    rule=_integer_from(1),
    description="Chains.",
    parameter="n_chains",
    parameter_default=4,
    flag=Flag("--chains", "N", "samplers: chains ({default})"),
)
THIN = Option(
    key="thin",
    rule=_integer_from(1),
    description=(
        "Sweeps per draw. Absent means 1 for `gibbs`, and otherwise 1 to 15 as warm-up finds."
    ),
    parameter="thin",
    flag=Flag("--thin", "N", "samplers: sweeps per draw (chosen in warm-up)"),
)
TARGET_ESS = Option(
    key="target_ess",
    rule=POSITIVE_NUMBER,
    description=(
        f"Run on, up to {LONGEST} times as long, until σ and every coefficient that matters have "
        "this ESS. With none, or with `kind: chains`, the length is fixed."
    ),
    parameter="target_ess",
    parameter_default=LEAST_ESS,
    flag=Flag("--target-ess", "N", "samplers: run on until this ESS ({default}), or 0", off=0),
)

# The penalised fits

SCORED_INTERCEPT = Option(
    key="intercept",
    rule=BOOLEAN,
    description=(
        "Count the intercept in the metrics. It is always fitted; the paper's formulas leave it "
        "out."
    ),
    default=False,
)
FOLDS = Option(
    key="folds",
    rule=_integer_from(2),
    description="Cross-validation folds.",
    default=3,
    parameter="cv",
    parameter_default=5,
    flag=Flag("--folds", "N", "lasso and scad: cross-validation folds ({default})"),
)
# No model lists this one, since a study always cross-validates. Each estimator has its own default.
ALPHA = Option(
    key="alpha",
    rule=POSITIVE_NUMBER,
    description="A fixed penalty, in place of cross-validation.",
    parameter="alpha",
    flag=Flag("--alpha", "X", "lasso and scad: this penalty, with no folds"),
)
SCAD_CONCAVITY = Option(
    key="a",
    rule={"type": "number", "exclusiveMinimum": 2},
    description="SCAD's concavity.",
    default=3,
    parameter="a",
    parameter_default=3.0,
)
SCAD_STEPS = Option(
    key="steps",
    rule=_integer_from(1),
    description="Steps of the local linear approximation; the first is the Lasso.",
    default=3,
    parameter="steps",
    parameter_default=3,
)

OPTIONS_WITH_FLAGS = (
    N_DRAWS,
    N_WARMUP,
    N_CHAINS,
    THIN,
    TARGET_ESS,
    POWER,
    DF,
    WEIGHT_KIND,
    INCLUSION_PRIOR,
    SLAB_SCALE,
    FOLDS,
    ALPHA,
)
"""The options that `hstobit fit` takes, in the order of its help."""

FLAGS = {option.flag: option for option in OPTIONS_WITH_FLAGS if option.flag}
"""The option behind each of those flags."""
