"""From a study's `grid` or `data` section to its scenarios, each with one stable name."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.spec.definitions import KEY_COLUMNS, Scenario, digest
from hstobit.study.spec.measures import TAKEN
from hstobit.study.spec.methods import shown
from hstobit.study.spec.schema import (
    as_list,
    canonical_number,
    checked,
    defaults,
    definition,
    scientific,
)

ONLY_WITH = {  # a key, and the setting that it belongs to
    "block_size": ("covariance", "block"),
    "upper_limit": ("censoring", "both"),
    "limit_spread": ("censoring", "per_row"),
    "interval_width": ("censoring", "interval"),
}
EXCLUSIVE = {
    ("limit", "censored_fraction"): "both set the limit",
    ("upper_limit", "censored_fraction"): "both set the limit",
    ("p", "p_over_n"): "both set p",
    ("design", "rho"): "both describe X",
    ("design", "group_size"): "both describe X",
    ("design", "covariance"): "both describe X",
}
WITH_A_LOADER = {"loader", "path", "url", "sha256", "n_test", "folds", "standardize", "censor_at"}
OF_A_NORMAL_DESIGN = ("rho", "covariance", "block_size")


def grid_size(grid: Any) -> int:
    axes = grid.items() if isinstance(grid, dict) else ()
    return math.prod(len(as_list(values)) for key, values in axes if key != "methods")


def _points(axes: dict[str, list[Any]], where: str) -> Iterator[dict[str, Any]]:
    if empty := [key for key, values in axes.items() if not values]:
        raise InputError(f"{where}.{empty[0]}: the list is empty; give it a value.")
    return (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))


def expand_grid(grid: Any, where: str, max_cells: int) -> list[Scenario]:
    rule = definition("grid")
    for key in grid if isinstance(grid, dict) else ():
        if key not in rule["properties"] and any(key in model.options for model in MODELS.values()):
            raise InputError(
                f"{where}.{key}: that is an option of a method, and a grid describes the data. To sweep it, "
                f"give the method `vary: {{{key}: {as_list(grid[key])}}}`."
            )
    grid = checked(grid, rule | {"properties": dict.fromkeys(rule["properties"], {})}, where)  # noqa: RUF024
    axes = {
        key: [
            checked(value, rule["properties"][key], f"{where}.{key}")
            for value in as_list(grid[key])
        ]
        for key in rule["properties"]
        if key in grid
    }
    if not axes.keys() & {"p", "p_over_n", "design"}:
        raise InputError(f"{where}: 'p' is a required property; add it, or p_over_n, or design.")
    for pair, clash in EXCLUSIVE.items():
        if axes.keys() >= set(pair):
            raise InputError(f"{where}: {' and '.join(pair)} {clash}; keep one.")
    for key, (owner, value) in ONLY_WITH.items():
        if key in axes and value not in axes.get(owner, ()):
            raise InputError(
                f"{where}.{key}: it has no effect without `{owner}: {value}`; add that."
            )
    if "group_sd" in axes and "group_size" not in axes:
        raise InputError(f"{where}.group_sd: it has no effect without group_size; add that.")
    if "design" in axes:
        axes["design"] = [_design(section, f"{where}.design") for section in axes["design"]]
    usual = defaults("grid")
    return [_scenario(usual | point, usual, where, max_cells) for point in _points(axes, where)]


def _scenario(
    values: dict[str, Any], usual: dict[str, Any], where: str, max_cells: int
) -> Scenario:
    tie = {"p_over_n": values.pop("p_over_n")} if "p_over_n" in values else {}
    if tie:  # the same scenario as if p had been written out
        values["p"] = max(1, round(tie["p_over_n"] * values["n"]))
    _check_point(values, where, max_cells)
    # Settings that cannot matter take their defaults, so that equal data have one name.
    if "group_size" in values:
        values.setdefault("group_sd", 1)
    if values["rho"] == 0:
        values["covariance"] = usual["covariance"]
    for key, (owner, value) in ONLY_WITH.items():
        if values[owner] != value:
            values.pop(key, None)
    values = usual | values
    if values["noise"].startswith("t"):
        values["noise"] = f"t{canonical_number(values['noise'][1:])}"

    settings, design = values | tie, values.get("design")
    if "censored_fraction" in values and values["censoring"] != "interval":
        del settings["limit"]  # the data stage works it out
    named = values | ({"design": _identity(design)[:10]} if design else {})
    if design:
        settings = {key: value for key, value in settings.items() if key not in OF_A_NORMAL_DESIGN}
        settings["design"] = Path(design["path"]).name
        del named["rho"]
    name = (
        "_".join(f"{key}{named[key]}" for key in KEY_COLUMNS[:-1] if key in named)
        + f"_{values['noise']}"
    )
    extras = sorted(
        key for key, value in named.items() if key not in KEY_COLUMNS and value != usual.get(key)
    )
    return Scenario(name + "".join(f",{key}={named[key]}" for key in extras), values, settings)


def _check_point(values: dict[str, Any], where: str, max_cells: int) -> None:
    n, p, s = values["n"], values.get("p", 0), values["s"]
    if p and s > p:
        raise InputError(
            f"{where}.s: s = {s} exceeds p = {p}; lower s, or list the grids separately."
        )
    if values["rho"] < 0 and values["covariance"] != "ar1":
        raise InputError(f"{where}.rho: a negative rho needs `covariance: ar1`.")
    if values.get("upper_limit", math.inf) <= values["limit"]:
        raise InputError(f"{where}.upper_limit: it must be above the limit, {values['limit']}.")
    if (n + values["n_test"]) * p > max_cells:
        raise InputError(
            f"{where}: n × p = {n:,} × {p:,}, with the test rows, is over the limit of {max_cells:,} cells. "
            "Raise max_cells if the machine has 32 bytes for each."
        )


def generator_grid(generator: str, grid: Any, where: str) -> list[Scenario]:
    """The scenarios of a user's function. Only n and n_test are ours; the other keys are its arguments."""
    ours = {key: definition("grid")["properties"][key] for key in ("n", "n_test")}
    grid = checked(grid, {"type": "object", "required": ["n"]}, where)
    if taken := (TAKEN | {"generator", "rng"}).intersection(grid):
        raise InputError(
            f"{where}.{min(taken)}: that name is taken in the outputs; rename the function's argument."
        )
    axes = {
        key: [
            checked(v, ours[key], f"{where}.{key}") if key in ours else scientific(v)
            for v in as_list(values)
        ]
        for key, values in grid.items()
        if values is not None
    }
    stem, usual = (
        re.sub(r"\W+", ".", generator.replace(".py:", ":")).strip("."),
        ours["n_test"]["default"],
    )
    scenarios = []
    for point in _points(axes, where):
        keys = sorted(key for key in point if key != "n" and (key, point[key]) != ("n_test", usual))
        numbers = {
            key: canonical_number(v) if isinstance(v, float) else v for key, v in point.items()
        }
        name = f"{stem}_n{point['n']}" + "".join(f",{key}={shown(numbers[key])}" for key in keys)
        scenarios.append(
            Scenario(
                name, {"generator": generator, "n_test": usual} | point, {"n_test": usual} | point
            )
        )
    return scenarios


