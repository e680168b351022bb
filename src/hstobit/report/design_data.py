"""Describe in words how a run's data were simulated, or split from a file.

A study's grid is described by *clauses*, such as "n = 50 or 100" and "200 test rows". A clause that
holds for most of the studies is *shared*: it is said once, and left out of each study's paragraph.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hstobit.report.labels import Point, symbol
from hstobit.report.wording import (
    Paragraph,
    describe_precision,
    describe_replicates,
    distinct,
    docstring_summary,
    join_words,
)
from hstobit.study.spec.definitions import Scenario, Study
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import defaults_of

ALWAYS_STATED = ("n", "p", "s", "rho", "noise", "censoring")  # even at their default values
DIGEST_CHARACTERS = 12  # of a file's SHA-256 that are printed

ON_THE_MODEL = (
    "In the simulations the latent response is y* = xᵀβ₀ + ε, with no intercept, and s* of the p "
    "coefficients are not 0. Each replicate has n training rows, and further test rows from the "
    "same distribution."
)
ON_DESIGN_FILES = (
    "With a design file, rows of X are drawn without replacement from its standardised columns."
)
# By a setting's key and then its value, the sentence for a run in which some scenario has it.
ON_SETTINGS: dict[str, dict[str, str]] = {
    "covariance": {
        "ar1": (
            "Rows of X are standard normal, with correlation ρ to the power |i − j| between "
            "columns i and j."
        ),
        "equicorrelated": (
            "Equicorrelated rows are standard normal, with correlation ρ between all columns."
        ),
        "block": "Block rows are standard normal, with correlation ρ within each block of columns.",
    },
    "pattern": {
        "halves": (
            "Unless a pattern is named, the first s* coefficients are half positive and then half "
            "negative."
        ),
        "positive": "In the positive pattern the first s* coefficients are all positive.",
        "alternating": "In the alternating pattern the first s* coefficients alternate in sign.",
        "decaying": (
            "In the decaying pattern the first s* coefficients alternate in sign, and shrink as "
            "1, 1/2, 1/3, …."
        ),
        "spread": (
            "In the spread pattern half are positive and half negative, evenly spaced over the "
            "columns."
        ),
    },
    "noise": {
        "normal": "Normal noise is N(0, 1).",
        "laplace": "Laplace noise has variance 1.",
        "skewed": "Skewed noise is a standard exponential less 1.",
        "heteroscedastic": (
            "Heteroscedastic noise is normal with sd exp(u/2 − 1/4), for the standardised signal u."
        ),
        "t": "Noise such as t3 is Student t with those degrees of freedom, not rescaled.",
    },
    "censoring": {
        "left": "Left censoring records max(y*, limit).",
        "right": "Right censoring records min(y*, limit).",
        "both": "Censoring on both sides clips y* to the limit and the upper limit.",
        "per_row": (
            "Per-row censoring is on the left, at a limit drawn for each row from a normal about "
            "the limit."
        ),
        "interval": (
            "Interval censoring records only the bracket, of a given width, in which y* lies."
        ),
    },
}
ON_GROUPS = (
    "With a group size, the rows come in groups of that many. A group's rows share the first "
    "column, which is independent of the others, and a normal effect with the group sd, which is "
    "added to y*. Test rows are new groups."
)
ON_DEFAULTS = (
    "Unless stated, the non-zero coefficients (the signal) have size 1, the noise is not scaled, "
    "and the limit is 0. Where a censored fraction is given, the limits are set so that this share "
    "of the population is censored."
)


def describe_data(studies: Sequence[Study], fits: pd.DataFrame, seed: int) -> list[Paragraph]:
    """Return paragraphs on the simulation, on what the studies share, and on each study's data.

    `fits` has a row for each fit, with the size of its training data and the share censored.
    """
    shared_clauses = _find_shared_clauses(studies)
    common_text = (
        f"A replicate's data depend only on the seed ({seed}), the scenario and the replicate's "
        "number, so within a scenario every method sees the same data."
    )
    if shared_clauses:
        common_text += f" Unless a study says otherwise: {'; '.join(shared_clauses)}."

    paragraphs = [*_describe_simulation(studies), Paragraph("", common_text)]
    scenario_means = fits.groupby("scenario")[["n", "p", "censored"]].mean()
    for study in studies:
        text = _describe_study(study, scenario_means, shared_clauses)
        paragraphs.append(Paragraph(study.name, text))
    return paragraphs


def _describe_simulation(studies: Sequence[Study]) -> list[Paragraph]:
    """Return a paragraph on the parts of the built-in simulation that are used, if any is."""
    scenarios = [scenario for study in studies for scenario in study.scenarios]
    points = [
        scenario.settings for scenario in scenarios if scenario.kind in ("simulated", "design")
    ]
    if not points:
        return []

    sentences = [ON_THE_MODEL]
    if any("design" in point for point in points):
        sentences.append(ON_DESIGN_FILES)
    for key, sentence_by_value in ON_SETTINGS.items():
        used_values = {_general_value(point, key) for point in points}
        sentences += [text for value, text in sentence_by_value.items() if value in used_values]
    if any("group_size" in point for point in points):
        sentences.append(ON_GROUPS)
    sentences.append(ON_DEFAULTS)
    return [Paragraph("", " ".join(sentences))]


def _general_value(point: Point, key: str) -> str | None:
    """Return a setting's value, with t noise of any degrees of freedom counted as "t"."""
    if key == "noise" and point["noise"].startswith("t"):
        return "t"
    return point.get(key)


