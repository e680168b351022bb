"""Turn an entry of a config's `studies` into the Study that it describes.

Here `section` is that entry, validated and with its defaults, and `settings` is the config's top
level. An entry with mistakes gives a Study of its sound parts, which serves only to find more.

A *grid* gives each setting of the data one or more values. Each combination of them is a
*scenario*, and so is each data file. `Families` maps each name that a study may list to the one or
more methods that it stands for. A *twin* is a method's copy with an intercept. A *measure* is a
quantity by which methods are compared; the config's keys call it a metric.

To *note* a mistake is to add it to `mistakes` and go on, so that all are reported at once. `where`
is the dotted path in the config with which a message starts. A `Checked` map has the *sound*
`values`, which passed the schema, and the `doubtful` keys, on which no further check may rest.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.options import POSITIVE_NUMBER
from hstobit.study.spec.definitions import FigureSpec, Measure, Method, Precision, Scenario, Study
from hstobit.study.spec.figures import check_figures, parse_figures
from hstobit.study.spec.measures import find_measure
from hstobit.study.spec.methods import Families, format_setting
from hstobit.study.spec.mistakes import Mistakes, at_item
from hstobit.study.spec.scenarios import build_file_scenario, expand_generator_grid, expand_grid
from hstobit.study.spec.schema import (
    Checked,
    as_list,
    canonical_number,
    check_choice,
    check_keys,
    defaults_of,
    is_number,
    schema_of,
    validate,
)


class Grid(NamedTuple):
    """One of a study's grids, divided into what describes the data and what is run on them."""

    axes: Any  # the grid as it was written, less its key `methods`
    methods: list[Any] | None  # as written under that key; None stands for all of the study's


class Defined(NamedTuple):
    """The methods and the measures that a study may name."""

    families: Families
    measures: dict[str, Measure]  # those that every fit is scored on
    # Whether a name may stand for an entry whose own mistake has been noted.
    is_faulty_method: Callable[[str], bool]
    is_faulty_metric: Callable[[str], bool]


def build_study(
    name: str, checked: Checked, defined: Defined, settings: dict[str, Any], mistakes: Mistakes
) -> Study:
    """Expand one study, and note its mistakes."""
    where = f"studies.{name}"
    section = checked.values
    listed = _select_defined_methods(section["methods"], defined, f"{where}.methods", mistakes)
    methods = _expand_method_names(listed, defined.families)
    has_all_methods = listed == section["methods"] and "methods" not in checked.doubtful

    grids = [_split_grid(grid, section, methods) for grid in as_list(section.get("grid", []))]
    scenarios_by_grid = _expand_scenarios(checked, grids, where, settings["max_cells"], mistakes)
    # Equal points of a grid, or of two grids, have one name and are one scenario.
    scenarios = {scenario.name: scenario for grid in scenarios_by_grid for scenario in grid}
    names_by_grid = [[scenario.name for scenario in grid] for grid in scenarios_by_grid]
    is_whole = has_all_methods and bool(scenarios) and all(names_by_grid)
    restrictions = {}
    if has_all_methods:
        with mistakes.noting():
            run_by_grid = _list_methods_by_grid(grids, listed, defined.families, f"{where}.grid")
            if is_whole:
                restrictions = _restrict_methods(run_by_grid, names_by_grid, methods, where)

    figures = parse_figures(section.get("figures", {}), f"{where}.figures", mistakes)
    replicates, precision = parse_replicates(name, section, settings, mistakes)
    named_measures = _find_named_measures(section, precision, figures, defined, where, mistakes)
    scale = {}
    for metric, multiplier in section.get("scale", {}).items():
        with mistakes.noting():
            scale[metric] = validate(multiplier, POSITIVE_NUMBER, f"{where}.scale.{metric}")
    study = Study(
        name=name,
        kind=section["kind"],
        title=section.get("title", name),
        scenarios=list(scenarios.values()),
        grids=[list(dict.fromkeys(names)) for names in names_by_grid],
        methods=list(methods.values()),
        counts=dict.fromkeys(scenarios, replicates),
        precision=None if section["kind"] == "chains" else precision,
        measures=defined.measures | named_measures,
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
        labels=_index_labels(settings.get("labels", {})),
        captions=settings.get("captions", True),
    )
    if is_whole:
        _check_whole_study(study, where, settings["max_cells"], mistakes)
    return study


