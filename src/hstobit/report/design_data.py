"""Describe in words how each study's data were simulated, generated, or split from a file.

Every study has a paragraph of its own. Where a part of our simulation is the same as in an earlier
study, the paragraph refers to that study.

A *scenario* is one way to make data: a combination of settings, or a file to split. A *replicate*
is one data set made in that way. A *grid* is a set of scenarios that the config lists together, and
a *factor* is a setting that differs between scenarios. A *generator* is a user's function that
makes data, in place of our own simulation.
"""

import inspect
from collections.abc import Sequence
from typing import Any

import pandas as pd

from hstobit.report.design_simulation import describe_simulation
from hstobit.report.labels import describe_value, factor_keys, settings_in_effect, symbol
from hstobit.report.wording import (
    Paragraph,
    describe_file,
    describe_function,
    describe_precision,
    describe_reading,
    describe_replicates,
    distinct,
    join_words,
)
from hstobit.study.spec.definitions import Scenario, Study
from hstobit.study.spec.plugins import load

SIZES = ("n", "p", "p_over_n", "s", "rho")  # the settings that are listed even if they do not vary

Topics = dict[str, str]  # the sentences on each part of a simulation, by the part's name


def describe_data(studies: Sequence[Study], fits: pd.DataFrame, seed: int) -> list[Paragraph]:
    """Return a paragraph on each study's data, and one on their randomness.

    `fits` has a row for each fit, with the size of its training data and the share censored.
    """
    scenario_means = fits.groupby("scenario")[["n", "p", "censored"]].mean()
    simulations: dict[str, Topics] = {}
    paragraphs = []
    for study in studies:
        means = scenario_means.reindex(list(study.counts))
        kind = study.scenarios[0].kind
        if kind == "file":
            sentences = [_describe_split(scenario, study, means) for scenario in study.scenarios]
        elif kind == "generator":
            sentences = [_describe_generator(study), _describe_grids(study)]
        else:
            topics = describe_simulation(study)
            sentences = [_describe_grids(study), *_refer_to_earlier(topics, simulations)]
            simulations[study.name] = topics
        sentences += _describe_replication(study, means["censored"].dropna())
        lead = study.name if len(studies) > 1 else ""
        paragraphs.append(Paragraph(lead, " ".join(sentences)))

    on_randomness = (
        f"A replicate's data depend only on the seed ({seed}), the scenario and the replicate's "
        "number, so within a scenario every method sees the same data."
    )
    return [*paragraphs, Paragraph("", on_randomness)]


def _refer_to_earlier(topics: Topics, earlier: dict[str, Topics]) -> list[str]:
    """Return a study's sentences, with a reference in place of those that an earlier study has.

    The reference is to the one study that shares the most.
    """
    shared_by_study = {
        name: [topic for topic, text in topics.items() if others.get(topic) == text]
        for name, others in earlier.items()
    }
    closest = max(shared_by_study, key=lambda name: len(shared_by_study[name]), default="")
    shared = shared_by_study.get(closest, [])
    if len(shared) < 2:
        return list(topics.values())
    if topics == earlier[closest]:
        return [f"The data are simulated as in {closest}."]
    reference = f"{join_words(shared).capitalize()} are as in {closest}."
    return [reference, *(text for topic, text in topics.items() if topic not in shared)]


def _describe_replication(study: Study, censored: pd.Series) -> list[str]:
    """Say how many replicates a study has. `censored` has each scenario's mean censored share."""
    if study.kind == "chains":
        return ["The chains are run on the first replicate alone, for a fixed length."]
    subject = "Each scenario has" if len(study.scenarios) > 1 else "There are"
    sentences = [f"{subject} {describe_replicates(study)}."]
    if study.precision:
        sentences.append(describe_precision(study))
    if len(censored) > 0:
        ends = distinct([f"{censored.min():.0%}", f"{censored.max():.0%}"])
        sentences.append(f"On average {' to '.join(ends)} of the training rows are censored.")
    return sentences


def _describe_generator(study: Study) -> str:
    """Describe a user's generator by its docstring, and by the defaults that the grids rely on."""
    reference = study.scenarios[0].generator
    text = f"The data come from {describe_function(reference)}"
    arguments = list(inspect.signature(load(reference)).parameters.values())[2:]  # after rng and n
    defaults = []
    for argument in arguments:
        is_always_given = all(argument.name in scenario.values for scenario in study.scenarios)
        if not is_always_given and _is_plain(argument.default):
            value = describe_value(argument.default, study.labels)
            defaults.append(f"{symbol(argument.name, study.labels)} = {value}")
    if defaults:
        text += f" Unless a scenario sets them, its arguments are {join_words(defaults)}."
    return text


def _is_plain(value: Any) -> bool:
    """Tell whether a value prints the same in every run, as a function or an object may not."""
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str)


