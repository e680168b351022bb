"""The whole config, checked and expanded. Nothing here runs a user's code; preflight.py does."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.errors import InputError, suggestion
from hstobit.models import MODELS
from hstobit.study.spec.definitions import KEY_COLUMNS, Measure, Method, Precision, Scenario, Study
from hstobit.study.spec.figures import check_figures, figure_specs
from hstobit.study.spec.measures import BUILT_IN, TAKEN, find_measure, own_measures
from hstobit.study.spec.methods import expand_method
from hstobit.study.spec.plugins import is_ours, split_reference
from hstobit.study.spec.scenarios import expand_grid, file_scenario, generator_grid, grid_size
from hstobit.study.spec.schema import as_list, checked, defaults, definition, is_number

RESERVED_STUDY_NAMES = ("replication", "trace", "acf")  # other outputs have these names
Families = dict[str, list[Method]]


class Config(NamedTuple):
    settings: dict[str, Any]  # as written, with the top-level defaults
    methods: dict[str, Method]
    measures: dict[str, Measure]  # those that every fit is scored on
    studies: dict[str, Study]  # those to be run

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def metrics(self) -> dict[str, str]:
        """The function behind each measure."""
        return {name: str(measure.function) for name, measure in self.measures.items()}

    @property
    def functions(self) -> list[str]:
        """The names of the user's functions, whether or not their studies are run."""
        generators = [
            (section or {}).get("generator") for section in self.settings["studies"].values()
        ]
        files = [
            own
            for section in self.settings["studies"].values()
            for own in as_list((section or {}).get("data", []))
        ]
        generators += [file.get("loader") for file in files if isinstance(file, dict)]
        references = [
            *self.metrics.values(),
            *(method.model for method in self.methods.values()),
            *generators,
        ]
        return sorted(
            {
                split_reference(own)[1]
                for own in references
                if own and ":" in own and not is_ours(own)
            }
        )

    @property
    def results(self) -> Path:
        return Path(self.settings["results_dir"])


def parse_config(raw: dict[str, Any], only: Collection[str] | None = None) -> Config:
    """`only` spares a job the work of expanding the studies that it does not use."""
    settings = defaults() | checked(dict(raw), definition(), "")
    sections = {
        name: defaults("study") | checked(entry, definition("study"), f"studies.{name}")
        for name, entry in _entries(settings, "studies").items()
    }
    for name in settings.get("run", ()):
        _check_choice(name, sections, "run")
    families = _families(_entries(settings, "methods"), sections)
    for name in settings.get("optional", ()):
        _check_choice(name, families, "optional")
    measures = BUILT_IN | own_measures(_entries(settings, "metrics"))
    chosen = {
        name: sections[name]
        for name in settings.get("run", sections)
        if only is None or name in only
    }
    _check_size(chosen, families, settings)
    studies = {
        name: _study(name, section, families, measures, settings)
        for name, section in chosen.items()
    }
    methods = {method.name: method for family in families.values() for method in family}
    _check_columns(list(studies.values()), measures)
    return Config(settings, methods, measures, studies)


def _entries(settings: dict[str, Any], section: str) -> dict[str, Any]:
    entries, seen = (
        {name: entry for name, entry in settings.get(section, {}).items() if entry is not None},
        set(),
    )
    for name in entries:
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
            plain = re.sub(r"[^A-Za-z0-9_-]+", "_", f"_{name}").strip("_")[:64]
            raise InputError(
                f"{section}: the name {name!r} becomes a file name, so it must be text of letters, digits, "
                f"_ and - only. Try {plain!r}, in quotation marks."
            )
        if name.lower() in seen or (section == "studies" and name.lower() in RESERVED_STUDY_NAMES):
            raise InputError(
                f"{section}: the name {name!r} would clash with another output's; rename it."
            )
        seen.add(name.lower())
    return entries


def _check_choice(value: str, valid: Any, where: str) -> None:
    if value not in valid:
        raise InputError(f"{where}: {value!r} is not defined. {suggestion(value, valid)}")


def _families(entries: dict[str, Any], sections: dict[str, dict[str, Any]]) -> Families:
    """The methods behind each name that a study may list. A built-in model needs no entry of its own."""
    listed = {name for section in sections.values() for name in section["methods"]} - entries.keys()
    implied = {
        name: {"model": name, "label": model.label}
        for name, model in MODELS.items()
        if name in listed
    }
    families = {name: expand_method(name, entry) for name, entry in (entries | implied).items()}
    for method in [method for family in families.values() for method in family if method.parent]:
        if method.name in families:
            raise InputError(
                f"methods.{method.family}.vary: it makes a second {method.name!r}; rename one."
            )
        families[method.name] = [method]
    return families


