"""The benchmark's tables and its plot."""

from pathlib import Path

import numpy as np
import pandas as pd

from hstobit.report.figures.axes import legend
from hstobit.report.grid import number
from hstobit.style import BLUE, GREEN, GREY, ORANGE, PURPLE, panels, save

PROGRAMS = {
    "auto": ("auto", BLUE, "o"),
    "gibbs": ("our gibbs", GREEN, "^"),
    "numpy": ("NumPy Gibbs", ORANGE, "D"),
    "author": ("author's C++", PURPLE, "v"),
    "nuts": ("NUTS", GREY, "x"),
}
MEASURES = {
    "median": "median β",
    "worst": "worst β",
    "tail": "median β, tail ESS",
    "sigma": "σ",
    "tau": "τ",
}


def _markdown(table: pd.DataFrame) -> str:
    return table.fillna("–").to_markdown(disable_numparse=True) + "\n"


def _spread(values: pd.Series) -> str:
    """The geometric mean, then the range."""
    values = values.dropna()
    if values.empty:
        return "–"
    centre = number(float(np.exp(np.log(values).mean())), 2)
    return (
        f"{centre} ({number(values.min(), 2)}–{number(values.max(), 2)})"
        if len(values) > 1
        else centre
    )


def sampler_tables(rows: pd.DataFrame) -> str:
    rows = rows.set_index(["cell", "data", "program"])
    cells, names = (
        list(rows.index.unique("cell")),
        {key: label for key, (label, _, _) in PROGRAMS.items()},
    )
    parts = []
    for measure, heading in MEASURES.items():
        rates = (rows[measure] / rows["seconds"]).unstack("program")
        others = [
            name
            for name in PROGRAMS
            if name in rates and name != "auto" and rates[name].notna().any()
        ]
        ratios = (
            rates[others]
            .rdiv(rates["auto"], axis=0)
            .rename(columns=lambda name: f"× {names[name]}")
        )
        table = (
            pd.concat([rates["auto"].rename("auto, ESS/s"), ratios], axis=1)
            .groupby("cell")
            .agg(_spread)
        )
        parts.append(f"ESS per second, {heading}\n\n{_markdown(table.loc[cells])}")
    per_draw = rows[["median", "worst", "sigma", "tau"]]
    worth = per_draw.xs("auto", level="program") / per_draw.xs("gibbs", level="program")
    parts.append(
        f"ESS of a draw over that of a Gibbs step\n\n{_markdown(worth.groupby('cell').agg(_spread).loc[cells])}"
    )
    return "\n".join(parts)


def student_table(rows: pd.DataFrame) -> str:
    costs = rows[["df=4", "df=estimate"]].rdiv(rows["df=None"], axis=0)
    table = costs.groupby(rows["cell"] + ", " + rows["prior"], sort=False).agg(_spread)
    return f"Cost of an effective draw, over normal noise's\n\n{_markdown(table)}"


def adaptive_table(rows: pd.DataFrame) -> str:
    table = rows.set_index(["data", "program"]).unstack(sort=False)
    seconds, rates = table["seconds"], table["median"] / table["seconds"]
    columns = {"seconds": seconds["adaptive"], "ESS/s": rates["adaptive"]}
    columns |= {"× BGLR's ESS/s": rates["adaptive"] / rates["bglr"]} if "bglr" in rates else {}
    columns |= {
        f"time over {name}'s": seconds["adaptive"] / seconds[name]
        for name in ("horseshoe", "horseshoe t")
    }
    return f"A default AdaptiveTobit\n\n{_markdown(pd.DataFrame(columns).map(lambda value: number(value, 2)))}"


def size_table(rows: pd.DataFrame) -> str:
    return f"1,000 rows of genotypes\n\n{_markdown(rows.set_index('p').round(1))}"


def lasso_table(rows: pd.DataFrame) -> str:
    columns = {"ours, s": rows["seconds"]}
    if "excess" in rows:
        columns |= {
            "tobitnet, s": rows["tobitnet_seconds"],
            "ratio": rows["tobitnet_seconds"] / rows["seconds"],
        }
    table = pd.DataFrame(columns).groupby(rows["cell"], sort=False).agg(_spread)
    if "excess" in rows:
        table["least excess of tobitnet's objective"] = (
            rows.groupby("cell")["excess"].min().map("{:.0e}".format)
        )
    return f"Lasso, 3-fold cross-validation and refit\n\n{_markdown(table)}"


def scale_table(rows: pd.DataFrame) -> str:
    shapes = rows["n"].astype(str) + "x" + rows["p"].astype(str)
    return f"One sweep\n\n{_markdown(rows.set_index(shapes).iloc[:, 2:].map(number))}"


def plot(rows: pd.DataFrame, path: Path) -> None:
    cells = {cell: k for k, cell in enumerate(rows["cell"].unique())}
    with panels(1, 1, 1.1 + 0.34 * len(cells)) as (figure, grid):
        axes = grid[0, 0]
        for k, (name, (label, colour, marker)) in enumerate(PROGRAMS.items()):
            if len(own := rows[rows["program"] == name]):
                height = own["cell"].map(cells) + 0.14 * (k - 2)
                axes.plot(
                    own["median"] / own["seconds"],
                    height,
                    marker,
                    color=colour,
                    label=label,
                    alpha=0.8,
                )
        for row in range(1, len(cells), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
        names = [
            cell.replace("x", " × ").replace(" s", ", s* = ").replace(" rho", ", ρ = ")
            for cell in cells
        ]
        axes.set_yticks(range(len(cells)), names)
        axes.set(
            xscale="log",
            ylim=(len(cells) - 0.5, -0.5),
            xlabel="effective draws per CPU second (a point per data set)",
        )
        legend(figure, [axes])
    save(figure, [path])
