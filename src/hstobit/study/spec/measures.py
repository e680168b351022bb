"""The measures that a study can name: ours, a user's, and those of single coefficients."""

import re
from typing import Any

from hstobit.errors import InputError, suggestion
from hstobit.study.spec.definitions import KEY_COLUMNS, Measure
from hstobit.study.spec.schema import checked, definition

NOMINAL = 0.95
PAPER_METRICS = ("l2_beta", "l2_xbeta", "l2_y", "l2_y_test")
_CLIPPED = "The mean squared error of the prediction, clipped to the censoring limits, on the"
_OURS: dict[str, tuple[str, str | float | None, str]] = {
    "l2_beta": ("ℓ₂(β₀)", "lower", "‖β̂ − β₀‖²/p, the mean squared error of the coefficients."),
    "l2_xbeta": (
        "ℓ₂(Xβ₀)",
        "lower",
        "‖X(β̂ − β₀)‖²/n on the training rows, with any error of the intercept.",
    ),
    "l2_y": (
        "ℓ₂(Y)",
        None,
        f"{_CLIPPED} training rows. It rewards overfitting, so it ranks nothing.",
    ),
    "l2_y_test": ("ℓ₂(Y test)", "lower", f"{_CLIPPED} test rows."),
    "seconds": (
        "CPU seconds",
        "lower",
        "CPU time of the fit on one thread, with its subprocesses and without imports.",
    ),
    "tpr": (
        "True-positive rate",
        "higher",
        "The share of the non-zero coefficients that are selected.",
    ),
    "fdr": (
        "False-discovery rate",
        "lower",
        "The share of the selected coefficients that are 0; 0 if there are none.",
    ),
    "coverage_nonzero": (
        "Coverage, β ≠ 0",
        NOMINAL,
        "The share of non-zero coefficients within their 95% intervals.",
    ),
    "coverage_zero": (
        "Coverage, β = 0",
        NOMINAL,
        "The share of zero coefficients within their 95% intervals.",
    ),
    "length_nonzero": (
        "Length, β ≠ 0",
        None,
        "The mean length of the non-zero coefficients' 95% intervals.",
    ),
    "length_zero": (
        "Length, β = 0",
        None,
        "The mean length of the zero coefficients' 95% intervals.",
    ),
    "sigma_error": ("Error in σ", 0.0, "σ̂ minus the noise's standard deviation."),
    "ess_median": (
        "Median ESS",
        "higher",
        "The median bulk effective sample size of the non-zero coefficients, or else of the ten largest.",
    ),
    "ess_min": ("Least ESS", "higher", "The least of those effective sample sizes and σ's."),
    "poorly_mixed": (
        "Poorly mixed",
        "lower",
        "1 if the least ESS is under 100. Such fits stay in the means.",
    ),
    "sigma_ratio": ("σ̂ / σ", 1.0, "σ̂ over the noise's standard deviation."),
    "coverage_sigma": (
        "Coverage, σ",
        NOMINAL,
        "1 if the noise's standard deviation is within σ's 95% interval.",
    ),
    "coverage_new": (
        "Coverage, new y",
        NOMINAL,
        "The share of the test rows' latent responses within their 95% predictive intervals. "
        "It is measured for samplers and for the library's estimators.",
    ),
    "log_score_test": (
        "Log score",
        "higher",
        "The test rows' mean log-likelihood at the estimates, under normal noise or the fit's t. Where rows do not "
        "share their limits, prefer it to ℓ₂(Y test), which compares a censored row by its limit or its midpoint.",
    ),
    "l2_y_test_intercept": (
        "ℓ₂(Y test), intercept counted",
        "lower",
        "ℓ₂(Y test) with the intercept that the Lasso and SCAD fit, even where `intercept: false` leaves it out.",
    ),
    "log_predictive": (
        "Log predictive",
        "higher",
        "The test rows' mean log predictive density: over the posterior for a sampler, and otherwise at the estimates.",
    ),
}
_SHARES = ("tpr", "fdr", "coverage", "poorly_mixed")
BUILT_IN = {
    name: Measure(
        label, text, f"hstobit.study.score.metrics:{name}", better, name.startswith(_SHARES)
    )
    for name, (label, better, text) in _OURS.items()
}
PER_COEFFICIENT = {
    "bias": Measure(
        "Bias",
        "The mean of β̂ − β₀. Averaged over the non-zero coefficients it takes the sign of each, so shrinkage is "
        "negative.",
        better=0.0,
    ),
    "empirical_se": Measure(
        "Empirical SE",
        "The standard deviation of β̂ − β₀ over the replicates, or its root mean square.",
        better="lower",
    ),
    "coverage": Measure(
        "Coverage",
        "The share of replicates whose 95% interval holds β₀.",
        better=NOMINAL,
        is_share=True,
    ),
}
OTHER_COLUMNS = {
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
OTHER_COLUMNS |= {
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
TAKEN = (OTHER_COLUMNS | BUILT_IN.keys() | PER_COEFFICIENT.keys()) - {
    "log_predictive"
}  # a user's may predate ours
"""Names that the output files use, and so no setting, varied option or metric of a user's may."""


def own_measures(entries: dict[str, Any]) -> dict[str, Measure]:
    measures = {}
    for name, entry in entries.items():
        if name in TAKEN or name in KEY_COLUMNS:
            raise InputError(
                f"metrics.{name}: replicates.csv has a column of that name already; rename the metric."
            )
        entry = checked(
            {"function": entry} if isinstance(entry, str) else entry,
            definition("metric"),
            f"metrics.{name}",
        )
        measures[name] = Measure(
            entry.get("label", name), "", entry["function"], entry.get("better")
        )
    return measures


def split_term(name: str) -> tuple[str, str | None]:
    """`bias[x3]` is the measure `bias` of the term `x3`."""
    found = re.fullmatch(r"(\w+)\[(.+)\]", name)
    return (found[1], found[2]) if found and found[1] in PER_COEFFICIENT else (name, None)


def find_measure(name: str, known: dict[str, Measure], where: str) -> Measure:
    base, term = split_term(name)
    if base in PER_COEFFICIENT:
        measure = PER_COEFFICIENT[base]
        return measure._replace(label=f"{measure.label}, {term or 'non-zero β'}")
    if name not in known:
        raise InputError(
            f"{where}: {name!r} is not defined. {suggestion(name, [*known, *PER_COEFFICIENT])}"
        )
    return known[name]
