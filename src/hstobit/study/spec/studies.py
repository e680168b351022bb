"""From an entry of `studies` to the Study that it describes.

Here `section` is that entry, validated and with its defaults, and `settings` is the config's top
level.
"""

from typing import Any, NamedTuple

from hstobit.errors import InputError
from hstobit.options import POSITIVE_NUMBER
from hstobit.study.spec.definitions import FigureSpec, Measure, Method, Precision, Scenario, Study
from hstobit.study.spec.figures import check_figures, parse_figures
from hstobit.study.spec.measures import find_measure
from hstobit.study.spec.methods import Families, format_setting
from hstobit.study.spec.scenarios import build_file_scenario, expand_generator_grid, expand_grid
from hstobit.study.spec.schema import as_list, check_choice, is_number, validate, validate_section


class Grid(NamedTuple):
    """One of a study's grids, divided into what describes the data and what is run on them."""

    axes: Any  # the grid as it was written, less its key `methods`
    methods: list[str]  # the names of the methods that it runs


def build_study(
    name: str,
    section: dict[str, Any],
    families: Families,
    measures: dict[str, Measure],
    settings: dict[str, Any],
) -> Study:
    """Expand and check one study. `measures` are those that every fit is scored on."""
    where = f"studies.{name}"
    methods = _expand_method_names(section["methods"], families)
    grids = [
        _split_grid(grid, section, families, f"{where}.grid.methods")
        for grid in as_list(section.get("grid", []))
    ]
    scenarios_by_grid = _expand_scenarios(section, grids, where, settings["max_cells"])
    # Equal points of a grid, or of two grids, have one name and are one scenario.
    scenarios = {scenario.name: scenario for grid in scenarios_by_grid for scenario in grid}
    names_by_grid = [[scenario.name for scenario in grid] for grid in scenarios_by_grid]
    restrictions = _restrict_methods(grids, names_by_grid, methods, where)

    figures = parse_figures(section.get("figures", {}), f"{where}.figures")
    replicates, precision = parse_replicates(section, settings, f"{where}.replicates")
    named_measures = _find_named_measures(section, precision, figures, measures, where)
    scale = {
        metric: validate(multiplier, POSITIVE_NUMBER, f"{where}.scale.{metric}")
        for metric, multiplier in section.get("scale", {}).items()
    }
    study = Study(
        name=name,
        kind=section["kind"],
        title=section.get("title", name),
        scenarios=list(scenarios.values()),
        grids=[list(dict.fromkeys(names)) for names in names_by_grid],
        methods=list(methods.values()),
        counts=dict.fromkeys(scenarios, replicates),
        precision=None if section["kind"] == "chains" else precision,
        measures=measures | named_measures,
        metrics=section.get("metrics"),
        spread=section["spread"],
        scale=scale,
        plot_x=section.get("plot_x"),
        plot_metrics=section.get("plot_metrics"),
        published_table=section.get("published_table"),
        aim=section.get("aim"),
        average=section["average"],
        figures=figures,
        only=restrictions,
        depends_on=section.get("depends_on", []),
        labels={format_setting(key): text for key, text in settings.get("labels", {}).items()},
        captions=settings.get("captions", True),
    )

    check_figures(study, f"{where}.figures")
    if not study.is_simulated:
        _check_needs_no_truth(study, where)
    if study.kind == "chains":
        _check_chains(study, where)
    if study.plot_x:
        _check_plot_x(study, study.plot_x, f"{where}.plot_x")
    _check_size_of_draws(study, settings["max_cells"])
    return study


def parse_replicates(
    section: dict[str, Any], settings: dict[str, Any], where: str
) -> tuple[int, Precision | None]:
    """Return the number of replicates to start with, and the precision to reach if there is one."""
    replicates = section.get("replicates", settings["replicates"])
    if not isinstance(replicates, dict):
        return replicates, None

    precision = Precision(**validate_section(replicates, "precision", where))
    if (precision.relative_mcse is None) == (precision.mcse is None):
        raise InputError(f"{where}: give either relative_mcse or mcse.")
    if precision.least > precision.most:
        raise InputError(
            f"{where}: least, {precision.least}, is above most, {precision.most}; raise most."
        )
    if precision.metric == "seconds":
        raise InputError(
            f"{where}.metric: times differ from run to run, and so would the results; "
            "choose another."
        )
    return precision.least, precision


def _expand_method_names(names: list[str], families: Families) -> dict[str, Method]:
    """Return, by name, the methods that a list stands for. An entry with `vary` gives several."""
    return {method.name: method for name in names for method in families[name]}


def _split_grid(grid: Any, section: dict[str, Any], families: Families, where: str) -> Grid:
    """Take the key `methods` out of a grid. A grid without one runs all of the study's methods.

    A user's generator may have an argument called `methods`, so in its grid the key is left alone
    unless it names one of the study's methods.
    """
    all_methods = list(_expand_method_names(section["methods"], families))
    if not isinstance(grid, dict) or grid.get("methods") is None:
        return Grid(grid, all_methods)

    listed = as_list(grid["methods"])
    methods = _expand_method_names(section["methods"], families).values()
    known = [*section["methods"], *(method.twin_of or method.name for method in methods)]
    if "generator" in section and not any(name in known for name in listed):
        return Grid(grid, all_methods)

    if not listed:
        raise InputError(f"{where}: the list is empty; name some of the study's methods.")
    for name in listed:
        check_choice(name, dict.fromkeys(known), where)
    axes = {key: values for key, values in grid.items() if key != "methods"}
    return Grid(axes, list(_expand_method_names(listed, families)))


