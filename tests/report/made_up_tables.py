"""Make a study's tables and its written design from made-up numbers, with no fitting."""

import numpy as np
import pandas as pd

from hstobit.report.design import design_sections
from hstobit.report.labels import apply_labels
from hstobit.report.tables import main_table
from hstobit.study.score.summaries import shown_metrics
from hstobit.study.spec.config import parse_config

DOZEN = {"n": [50, 100, 200], "p": 30, "s": 5, "rho": [0, 0.5], "noise": ["normal", "t3"]}
METHODS = ["horseshoe", "lasso", "spike_slab", "mle", "scad", "adaptive"]
METRICS = ["l2_beta", "l2_y_test", "coverage_nonzero", "tpr", "fdr", "sigma_error"]
LONG_LABELS = {
    "n": "Sample size",
    "rho": "Correlation",
    "noise": "Error law",
    "normal": "Gaussian",
    "t3": "Student, 3 df",
    "horseshoe": "Bayesian horseshoe (ours)",
    "l2_beta": "Mean squared error of β̂",
    "l2_y_test": "Prediction error on new rows",
}


def studies_of(sections, **top_level):
    """Return the labelled studies of a config with those entries under `studies`."""
    config = parse_config({"studies": sections, **top_level})
    return [apply_labels(study) for study in config.studies.values()]


def study_of(n_methods=4, n_metrics=4, labels=None, **keys):
    """Return a labelled study, which has a dozen scenarios unless it is given other data."""
    section = {"methods": METHODS[:n_methods], "metrics": METRICS[:n_metrics], **keys}
    if "data" not in section:
        section.setdefault("grid", DOZEN)
    return studies_of({"a": section}, labels=labels or {})[0]


def table_of(study):
    """Return the study's main table, in which the first method is always best."""
    rng = np.random.default_rng(0)
    summary = pd.DataFrame(
        {"scenario": scenario.name, "method": method.name, "metric": metric}
        for scenario in study.scenarios
        for method in study.methods_of(scenario.name)
        for metric in shown_metrics(study)
    )
    means = rng.uniform(0.1, 0.99, len(summary))
    summary = summary.assign(mean=means, sd=means / 4, mcse=means / 40, replicates=100, failed=0)
    return main_table(summary, study, summary[summary["method"] == study.methods[0].name])


def design_of(studies):
    """Return the sections of the studies' design."""
    names = [name for study in studies for name in study.counts]
    fits = pd.DataFrame({"scenario": names, "n": 40, "p": 3, "censored": 0.5})
    return design_sections(studies, fits, seed=1)
