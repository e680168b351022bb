"""Write the report's findings: sentences on how often each method is clearly the best.

A *scenario* is one combination of a study's settings, such as n and p. A *measure* is a score of a
fit, such as its squared error, and a *metric* is a measure's name. A method is *clearly worse* than
the best if a 95% paired interval for their difference excludes 0.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from hstobit.study.score.summaries import shown_metrics
from hstobit.study.spec.definitions import Study

FINDINGS_NOTE = (
    "A method is clearly best where every other is worse on the same data, by a 95% paired t "
    "interval with no adjustment for multiplicity. Training error ranks nothing."
)


class Comparison(NamedTuple):
    """The results of a study that compares methods.

    `leaders` has the columns scenario, metric and method. For each scenario and metric it lists
    the method with the best average, and then those that are not clearly worse. So a method that
    is listed alone is clearly the best.
    """

    study: Study
    summary: pd.DataFrame  # the averages, with a row for each scenario, method and metric
    leaders: pd.DataFrame


Group = list[Comparison]  # studies of the same methods and measures, which are counted together


class Findings(NamedTuple):
    """What the report says of one group of studies."""

    heading: str
    sentences: list[str]  # one for each measure


def group_comparisons(comparisons: Sequence[Comparison]) -> list[Group]:
    """Group the studies that have the same methods and measures. Drop any that ranks nothing."""
    groups = defaultdict(list)
    for comparison in comparisons:
        if len(comparison.leaders) == 0:
            continue
        method_names = tuple(method.name for method in comparison.study.methods)
        metrics = tuple(shown_metrics(comparison.study))
        groups[method_names, metrics].append(comparison)
    return list(groups.values())


def ranked_metrics(group: Group) -> list[str]:
    """Return the metrics of the group's tables on which some scenario ranks the methods."""
    ranked: set[str] = set()
    for comparison in group:
        ranked.update(comparison.leaders["metric"])
    return [metric for metric in shown_metrics(group[0].study) if metric in ranked]


def describe_findings(group: Group) -> Findings:
    """Return a heading for the group, and a sentence on the winners of each measure."""
    first_study = group[0].study
    sentences = [
        _describe_wins(first_study.measures[metric].label, _leaders_by_scenario(group, metric))
        for metric in ranked_metrics(group)
    ]
    if len(group) == 1:
        return Findings(first_study.title, sentences)
    study_names = ", ".join(comparison.study.name for comparison in group)
    return Findings(f"The studies {study_names}", sentences)


def _leaders_by_scenario(group: Group, metric: str) -> list[list[str]]:
    """Return, for each scenario, the labels of the methods that lead on the metric.

    A scenario that is in several of the group's studies counts once.
    """
    labels = {method.name: method.label for method in group[0].study.methods}
    by_scenario = {}
    for comparison in group:
        leaders = comparison.leaders[comparison.leaders["metric"] == metric]
        for scenario, names in leaders.groupby("scenario", sort=False)["method"]:
            by_scenario[str(scenario)] = [labels[name] for name in names]
    return list(by_scenario.values())


def _describe_wins(measure_label: str, leaders_by_scenario: list[list[str]]) -> str:
    """Say in how many scenarios each method is clearly best, which is where it leads alone."""
    n_scenarios = len(leaders_by_scenario)
    winners = [leaders[0] for leaders in leaders_by_scenario if len(leaders) == 1]
    if not winners:
        where = f"any of {n_scenarios} scenarios" if n_scenarios > 1 else "the one scenario"
        return f"On {measure_label}, no method is clearly best in {where}."

    (top_method, top_wins), *runners_up = Counter(winners).most_common()
    if top_wins < n_scenarios:
        where = f"{top_wins} of {n_scenarios} scenarios"
    elif n_scenarios > 1:
        where = f"all {n_scenarios} scenarios"
    else:
        where = "the one scenario"
    others = "".join(f"; {method} in {wins}" for method, wins in runners_up)
    text = f"On {measure_label}, {top_method} is clearly best in {where}{others}."

    n_ties = n_scenarios - len(winners)
    if n_ties > 0:
        text += f" In {n_ties} there is no clear winner."
    return text
