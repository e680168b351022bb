"""Draw our results against those of the published tables.

A *cell* is one number of a published table. `table` has a row for each cell, which has the
`published` value, `ours`, and `z`: their gap in standard errors.
"""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.figures.axes import add_caption, add_legend
from hstobit.report.labels import Labels
from hstobit.report.replication import ABOUT_Z, label_method
from hstobit.style import GREY, Styles, figure_with_panels

SUBJECT = "Our mean against the published one in each cell of the paper's tables."
POINT_STYLE = {"linestyle": "", "alpha": 0.7, "markersize": 3.5}
Z_TICKS = [-30, -10, -3, 0, 3, 10, 30]

# The z of each table's cells lie in two strips about its number, one for each method. These are in
# the units of that axis, on which the tables are 1 apart.
STRIP_DISTANCE = 0.36
STRIP_WIDTH = 0.25
POINTS_ACROSS_STRIP = 16


def draw_replication(
    table: pd.DataFrame, styles: Styles, labels: Labels, draws_caption: bool
) -> Figure:
    """Draw our value of each cell against the published one, and beside that each cell's z."""
    with figure_with_panels(1, 2, height=3.55) as (figure, grid):
        value_axes, z_axes = grid[0]
        _draw_values(value_axes, table, styles, labels)
        _draw_z(z_axes, table, styles)
        add_caption(figure, [SUBJECT, ABOUT_Z], draws_caption)
        add_legend(figure, [value_axes])
    return figure


def _cells_by_method(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the cells that were run, by the name of their method, in alphabetical order."""
    cells_run = table[table["z"].notna()]
    return {str(method): cells for method, cells in cells_run.groupby("method")}


def _draw_values(axes: Axes, table: pd.DataFrame, styles: Styles, labels: Labels) -> None:
    """Plot our means against the published ones, over the line on which they would be equal."""
    for method, cells in _cells_by_method(table).items():
        style = styles.get(method, {}) | POINT_STYLE
        axes.plot(cells["published"], cells["ours"], label=label_method(method, labels), **style)
    axes.set(
        xscale="log",
        yscale="log",
        xlabel="published mean (log scale)",
        ylabel="our mean (log scale)",
    )
    ends = (table["published"].min(), table["published"].max())
    axes.plot(ends, ends, color=GREY, linewidth=0.7, zorder=0)


def _draw_z(axes: Axes, table: pd.DataFrame, styles: Styles) -> None:
    """Plot each cell's z above its table's number, spread sideways so that the points show."""
    for k, (method, cells) in enumerate(_cells_by_method(table).items()):
        strip_centre = cells["table"] + STRIP_DISTANCE * (k - 0.5)
        place_in_strip = cells.groupby("table").cumcount() % POINTS_ACROSS_STRIP
        offset = STRIP_WIDTH * (place_in_strip / (POINTS_ACROSS_STRIP - 1) - 0.5)
        style = styles.get(method, {}) | POINT_STYLE
        axes.plot(strip_centre + offset, cells["z"], **style)
    axes.axhspan(-2, 2, color="0.92", zorder=0)
    axes.set_yscale("symlog", linthresh=3, linscale=1.5)
    axes.set_yticks(Z_TICKS, [str(tick) for tick in Z_TICKS])
    axes.set(
        xlabel="table",
        ylabel="z of ours − published\n(band: ±2; log beyond ±3)",
        xticks=sorted(set(table["table"])),
    )
