"""The design in words, in the order of Morris, White and Crowther (2019): aims, data, estimands, methods, measures."""

import inspect
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hstobit.report.labels import symbol
from hstobit.report.tables import precision_in_words, replicates_in_words
from hstobit.study.score.summaries import drawn_metrics, shown_metrics
from hstobit.study.spec.definitions import Method, Scenario, Study
from hstobit.study.spec.measures import split_term
from hstobit.study.spec.methods import shown
from hstobit.study.spec.plugins import is_r, is_regressor, load
from hstobit.study.spec.schema import defaults

Items = list[tuple[str, str]]  # each a lead, perhaps empty, and its text
MODEL = (
    "In the simulations the latent response is y* = xᵀβ₀ + ε, with no intercept, and s* of the p coefficients are not "
    "0. Each replicate has n training rows, and further test rows from the same distribution."
)
WORDS: dict[str, dict[str, str]] = {
    "covariance": {
        "ar1": "Rows of X are standard normal, with correlation ρ to the power |i − j| between columns i and j.",
        "equicorrelated": "Equicorrelated rows are standard normal, with correlation ρ between all columns.",
        "block": "Block rows are standard normal, with correlation ρ within each block of columns.",
    },
    "pattern": {
        "halves": "Unless a pattern is named, the first s* coefficients are half positive and then half negative.",
        "positive": "In the positive pattern the first s* coefficients are all positive.",
        "alternating": "In the alternating pattern the first s* coefficients alternate in sign.",
        "decaying": "In the decaying pattern the first s* coefficients alternate in sign, and shrink as "
        "1, 1/2, 1/3, ….",
        "spread": "In the spread pattern half are positive and half negative, evenly spaced over the columns.",
    },
    "noise": {
        "normal": "Normal noise is N(0, 1).",
        "laplace": "Laplace noise has variance 1.",
        "skewed": "Skewed noise is a standard exponential less 1.",
        "heteroscedastic": "Heteroscedastic noise is normal with sd exp(u/2 − 1/4), for the standardised signal u.",
        "t": "Noise such as t3 is Student t with those degrees of freedom, not rescaled.",
    },
    "censoring": {
        "left": "Left censoring records max(y*, limit).",
        "right": "Right censoring records min(y*, limit).",
        "both": "Censoring on both sides clips y* to the limit and the upper limit.",
        "per_row": "Per-row censoring is on the left, at a limit drawn for each row from a normal about the limit.",
        "interval": "Interval censoring records only the bracket, of a given width, in which y* lies.",
    },
}
GROUPS = (
    "With a group size, the rows come in groups of that many. A group's rows share the first column, which is "
    "independent of the others, and a normal effect with the group sd, which is added to y*. Test rows are new groups."
)
DEFAULTS = (
    "Unless stated, the non-zero coefficients (the signal) have size 1, the noise is not scaled, and the limit is 0. "
    "Where a censored fraction is given, the limits are set so that this share of the population is censored."
)


def design_sections(studies: Sequence[Study], fits: pd.DataFrame, seed: int) -> dict[str, Items]:
    methods = list(
        {method.family: method for study in studies for method in study.methods}.values()
    )
    variants = list({method.name: method for study in studies for method in study.methods}.values())
    randomness = (
        f"A replicate's data depend only on the seed ({seed}), the scenario and the replicate's number, "
        "so within a scenario every method sees the same data."
    )
    by_scenario = fits.groupby("scenario")[["n", "p", "censored"]].mean()
    shared = _shared(studies)
    common = f"Unless a study says otherwise: {'; '.join(shared)}." * bool(shared)
    described = [(study.name, _data(study, by_scenario, shared)) for study in studies]
    return {
        "Aims": _aims(studies),
        "Data": [*_simulation(studies), ("", f"{randomness} {common}".strip()), *described],
        "Estimands": [("", _estimands(studies))],
        "Methods": [_method(method, variants) for method in methods],
        "Measures": _measures([study for study in studies if study.kind != "chains"]),
    }


