"""Add what surrounds a figure's axes: the legend above, row titles beside, and a caption below."""

import math
from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from hstobit.report.figures.text import count_lines, longest_line, wrap

PAGE_HEIGHT = 9.0  # inches: the tallest figure that leaves room on a page for a caption

CAPTION_CHARACTERS_PER_INCH = 16
ROW_TITLE_CHARACTERS_PER_INCH = 13
CAPTION_LINES_ALLOWED_FOR = 2  # in the height with which a figure is made
# These are in inches.
CAPTION_LINE_HEIGHT = 0.13
LEGEND_LINE_HEIGHT = 0.2
LEGEND_HANDLE_WIDTH = 0.7  # an entry's marker, with the space about it
LEGEND_CHARACTER_WIDTH = 0.068


def add_caption(figure: Figure, sentences: Iterable[str], is_drawn: bool) -> None:
    """Give the figure a caption, which `caption_of` returns, and perhaps draw it below the panels.

    Empty sentences are skipped. The figure grows or shrinks by the lines that are drawn.
    """
    caption = " ".join(sentence for sentence in sentences if sentence)
    figure.set_label(caption)
    if not is_drawn:
        spare_height = CAPTION_LINE_HEIGHT * CAPTION_LINES_ALLOWED_FOR
        figure.set_figheight(figure.get_figheight() - spare_height)
        return
    text = wrap(caption, int(CAPTION_CHARACTERS_PER_INCH * figure.get_figwidth()))
    figure.supxlabel(text, fontsize=8)
    make_taller(figure, CAPTION_LINE_HEIGHT * (count_lines(text) - CAPTION_LINES_ALLOWED_FOR))


def caption_of(figure: Figure) -> str:
    """Return a figure's caption as one paragraph of plain text, whether or not it is drawn."""
    return str(figure.get_label())


def add_legend(figure: Figure, all_axes: Iterable[Axes]) -> None:
    """Put one legend for all those axes above the panels. A label is listed only once."""
    handles = {}
    for axes in all_axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    add_key(figure, handles)


def add_key(figure: Figure, handles: dict[str, Any]) -> None:
    """Put a legend of the handles, by their labels, above the panels in as many columns as fit.

    The figure grows for each line after the first.
    """
    if not handles:
        return
    labels = [wrap(label, _legend_line_length(figure)) for label in handles]
    entry_width = LEGEND_HANDLE_WIDTH + LEGEND_CHARACTER_WIDTH * longest_line(*labels)
    n_columns = max(1, int(figure.get_figwidth() / entry_width))
    figure.legend(
        handles.values(), labels, loc="outside upper center", ncols=n_columns, handlelength=2.6
    )
    n_lines = math.ceil(len(labels) / n_columns) * count_lines(*labels)
    make_taller(figure, LEGEND_LINE_HEIGHT * (n_lines - 1))


def add_legend_title(figure: Figure, title: str) -> None:
    """Put a heading on the figure's legend, if it has one."""
    text = wrap(title, _legend_line_length(figure))
    for legend in figure.legends:
        legend.set_title(text, prop=FontProperties(size=9))
        make_taller(figure, LEGEND_LINE_HEIGHT * count_lines(text))


def _legend_line_length(figure: Figure) -> int:
    return int((figure.get_figwidth() - LEGEND_HANDLE_WIDTH) / LEGEND_CHARACTER_WIDTH)


def add_row_title(axes: Axes, title: str, row_height: float) -> None:
    """Write a row's title down the right side of its last panel, of about that many inches."""
    axes.annotate(
        wrap(title, int(ROW_TITLE_CHARACTERS_PER_INCH * row_height)),
        (1.03, 0.5),
        xycoords="axes fraction",
        rotation=-90,
        va="center",
        multialignment="center",
        size=8,
    )


def make_taller(figure: Figure, inches: float, least_height: float = 0) -> None:
    """Add to the figure's height, as far as a page allows. It never shrinks.

    Below `least_height` its panels could not be read, so it outgrows a page to reach that.
    """
    height = figure.get_figheight()
    wanted_height = min(height + inches, PAGE_HEIGHT)
    figure.set_figheight(max(height, wanted_height, least_height))
