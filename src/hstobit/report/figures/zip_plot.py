"""The zip plot of Morris, White and Crowther (2019): one coefficient's intervals, ranked by how badly they miss."""

import textwrap
from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hstobit.report.figures.axes import PAGE, legend, remark
from hstobit.report.figures.layouts import Layout, Panel, facets, settings_of
from hstobit.report.labels import describe, varying_keys
from hstobit.study.spec.definitions import FigureSpec, Study
from hstobit.study.spec.figures import Cell
from hstobit.study.store.estimates import Estimates
from hstobit.style import BLUE, GREY, VERMILION, WIDTH, panels, plain

MOST_ROWS = 8


def zip_plot(
    estimates: Iterable[Estimates], study: Study, spec: FigureSpec, cells: list[Cell], note: str
) -> Figure:
    term, found = spec.term, {}
    for group in estimates:
        if (term := term or group.terms[0]) in group.terms:
            j = group.terms.index(term)
            errors = np.array(
                [
                    own[:, j] - group.truth[:, j]
                    for own in (group.estimate, group.lower, group.upper)
                ]
            )
            if (is_whole := ~np.isnan(errors).any(axis=0)).any():
                found[group.scenario, group.method] = errors[:, is_whole]
    drawn = [cell for cell in cells if (cell.scenario, cell.method.name) in found]
    lacking = dict.fromkeys(
        cell.method.label for cell in cells if cell.method.name not in {name for _, name in found}
    )
    whole: Layout = _by_method(drawn, spec) if drawn else [[None]]
    layout = whole[:MOST_ROWS]
    every = np.concatenate(
        [found[c.scenario, c.method.name][1:].ravel() for c in drawn] or [np.ones(1)]
    )
    reach = 1.05 * (np.quantile(np.abs(every), 0.995) or 1)
    height = min(1.3 + 1.5 * len(layout), PAGE - 0.4)
    width = max(min(1.5 + 2.2 * len(layout[0]), WIDTH), len(layout[0]))
    with panels(len(layout), len(layout[0]), height, width, sharex=True, sharey=True) as (
        figure,
        grid,
    ):
        for (i, j), axes in np.ndenumerate(grid):
            if (panel := layout[i][j]) is None:
                axes.set_axis_off()
                continue
            estimate, lower, upper = found[panel.cells[0].scenario, panel.cells[0].method.name]
            # The error over the interval's reach towards the truth, which is over 1 exactly where it misses.
            with np.errstate(divide="ignore", invalid="ignore"):
                miss = np.nan_to_num(
                    np.abs(estimate / np.where(estimate > 0, estimate - lower, upper - estimate))
                )
            covers = (lower <= 0) & (upper >= 0)
            centile = 100 * (np.argsort(np.lexsort((miss, ~covers))) + 0.5) / len(miss)
            for rows, colour, label in (
                (covers, BLUE, "covers the truth"),
                (~covers, VERMILION, "misses it"),
            ):
                look = {
                    "color": colour,
                    "linewidth": float(np.clip(45 / len(miss), 0.3, 1.5)),
                    "label": label,
                }
                axes.hlines(centile[rows], lower[rows], upper[rows], capstyle="projecting", **look)
            axes.axvline(0, color="black", linewidth=0.6)
            axes.axhline(95, color=GREY, linewidth=0.7, linestyle="--")
            title = textwrap.fill(panel.title, int(15 * width / len(layout[0])))
            axes.set_title(
                plain(f"{title}\n{covers.mean():.0%} of {len(covers)} cover".strip()), fontsize=8
            )
            axes.set(xlim=(-reach, reach), ylim=(0, 100), yticks=(0, 50, 95))
            axes.xaxis.set_major_locator(MaxNLocator(3, symmetric=True))
            if panel.side and not any(layout[i][j + 1 :]):
                side = plain(textwrap.fill(panel.side, 22))
                axes.annotate(
                    side, (1.03, 0.5), xycoords="axes fraction", rotation=-90, va="center", size=8
                )
        figure.supylabel("centile of the error, in interval widths", fontsize=9)
        notes = [f"Each replicate's 95% interval for {term}, less the truth.", note]
        notes += [f"No intervals: {', '.join(lacking)}."] * bool(lacking)
        if len(whole) > MOST_ROWS:
            notes.append(
                f"The first {MOST_ROWS} of {len(whole)} rows are shown; `where` picks others."
            )
        remark(figure, study, " ".join(notes))
        legend(figure, figure.axes)
    return figure


def _by_method(cells: list[Cell], spec: FigureSpec) -> Layout:
    """A row of methods for each scenario, unless the figure says otherwise."""
    if spec.rows or spec.columns:
        return facets(
            cells,
            None,
            spec.rows,
            spec.columns,
            also=[] if "method" in (spec.rows, spec.columns) else ["method"],
        )
    names, labels = (
        dict.fromkeys(cell.method.name for cell in cells),
        varying_keys(settings_of(cells)),
    )
    places = {(cell.scenario, cell.method.name): cell for cell in cells}
    rows: Layout = []
    for scenario in dict.fromkeys(cell.scenario for cell in cells):
        own = [places.get((scenario, name)) for name in names]
        rows.append(
            [
                cell and Panel(cell.method.label, None, [cell], describe(cell.values, labels))
                for cell in own
            ]
        )
    return (
        rows if len(names) > 1 and len(rows) <= MOST_ROWS else facets(cells, None, also=["method"])
    )