def _design(section: Any, where: str) -> dict[str, Any]:
    rule = definition("data")
    allowed = {key: rule["properties"][key] for key in definition("design")["shared"]}
    values = checked(
        {"path": section} if isinstance(section, str) else section,
        rule | {"properties": allowed},
        where,
    )
    return _with_digest(values, where)


def file_scenario(section: Any, where: str, is_one_of_many: bool = False) -> Scenario:
    """Its name rests on the file's content and how it is read, not on where it lies or what the tables call it."""
    given = checked(section, definition("data"), where)
    label, values = (
        given.pop("name", Path(given["path"]).stem * is_one_of_many),
        defaults("data") | given,
    )
    if "loader" in values and (idle := given.keys() - WITH_A_LOADER):
        mend = "have it return `groups`" if "group" in idle else "drop it"
        raise InputError(
            f"{where}.{min(idle)}: the loader reads the file, so this has no effect; {mend}."
        )
    if "folds" in values and "n_test" in values:
        raise InputError(f"{where}: folds and n_test both set the test rows; keep one.")
    if "censor_at" in values and (
        clash := {"left", "right", "lower", "censored_column", "event_column"} & set(values)
    ):
        raise InputError(
            f"{where}: censor_at and {min(clash)} both define the censoring; keep one."
        )
    if values.get("url") and "sha256" not in values:
        raise InputError(f"{where}.url: a download needs sha256; add the file's digest.")
    values = _with_digest(values, where)
    return Scenario(f"data_{_identity(values)[:10]}", values, {"data": label} if label else {})


def _with_digest(values: dict[str, Any], where: str) -> dict[str, Any]:
    path, pinned = Path(values["path"]), values.get("sha256")
    if not path.is_file():
        if "url" not in values or not pinned:
            raise InputError(
                f"{where}.path: there is no file {path}; paths start from the working folder."
            )
        return values
    if (found := file_digest(path)) != (pinned or found):
        raise InputError(
            f"{where}.sha256: {path} has SHA-256 {found}, not {pinned}. Replace or remove the file, or correct sha256."
        )
    return values | {"sha256": found}


def _identity(file: dict[str, Any]) -> str:
    usual = defaults("data")
    return digest(
        {
            key: value
            for key, value in file.items()
            if key not in ("path", "url") and value != usual.get(key)
        }
    )


def source_of(scenario: Scenario) -> tuple[str, str | None]:
    """What makes its data. Scenarios of one source stand or fall together."""
    return scenario.generator, scenario.file and _identity(scenario.file)  # type: ignore[return-value]