def _precision(
    section: dict[str, Any], settings: dict[str, Any], where: str
) -> tuple[int, Precision | None]:
    """The first number of replicates, and the precision to reach if there is one."""
    replicates = section.get("replicates", settings["replicates"])
    if not isinstance(replicates, dict):
        return replicates, None
    precision = Precision(
        **defaults("precision") | checked(replicates, definition("precision"), where)
    )
    if (precision.relative_mcse is None) == (precision.mcse is None):
        raise InputError(f"{where}: give either relative_mcse or mcse.")
    if precision.least > precision.most:
        raise InputError(
            f"{where}: least, {precision.least}, is above most, {precision.most}; raise most."
        )
    if precision.metric == "seconds":
        raise InputError(
            f"{where}.metric: times differ from run to run, and so would the results; choose another."
        )
    return precision.least, precision


def _check_size(
    sections: dict[str, dict[str, Any]], families: Families, settings: dict[str, Any]
) -> None:
    """Count before expanding, so that a refusal is quick."""
    scenarios = fits = 0
    for name, section in sections.items():
        for method in section["methods"]:
            _check_choice(method, dict.fromkeys([*families, *MODELS]), f"studies.{name}.methods")
        size = sum(map(grid_size, as_list(section.get("grid", [])))) or len(
            as_list(section.get("data", [0]))
        )
        replicates, precision = _precision(section, settings, f"studies.{name}.replicates")
        scenarios += size
        fits += (
            size
            * sum(len(families[m]) for m in section["methods"])
            * (precision.most if precision else replicates)
        )
    for count, noun in ((scenarios, "scenarios"), (fits, "fits")):
        if count > (limit := settings[f"max_{noun}"]):
            raise InputError(
                f"studies: {count:,} {noun} are over the limit of {limit:,}. Shrink the grid, or raise max_{noun}."
            )


def _scenarios(
    section: dict[str, Any], grids: list[Any], where: str, max_cells: int
) -> list[list[Scenario]]:
    if bool(grids) == bool(section.get("data")) or ("generator" in section and not grids):
        raise InputError(
            f"{where}: give either grid or data. A generator takes its arguments from a grid."
        )
    if "data" in section:
        files = [
            file_scenario(own, f"{where}.data", isinstance(section["data"], list))
            for own in as_list(section["data"])
        ]
        labels, names = {own.settings.get("data") for own in files}, {own.name for own in files}
        if min(len(labels), len(names)) < len(files):
            raise InputError(
                f"{where}.data: two entries have the same name, or are the same; give each its own `name`."
            )
        return [files]
    if "generator" in section:
        return [generator_grid(section["generator"], grid, f"{where}.grid") for grid in grids]
    return [expand_grid(grid, f"{where}.grid", max_cells) for grid in grids]


def _grid_methods(
    grid: Any, section: dict[str, Any], families: Families, where: str
) -> tuple[Any, list[str]]:
    """The grid without its key `methods`, and the methods that it runs. A generator may have such an argument."""
    every = [method.name for entry in section["methods"] for method in families[entry]]
    known, given = (
        [*section["methods"], *every],
        grid.get("methods") if isinstance(grid, dict) else None,
    )
    if given is None or (
        "generator" in section and not any(name in known for name in as_list(given))
    ):
        return grid, every
    if not (names := as_list(given)):
        raise InputError(f"{where}: the list is empty; name some of the study's methods.")
    for name in names:
        _check_choice(name, dict.fromkeys(known), where)
    return {key: grid[key] for key in grid if key != "methods"}, [
        own.name for name in names for own in families[name]
    ]