def _describe_grids(study: Study) -> str:
    """List the settings of each of the study's grids, and say how many rows a replicate has."""
    grids = []
    for names in map(set, study.grids):
        scenarios = [scenario for scenario in study.scenarios if scenario.name in names]
        grids.append("; ".join(_describe_grid(scenarios, study)))

    count = len(study.scenarios)
    opening = f"The {count} scenarios have" if count > 1 else "The scenario has"
    if len(grids) > 1:
        listed = " ".join(f"({k}) {grid}." for k, grid in enumerate(grids, start=1))
        text = f"The scenarios come from {len(grids)} grids: {listed}"
    else:
        text = f"{opening} {grids[0]}."

    test_sizes = distinct(str(scenario.values["n_test"]) for scenario in study.scenarios)
    test_rows = join_words(test_sizes, "or")
    return f"{text} A replicate has n training rows and {test_rows} test rows."


def _describe_grid(scenarios: Sequence[Scenario], study: Study) -> list[str]:
    """Return a clause for each of a grid's SIZES and factors, and one if it omits some methods.

    Every setting of a user's generator is listed, since no other sentence gives it.
    """
    points = [settings_in_effect(scenario) for scenario in scenarios]
    is_ours = scenarios[0].kind != "generator"
    keys = SIZES if is_ours else ["n", *(key for key in points[0] if key != "n_test")]

    clauses = []
    for key in distinct([*keys, *factor_keys(study)]):
        values = [describe_value(point[key], study.labels) for point in points if key in point]
        holds_only_in_part = len(values) < len(points) and len(set(values)) == 1
        follows_from_ratio = key == "p" and is_ours and "p_over_n" in points[0]
        if values and not holds_only_in_part and not follows_from_ratio:
            clauses.append(f"{_name_setting(key, study)} = {join_words(distinct(values), 'or')}")

    methods = [
        method.label
        for method in study.methods
        if all(method in study.methods_of(scenario.name) for scenario in scenarios)
    ]
    if len(methods) < len(study.methods):
        clauses.append(f"only {join_words(methods)}")
    return clauses


def _name_setting(key: str, study: Study) -> str:
    """Return a setting's name. If the user renamed one of SIZES, add the symbol formulas use."""
    if key in SIZES and key in study.labels:
        return f"{study.labels[key]} ({symbol(key, {})})"
    return symbol(key, study.labels)


def _describe_split(scenario: Scenario, study: Study, scenario_means: pd.DataFrame) -> str:
    """Say how a data file is read, prepared and split, and how large its training sets are."""
    values = scenario.values
    subject = "The data"
    if "data" in scenario.settings:
        subject += f" called {describe_value(scenario.settings['data'], study.labels)}"
    sentences = [f"{subject} are {describe_file(values)}."]
    if "loader" in values:
        sentences.append(f"The file is read by {describe_function(values['loader'])}")
    reading = describe_reading(values)
    if reading:
        sentences.append(f"The file is read with {reading}.")
    sentences += _describe_preparation(values)
    sentences += _describe_division(values)

    n, p = scenario_means.loc[scenario.name, ["n", "p"]]
    if pd.notna(n):
        rows = f"{n:.0f}" if n == round(n) else f"about {n:.0f}"
        sentences.append(f"A training set has {rows} rows and {p:.0f} columns.")
    return " ".join(sentences)


def _describe_preparation(values: dict[str, Any]) -> list[str]:
    """Say what is done to all of a file's rows before they are split, in the order of doing it."""
    sentences = []
    centre = values.get("censor_at", "median")
    if values["log"]:
        sentences.append("The response and any limits are replaced by their natural logarithms.")
    if values["standardize"]:
        sentences.append(
            "Before splitting, the data are standardised: the predictors are centred at their "
            f"means, the recorded response at its {centre}, and all are scaled to standard "
            "deviation 1."
        )
    elif "censor_at" in values:
        sentences.append(f"The response is centred at its {centre}, and nothing is scaled.")
    else:
        sentences.append("The data are not standardised.")
    if "censor_at" in values:
        sentences.append("The response is then left-censored at 0.")
    return sentences


def _describe_division(values: dict[str, Any]) -> list[str]:
    """Say how a replicate's test rows are chosen."""
    if "folds" in values:
        folds = values["folds"]
        split = (
            f"Each replicate tests on one fold of a {folds}-fold cross-validation, and the rows "
            f"are shuffled again after every {folds} replicates."
        )
    else:
        from hstobit.study.data.splits import DEFAULT_TEST_SHARE  # slow to import

        size = f"{values['n_test']}" if "n_test" in values else f"{DEFAULT_TEST_SHARE:.0%} of the"
        about = "about " if "group" in values else ""
        split = f"Each replicate is a random split, which tests on {about}{size} rows."

    if "group" in values:
        return [split, f"Rows with the same {values['group']} are a group, and stay together."]
    if "loader" in values:
        return [split, "Any groups that the function returns stay together."]
    return [split]
