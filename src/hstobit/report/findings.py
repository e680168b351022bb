"""Which method wins where, in sentences and in a table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from hstobit.report.grid import Grid
from hstobit.report.labels import scenario_labels
from hstobit.study.score.summaries import shown_metrics
from hstobit.study.spec.definitions import Study

NOTE = (
    "A method is named alone where every other is worse on the same data, by a 95% paired t interval with no "
    "adjustment for multiplicity. Otherwise the best mean comes first, and ≈ joins those that are not clearly worse."
)


class Finding(NamedTuple):
    sentences: list[str]
    table: Grid


def findings(studies: Sequence[tuple[Study, pd.DataFrame]]) -> list[Finding]:
    """From each study with its table of leaders. Studies of the same methods and measures are counted together."""
    groups = defaultdict(list)
    for study, leaders in studies:
        if len(leaders):
            groups[tuple(method.name for method in study.methods), tuple(shown_metrics(study))].append((study, leaders))
    return [_finding(group) for group in groups.values()]


def _finding(group: Sequence[tuple[Study, pd.DataFrame]]) -> Finding:
    first, leading = group[0][0], dict[tuple[str, str], list[str]]()
    labels = {method.name: method.label for method in first.methods}
    for _, leaders in group:
        for (scenario, metric), methods in leaders.groupby(["scenario", "metric"], sort=False)["method"]:
            leading[str(scenario), str(metric)] = [labels[method] for method in methods]
    metrics = [metric for metric in shown_metrics(first) if any(own == metric for _, own in leading)]

    def cell(scenario: str, metric: str) -> str:
        best = leading.get((scenario, metric), ["–"])
        return "no clear difference" if len(best) == len(labels) else " ≈ ".join(best)

    blocks = [
        (
            study.title if len(group) > 1 else "",
            [
                [label or "all splits", *(cell(name, m) for m in metrics)]
                for name, label in scenario_labels(study).items()
            ],
        )
        for study, _ in group
    ]
    sentences = [
        _sentence(first.measures[metric].label, [best for (_, own), best in leading.items() if own == metric])
        for metric in metrics
    ]
    caption = first.title if len(group) == 1 else f"The studies {', '.join(study.name for study, _ in group)}"
    return Finding(sentences, Grid(caption, ["Scenario", *(first.measures[m].label for m in metrics)], blocks))


def _sentence(measure: str, leading: list[list[str]]) -> str:
    wins, total = Counter(best[0] for best in leading if len(best) == 1).most_common(), len(leading)
    scenarios = f"{total} scenarios" if total > 1 else "the one scenario"
    if not wins:
        return f"On {measure}, no method is clearly best in {'any of ' * (total > 1)}{scenarios}."
    (leader, count), ties = wins[0], total - sum(count for _, count in wins)
    share = f"{count} of " if count < total else "all " if total > 1 else ""
    others = "".join(f"; {method} in {count}" for method, count in wins[1:])
    return (
        f"On {measure}, {leader} is clearly best in {share}{scenarios}{others}."
        + f" In {ties} there is no clear winner." * (ties > 0)
    )
