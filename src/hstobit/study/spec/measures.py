"""The measures that a study can name: ours, a user's, and those of single coefficients.

A *measure* is a quantity by which methods are compared, with its label and definition. Most are
computed for each fit by a *metric*, a function `metric(fit, data)`. Ours are in `score/metrics.py`,
and a user's are named under the config's `metrics`. The others, such as bias, need all the fits of
a method in one *scenario*, which is one setting of the data. A *term* is a coefficient's name.
"""

import re
from typing import Any

from hstobit.errors import InputError, suggest_choices
from hstobit.study.spec.definitions import KEY_COLUMNS, Measure
from hstobit.study.spec.mistakes import Mistakes
from hstobit.study.spec.schema import check_keys, schema_of

NOMINAL = 0.95  # the coverage that an interval should have
PAPER_METRICS = ("l2_beta", "l2_xbeta", "l2_y", "l2_y_test")

_DESCRIPTIONS = {
    "l2_beta": Measure(
        label="ℓ₂(β₀)",
        definition="‖β̂ − β₀‖²/p, the mean squared error of the coefficients.",
        better="lower",
    ),
    "l2_xbeta": Measure(
        label="ℓ₂(Xβ₀)",
        definition="‖X(β̂ − β₀)‖²/n on the training rows, with any error of the intercept.",
        better="lower",
    ),
    "l2_y": Measure(
        label="ℓ₂(Y)",
        definition=(
            "The mean squared error of the prediction, clipped to the censoring limits, on the "
            "training rows. It rewards overfitting, so it ranks nothing."
        ),
    ),
    "l2_y_test": Measure(
        label="ℓ₂(Y test)",
        definition=(
            "The mean squared error of the prediction, clipped to the censoring limits, on the "
            "test rows."
        ),
        better="lower",
    ),
    "seconds": Measure(
        label="CPU seconds",
        definition="CPU time of the fit on one thread, with its subprocesses and without imports.",
        better="lower",
    ),
    "tpr": Measure(
        label="True-positive rate",
        definition="The share of the non-zero coefficients that are selected.",
        better="higher",
        is_share=True,
    ),
    "fdr": Measure(
        label="False-discovery rate",
        definition="The share of the selected coefficients that are 0; 0 if there are none.",
        better="lower",
        is_share=True,
    ),
    "coverage_nonzero": Measure(
        label="Coverage, β ≠ 0",
        definition="The share of non-zero coefficients within their 95% intervals.",
        better=NOMINAL,
        is_share=True,
    ),
    "coverage_zero": Measure(
        label="Coverage, β = 0",
        definition="The share of zero coefficients within their 95% intervals.",
        better=NOMINAL,
        is_share=True,
    ),
    "length_nonzero": Measure(
        label="Length, β ≠ 0",
        definition="The mean length of the non-zero coefficients' 95% intervals.",
    ),
    "length_zero": Measure(
        label="Length, β = 0",
        definition="The mean length of the zero coefficients' 95% intervals.",
    ),
    "sigma_error": Measure(
        label="Error in σ",
        definition="σ̂ minus the noise's standard deviation.",
        better=0.0,
    ),
    "ess_median": Measure(
        label="Median ESS",
        definition=(
            "The median bulk effective sample size of the non-zero coefficients, or else of the "
            "ten largest."
        ),
        better="higher",
    ),
    "ess_min": Measure(
        label="Least ESS",
        definition="The least of those effective sample sizes and σ's.",
        better="higher",
    ),
    "poorly_mixed": Measure(
        label="Poorly mixed",
        definition="1 if the least ESS is under 100. Such fits stay in the means.",
        better="lower",
        is_share=True,
    ),
    "sigma_ratio": Measure(
        label="σ̂ / σ",
        definition="σ̂ over the noise's standard deviation.",
        better=1.0,
    ),
    "coverage_sigma": Measure(
        label="Coverage, σ",
        definition="1 if the noise's standard deviation is within σ's 95% interval.",
        better=NOMINAL,
        is_share=True,
    ),
    "coverage_new": Measure(
        label="Coverage, new y",
        definition=(
            "The share of the test rows' latent responses within their 95% predictive intervals. "
            "It is measured for samplers and for the library's estimators."
        ),
        better=NOMINAL,
        is_share=True,
    ),
    "log_score_test": Measure(
        label="Log score",
        definition=(
            "The test rows' mean log-likelihood at the estimates, under normal noise or the fit's "
            "t. Where rows do not share their limits, prefer it to ℓ₂(Y test), which compares a "
            "censored row by its limit or its midpoint."
        ),
        better="higher",
    ),
    "l2_y_test_intercept": Measure(
        label="ℓ₂(Y test), intercept counted",
        definition=(
            "ℓ₂(Y test) with the intercept that the Lasso and SCAD fit, even where `intercept: "
            "false` leaves it out."
        ),
        better="lower",
    ),
    "log_predictive": Measure(
        label="Log predictive",
        definition=(
            "The test rows' mean log predictive density: over the posterior for a sampler, and "
            "otherwise at the estimates."
        ),
        better="higher",
    ),
}