def _study(
    name: str,
    section: dict[str, Any],
    families: Families,
    measures: dict[str, Measure],
    settings: dict[str, Any],
) -> Study:
    where, positive = f"studies.{name}", {"type": "number", "exclusiveMinimum": 0}
    split = [
        _grid_methods(grid, section, families, f"{where}.grid.methods")
        for grid in as_list(section.get("grid", []))
    ]
    grids, runs = (
        _scenarios(section, [grid for grid, _ in split], where, settings["max_cells"]),
        dict[str, set[str]](),
    )
    for grid, (_, names) in zip(grids, split, strict=False):
        runs |= {scenario.name: runs.get(scenario.name, set()).union(names) for scenario in grid}
    methods = {method.name: method for entry in section["methods"] for method in families[entry]}
    if runs and (idle := methods.keys() - set().union(*runs.values())):
        raise InputError(
            f"{where}.methods: no grid runs {min(idle)!r}; drop it, or add it to a grid's methods."
        )
    figures = figure_specs(section.get("figures", {}), f"{where}.figures")
    scenarios = {scenario.name: scenario for grid in grids for scenario in grid}
    replicates, precision = _precision(section, settings, f"{where}.replicates")
    named = {key: section.get(key, ()) for key in ("metrics", "plot_metrics", "scale")}
    named["replicates.metric"] = [precision.metric] if precision else []
    named |= {f"figures.{name}.metric": spec.metrics for name, spec in figures.items()}
    found = {
        metric: find_measure(metric, measures, f"{where}.{key}")
        for key in named
        for metric in named[key]
    }
    study = Study(
        name=name,
        kind=section["kind"],
        title=section.get("title", name),
        scenarios=list(scenarios.values()),
        grids=[list(dict.fromkeys(scenario.name for scenario in grid)) for grid in grids],
        methods=list(methods.values()),
        counts=dict.fromkeys(scenarios, replicates),
        precision=None if section["kind"] == "chains" else precision,
        measures=measures | found,
        metrics=section.get("metrics"),
        spread=section["spread"],
        scale={
            key: checked(by, positive, f"{where}.scale.{key}")
            for key, by in section.get("scale", {}).items()
        },
        plot_x=section.get("plot_x"),
        plot_metrics=section.get("plot_metrics"),
        published_table=section.get("published_table"),
        aim=section.get("aim"),
        average=section["average"],
        figures=figures,
        only={name: sorted(own) for name, own in runs.items() if len(own) < len(methods)},
    )
    check_figures(study, f"{where}.figures")
    _check_study(study, where, settings["max_cells"])
    return study


def _check_study(study: Study, where: str, max_cells: int) -> None:
    models = [method.built_in for method in study.methods]
    needs_truth = any(model and model.needs_truth for model in models)
    if not study.is_simulated and (study.kind != "errors" or needs_truth):
        raise InputError(
            f"{where}: kind and the oracle need simulated data; use a grid, or drop them."
        )
    if not study.is_simulated and (
        lost := [name for name, m in study.measures.items() if not m.function]
    ):
        raise InputError(
            f"{where}: {lost[0]} needs the true coefficients, which a data file lacks; drop it."
        )
    if study.kind == "chains" and (
        len(study.scenarios) > 1 or not all(model and model.is_sampler for model in models)
    ):
        raise InputError(f"{where}: `kind: chains` takes one scenario, and samplers only.")
    points = [scenario.settings for scenario in study.scenarios]
    if study.plot_x:
        shared = [key for key in points[0] if all(key in point for point in points)]
        varied = [key for method in study.methods for key in method.varied]
        _check_choice(study.plot_x, dict.fromkeys([*shared, *varied, "rate"]), f"{where}.plot_x")
    if study.plot_x == "rate" and not all(
        0 < point.get("s", 0) < point.get("p", 0) for point in points
    ):
        raise InputError(
            f"{where}.plot_x: the rate s·log(p/s)/n needs 0 < s < p in every scenario."
        )
    widest = max(point["p"] if is_number(point.get("p")) else 1 for point in points)
    for method, model in zip(study.methods, models, strict=True):
        if model and model.is_sampler and method.options["n_draws"] * widest > max_cells:
            raise InputError(
                f"methods.{method.family}.n_draws: draws × p is over the limit of {max_cells:,} cells. "
                "Keep fewer draws and set thin, or raise max_cells."
            )


def _check_columns(studies: list[Study], measures: dict[str, Measure]) -> None:
    """Settings, varied options and metrics share one table."""
    settings = {
        *KEY_COLUMNS,
        *(key for study in studies for point in study.scenarios for key in point.settings),
    }
    measures = {
        name: own for name, own in measures.items() if name in TAKEN or own != BUILT_IN.get(name)
    }
    if clash := settings & measures.keys():
        raise InputError(f"metrics.{min(clash)}: a grid has a key of that name; rename the metric.")
    for method in (method for study in studies for method in study.methods):
        if clash := (settings | measures.keys()) & method.varied.keys():
            raise InputError(
                f"methods.{method.family}.vary.{min(clash)}: a grid key or a metric has that name too. "
                "Rename one, or write an entry for each value."
            )