def _and(words: Sequence[str], joint: str = "and") -> str:
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def _aims(studies: Sequence[Study]) -> Items:
    """Each aim once, with the studies that have it."""
    names = defaultdict(list)
    for study in studies:
        names[study.aim or _aim(study)].append(study.name)
    return [(", ".join(own), aim) for aim, own in names.items()]


def _shared(studies: Sequence[Study]) -> list[str]:
    """The clauses that most of the studies have, and at least two. They are said once."""
    grids = [own for own in studies if own.is_simulated]
    counts = Counter(
        clause for study in grids for clause in set.intersection(*map(set, _clauses(study)))
    )
    counts.update(replicates_in_words(study) for study in studies if study.kind != "chains")
    order = [clause for study in grids for clauses in _clauses(study) for clause in clauses] + list(
        counts
    )
    return [clause for clause in dict.fromkeys(order) if counts[clause] > max(len(studies) / 2, 1)]


def _aim(study: Study) -> str:
    methods = _and(list(dict.fromkeys(map(_label, study.methods))))
    if study.kind == "chains":
        return f"To show how the chains of {methods} mix."
    measures = _and([study.measures[name].label for name in shown_metrics(study)])
    verb = "compare" if len(study.methods) > 1 else "assess"
    return f"To {verb} {methods} on {measures}."


def _simulation(studies: Sequence[Study]) -> Items:
    points = [
        point.settings
        for study in studies
        for point in study.scenarios
        if point.kind in ("simulated", "design")
    ]
    used = {(key, point.get(key)) for point in points for key in WORDS}
    used |= {("noise", "t") for point in points if point["noise"].startswith("t")}
    sentences = [
        text
        for key, texts in WORDS.items()
        for value, text in texts.items()
        if (key, value) in used
    ]
    if any("design" in point for point in points):
        sentences.insert(
            0,
            "With a design file, rows of X are drawn without replacement from its standardised columns.",
        )
    sentences += [GROUPS] * any("group_size" in point for point in points)
    return [("", " ".join([MODEL, *sentences, DEFAULTS]))] if points else []


def _summary_of(reference: str) -> str:
    """The first paragraph of a user's docstring."""
    text = "" if is_r(reference) else inspect.cleandoc(load(reference).__doc__ or "")
    return " ".join(text.partition("\n\n")[0].split())


def _data(study: Study, by_scenario: pd.DataFrame, shared: list[str]) -> str:
    first, seen = study.scenarios[0], by_scenario.reindex(list(study.counts)).dropna()
    if first.kind == "file":
        text = " ".join(_file(scenario, by_scenario) for scenario in study.scenarios)
    else:
        text = f"From the function {first.generator}. {_summary_of(first.generator)} " * (
            first.kind == "generator"
        )
        grids = (
            "; ".join(clause for clause in own if clause not in shared) for own in _clauses(study)
        )
        text += ". And then ".join(filter(None, grids)) + "."
    if study.kind == "chains":
        return f"{text} The first replicate alone."
    text += f" {replicates_in_words(study)}." * (replicates_in_words(study) not in shared)
    shares = dict.fromkeys(
        f"{share:.0%}" for share in (seen["censored"].min(), seen["censored"].max())
    )
    text += f" Censored: {' to '.join(shares)} of the training rows." if len(seen) else ""
    return f"{text} {precision_in_words(study)}" if study.precision else text


def _file(scenario: Scenario, by_scenario: pd.DataFrame) -> str:
    values, name = scenario.values, Path(scenario.values["path"]).name
    text = f"{values['folds']}-fold splits" if "folds" in values else "Random splits"
    text += (
        f" of {name} (SHA-256 {values['sha256'][:12]}…)"
        + f", by {values.get('group')}" * ("group" in values)
        + "."
    )
    text += (
        f" It is read by {values['loader']}. {_summary_of(values['loader'])}".rstrip()
        if "loader" in values
        else ""
    )
    n, p = by_scenario.loc[scenario.name, ["n", "p"]]
    text += f" {n:.0f} training rows and {p:.0f} columns." if pd.notna(n) else ""
    text += (
        " The predictors and the response are standardised before splitting."
        * values["standardize"]
    )
    return text + (
        f" The response is left-censored at its {values['censor_at']}."
        if "censor_at" in values
        else ""
    )


