"""Describe a run's design in words.

The sections are in the order of Morris, White and Crowther (2019): aims, data, estimands, methods
and measures. The one on the data is written by `design_data`.
"""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from hstobit.report.design_data import describe_data
from hstobit.report.wording import Paragraph, distinct, docstring_summary, join_words
from hstobit.study.score.summaries import drawn_metrics, shown_metrics
from hstobit.study.spec.definitions import Measure, Method, Study
from hstobit.study.spec.measures import split_term
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.plugins import is_r, is_regressor, load

SIMULATED_ESTIMANDS = (
    "Where the data are simulated: the coefficients β₀, which of them are not 0, the linear "
    "predictor Xβ₀, and the noise's standard deviation σ."
)
PREDICTED_ESTIMAND = "For prediction: a new row's recorded response."
NOTE_ON_AVERAGES = (
    "Each measure is averaged over the replicates in which the fit succeeded. Its Monte Carlo "
    "standard error (MCSE) is the standard deviation over the root of their number. Methods are "
    "compared by their differences on the same data."
)
NOTE_ON_MEDIANS = "A median's MCSE is McKean and Schrader's, from the order statistics."


def design_sections(
    studies: Sequence[Study], fits: pd.DataFrame, seed: int
) -> dict[str, list[Paragraph]]:
    """Return the paragraphs of each section, by its heading. `fits` has a row for each fit."""
    scored_studies = [study for study in studies if study.kind != "chains"]
    return {
        "Aims": _describe_aims(studies),
        "Data": describe_data(studies, fits, seed),
        "Estimands": [_describe_estimands(studies)],
        "Methods": _describe_methods(studies),
        "Measures": _describe_measures(scored_studies),
    }


def _describe_aims(studies: Sequence[Study]) -> list[Paragraph]:
    """State each aim once, led by the names of the studies that have it."""
    names_by_aim = defaultdict(list)
    for study in studies:
        aim = study.aim or _default_aim(study)
        names_by_aim[aim].append(study.name)
    return [Paragraph(", ".join(names), aim) for aim, names in names_by_aim.items()]


def _default_aim(study: Study) -> str:
    """Return an aim for a study whose config states none."""
    methods = join_words(distinct(_family_label(method) for method in study.methods))
    if study.kind == "chains":
        return f"To show how the chains of {methods} mix."
    measures = join_words([study.measures[metric].label for metric in shown_metrics(study)])
    verb = "compare" if len(study.methods) > 1 else "assess"
    return f"To {verb} {methods} on {measures}."


def _describe_estimands(studies: Sequence[Study]) -> Paragraph:
    """Say what is estimated. Only simulated data have true coefficients."""
    if any(study.is_simulated for study in studies):
        return Paragraph("", f"{SIMULATED_ESTIMANDS} {PREDICTED_ESTIMAND}")
    return Paragraph("", PREDICTED_ESTIMAND)


def _family_label(method: Method) -> str:
    """Return the label of the config's entry that made the method."""
    if method.parent is None:
        return method.label
    _, label = method.parent
    return label


def _describe_methods(studies: Sequence[Study]) -> list[Paragraph]:
    """Return a paragraph for each family of methods.

    A family is one entry of the config. It is a single method, or several if it has `vary`.
    """
    by_name = {method.name: method for study in studies for method in study.methods}
    by_family = {method.family: method for study in studies for method in study.methods}
    all_methods = list(by_name.values())
    return [_describe_family(method, all_methods) for method in by_family.values()]


def _describe_family(method: Method, all_methods: Sequence[Method]) -> Paragraph:
    """Describe the family that a method belongs to: its model, its options and any time limit."""
    first_with_model = next(other for other in all_methods if other.model == method.model)
    if first_with_model.family == method.family:
        text = _describe_model(method)
    else:
        text = f"The same model as {_family_label(first_with_model)}."

    family = [other for other in all_methods if other.family == method.family]
    options = _describe_options(family)
    if options:
        text += f" Options: {options}."
    if method.timeout_seconds:
        text += f" A fit fails after {method.timeout_seconds:g} seconds."
    return Paragraph(_family_label(method), text)


def _describe_model(method: Method) -> str:
    """Say what a method fits: a built-in model, an R function, a regressor or a Python function."""
    if method.built_in:
        return method.built_in.description
    if is_r(method.model):
        return f"The R function {method.model}."
    model = load(method.model)
    if not is_regressor(model):
        return _describe_function(method.model)
    if model.__module__.startswith("hstobit."):
        response = "the bounds of each row"
    else:
        response = "the recorded response alone"
    return (
        f"The regressor {method.model}, which is given {response}. "
        "Parameters not named are at their defaults."
    )


def _describe_function(reference: str) -> str:
    """Name a user's function, and quote the first paragraph of its docstring."""
    return f"The function {reference}. {docstring_summary(reference)}".strip()


def _describe_options(family: Sequence[Method]) -> str:
    """List the values that each option takes in a family, as in "power = 1 or 0.5; thin = 2"."""
    keys: list[str] = []
    for method in family:
        keys += [*method.options, *method.varied]
    clauses = []
    for key in distinct(keys):
        values = distinct(format_setting(method.options.get(key)) for method in family)
        clauses.append(f"{key} = {join_words(values, 'or')}")
    return "; ".join(clauses)


def _describe_measures(studies: Sequence[Study]) -> list[Paragraph]:
    """Define each measure of the studies' tables and figures, and then say how it is averaged."""
    measures: dict[str, Measure] = {}
    for study in studies:
        measures.update(study.measures)

    definitions = {}
    for study in studies:
        for metric in drawn_metrics(study):
            # Metrics such as bias[x1] and bias[x2] share one definition.
            name_without_term = split_term(metric)[0]
            definitions[name_without_term] = _define_measure(measures[metric])

    closing = NOTE_ON_AVERAGES
    if any(study.average == "median" for study in studies):
        closing += f" {NOTE_ON_MEDIANS}"
    return [*definitions.values(), Paragraph("", closing)]


def _define_measure(measure: Measure) -> Paragraph:
    """Return a measure's definition, and which of its values are better."""
    text = measure.definition or _describe_function(str(measure.function))
    if isinstance(measure.better, str):
        text += f" {measure.better.capitalize()} is better."
    elif measure.better is not None:
        text += f" The ideal is {measure.better:g}."

    if measure.function:
        return Paragraph(measure.label, text)
    # A measure with no function is of single coefficients, which its label names after a comma.
    label_without_term = measure.label.partition(",")[0]
    return Paragraph(label_without_term, text)
