"""Describe in words how our own simulation makes one study's data.

The sentences follow the code in study/data. A *scenario* is one combination of a study's settings,
such as n and p. A *point* is a dict of one scenario's settings, and a *factor* is a setting that
differs between scenarios. `labels` are the user's words for names and values.

A *topic* is a part of the simulation, such as the noise. A *clause* is a sentence without its
capital and its full stop, so that a condition can go before it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from hstobit.report.labels import (
    Labels,
    Point,
    describe_settings,
    factor_keys,
    settings_in_effect,
    symbol,
)
from hstobit.report.wording import describe_file, describe_reading, distinct, join_words
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.methods import format_setting

Points = Sequence[Point]

ON_THE_MODEL = (
    "The latent response is y* = xᵀβ₀ + ε, with no intercept, and s* of the p coefficients are "
    "not 0."
)
ON_THE_SCALE = "Here ω² is the variance of the latent mean plus the square of the noise's scale."
PATTERNS = {
    "halves": (
        "the first s* coefficients have size {size}: the first half, rounded up, are positive and "
        "the rest negative"
    ),
    "positive": "the first s* coefficients are all {size}",
    "alternating": (
        "the first s* coefficients have size {size} and alternate in sign, from positive"
    ),
    "decaying": (
        "the first s* coefficients alternate in sign, from positive, and coefficient k has size "
        "{size} divided by k"
    ),
    "spread": (
        "the non-zero coefficients have size {size} and are evenly spaced over the columns: the "
        "first half, rounded up, are positive and the rest negative"
    ),
}
NOISES = {
    "normal": "the noise is N(0, 1)",
    "laplace": "the noise is Laplace with variance 1",
    "skewed": "the noise is a standard exponential less 1",
    "heteroscedastic": (
        "the noise is normal with standard deviation exp(u/2 − 1/4), where u is the row's latent "
        "mean over the standard deviation of such means"
    ),
}


def describe_simulation(study: Study) -> dict[str, str]:
    """Return the sentences on each topic that bears on the study's data, by the topic's name."""
    points = [settings_in_effect(scenario) for scenario in study.scenarios]
    labels = study.labels
    with_signal = [point for point in points if point["s"]]
    topics = {
        "the model": ON_THE_MODEL,
        "the predictors": _describe_predictors(study, points),
        "the coefficients": _describe_cases(with_signal, "pattern", _pattern_clause, labels),
        "the groups": _describe_groups(points),
        "the noise": _describe_cases(points, "noise", _noise_clause, labels),
        "the censoring": _describe_censoring(points, labels),
    }
    return {topic: text for topic, text in topics.items() if text}


def _either(texts: Iterable[str]) -> str:
    return join_words(distinct(texts), "or")


def _values(points: Points, key: str) -> str:
    """Return the values that a setting takes, as in "5 or 10"."""
    return _either(format_setting(point[key]) for point in points)


def _describe_cases(
    points: Points, key: str, make_clause: Callable[[Points], str], labels: Labels
) -> str:
    """Return a sentence for each value of a setting. If it has several, each says which it is."""
    cases = defaultdict(list)
    for point in points:
        cases[describe_settings(point, [key], labels)].append(point)
    return _join_cases({condition: make_clause(case) for condition, case in cases.items()})


def _join_cases(clauses: dict[str, str]) -> str:
    """Make sentences of the clauses, which are keyed by the condition under which each holds."""
    if len(clauses) == 1:
        (clause,) = clauses.values()
        return f"{clause[0].upper()}{clause[1:]}."
    return " ".join(f"With {condition}, {clause}." for condition, clause in clauses.items())


def _describe_predictors(study: Study, points: Points) -> str:
    """Say how the rows of X are drawn: from a normal distribution, or from a file."""
    is_covariance_a_factor = "covariance" in factor_keys(study)
    cases = defaultdict(list)
    for scenario, point in zip(study.scenarios, points, strict=True):
        if "covariance" not in point:  # the rows are a file's, or the columns are independent
            condition = describe_settings(point, ["design", "rho"], study.labels)
        elif is_covariance_a_factor:
            condition = describe_settings(point, ["covariance"], study.labels)
        else:
            condition = f"{symbol('rho', study.labels)} ≠ 0"
        cases[condition].append(point | {"file": scenario.file})

    clauses = {}
    for condition, case in cases.items():
        clauses[condition] = _real_rows_clause(case) if case[0]["file"] else _normal_clause(case)
    return _join_cases(clauses)


def _normal_clause(points: Points) -> str:
    """Describe normal predictors that share a kind of covariance, or that have none."""
    covariance = points[0].get("covariance")
    if covariance is None:
        return "the predictors are independent and standard normal"
    if covariance == "ar1":
        pairs = "ρᵏ between columns that are k apart"
    elif covariance == "equicorrelated":
        pairs = "ρ between any two columns"
    else:
        size = _values(points, "block_size")
        pairs = f"ρ within each block of {size} consecutive columns, and none between blocks"
    return f"the predictors are standard normal, with correlation {pairs}"


def _real_rows_clause(points: Points) -> str:
    """Describe predictors that are drawn from a file."""
    sources = []
    for point in points:
        columns = "the first p columns" if "p" in point else "all the columns"
        source = f"{columns} of {describe_file(point['file'])}"
        reading = describe_reading(point["file"])
        sources.append(f"{source}, read with {reading}" if reading else source)
    return (
        f"the predictors are {_either(sources)}; they are standardised over the file's complete "
        "rows, from which each replicate draws its rows without replacement"
    )


def _pattern_clause(points: Points) -> str:
    return PATTERNS[points[0]["pattern"]].format(size=_values(points, "signal"))


def _describe_groups(points: Points) -> str:
    """Say how the rows are grouped, if they are in any scenario."""
    grouped = [point for point in points if "group_size" in point]
    if not grouped:
        return ""
    opening = "The rows" if len(grouped) == len(points) else "Where a group size is given, the rows"
    return (
        f"{opening} come in groups of {_values(grouped, 'group_size')}. A group's rows share the "
        "first predictor, which is then independent of the others, and a normal effect with mean 0 "
        f"and standard deviation {_values(grouped, 'group_sd')}, which is added to the latent "
        "mean. The test rows are new groups."
    )


def _noise_clause(points: Points) -> str:
    """Describe one family of noise, with its scale."""
    family = points[0]["noise"]
    if family in NOISES:
        clause = NOISES[family]
    else:
        clause = f"the noise is Student's t with {family[1:]} degrees of freedom and scale 1"
    if family == "heteroscedastic" and any(point["s"] == 0 for point in points):
        clause += " (if s* = 0 it is exp(u/2), and u = 0 where there are no groups)"
    scales = _values(points, "noise_scale")
    return clause if scales == "1" else f"{clause}, multiplied by {scales}"


def _describe_censoring(points: Points, labels: Labels) -> str:
    """Describe each kind of censoring, and define the scale ω if a default rests on it."""
    text = _describe_cases(points, "censoring", _censoring_clause, labels)
    return f"{text} {ON_THE_SCALE}" if "ω" in text else text


def _censoring_clause(points: Points) -> str:
    """Describe one kind of censoring, with its limits."""
    kind = points[0]["censoring"]
    if kind == "interval":
        widths = _either(str(point.get("interval_width", "ω")) for point in points)
        chances = _either(str(point.get("censored_fraction", 1)) for point in points)
        rows = "each response" if chances == "1" else f"each response, with probability {chances},"
        return (
            f"{rows} is known only by the bracket in which it lies; the brackets have width "
            f"{widths}, and one begins at {_values(points, 'limit')}"
        )

    limits = _describe_limits(points, kind)
    if kind == "per_row":
        spreads = _either(str(point.get("limit_spread", "ω/2")) for point in points)
        return (
            "each response is left-censored at a limit of its own, which is normal with standard "
            f"deviation {spreads} and is centred at {limits}"
        )
    if kind == "both":
        return f"the response is censored on both sides, at {limits}"
    return f"the response is {kind}-censored at {limits}"


def _describe_limits(points: Points, kind: str) -> str:
    """Return the limits that are given, and then those that follow from a censored fraction."""
    phrases = []
    shares = []
    for point in points:
        if "censored_fraction" in point:
            shares.append(f"{100 * point['censored_fraction']:g}%")
        elif kind == "both":
            phrases.append(f"{point['limit']} and {point.get('upper_limit', 'ω above it')}")
        else:
            phrases.append(str(point["limit"]))
    if shares and kind == "both":
        phrases.append(f"the values that censor {_either(shares)} of the population, half each")
    elif shares:
        phrases.append(f"the value that censors {_either(shares)} of the population")
    return _either(phrases)
