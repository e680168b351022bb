"""Which method wins where, in sentences."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from hstobit.study.score.summaries import shown_metrics
from hstobit.study.spec.definitions import Study

NOTE = (
    "A method is clearly best where every other is worse on the same data, by a 95% paired t interval with no "
    "adjustment for multiplicity. Training error ranks nothing."
)


class Compared(NamedTuple):
    study: Study
    summary: pd.DataFrame
    leaders: pd.DataFrame


Group = list[Compared]


def grouped(studies: Sequence[Compared]) -> list[Group]:
    """Studies of the same methods and measures are counted together."""
    groups = defaultdict(list)
    for own in studies:
        if len(own.leaders):
            groups[
                tuple(method.name for method in own.study.methods), tuple(shown_metrics(own.study))
            ].append(own)
    return list(groups.values())


def ranked_metrics(group: Group) -> list[str]:
    return [
        name
        for name in shown_metrics(group[0].study)
        if any((own.leaders["metric"] == name).any() for own in group)
    ]


def findings(group: Group) -> tuple[str, list[str]]:
    """A heading, and a sentence for each measure."""
    first, leading = group[0].study, dict[tuple[str, str], list[str]]()
    labels = {method.name: method.label for method in first.methods}
    for own in group:
        for (scenario, metric), methods in own.leaders.groupby(["scenario", "metric"], sort=False)[
            "method"
        ]:
            leading[str(scenario), str(metric)] = [labels[method] for method in methods]
    sentences = [
        _sentence(
            first.measures[metric].label,
            [best for (_, name), best in leading.items() if name == metric],
        )
        for metric in ranked_metrics(group)
    ]
    return first.title if len(
        group
    ) == 1 else f"The studies {', '.join(own.study.name for own in group)}", sentences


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
