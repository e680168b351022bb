"""Each of a study's figures: its table of averages and intervals, and a kind and a layout that suit its grid."""

from collections.abc import Callable, Iterable
from operator import itemgetter

import pandas as pd
from matplotlib.figure import Figure

from hstobit.report.figures import layouts, marks
from hstobit.report.figures.axes import PAGE, Styles, gaps
from hstobit.report.figures.frame import MOST_ROWS, rows_needed
from hstobit.report.figures.layouts import Layout, facets, levels_of, panels_of, settings_of
from hstobit.report.figures.nested_loop import nested_loop
from hstobit.report.figures.rate import rate_figure
from hstobit.report.figures.zip_plot import zip_plot
from hstobit.report.labels import describe, factors_of, symbol, varying_keys
from hstobit.study.score.summaries import averaged, note_on_means, shown_metrics
from hstobit.study.spec.definitions import FigureSpec, Measure, Study
from hstobit.study.spec.figures import Cell, cells_of
from hstobit.study.spec.methods import shown
from hstobit.study.spec.schema import is_number
from hstobit.study.store.estimates import Estimates

MOST_DOTS = 6  # scenarios that are simply listed


def intervals(summary: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Each average ± 2 Monte Carlo SE. That of a share stays within 0 and 1."""
    table = averaged(summary, study)
    is_share = table["metric"].isin(
        [name for name, measure in study.measures.items() if measure.is_share]
    )
    low, high = (table["centre"] + sign * 2 * table["error"] for sign in (-1, 1))
    return table.assign(
        low=low.mask(is_share, low.clip(0, 1)), high=high.mask(is_share, high.clip(0, 1))
    )


def _bars(study: Study) -> str:
    return f"{study.average.capitalize()} ± 2 Monte Carlo SE.{note_on_means(study)}"


def _measured(table: pd.DataFrame, metrics: list[str]) -> list[str]:
    return [
        name for name in metrics if table.loc[table["metric"] == name, "centre"].notna().any()
    ] or metrics


def main_figure(summary: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    table = intervals(summary, study)
    if study.kind == "timing":
        return _timing(table, study, styles)
    if study.plot_x == "rate":
        return rate_figure(table, study, styles)
    spec = FigureSpec(
        "", _measured(table, study.plot_metrics or shown_metrics(study)), study.plot_x
    )
    return _suited(table, study, styles, spec, _bars(study))


def paired_figure(paired: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    table = paired.assign(
        centre=paired["difference"],
        low=paired["lower"],
        high=paired["upper"],
        replicates=paired["pairs"],
    )
    metrics = _measured(table, shown_metrics(study))
    ranked = [better for name in metrics if (better := study.measures[name].better) is not None]
    caption = (
        f"Each method's mean minus that of {study.methods[0].label}, with its 95% paired interval"
    )
    caption += "; lower is better" * (set(ranked) == {"lower"})
    differences = {
        name: Measure(measure.label, "", better=0.0) for name, measure in study.measures.items()
    }
    others = study._replace(methods=study.methods[1:], measures=differences)
    x = study.plot_x if any(study.plot_x in cell.values for cell in cells_of(others)) else None
    return _suited(table, others, styles, FigureSpec("", metrics, x), f"{caption}.")


def own_figure(
    spec: FigureSpec,
    summary: pd.DataFrame,
    fits: pd.DataFrame,
    estimates: Callable[[], Iterable[Estimates]],
    study: Study,
    styles: Styles,
) -> Figure:
    """One that the config describes."""
    table, cells = intervals(summary, study), cells_of(study, spec.where)
    spec = spec._replace(
        metrics=spec.metrics or _measured(table, study.plot_metrics or shown_metrics(study))
    )
    only = "; ".join(f"{symbol(key)} = {shown(value)}" for key, value in spec.where.items())
    notes = [f"Only {only}." if only else "", gaps(table, study, spec.metrics)]
    if spec.kind == "zip":
        return zip_plot(estimates(), study, spec, cells, notes[0])
    if spec.kind == "nested_loop":
        return nested_loop(table, study, styles, spec, cells, _bars(study), *notes)
    x = spec.x or _best_x(cells, (spec.rows, spec.columns)) or "method"
    layout = (
        _layout(cells, x)
        if not spec.rows and not spec.columns
        else facets(cells, x, spec.rows, spec.columns)
    )
    notes.insert(0, _about_x(layout))
    if spec.kind == "box":
        return marks.boxes(
            fits,
            study,
            styles,
            spec,
            layout,
            "Each box has the quartiles of the replicates.",
            *notes,
        )
    return marks.curves(table, study, styles, spec, layout, _bars(study), *notes)


def _suited(
    table: pd.DataFrame, study: Study, styles: Styles, spec: FigureSpec, caption: str
) -> Figure:
    """A few scenarios are listed. More become curves, and what would not fit a page as curves becomes a nested loop."""
    cells, gap = cells_of(study), gaps(table, study, spec.metrics)
    can_be_listed = marks.dots_height(study) <= PAGE - 0.8 and len(spec.metrics) <= 5
    if not spec.x and can_be_listed and len(study.scenarios) <= MOST_DOTS:
        return marks.dots(table, study, styles, spec, cells, caption, gap)
    layout = _layout(cells, spec.x or _best_x(cells) or "method")
    panels = panels_of(layout)
    is_crowded = len(panels) > 4 and not spec.x and layouts.is_factorial(cells)
    is_scattered = any(panel.x is None and len(settings_of(panel.cells)) > 4 for panel in panels)
    if (
        rows_needed(layout, len(spec.metrics)) <= MOST_ROWS - 1
        and not is_crowded
        and not is_scattered
    ):
        return marks.curves(table, study, styles, spec, layout, caption, _about_x(layout), gap)
    if is_scattered and can_be_listed:
        return marks.dots(table, study, styles, spec, cells, caption, gap)
    return nested_loop(table, study, styles, spec, cells, caption, gap)


def _best_x(cells: list[Cell], taken: tuple[str | None, ...] = ()) -> str | None:
    """The factor with the most values, and a number rather than a category."""
    keys = {
        key: levels_of(cells, key) for key in factors_of(settings_of(cells)) if key not in taken
    }
    return max(keys, key=lambda key: (len(keys[key]), all(map(is_number, keys[key]))), default=None)


def _layout(cells: list[Cell], x: str) -> Layout:
    """Facets along x; or where those would mostly hold one scenario each, a panel for each line of the grid."""
    layout = facets(cells, x)
    sizes = [len(settings_of(panel.cells)) for panel in panels_of(layout)]
    is_setting = any(x in point for point in settings_of(cells))
    if is_setting and not layouts.is_factorial(cells) and 3 * sizes.count(1) > len(sizes):
        return layouts.wrapped(layouts.sweeps(cells, x), 5)
    return layout


def _about_x(layout: Layout) -> str:
    """The settings that move with x, or the centre of a grid that varies one setting at a time."""
    panels = [panel for panel in panels_of(layout) if panel.x]
    notes: dict[str, str] = {}
    for panel in panels:
        points, x = settings_of(panel.cells), str(panel.x)
        if all(is_number(point.get(x)) for point in points):
            points.sort(key=itemgetter(x))
        for key in (key for key in varying_keys(points) if key != panel.x):
            values = ", ".join(dict.fromkeys(shown(point.get(key)) for point in points))
            earlier = notes.setdefault(
                lead := f"{symbol(key)} moves with {symbol(x)}", f": {values}"
            )
            notes[lead] = earlier if earlier == f": {values}" else ""
    text = " ".join(f"{lead}{values}." for lead, values in notes.items())
    if len({panel.x for panel in panels}) > 1:
        centre = {
            key: value
            for panel in panels
            for key, value in settings_of(panel.cells)[0].items()
            if len(levels_of(panel.cells, key)) == 1
        }
        keys = [
            key
            for key in dict.fromkeys(panel.x for panel in panels)
            if key and not any(f"{symbol(key)} = " in own.title for own in panels)
        ]
        text += f" Where they are not on the axis, {describe(centre, keys)}." * bool(keys)
    return text.strip()


def _timing(table: pd.DataFrame, study: Study, styles: Styles) -> Figure:
    """The paper's panels, and below them the samplers' time per effective draw, since their draws differ in worth."""
    key, seconds = ["scenario", "method"], table[table["metric"] == "seconds"]
    ess = (
        seconds[key].merge(table[table["metric"] == "ess_median"], how="left")["centre"].to_numpy()
    )
    per_draw = seconds.assign(
        metric="per_draw", **dict.fromkeys(marks.ENDS, 1000 * seconds["centre"] / ess)
    )
    measures = {
        "seconds": Measure("CPU seconds per fit", ""),
        "per_draw": Measure("CPU seconds per 1,000 effective draws", ""),
    }
    table, study, panels = pd.concat([seconds, per_draw]), study._replace(measures=measures), []
    for names in study.grids:
        cells = [cell for cell in cells_of(study) if cell.scenario in names]
        varying = varying_keys(settings_of(cells))
        x = next((own for own in ("n", "p") if own in varying), _best_x(cells) or "method")
        for panel in panels_of(facets(cells, x)):
            sizes = [own for own in ("n", "p", "p_over_n", "s") if own not in varying]
            panels.append(
                panel._replace(
                    title=", ".join(
                        filter(None, [describe(panel.cells[0].values, sizes), panel.title])
                    )
                )
            )
    spec = FigureSpec("curve", _measured(table, list(measures)), x_scale="log", y_scale="log")
    return marks.curves(
        table,
        study,
        styles,
        spec,
        layouts.wrapped(panels),
        _bars(study),
        gaps(seconds, study, ["seconds"]),
    )
