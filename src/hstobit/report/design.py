"""Describe the design of a run's studies in words, for the report's page and for design.tex.

The sections are in the order of Morris, White and Crowther (2019): aims, data, estimands, methods
and measures. Those on the data and the methods are written by `design_data` and `design_methods`.

A *measure*, such as a fit's squared error, is looked up by its name, which is called a *metric*.
A `Paragraph` is some opening words in bold, perhaps none, and then its text.
"""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from hstobit.report.design_data import describe_data
from hstobit.report.design_methods import describe_methods, family_label
from hstobit.report.wording import Paragraph, describe_function, distinct, join_words
from hstobit.study.score.summaries import drawn_metrics, shown_metrics
from hstobit.study.spec.definitions import Measure, Study
from hstobit.study.spec.measures import BUILT_IN_MEASURES, split_term

TRUTH = (
    "the coefficients β₀, which of them are not 0, the linear predictor Xβ₀, and the noise's "
    "standard deviation σ"
)
PREDICTED_ESTIMAND = "For prediction: a new row's recorded response."
# The measures that compare predictions with recorded responses, and so need NOTE_ON_PREDICTIONS.
PREDICTION_ERRORS = {"l2_y", "l2_y_test", "l2_y_test_intercept"}
NOTE_ON_PREDICTIONS = (
    "A censored row's recorded response is its limit, or the middle of its interval. A prediction "
    "that lies within the row's bounds counts as exact."
)
NOTE_ON_AVERAGES = (
    "Each measure is averaged over the replicates in which the fit succeeded. Its Monte Carlo "
    "standard error (MCSE) is the standard deviation over the root of their number. Methods are "
    "compared by their differences on the same data."
)
NOTE_ON_MEDIANS = "A median's MCSE is McKean and Schrader's, from the order statistics."
NOTE_ON_EMPIRICAL_SE = "The MCSE of an empirical standard error is by the delta method."


def design_sections(
    studies: Sequence[Study], fits: pd.DataFrame, seed: int
) -> dict[str, list[Paragraph]]:
    """Return the paragraphs of each section, by its heading. `fits` has a row for each fit."""
    # A study of the kind "chains" only plots a sampler's draws, so it has no measures.
    scored_studies = [study for study in studies if study.kind != "chains"]
    return {
        "Aims": _describe_aims(studies),
        "Data": describe_data(studies, fits, seed),
        "Estimands": [_describe_estimands(studies)],
        "Methods": describe_methods(studies),
        "Measures": _describe_measures(scored_studies),
    }


def _describe_aims(studies: Sequence[Study]) -> list[Paragraph]:
    """State each aim once, led by the names of the studies that have it."""
    names_by_aim = defaultdict(list)
    for study in studies:
        aim = study.aim or _default_aim(study)
        names_by_aim[aim].append(study.name)
    if len(studies) == 1:  # its name would tell the reader nothing
        return [Paragraph("", aim) for aim in names_by_aim]
    return [Paragraph(", ".join(names), aim) for aim, names in names_by_aim.items()]


def _default_aim(study: Study) -> str:
    """Return an aim for a study whose config states none."""
    methods = join_words(distinct(map(family_label, study.methods)))
    if study.kind == "chains":
        return f"To show how the chains of {methods} mix."
    labels = [study.measures[metric].label for metric in shown_metrics(study)]
    measures = "; ".join(labels) if "," in "".join(labels) else join_words(labels)
    verb = "compare" if len(study.methods) > 1 else "assess"
    return f"To {verb} {methods} on {measures}."


def _describe_estimands(studies: Sequence[Study]) -> Paragraph:
    """Say what is estimated. Only simulated data have true coefficients."""
    simulated = [study for study in studies if study.is_simulated]
    if not simulated:
        return Paragraph("", PREDICTED_ESTIMAND)
    condition = "Where the data are simulated"
    if any(study.scenarios[0].kind == "generator" for study in simulated):
        condition += ", and as far as their generator gives the truth"
    return Paragraph("", f"{condition}: {TRUTH}. {PREDICTED_ESTIMAND}")


def _describe_measures(studies: Sequence[Study]) -> list[Paragraph]:
    """Define each measure of the studies' tables and figures, and then say how it is averaged."""
    # Metrics such as bias[x1] and bias[x2] share one paragraph, which opens with all their labels.
    labels = defaultdict(list)
    definitions = {}
    for study in studies:
        metrics = drawn_metrics(study)
        if study.precision:
            metrics.append(study.precision.metric)
        for metric in metrics:
            name, _ = split_term(metric)
            labels[name].append(study.measures[metric].label)
            definitions[name] = _define_measure(study.measures[metric], study)

    notes = [NOTE_ON_AVERAGES]
    if any(study.average == "median" for study in studies):
        notes.append(NOTE_ON_MEDIANS)
    if "empirical_se" in definitions:
        notes.append(NOTE_ON_EMPIRICAL_SE)
    if PREDICTION_ERRORS.intersection(definitions):
        notes.insert(0, NOTE_ON_PREDICTIONS)
    paragraphs = [
        Paragraph("; ".join(distinct(labels[name])), text) for name, text in definitions.items()
    ]
    return [*paragraphs, Paragraph("", " ".join(notes))]


def _define_measure(measure: Measure, study: Study) -> str:
    """Return a measure's definition, and which of its values are better."""
    # Some definitions refer to the error on the test rows, which the study may call otherwise.
    usual_label = BUILT_IN_MEASURES["l2_y_test"].label
    text = measure.definition.replace(usual_label, study.measures["l2_y_test"].label)
    if not text:
        text = f"It is computed by {describe_function(str(measure.function))}"
    if isinstance(measure.better, str):
        return f"{text} {measure.better.capitalize()} is better."
    if measure.better is not None:
        return f"{text} The ideal is {measure.better:g}."
    return text
