"""Add what surrounds a figure's axes: the legend above, row titles beside, and remarks below."""

import math
import textwrap
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.labels import describe_fixed_settings
from hstobit.study.spec.definitions import Study
from hstobit.style import escape_dollars

PAGE_HEIGHT = 9.0  # inches: the tallest figure that leaves room on a page for a caption

REMARK_CHARACTERS_PER_INCH = 16
# These are in inches.
REMARK_LINE_HEIGHT = 0.13
LEGEND_LINE_HEIGHT = 0.2
LEGEND_HANDLE_WIDTH = 0.55  # an entry's marker, with the space about it
LEGEND_CHARACTER_WIDTH = 0.068


def wrap_remark(figure: Figure, text: str) -> str:
    """Break a text in the small font of the remarks into lines as wide as the figure."""
    return textwrap.fill(text, int(REMARK_CHARACTERS_PER_INCH * figure.get_figwidth()))


def add_remarks(figure: Figure, study: Study, remarks: Iterable[str]) -> None:
    """Write the remarks below the panels, and then the settings that the study holds fixed.

    Each remark starts a line, and an empty one is skipped. The figure is assumed to have room for
    two lines, and grows for any more.
    """
    paragraphs = [remark for remark in remarks if remark]
    fixed_settings = describe_fixed_settings(study)
    if fixed_settings:
        paragraphs.append(f"Held fixed: {fixed_settings}")
    text = "\n".join(wrap_remark(figure, paragraph) for paragraph in paragraphs)
    figure.supxlabel(escape_dollars(text), fontsize=8)
    n_lines = text.count("\n") + 1
    _make_taller(figure, REMARK_LINE_HEIGHT * (n_lines - 2))


def add_legend(figure: Figure, all_axes: Iterable[Axes]) -> None:
    """Put one legend for all those axes above the panels, in as many columns as fit.

    A label that several axes have is listed once. The figure grows for each row after the first.
    """
    handles = {}
    for axes in all_axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    if not handles:
        return
    longest_label = max(len(label) for label in handles)
    entry_width = LEGEND_HANDLE_WIDTH + LEGEND_CHARACTER_WIDTH * longest_label
    n_columns = max(1, int(figure.get_figwidth() / entry_width))
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=n_columns)
    n_rows = math.ceil(len(handles) / n_columns)
    _make_taller(figure, LEGEND_LINE_HEIGHT * (n_rows - 1))


def add_row_title(axes: Axes, title: str) -> None:
    """Write a row's title down the right side of its last panel."""
    axes.annotate(
        escape_dollars(title),
        (1.03, 0.5),
        xycoords="axes fraction",
        rotation=-90,
        va="center",
        size=8,
    )


def _make_taller(figure: Figure, inches: float) -> None:
    """Add to the figure's height, as far as a page allows. It never shrinks."""
    height = figure.get_figheight()
    wanted_height = min(height + inches, PAGE_HEIGHT)
    figure.set_figheight(max(height, wanted_height))
