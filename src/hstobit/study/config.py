"""The whole config, checked before any job runs."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.errors import InputError, suggestion
from hstobit.study.definitions import BUILT_IN_MODELS, METRICS, SAMPLER_MODELS, Method, Scenario, Study
from hstobit.study.plugins import check_plugin
from hstobit.study.scenarios import expand_grid, file_scenario, grid_size
from hstobit.study.schema import canonical_number, checked, defaults, definition

RESERVED_STUDY_NAMES = ("replication", "trace", "acf")  # other outputs have these names


class Config(NamedTuple):
    settings: dict[str, Any]  # as written, with the top-level defaults
    methods: dict[str, Method]
    studies: dict[str, Study]  # those to be run

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def results(self) -> Path:
        return Path(self.settings["results_dir"])


def parse_config(raw: dict[str, Any]) -> Config:
    settings = defaults() | checked(dict(raw), definition(), "")
    methods = {name: _method(name, entry) for name, entry in _entries(settings, "methods").items()}
    sections = {
        name: defaults("study") | checked(entry, definition("study"), f"studies.{name}")
        for name, entry in _entries(settings, "studies").items()
    }
    for name in settings.get("run", ()):
        _check_choice(name, sections, "run")
    chosen = {name: sections[name] for name in settings.get("run", sections)}
    _check_size(chosen, settings)
    studies = {name: _study(name, section, methods, settings) for name, section in chosen.items()}
    for name in {method.name for study in studies.values() for method in study.methods}:
        if methods[name].model not in BUILT_IN_MODELS:
            check_plugin(methods[name])
    return Config(settings, methods, studies)


def _entries(settings: dict[str, Any], section: str) -> dict[str, Any]:
    entries, seen = {name: entry for name, entry in settings[section].items() if entry is not None}, set()
    for name in entries:
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
            plain = re.sub(r"[^A-Za-z0-9_-]+", "_", f"_{name}").strip("_")[:64]
            raise InputError(
                f"{section}: the name {name!r} becomes a file name, so it must be text of letters, digits, "
                f"_ and - only. Try {plain!r}."
            )
        if name.lower() in seen or (section == "studies" and name.lower() in RESERVED_STUDY_NAMES):
            raise InputError(f"{section}: the name {name!r} would clash with another output's; rename it.")
        seen.add(name.lower())
    return entries


def _check_choice(value: str, valid: Any, where: str) -> None:
    if value not in valid:
        raise InputError(f"{where}: {value!r} is not defined. {suggestion(value, valid)}")


def _method(name: str, entry: Any) -> Method:
    where, common = f"methods.{name}", definition("method")
    entry = checked(entry, common, where)
    model = entry["model"]
    options = {key: value for key, value in entry.items() if key not in common["properties"]}
    if ":" in model:
        options = {key: _scientific(value) for key, value in options.items()}
    else:
        _check_choice(model, [*BUILT_IN_MODELS, "file.py:function"], f"{where}.model")
        rule = definition(model)
        options = checked(options, rule | {"properties": rule["properties"] | common["properties"]}, where)
        if "sigma" in options and "sigma2_prior" in options:
            raise InputError(f"{where}: sigma fixes σ, so sigma2_prior would have no effect; keep one.")
        options = defaults(model) | options
    return Method(name, model, options, entry.get("label", name), entry.get("expected_seconds"))


def _scientific(value: Any) -> Any:
    """PyYAML reads 1e-3 as text; a user's function means the number."""
    if isinstance(value, list):
        return [_scientific(item) for item in value]
    is_number = isinstance(value, str) and re.fullmatch(r"[-+]?[0-9.]+[eE][-+]?[0-9]+", value)
    return canonical_number(value) if is_number else value


def _grids(section: dict[str, Any]) -> list[Any]:
    grid = section.get("grid", [])
    return grid if isinstance(grid, list) else [grid]


def _check_size(sections: dict[str, dict[str, Any]], settings: dict[str, Any]) -> None:
    """Count before expanding, so that a refusal is quick."""
    scenarios = fits = 0
    for section in sections.values():
        size = sum(map(grid_size, _grids(section))) or 1
        scenarios += size
        fits += size * len(section["methods"]) * section.get("replicates", settings["replicates"])
    for count, noun in ((scenarios, "scenarios"), (fits, "fits")):
        if count > (limit := settings[f"max_{noun}"]):
            raise InputError(
                f"studies: {count:,} {noun} are over the limit of {limit:,}. Shrink the grid, or raise max_{noun}."
            )


def _study(name: str, section: dict[str, Any], methods: dict[str, Method], settings: dict[str, Any]) -> Study:
    where = f"studies.{name}"
    if bool(_grids(section)) == ("data" in section):
        raise InputError(f"{where}: give either grid or data.")
    grids: list[list[Scenario]]
    if "data" in section:
        grids = [[file_scenario(section["data"], f"{where}.data")]]
    else:
        grids = [expand_grid(grid, f"{where}.grid", settings["max_cells"]) for grid in _grids(section)]
    for method in section["methods"]:
        _check_choice(method, methods, f"{where}.methods")
    for key in ("scale", "plot_metrics"):
        for metric in section.get(key, ()):
            _check_choice(metric, METRICS, f"{where}.{key}")
    positive = {"type": "number", "exclusiveMinimum": 0}
    study = Study(
        name=name,
        kind=section["kind"],
        title=section.get("title", name),
        scenarios=list({scenario.name: scenario for grid in grids for scenario in grid}.values()),
        grids=[list(dict.fromkeys(scenario.name for scenario in grid)) for grid in grids],
        methods=[methods[method] for method in section["methods"]],
        replicates=section.get("replicates", settings["replicates"]),
        scale={key: checked(by, positive, f"{where}.scale.{key}") for key, by in section.get("scale", {}).items()},
        plot_x=section.get("plot_x"),
        plot_metrics=section.get("plot_metrics"),
        published_table=section.get("published_table"),
    )
    _check_study(study, where, settings["max_cells"])
    return study


def _check_study(study: Study, where: str, max_cells: int) -> None:
    models = {method.model for method in study.methods}
    if not study.is_simulated and (study.kind != "errors" or study.plot_x or "oracle" in models):
        raise InputError(f"{where}: kind, plot_x and the oracle need simulated data; use a grid, or drop them.")
    if study.kind == "chains" and (len(study.scenarios) > 1 or not models <= set(SAMPLER_MODELS)):
        raise InputError(f"{where}: `kind: chains` takes one scenario, and samplers only.")
    points = [scenario.values for scenario in study.scenarios]
    if study.plot_x:
        numeric = [key for key in points[0] if all(isinstance(point.get(key), int | float) for point in points)]
        _check_choice(study.plot_x, [*numeric, "rate"], f"{where}.plot_x")
    if study.plot_x == "rate" and not all(0 < point["s"] < point["p"] for point in points):
        raise InputError(f"{where}.plot_x: the rate s·log(p/s)/n needs 0 < s < p in every scenario.")
    widest = max(point.get("p", 1) for point in points)
    for method in study.methods:
        if method.model in SAMPLER_MODELS and method.options["n_draws"] * widest > max_cells:
            raise InputError(
                f"methods.{method.name}.n_draws: draws × p is over the limit of {max_cells:,} cells. "
                "Keep fewer draws and set thin, or raise max_cells."
            )