def _clauses(study: Study) -> list[list[str]]:
    """What is said of each of its grids."""
    grids = [
        [point for point in study.scenarios if point.name in names]
        for names in map(set, study.grids)
    ]
    runs = [
        [own.label for own in study.methods if all(own in study.methods_of(p.name) for p in grid)]
        for grid in grids
    ]
    return [
        _grid([point.settings for point in grid], grid[0].kind == "generator")
        + [f"only {_and(labels)}"] * (len(labels) < len(study.methods))
        for grid, labels in zip(grids, runs, strict=True)
    ]


def _grid(points: Sequence[dict[str, Any]], is_own: bool) -> list[str]:
    usual = {} if is_own else defaults("grid")
    always = ("n", "p", "s", "rho", "noise", "censoring")
    keys = dict.fromkeys([*always, *(key for point in points for key in point)])
    parts = []
    for key in keys:
        values = list(dict.fromkeys(shown(point[key]) for point in points if key in point))
        if values and key != "n_test" and (key in always or values != [shown(usual.get(key))]):
            parts.append(f"{symbol(key)} = {_and(values, 'or')}")
    return [
        *parts,
        f"{_and(list(dict.fromkeys(str(point['n_test']) for point in points)), 'or')} test rows",
    ]


def _estimands(studies: Sequence[Study]) -> str:
    simulated = (
        "Where the data are simulated: the coefficients β₀, which of them are not 0, the linear predictor Xβ₀, and the "
        "noise's standard deviation σ. "
    )
    return (
        simulated * any(study.is_simulated for study in studies)
        + "For prediction: a new row's recorded response."
    )


def _label(method: Method) -> str:
    return method.parent[1] if method.parent else method.label


def _method(method: Method, every: Sequence[Method]) -> tuple[str, str]:
    variants = [own for own in every if own.family == method.family]
    if (first := next(own for own in every if own.model == method.model)).family != method.family:
        text = f"The same model as {_label(first)}."
    elif method.built_in:
        text = method.built_in.description
    elif is_r(method.model):
        text = f"The R function {method.model}."
    elif is_regressor(kind := load(method.model)):
        sees = (
            "the bounds of each row"
            if kind.__module__.startswith("hstobit.")
            else "the recorded response alone"
        )
        text = f"The regressor {method.model}, which is given {sees}. Parameters not named are at their defaults."
    else:
        text = f"The function {method.model}. {_summary_of(method.model)}".strip()
    keys = dict.fromkeys(key for variant in variants for key in (*variant.options, *variant.varied))
    values = {
        key: list(dict.fromkeys(shown(variant.options.get(key)) for variant in variants))
        for key in keys
    }
    text += (
        f" Options: {'; '.join(f'''{key} = {_and(own, 'or')}''' for key, own in values.items())}."
        * bool(values)
    )
    text += (
        f" A fit fails after {method.timeout_seconds:g} seconds." if method.timeout_seconds else ""
    )
    return _label(method), text


def _measures(studies: Sequence[Study]) -> Items:
    """Those of the tables and the figures."""
    known, items = (
        {name: measure for study in studies for name, measure in study.measures.items()},
        {},
    )
    for name in (name for study in studies for name in drawn_metrics(study)):
        measure = known[name]
        text = (
            measure.definition
            or f"The function {measure.function}. {_summary_of(str(measure.function))}".strip()
        )
        better = (
            f"{measure.better.capitalize()} is better" if isinstance(measure.better, str) else ""
        )
        better = better or ("" if measure.better is None else f"The ideal is {measure.better:g}")
        lead = measure.label if measure.function else measure.label.partition(",")[0]
        items[split_term(name)[0]] = lead, f"{text} {better}." if better else text
    closing = (
        "Each measure is averaged over the replicates in which the fit succeeded. Its Monte Carlo standard error "
        "(MCSE) is the standard deviation over the root of their number. Methods are compared by their differences on "
        "the same data."
    )
    if any(study.average == "median" for study in studies):
        closing += " A median's MCSE is McKean and Schrader's, from the order statistics."
    return [*items.values(), ("", closing)]
