"""Our cells beside the published ones, as a table and a figure."""

import math

import pandas as pd
from matplotlib.figure import Figure

from hstobit.report.figures.axes import Styles, legend
from hstobit.report.grid import Grid, number, with_spread
from hstobit.report.labels import describe
from hstobit.study.score.replication import BORDERLINE, DIFFERS
from hstobit.study.spec.measures import BUILT_IN
from hstobit.style import GREY, panels


def replication_grid(table: pd.DataFrame) -> Grid:
    def z(value: float) -> str:
        return f"{value:+.1f}" if math.isfinite(value) else "–"

    blocks: dict[str, list[list[str]]] = {}
    for row in table.to_dict("records"):
        values = {key: f"{row[key]:g}" for key in ("n", "p", "s", "rho") if pd.notna(row[key])}
        blocks.setdefault(f"Table {row['table']}: {describe(values, list(values))}", []).append(
            [
                f"{row['method'].capitalize()}, {BUILT_IN[row['metric']].label}",
                f"{row['published']:g}",
                with_spread(row["ours"], row["mcse"]),
                z(row["z"]),
                row["verdict"],
                number(row["independent"]),
                z(row["z_independent"]),
            ]
        )
    counts = ", ".join(
        f"{verdict} {count}" for verdict, count in table["verdict"].value_counts().items()
    )
    note = (
        "z is the gap over the root of three variances: both Monte Carlo errors and the printed rounding. "
        f"A cell agrees if |z| ≤ {BORDERLINE:g}, and differs if |z| > {DIFFERS:g}. "
        "The independent values come from separate NumPy samplers at power 1."
    )
    header = ["Cell", "Published", "Ours (MCSE)", "z", "Verdict", "Independent", "z"]
    return Grid(f"The {len(table)} published cells: {counts}", header, list(blocks.items()), note)


def replication_figure(table: pd.DataFrame, styles: Styles) -> Figure:
    """Each cell against its published value, and its z."""
    ran = table[table["z"].notna()]
    with panels(1, 2, 3.3) as (figure, grid):
        values, scores = grid[0]
        for k, (method, cells) in enumerate(ran.groupby("method")):
            look = styles.get(str(method), {}) | {"linestyle": "", "alpha": 0.7, "markersize": 3.5}
            values.plot(cells["published"], cells["ours"], label=str(method).capitalize(), **look)
            spread = 0.25 * (cells.groupby("table").cumcount() % 16 / 15 - 0.5)
            scores.plot(cells["table"] + 0.36 * (k - 0.5) + spread, cells["z"], **look)
        values.set(
            xscale="log",
            yscale="log",
            xlabel="published mean (log scale)",
            ylabel="our mean (log scale)",
        )
        ends = table["published"].min(), table["published"].max()
        values.plot(ends, ends, color=GREY, linewidth=0.7, zorder=0)
        scores.axhspan(-2, 2, color="0.92", zorder=0)
        scores.set_yscale("symlog", linthresh=3, linscale=1.5)
        ticks = [-30, -10, -3, 0, 3, 10, 30]
        scores.set_yticks(ticks, [str(tick) for tick in ticks])
        scores.set(
            xlabel="table",
            ylabel="z of ours − published\n(band: ±2; log beyond ±3)",
            xticks=sorted(set(table["table"])),
        )
        legend(figure, [values])
    return figure
