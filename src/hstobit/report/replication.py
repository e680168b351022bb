"""Set our results beside those of the published tables, as a table and a figure.

A *cell* is one number of a published table. Both functions take a `table` with a row for each
cell, which has the `published` value, `ours`, and `z`: their gap in standard errors.
"""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hstobit.report.figures.axes import add_legend
from hstobit.report.grid import MISSING, Grid, Row, format_number, format_with_spread
from hstobit.report.labels import describe_settings
from hstobit.study.score.replication import BORDERLINE, DIFFERS
from hstobit.study.spec.measures import BUILT_IN_MEASURES
from hstobit.style import GREY, Styles, figure_with_panels

POINT_STYLE = {"linestyle": "", "alpha": 0.7, "markersize": 3.5}
Z_TICKS = [-30, -10, -3, 0, 3, 10, 30]

# The z of each table's cells lie in two strips about its number, one for each method. These are in
# the units of that axis, on which the tables are 1 apart.
STRIP_DISTANCE = 0.36
STRIP_WIDTH = 0.25
POINTS_ACROSS_STRIP = 16


def replication_grid(table: pd.DataFrame) -> Grid:
    """Return the printed comparison, with a block for each scenario of each published table."""
    blocks: dict[str, list[Row]] = {}
    for cell in table.to_dict("records"):
        blocks.setdefault(_block_heading(cell), []).append(_format_row(cell))

    verdict_counts = table["verdict"].value_counts()
    tally = ", ".join(f"{verdict} {count}" for verdict, count in verdict_counts.items())
    return Grid(
        caption=f"The {len(table)} published cells: {tally}",
        header=["Cell", "Published", "Ours (MCSE)", "z", "Verdict", "Independent", "z"],
        blocks=list(blocks.items()),
        note=(
            "z is the gap over the root of three variances: both Monte Carlo errors and the "
            f"printed rounding. A cell agrees if |z| ≤ {BORDERLINE:g}, and differs if "
            f"|z| > {DIFFERS:g}. The independent values come from separate NumPy samplers at "
            "power 1."
        ),
    )


def _block_heading(cell: dict[Any, Any]) -> str:
    """Name the published table and the scenario that a cell belongs to."""
    settings = {key: f"{cell[key]:g}" for key in ("n", "p", "s", "rho") if pd.notna(cell[key])}
    return f"Table {cell['table']}: {describe_settings(settings, list(settings))}"


def _format_row(cell: dict[Any, Any]) -> Row:
    """Return the row that sets a published cell beside our value and an independent program's."""
    return [
        f"{cell['method'].capitalize()}, {BUILT_IN_MEASURES[cell['metric']].label}",
        f"{cell['published']:g}",
        format_with_spread(cell["ours"], cell["mcse"]),
        _format_z(cell["z"]),
        cell["verdict"],
        format_number(cell["independent"]),
        _format_z(cell["z_independent"]),
    ]


def _format_z(z: float) -> str:
    return f"{z:+.1f}" if math.isfinite(z) else MISSING


def draw_replication(table: pd.DataFrame, styles: Styles) -> Figure:
    """Draw our value of each cell against the published one, and beside that each cell's z."""
    with figure_with_panels(1, 2, height=3.3) as (figure, grid):
        value_axes, z_axes = grid[0]
        _draw_values(value_axes, table, styles)
        _draw_z(z_axes, table, styles)
        add_legend(figure, [value_axes])
    return figure


def _cells_by_method(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the cells that were run, by the name of their method, in alphabetical order."""
    cells_run = table[table["z"].notna()]
    return {str(method): cells for method, cells in cells_run.groupby("method")}


def _draw_values(axes: Axes, table: pd.DataFrame, styles: Styles) -> None:
    """Plot our means against the published ones, over the line on which they would be equal."""
    for method, cells in _cells_by_method(table).items():
        style = styles.get(method, {}) | POINT_STYLE
        axes.plot(cells["published"], cells["ours"], label=method.capitalize(), **style)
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