def _find_shared_clauses(studies: Sequence[Study]) -> list[str]:
    """Return the clauses that most of the studies have, and at least two of them.

    A study has a clause if all of its grids do. Its number of replicates is a clause too.
    """
    in_order: list[str] = []
    n_studies_with: Counter[str] = Counter()
    for study in studies:
        if study.is_simulated:
            grids = _clauses_by_grid(study)
            for clauses in grids:
                in_order += clauses
            n_studies_with.update(set.intersection(*map(set, grids)))

    replicates = [describe_replicates(study) for study in studies if study.kind != "chains"]
    in_order += replicates
    n_studies_with.update(replicates)

    threshold = max(len(studies) / 2, 1)
    return [clause for clause in distinct(in_order) if n_studies_with[clause] > threshold]


def _describe_study(study: Study, scenario_means: pd.DataFrame, shared_clauses: list[str]) -> str:
    """Say where a study's data come from, how many replicates it has, and how much is censored.

    `scenario_means` has the mean n, p and share `censored` of each scenario that was fitted.
    """
    if study.scenarios[0].kind == "file":
        text = " ".join(_describe_file(scenario, scenario_means) for scenario in study.scenarios)
    else:
        text = _describe_grids(study, shared_clauses)
    if study.kind == "chains":
        return f"{text} The first replicate alone."

    replicates = describe_replicates(study)
    if replicates not in shared_clauses:
        text += f" {replicates}."
    censored = scenario_means.reindex(list(study.counts)).dropna()["censored"]
    if len(censored) > 0:
        ends = distinct([f"{censored.min():.0%}", f"{censored.max():.0%}"])
        text += f" Censored: {' to '.join(ends)} of the training rows."
    if study.precision:
        text += f" {describe_precision(study)}"
    return text


def _describe_file(scenario: Scenario, scenario_means: pd.DataFrame) -> str:
    """Say how a data file is read and split, and how large its training sets are."""
    values = scenario.values
    splits = f"{values['folds']}-fold splits" if "folds" in values else "Random splits"
    file_name = Path(values["path"]).name
    opening = f"{splits} of {file_name} (SHA-256 {values['sha256'][:DIGEST_CHARACTERS]}…)"
    if "group" in values:
        opening += f", by {values['group']}"

    sentences = [f"{opening}."]
    if "loader" in values:
        loader = values["loader"]
        sentences.append(f"It is read by {loader}. {docstring_summary(loader)}".rstrip())
    n, p = scenario_means.loc[scenario.name, ["n", "p"]]
    if pd.notna(n):
        sentences.append(f"{n:.0f} training rows and {p:.0f} columns.")
    if values["standardize"]:
        sentences.append("The predictors and the response are standardised before splitting.")
    if "censor_at" in values:
        sentences.append(f"The response is left-censored at its {values['censor_at']}.")
    return " ".join(sentences)


def _describe_grids(study: Study, shared_clauses: list[str]) -> str:
    """Give the clauses of each grid that are not shared, after any user's generator of the data."""
    grid_texts = []
    for clauses in _clauses_by_grid(study):
        unshared = [clause for clause in clauses if clause not in shared_clauses]
        if unshared:
            grid_texts.append("; ".join(unshared))
    text = ". And then ".join(grid_texts) + "."

    first = study.scenarios[0]
    if first.kind == "generator":
        return f"From the function {first.generator}. {docstring_summary(first.generator)} {text}"
    return text


def _clauses_by_grid(study: Study) -> list[list[str]]:
    """Return the clauses of each of the study's grids: its settings, and any limit on methods."""
    clauses_by_grid = []
    for names in map(set, study.grids):
        scenarios = [scenario for scenario in study.scenarios if scenario.name in names]
        clauses = _clauses_on_settings(scenarios)
        labels = [
            method.label
            for method in study.methods
            if all(method in study.methods_of(scenario.name) for scenario in scenarios)
        ]
        if len(labels) < len(study.methods):
            clauses.append(f"only {join_words(labels)}")
        clauses_by_grid.append(clauses)
    return clauses_by_grid


def _clauses_on_settings(scenarios: Sequence[Scenario]) -> list[str]:
    """Return a clause for each setting of one grid that is worth stating, and the test rows last.

    A setting that stays at its default is left out, unless it is one that is always stated.
    """
    points = [scenario.settings for scenario in scenarios]
    has_user_generator = scenarios[0].kind == "generator"
    default_values = {} if has_user_generator else defaults_of("grid")
    keys = [key for point in points for key in point]

    clauses = []
    for key in distinct([*ALWAYS_STATED, *keys]):
        values = distinct(format_setting(point[key]) for point in points if key in point)
        if not values or key == "n_test":
            continue
        is_at_default = values == [format_setting(default_values.get(key))]
        if key in ALWAYS_STATED or not is_at_default:
            clauses.append(f"{symbol(key)} = {join_words(values, 'or')}")

    test_sizes = distinct(str(point["n_test"]) for point in points)
    clauses.append(f"{join_words(test_sizes, 'or')} test rows")
    return clauses