def _expand_scenarios(
    section: dict[str, Any], grids: list[Grid], where: str, max_cells: int
) -> list[list[Scenario]]:
    """Return the scenarios of each grid. A study's data files together count as one grid."""
    has_grid = bool(grids)
    has_data = bool(section.get("data"))
    if has_grid == has_data or ("generator" in section and not has_grid):
        raise InputError(
            f"{where}: give either grid or data. A generator takes its arguments from a grid."
        )
    if "data" in section:
        return [_expand_files(section["data"], f"{where}.data")]
    if "generator" in section:
        return [
            expand_generator_grid(section["generator"], grid.axes, f"{where}.grid")
            for grid in grids
        ]
    return [expand_grid(grid.axes, f"{where}.grid", max_cells) for grid in grids]


def _expand_files(data: Any, where: str) -> list[Scenario]:
    """Return a scenario for each file under `data`, refusing two that cannot be told apart."""
    is_list = isinstance(data, list)
    scenarios = [build_file_scenario(file, where, is_list) for file in as_list(data)]
    labels = {scenario.settings.get("data") for scenario in scenarios}
    names = {scenario.name for scenario in scenarios}
    if len(labels) < len(scenarios) or len(names) < len(scenarios):
        raise InputError(
            f"{where}: two entries have the same name, or are the same; give each its own `name`."
        )
    return scenarios


def _restrict_methods(
    grids: list[Grid], names_by_grid: list[list[str]], methods: dict[str, Method], where: str
) -> dict[str, list[str]]:
    """Return the sorted methods of each scenario that runs only some of the study's.

    `names_by_grid` has the names of each grid's scenarios. One that is in several grids runs the
    methods of them all. A method that no grid runs is refused.
    """
    methods_run: dict[str, set[str]] = {}
    for grid, scenarios in zip(grids, names_by_grid, strict=False):
        for scenario in scenarios:
            methods_run.setdefault(scenario, set()).update(grid.methods)
    if not methods_run:  # the study has data files, which run every method
        return {}

    idle = set(methods).difference(*methods_run.values())
    if idle:
        raise InputError(
            f"{where}.methods: no grid runs {min(idle)!r}; drop it, or add it to a grid's methods."
        )
    return {
        scenario: sorted(names)
        for scenario, names in methods_run.items()
        if len(names) < len(methods)
    }


def _find_named_measures(
    section: dict[str, Any],
    precision: Precision | None,
    figures: dict[str, FigureSpec],
    known: dict[str, Measure],
    where: str,
) -> dict[str, Measure]:
    """Return each measure that the study names under any key, refusing one that is undefined."""
    names_by_key = {key: section.get(key, ()) for key in ("metrics", "plot_metrics", "scale")}
    if precision:
        names_by_key["replicates.metric"] = [precision.metric]
    for figure, spec in figures.items():
        names_by_key[f"figures.{figure}.metric"] = spec.metrics

    measures = {}
    for key, names in names_by_key.items():
        for name in names:
            measures[name] = find_measure(name, known, f"{where}.{key}")
    return measures


def _check_needs_no_truth(study: Study, where: str) -> None:
    """Refuse, in a study of data files, whatever needs simulated data."""
    has_oracle = any(method.built_in and method.built_in.needs_truth for method in study.methods)
    if study.kind != "errors" or has_oracle:
        raise InputError(
            f"{where}: kind and the oracle need simulated data; use a grid, or drop them."
        )
    for name, measure in study.measures.items():
        if not measure.function:  # these are the measures of single coefficients, such as bias
            raise InputError(
                f"{where}: {name} needs the true coefficients, which a data file lacks; drop it."
            )


def _check_chains(study: Study, where: str) -> None:
    """Refuse a study of chains that has several scenarios, or a method that makes no chain."""
    if len(study.scenarios) > 1 or not all(map(_is_sampler, study.methods)):
        raise InputError(f"{where}: `kind: chains` takes one scenario, and samplers only.")


def _check_plot_x(study: Study, plot_x: str, where: str) -> None:
    """Refuse an x axis on which some scenario would have no place."""
    points = [scenario.settings for scenario in study.scenarios]
    shared_settings = [key for key in points[0] if all(key in point for point in points)]
    varied_options = [key for method in study.methods for key in method.varied]
    check_choice(plot_x, dict.fromkeys([*shared_settings, *varied_options, "rate"]), where)

    if plot_x == "rate":
        for point in points:
            if not 0 < point.get("s", 0) < point.get("p", 0):
                raise InputError(
                    f"{where}: the rate s·log(p/s)/n needs 0 < s < p in every scenario."
                )


def _check_size_of_draws(study: Study, max_cells: int) -> None:
    """Refuse a sampler that would keep more than `max_cells` numbers in the widest scenario."""
    stated_widths = [scenario.settings.get("p") for scenario in study.scenarios]
    widths: list[Any] = [p if is_number(p) else 1 for p in stated_widths]
    for method in study.methods:
        if _is_sampler(method) and method.options["n_draws"] * max(widths) > max_cells:
            raise InputError(
                f"methods.{method.family}.n_draws: draws × p is over the limit of {max_cells:,} "
                "cells. Keep fewer draws and set thin, or raise max_cells."
            )


def _is_sampler(method: Method) -> bool:
    return method.built_in is not None and method.built_in.is_sampler
