"""Word the remarks of a figure's caption, which say how to read it and what it leaves out.

A *scenario* is one combination of a study's settings, such as n and p. A *measure* is a score of a
fit, such as its squared error, and a *metric* is a measure's name. A *layout* holds a figure's
panels, each of which shows some *cells*: pairs of a method and a scenario. `labels` are the user's
words for names and values.

A function returns an empty text when there is nothing to say.
"""

from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd

from hstobit.report.figures.layouts import Layout, Panel, levels_of, panels_of, settings_of
from hstobit.report.labels import (
    Labels,
    describe_fixed_settings,
    describe_settings,
    describe_value,
    scenario_labels,
    symbol,
    varying_keys,
)
from hstobit.report.wording import describe_replicates, distinct, join_words
from hstobit.study.score.summaries import find_incomplete_means, note_on_means
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.schema import as_list, is_number

MOST_POINTS_NAMED = 4  # in one sentence; any others are only counted


def name_scenarios(study: Study) -> dict[str, str]:
    """Return each scenario's label, by its name. A lone data file goes by the file's stem."""
    labels = scenario_labels(study)
    for scenario in study.scenarios:
        if not labels[scenario.name] and scenario.file:
            labels[scenario.name] = describe_value(Path(scenario.file["path"]).stem, study.labels)
    return labels


def describe_subject(study: Study, metrics: Sequence[str]) -> str:
    """Say which measures a figure shows."""
    measures = join_words([study.measures[metric].label for metric in metrics])
    return f"{measures}, by method."


def describe_bars(study: Study) -> str:
    """Say what the points and their error bars are."""
    average = study.average.capitalize()
    return f"{average} ± 2 Monte Carlo SE, over {describe_replicates(study)}.{note_on_means(study)}"


def describe_constants(study: Study) -> str:
    """Say what all of the study's scenarios share: some settings, or their one data file."""
    if not study.is_simulated and len(study.scenarios) == 1:
        (name,) = name_scenarios(study).values()
        return f"The replicates are splits of the data set {name}."
    fixed_settings = describe_fixed_settings(study)
    return f"Held fixed: {fixed_settings}." if fixed_settings else ""


def describe_selection(spec: FigureSpec, study: Study) -> str:
    """Say to which scenarios and methods the figure's `where` confines it."""
    if not spec.where:
        return ""
    method_labels = dict(method.parent for method in study.methods if method.parent)
    for method in study.methods:
        method_labels[method.name] = method.label
        method_labels.setdefault(method.family, method.label)

    conditions = []
    for key, wanted in spec.where.items():
        labels = method_labels if key == "method" else study.labels
        values = " or ".join(describe_value(value, labels) for value in as_list(wanted))
        conditions.append(f"{symbol(key, study.labels)} = {values}")
    return f"Only {'; '.join(conditions)}."


def describe_gaps(table: pd.DataFrame, study: Study, metrics: Sequence[str]) -> str:
    """Name the points that rest on fewer replicates than were run, and those that are infinite.

    `table` has a row for each scenario, method and metric, with the average as `centre`.
    """
    table = table[table["metric"].isin(metrics)]
    sentences = []
    on_fewer = find_incomplete_means(table, study).sort_values("replicates")
    if len(on_fewer) > 0:
        sentences.append(f"On fewer replicates: {_list_points(on_fewer, study, with_counts=True)}.")
    infinite = table[np.isinf(table["centre"].astype(float))]
    if len(infinite) > 0:
        sentences.append(f"Infinite, and not drawn: {_list_points(infinite, study)}.")
    return " ".join(sentences)


def _list_points(rows: pd.DataFrame, study: Study, with_counts: bool = False) -> str:
    """Name the first few rows by their method, measure and scenario, and count the rest.

    `with_counts` adds how many `replicates` each has of those `wanted`.
    """
    label_of_method = {method.name: method.label for method in study.methods}
    label_of_scenario = scenario_labels(study)
    items = []
    for row in rows.head(MOST_POINTS_NAMED).to_dict("records"):
        item = f"{label_of_method[row['method']]}, {study.measures[row['metric']].label}"
        if len(label_of_scenario) > 1:
            item += f", {label_of_scenario[row['scenario']]}"
        if with_counts:
            item += f" ({row['replicates']} of {row['wanted']})"
        items.append(item)
    if len(rows) > MOST_POINTS_NAMED:
        items.append(f"and {len(rows) - MOST_POINTS_NAMED} more, which the table marks")
    return "; ".join(items)


def describe_x_axes(layout: Layout, labels: Labels) -> str:
    """Say what the x axes do not show of the scenarios.

    That is any setting which moves with x. If the panels have different settings along x, it is
    also the value at which each of those is held in the other panels.
    """
    with_x = [panel for panel in panels_of(layout) if panel.x]
    sentences = _describe_moving_settings(with_x, labels)
    if len({panel.x for panel in with_x}) > 1:
        sentences.append(_describe_centre(with_x, labels))
    return " ".join(sentences).strip()


def _describe_moving_settings(panels: Sequence[Panel], labels: Labels) -> list[str]:
    """Return sentences such as "p moves with n: 100, 200, 400."

    The values are left out if they differ between the panels.
    """
    value_lists: dict[str, list[str]] = defaultdict(list)  # one from each panel, by statement
    for panel in panels:
        x = str(panel.x)
        points = settings_of(panel.cells)
        if all(is_number(point.get(x)) for point in points):
            points.sort(key=itemgetter(x))
        for key in varying_keys(points):
            if key != x:
                values = distinct(describe_value(point.get(key), labels) for point in points)
                statement = f"{symbol(key, labels)} moves with {symbol(x, labels)}"
                value_lists[statement].append(", ".join(values))

    sentences = []
    for statement, lists in value_lists.items():
        if len(set(lists)) == 1:
            sentences.append(f"{statement}: {lists[0]}.")
        else:
            sentences.append(f"{statement}.")
    return sentences


def _describe_centre(panels: Sequence[Panel], labels: Labels) -> str:
    """Give the value that each panel's x has in the other panels, unless their titles do."""
    centre = {}
    for panel in panels:
        first_point = settings_of(panel.cells)[0]
        for key, value in first_point.items():
            if len(levels_of(panel.cells, key)) == 1:
                centre[key] = value

    keys = []
    for key in distinct(str(panel.x) for panel in panels):
        is_in_a_title = any(f"{symbol(key, labels)} = " in panel.title for panel in panels)
        if not is_in_a_title:
            keys.append(key)
    if not keys:
        return ""
    return f"Where they are not on the axis, {describe_settings(centre, keys, labels)}."
