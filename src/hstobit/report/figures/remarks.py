"""Word the remarks beneath a figure, which say how to read it and what it leaves out.

A function returns an empty text when there is nothing to say.
"""

from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter

import numpy as np
import pandas as pd

from hstobit.report.figures.layouts import Layout, Panel, levels_of, panels_of, settings_of
from hstobit.report.labels import describe_settings, scenario_labels, symbol, varying_keys
from hstobit.report.wording import distinct
from hstobit.study.score.summaries import find_incomplete_means, note_on_means
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import is_number

MOST_POINTS_NAMED = 4  # in one sentence; any others are only counted


def describe_bars(study: Study) -> str:
    """Say what the points and their error bars are."""
    return f"{study.average.capitalize()} ± 2 Monte Carlo SE.{note_on_means(study)}"


def describe_selection(spec: FigureSpec) -> str:
    """Say to which scenarios and methods the figure's `where` confines it."""
    if not spec.where:
        return ""
    conditions = [f"{symbol(key)} = {format_setting(value)}" for key, value in spec.where.items()]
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


def describe_x_axes(layout: Layout) -> str:
    """Say what the x axes do not show of the scenarios.

    That is any setting which moves with x, and the centre of a grid that varies one setting at a
    time.
    """
    with_x = [panel for panel in panels_of(layout) if panel.x]
    sentences = _describe_moving_settings(with_x)
    if len({panel.x for panel in with_x}) > 1:
        sentences.append(_describe_centre(with_x))
    return " ".join(sentences).strip()


def _describe_moving_settings(panels: Sequence[Panel]) -> list[str]:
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
                values = distinct(format_setting(point.get(key)) for point in points)
                value_lists[f"{symbol(key)} moves with {symbol(x)}"].append(", ".join(values))

    sentences = []
    for statement, lists in value_lists.items():
        if len(set(lists)) == 1:
            sentences.append(f"{statement}: {lists[0]}.")
        else:
            sentences.append(f"{statement}.")
    return sentences


def _describe_centre(panels: Sequence[Panel]) -> str:
    """Give the value that each panel's x has in the other panels, unless their titles do."""
    centre = {}
    for panel in panels:
        first_point = settings_of(panel.cells)[0]
        for key, value in first_point.items():
            if len(levels_of(panel.cells, key)) == 1:
                centre[key] = value

    keys = []
    for key in distinct(str(panel.x) for panel in panels):
        is_in_a_title = any(f"{symbol(key)} = " in panel.title for panel in panels)
        if not is_in_a_title:
            keys.append(key)
    if not keys:
        return ""
    return f"Where they are not on the axis, {describe_settings(centre, keys)}."
