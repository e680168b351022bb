"""Set our results beside those of the published tables, as a table.

A *cell* is one number of a published table: a method's mean of one measure (its `metric`) in one
*scenario*, which is a combination of n, p, s and ρ. `table` has a row for each cell, which has the
`published` value, `ours`, and `z`: their gap in standard errors.
"""

import math
from typing import Any

import pandas as pd

from hstobit.report.grid import MISSING, Grid, Row, format_number, format_with_spread
from hstobit.report.labels import Labels, describe_settings
from hstobit.study.score.replication import BORDERLINE, DIFFERS
from hstobit.study.spec.measures import BUILT_IN_MEASURES

ABOUT_Z = (
    "z is the gap over the root of three variances: both Monte Carlo errors and the printed "
    f"rounding. A cell agrees if |z| ≤ {BORDERLINE:g}, and differs if |z| > {DIFFERS:g}."
)


def label_method(name: str, labels: Labels) -> str:
    """Return the label of one of the paper's methods."""
    return labels.get(name, name.capitalize())


def replication_grid(table: pd.DataFrame, labels: Labels) -> Grid:
    """Return the printed comparison, with a block for each scenario of each published table."""
    blocks: dict[str, list[Row]] = {}
    for cell in table.to_dict("records"):
        blocks.setdefault(_block_heading(cell, labels), []).append(_format_row(cell, labels))

    verdict_counts = table["verdict"].value_counts()
    tally = ", ".join(f"{verdict} {count}" for verdict, count in verdict_counts.items())
    return Grid(
        caption=f"The {len(table)} published cells: {tally}",
        header=["Cell", "Published", "Ours (MCSE)", "z", "Verdict", "Independent", "z"],
        blocks=list(blocks.items()),
        note=f"{ABOUT_Z} The independent values come from separate NumPy samplers at power 1.",
    )


def _block_heading(cell: dict[Any, Any], labels: Labels) -> str:
    """Name the published table and the scenario that a cell belongs to."""
    settings = {key: f"{cell[key]:g}" for key in ("n", "p", "s", "rho") if pd.notna(cell[key])}
    return f"Table {cell['table']}: {describe_settings(settings, list(settings), labels)}"


def _format_row(cell: dict[Any, Any], labels: Labels) -> Row:
    """Return the row that sets a published cell beside our value and an independent program's."""
    measure_label = labels.get(cell["metric"], BUILT_IN_MEASURES[cell["metric"]].label)
    return [
        f"{label_method(cell['method'], labels)}, {measure_label}",
        f"{cell['published']:g}",
        format_with_spread(cell["ours"], cell["mcse"]),
        _format_z(cell["z"]),
        cell["verdict"],
        format_number(cell["independent"]),
        _format_z(cell["z_independent"]),
    ]


def _format_z(z: float) -> str:
    return f"{z:+.1f}" if math.isfinite(z) else MISSING