def _check_whole_study(study: Study, where: str, max_cells: int, mistakes: Mistakes) -> None:
    """Note the mistakes that can be seen only once all methods and scenarios are known."""
    check_figures(study, f"{where}.figures", mistakes)
    if not study.is_simulated:
        _check_needs_no_truth(study, where, mistakes)
    elif study.kind == "chains":
        with mistakes.noting():
            _check_chains(study, where)
    if study.plot_x:
        with mistakes.noting():
            _check_plot_x(study, study.plot_x, f"{where}.plot_x")
    _check_size_of_draws(study, max_cells, mistakes)


def _index_labels(labels: dict[str, str]) -> dict[str, str]:
    """Return the labels by their keys, and a number's label by its canonical form too."""
    by_number = {format_setting(canonical_number(key)): text for key, text in labels.items()}
    return by_number | labels


def parse_replicates(
    name: str, section: dict[str, Any], settings: dict[str, Any], mistakes: Mistakes
) -> tuple[int, Precision | None]:
    """Return the number of replicates to start with, and the precision to reach if there is one."""
    replicates = section.get("replicates", settings["replicates"])
    if not isinstance(replicates, dict):
        return replicates, None

    where = _find_replicates_key(section, f"studies.{name}")
    checked = check_keys(replicates, schema_of("precision"), where, mistakes)
    keys = defaults_of("precision") | checked.values
    has_one_target = ("relative_mcse" in keys) != ("mcse" in keys)
    if not has_one_target and checked.doubtful.isdisjoint(("relative_mcse", "mcse")):
        mistakes.add(f"{where}: give either relative_mcse or mcse.")
    if keys["least"] > keys["most"] and checked.doubtful.isdisjoint(("least", "most")):
        mistakes.add(f"{where}: least, {keys['least']}, is above most, {keys['most']}; raise most.")
    if keys.get("metric") == "seconds":
        mistakes.add(
            f"{where}.metric: times differ from run to run, and so would the results; "
            "choose another."
        )
    precision = Precision(**keys) if "metric" in keys else None
    return keys["least"], precision


def _find_replicates_key(section: dict[str, Any], where: str) -> str:
    """Return the path of the `replicates` that a study follows: its own, or the top level's."""
    return f"{where}.replicates" if "replicates" in section else "replicates"


def _select_defined_methods(
    names: list[str], defined: Defined, where: str, mistakes: Mistakes
) -> list[str]:
    """Return the names whose entries are sound, and note any name that has no entry."""
    known = dict.fromkeys([*defined.families, *MODELS])
    for index, name in enumerate(names):
        if not defined.is_faulty_method(name):
            with mistakes.noting(at_item(where, index)):
                check_choice(name, known, where)
    return [name for name in names if name in defined.families]


def _expand_method_names(names: list[str], families: Families) -> dict[str, Method]:
    """Return, by name, the methods that a list stands for. An entry with `vary` gives several."""
    return {method.name: method for name in names for method in families[name]}


def _names_as_written(methods: dict[str, Method]) -> list[str]:
    """Return the names by which a config knows the methods. A twin goes by its original's."""
    return [method.twin_of or method.name for method in methods.values()]


def _split_grid(grid: Any, section: dict[str, Any], methods: dict[str, Method]) -> Grid:
    """Take the key `methods` out of a grid. A grid without one runs all of the study's methods.

    A user's generator may have an argument called `methods`, so in its grid the key is left alone
    unless it names one of the study's methods.
    """
    if not isinstance(grid, dict) or grid.get("methods") is None:
        return Grid(grid, None)
    listed = as_list(grid["methods"])
    known = [*section["methods"], *_names_as_written(methods)]
    if "generator" in section and known and not any(name in known for name in listed):
        return Grid(grid, None)
    return Grid({key: values for key, values in grid.items() if key != "methods"}, listed)


def _list_methods_by_grid(
    grids: list[Grid], listed: list[str], families: Families, where: str
) -> list[list[str]]:
    """Return the names of the methods that each grid runs, which must be among those `listed`."""
    known = dict.fromkeys([*listed, *_names_as_written(_expand_method_names(listed, families))])
    mistakes = Mistakes()
    for index, grid in enumerate(grids):
        if grid.methods == []:
            message = f"{where}.methods: the list is empty; name some of the study's methods."
            mistakes.add(message, key=f"{where}.{index}.methods")
        for name in grid.methods or ():
            with mistakes.noting(at_item(where, index)):
                text = validate(name, {"type": "string"}, f"{where}.methods")
                check_choice(text, known, f"{where}.methods")
    mistakes.raise_any()
    return [list(_expand_method_names(grid.methods or listed, families)) for grid in grids]


