"""The benchmarks' Markdown tables and their plot. Each function takes one benchmark's rows.

A *cell* is one design of data; see cells.py. ESS is the effective sample size.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hstobit.report.figures.axes import add_legend
from hstobit.report.grid import format_number
from hstobit.style import BLUE, GREEN, GREY, ORANGE, PURPLE, figure_with_panels, save_figure


class Look(NamedTuple):
    """How a program is shown."""

    label: str
    colour: str
    marker: str


PROGRAMS = {
    "auto": Look("auto", BLUE, "o"),
    "gibbs": Look("our gibbs", GREEN, "^"),
    "numpy": Look("NumPy Gibbs", ORANGE, "D"),
    "author": Look("author's C++", PURPLE, "v"),
    "nuts": Look("NUTS", GREY, "x"),
}
# The columns that hold an ESS, with their headings.
MEASURES = {
    "median": "median β",
    "worst": "worst β",
    "tail": "median β, tail ESS",
    "sigma": "σ",
    "tau": "τ",
}
MARGIN_INCHES = 1.1  # of the plot's height, for its axis and legend
INCHES_PER_CELL = 0.34
PROGRAM_SPACING = 0.14  # as a share of a cell's band


def _format_table(title: str, table: pd.DataFrame) -> str:
    """Return the title and the table as Markdown, with a dash for each missing value."""
    return f"{title}\n\n{table.fillna('–').to_markdown(disable_numparse=True)}\n"


def _format_spread(values: pd.Series) -> str:
    """Return the geometric mean, and then the range if there are several values."""
    values = values.dropna()
    if values.empty:
        return "–"
    centre = format_number(float(np.exp(np.log(values).mean())), 2)
    if len(values) == 1:
        return centre
    return f"{centre} ({format_number(values.min(), 2)}–{format_number(values.max(), 2)})"


def _summarise_cells(table: pd.DataFrame, cells: list[str]) -> pd.DataFrame:
    """Return each column's spread over the data sets, with a row for each cell in that order."""
    return table.groupby("cell").agg(_format_spread).loc[cells]


def tabulate_samplers(rows: pd.DataFrame) -> str:
    """Return a table of speeds for each ESS, and one of our draw's worth in Gibbs steps."""
    rows = rows.set_index(["cell", "data", "program"])
    cells = list(rows.index.unique("cell"))
    tables = []
    for measure, heading in MEASURES.items():
        rates = (rows[measure] / rows["seconds"]).unstack("program")
        table = _summarise_cells(_compare_rates(rates), cells)
        tables.append(_format_table(f"ESS per second, {heading}", table))

    ess = rows[["median", "worst", "sigma", "tau"]]
    worth = ess.xs("auto", level="program") / ess.xs("gibbs", level="program")
    title = "ESS of a draw over that of a Gibbs step"
    tables.append(_format_table(title, _summarise_cells(worth, cells)))
    return "\n".join(tables)


def _compare_rates(rates: pd.DataFrame) -> pd.DataFrame:
    """Return our default sampler's ESS per second, and its ratio to each other program's.

    `rates` has a column for each program that ran.
    """
    columns = {"auto, ESS/s": rates["auto"]}
    for program, look in PROGRAMS.items():
        has_rates = program in rates and rates[program].notna().any()
        if has_rates and program != "auto":
            columns[f"× {look.label}"] = rates["auto"] / rates[program]
    return pd.DataFrame(columns)


def tabulate_noises(rows: pd.DataFrame) -> str:
    """Return the table of what t noise costs, for each cell and prior."""
    normal_rate = rows["df=None"]
    costs = pd.DataFrame({name: normal_rate / rows[name] for name in ("df=4", "df=estimate")})
    case = rows["cell"] + ", " + rows["prior"]
    table = costs.groupby(case, sort=False).agg(_format_spread)
    return _format_table("Cost of an effective draw, over normal noise's", table)


def tabulate_default_fits(rows: pd.DataFrame) -> str:
    """Return the table of AdaptiveTobit's speed, against BGLR's and the horseshoe's."""
    by_program = rows.set_index(["data", "program"]).unstack(sort=False)
    seconds = by_program["seconds"]
    rates = by_program["median"] / seconds
    columns = {"seconds": seconds["adaptive"], "ESS/s": rates["adaptive"]}
    if "bglr" in rates:
        columns["× BGLR's ESS/s"] = rates["adaptive"] / rates["bglr"]
    for program in ("horseshoe", "horseshoe t"):
        columns[f"time over {program}'s"] = seconds["adaptive"] / seconds[program]
    table = pd.DataFrame(columns).map(lambda value: format_number(value, 2))
    return _format_table("A default AdaptiveTobit", table)


def tabulate_genotype_fits(rows: pd.DataFrame) -> str:
    """Return the table of time and memory at each number of markers."""
    return _format_table("1,000 rows of genotypes", rows.set_index("p").round(1))


def tabulate_lassos(rows: pd.DataFrame) -> str:
    """Return the table of our Lasso's time, with tobitnet's time and objective if it ran."""
    has_tobitnet = "excess" in rows
    columns = {"ours, s": rows["seconds"]}
    if has_tobitnet:
        columns["tobitnet, s"] = rows["tobitnet_seconds"]
        columns["ratio"] = rows["tobitnet_seconds"] / rows["seconds"]
    table = pd.DataFrame(columns).groupby(rows["cell"], sort=False).agg(_format_spread)
    if has_tobitnet:
        least_excess = rows.groupby("cell")["excess"].min()
        table["least excess of tobitnet's objective"] = least_excess.map("{:.0e}".format)
    return _format_table("Lasso, 3-fold cross-validation and refit", table)


def tabulate_sweeps(rows: pd.DataFrame) -> str:
    """Return the table of one sweep's time and memory, for each shape of X."""
    shapes = rows["n"].astype(str) + "x" + rows["p"].astype(str)
    table = rows.set_index(shapes).drop(columns=["n", "p"]).map(format_number)
    return _format_table("One sweep", table)


def plot_speed(rows: pd.DataFrame, path: Path) -> None:
    """Save a plot of median ESS per second, with a band for each cell and a point for each run."""
    band_of = {cell: band for band, cell in enumerate(rows["cell"].unique())}
    n_bands = len(band_of)
    with figure_with_panels(1, 1, MARGIN_INCHES + INCHES_PER_CELL * n_bands) as (figure, grid):
        axes = grid[0, 0]
        for position, (program, look) in enumerate(PROGRAMS.items()):
            runs = rows[rows["program"] == program]
            if runs.empty:
                continue
            rates = runs["median"] / runs["seconds"]
            offset = PROGRAM_SPACING * (position - len(PROGRAMS) // 2)
            heights = runs["cell"].map(band_of) + offset
            axes.plot(rates, heights, look.marker, color=look.colour, label=look.label, alpha=0.8)
        for band in range(1, n_bands, 2):
            axes.axhspan(band - 0.5, band + 0.5, color="0.95", zorder=0)
        axes.set_yticks(range(n_bands), [_label_cell(cell) for cell in band_of])
        axes.set(
            xscale="log",
            ylim=(n_bands - 0.5, -0.5),  # the first cell is at the top
            xlabel="effective draws per CPU second (a point per data set)",
        )
        add_legend(figure, [axes])
    save_figure(figure, [path])


def _label_cell(cell: str) -> str:
    """Return a name such as "200x300 s50 rho0.5" as "200 × 300, s* = 50, ρ = 0.5"."""
    return cell.replace("x", " × ").replace(" s", ", s* = ").replace(" rho", ", ρ = ")
