"""Group methods into series. A *series* has one look and one entry in the legend.

A series is usually one method. But a config's `vary` makes a method for each value of an option.
If the figure shows that option along x, or in its rows or columns, then the methods that differ
only in that option form one series.

A *layout* holds a figure's panels, each of which shows some *cells*: a method at one combination of
the study's settings. A *key* is the name of a setting or an option. A method's `parent` is the name
and label of the config's entry that made it.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from hstobit.report.figures.layouts import Layout, Panel, cells_in, panels_of
from hstobit.report.labels import Labels, describe_settings
from hstobit.study.spec.definitions import FigureSpec, Method
from hstobit.study.spec.figures import Cell
from hstobit.style import Styles


class Series(NamedTuple):
    """What one panel shows of a series."""

    style: dict[str, Any]  # its look and its label
    cells: list[Cell]  # each is one method in one scenario


class SeriesFinder:
    """The series of a whole figure, so that each has the same look and order in every panel."""

    def __init__(self, layout: Layout, spec: FigureSpec, styles: Styles, labels: Labels) -> None:
        keys_with_a_role = {spec.rows, spec.columns, *(panel.x for panel in panels_of(layout))}
        self._label_of_method: dict[str, str] = {}
        self._style_of_label: Styles = {}
        for cell in cells_in(layout):
            method = cell.method
            label = _series_label(method, keys_with_a_role, labels)
            self._label_of_method[method.name] = label
            if label not in self._style_of_label:  # a series looks like its first method
                self._style_of_label[label] = styles[method.name] | {"label": label}

    def series_in(self, panel: Panel) -> list[Series]:
        """Return the series that have cells in the panel, in the order of the legend."""
        cells_by_label = defaultdict(list)
        for cell in panel.cells:
            cells_by_label[self._label_of_method[cell.method.name]].append(cell)
        return [
            Series(style, cells_by_label[label])
            for label, style in self._style_of_label.items()
            if label in cells_by_label
        ]


def _series_label(method: Method, keys_with_a_role: Collection[str | None], labels: Labels) -> str:
    """Return the method's label, without the varied options that the layout already shows."""
    other_options = [key for key in method.varied if key not in keys_with_a_role]
    if method.parent is None or len(other_options) == len(method.varied):
        return method.label
    _, family_label = method.parent
    parts = [family_label, describe_settings(method.varied, other_options, labels)]
    return ", ".join(part for part in parts if part)