def _expand_scenarios(
    checked: Checked, grids: list[Grid], where: str, max_cells: int, mistakes: Mistakes
) -> list[list[Scenario]]:
    """Return the scenarios of each grid, and none for a grid with a mistake.

    A study's data files together count as one grid.
    """
    section = checked.values
    if not checked.doubtful.isdisjoint({"grid", "data", "generator"} - section.keys()):
        return []
    has_grid = bool(grids)
    has_data = bool(section.get("data"))
    if has_grid == has_data or ("generator" in section and not has_grid):
        if has_data or not checked.has_unknown_key:
            mistakes.add(
                f"{where}: give either grid or data. A generator takes its arguments from a grid."
            )
        return []
    if has_data:
        return [_expand_files(section["data"], f"{where}.data", mistakes)]

    place = f"{where}.grid"
    by_grid: list[list[Scenario]] = [[] for _ in grids]
    for index, grid in enumerate(grids):
        with mistakes.noting(at_item(place, index)):
            if "generator" in section:
                by_grid[index] = expand_generator_grid(section["generator"], grid.axes, place)
            else:
                by_grid[index] = expand_grid(grid.axes, place, max_cells)
    return by_grid


def _expand_files(data: Any, where: str, mistakes: Mistakes) -> list[Scenario]:
    """Return a scenario for each file under `data`, or none if any entry has a mistake."""
    files = as_list(data)
    scenarios = []
    for index, file in enumerate(files):
        with mistakes.noting(at_item(where, index)):
            scenarios.append(build_file_scenario(file, where, isinstance(data, list)))
    labels = {scenario.settings.get("data") for scenario in scenarios}
    names = {scenario.name for scenario in scenarios}
    if len(labels) < len(scenarios) or len(names) < len(scenarios):
        mistakes.add(
            f"{where}: two entries have the same name, or are the same; give each its own `name`."
        )
        return []
    return scenarios if len(scenarios) == len(files) else []


def _restrict_methods(
    run_by_grid: list[list[str]],
    names_by_grid: list[list[str]],
    methods: dict[str, Method],
    where: str,
) -> dict[str, list[str]]:
    """Return the sorted methods of each scenario that runs only some of the study's.

    The lists have the names of each grid's methods and scenarios. A scenario that is in several
    grids runs the methods of them all. A method that no grid runs is refused.
    """
    methods_run: dict[str, set[str]] = {}
    for run, scenarios in zip(run_by_grid, names_by_grid, strict=False):
        for scenario in scenarios:
            methods_run.setdefault(scenario, set()).update(run)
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
    defined: Defined,
    where: str,
    mistakes: Mistakes,
) -> dict[str, Measure]:
    """Return each measure that the study names under any key, noting any that is undefined."""
    names_by_place = {
        f"{where}.{key}": section.get(key, ()) for key in ("metrics", "plot_metrics", "scale")
    }
    if precision:
        names_by_place[f"{_find_replicates_key(section, where)}.metric"] = [precision.metric]
    for figure, spec in figures.items():
        names_by_place[f"{where}.figures.{figure}.metric"] = spec.metrics

    measures = {}
    for place, names in names_by_place.items():
        for index, name in enumerate(map(str, names)):
            if name in defined.measures or not defined.is_faulty_metric(name):
                with mistakes.noting(at_item(place, index)):
                    measures[name] = find_measure(name, defined.measures, place)
    return measures


def _check_needs_no_truth(study: Study, where: str, mistakes: Mistakes) -> None:
    """Note, in a study of data files, whatever needs simulated data."""
    has_oracle = any(method.built_in and method.built_in.needs_truth for method in study.methods)
    if study.kind != "errors" or has_oracle:
        mistakes.add(f"{where}: kind and the oracle need simulated data; use a grid, or drop them.")
    for name, measure in study.measures.items():
        if not measure.function:  # these are the measures of single coefficients, such as bias
            mistakes.add(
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


def _check_size_of_draws(study: Study, max_cells: int, mistakes: Mistakes) -> None:
    """Note a sampler that would keep more than `max_cells` numbers in the widest scenario."""
    stated_widths = [scenario.settings.get("p") for scenario in study.scenarios]
    widths: list[Any] = [p if is_number(p) else 1 for p in stated_widths]
    for method in study.methods:
        if _is_sampler(method) and method.options["n_draws"] * max(widths) > max_cells:
            mistakes.add(
                f"methods.{method.family}.n_draws: draws × p is over the limit of {max_cells:,} "
                "cells. Keep fewer draws and set thin, or raise max_cells."
            )


def _is_sampler(method: Method) -> bool:
    return method.built_in is not None and method.built_in.is_sampler