BUILT_IN_MEASURES = {
    name: measure._replace(function=f"hstobit.study.score.metrics:{name}")
    for name, measure in _DESCRIPTIONS.items()
}
"""The measures that every fit is scored on, each by the function of its name."""

PER_COEFFICIENT = {
    "bias": Measure(
        label="Bias",
        definition=(
            "The mean of β̂ − β₀. Averaged over the non-zero coefficients it takes the sign of "
            "each, so shrinkage is negative."
        ),
        better=0.0,
    ),
    "empirical_se": Measure(
        label="Empirical SE",
        definition="The standard deviation of β̂ − β₀ over the replicates, or its root mean square.",
        better="lower",
    ),
    "coverage": Measure(
        label="Coverage",
        definition="The share of replicates whose 95% interval holds β₀.",
        better=NOMINAL,
        is_share=True,
    ),
}
"""The measures of one coefficient over all of a scenario's fits.

A study names one as `bias[x3]` for a single term, or as `bias` for all that are not 0.
"""

# The other columns of the output files: those that identify a row, and those that summarise it.
_IDENTIFYING_COLUMNS = {
    "method",
    "replicate",
    "status",
    "censored",
    "scenario",
    "warnings",
    "metric",
    "baseline",
    "term",
}
_SUMMARY_COLUMNS = {
    "mean",
    "sd",
    "mcse",
    "replicates",
    "failed",
    "difference",
    "pairs",
    "lower",
    "upper",
    "verdict",
}
# A user's config may be older than this measure of ours, and use its name for something else.
_NOT_RESERVED = {"log_predictive"}

RESERVED_NAMES = {
    *_IDENTIFYING_COLUMNS,
    *_SUMMARY_COLUMNS,
    *BUILT_IN_MEASURES,
    *PER_COEFFICIENT,
} - _NOT_RESERVED
"""The names that the output files use, and so no setting, varied option or user's metric may."""


def parse_user_measures(entries: dict[str, Any], mistakes: Mistakes) -> dict[str, Measure]:
    """Return the measures that the entries of `metrics` define, and note their mistakes.

    An entry is a map, or just the reference to its function. One without it is left out.
    """
    measures = {}
    for name, entry in entries.items():
        where = f"metrics.{name}"
        is_taken = name in RESERVED_NAMES or name in KEY_COLUMNS
        if is_taken:
            mistakes.add(
                f"{where}: replicates.csv has a column of that name already; rename the metric."
            )
        if isinstance(entry, str):
            entry = {"function": entry}
        entry = check_keys(entry, schema_of("metric"), where, mistakes).values
        if "function" in entry and not is_taken:
            measures[name] = Measure(
                label=entry.get("label", name),
                definition="",
                function=entry["function"],
                better=entry.get("better"),
            )
    return measures


def split_term(name: str) -> tuple[str, str | None]:
    """Split a name such as `bias[x3]` into the measure `bias` and the term `x3`.

    Any name that is not of a single coefficient's measure is returned whole, with None.
    """
    match = re.fullmatch(r"(?P<measure>\w+)\[(?P<term>.+)\]", name)
    if match and match["measure"] in PER_COEFFICIENT:
        return match["measure"], match["term"]
    return name, None


def find_measure(name: str, known: dict[str, Measure], where: str) -> Measure:
    """Return the measure of that name: one of those `known`, or one of single coefficients."""
    base_name, term = split_term(name)
    if base_name in PER_COEFFICIENT:
        measure = PER_COEFFICIENT[base_name]
        return measure._replace(label=f"{measure.label}, {term or 'non-zero β'}")
    if name not in known:
        hint = suggest_choices(name, [*known, *PER_COEFFICIENT])
        raise InputError(f"{where}: {name!r} is not defined. {hint}")
    return known[name]
