"""Turn a study's `grid` or `data` section into its scenarios, each with one stable name.

A *scenario* is one way to make data: a point of a grid, or a data file to split.
Its name seeds its data and identifies its stored fits. So equal data must have one name
however the config spells them, and the way in which a name is made must never change.

A grid's *axes* are its keys, each with a list of values. A *point* has one value from each axis.

A grid's data come from our own simulation, or from a user's function, a *generator*. Our simulation
draws X, unless the grid's `design` names a file of real predictors.

To *note* a mistake is to add it to `mistakes` and go on, so that all are reported at once. `where`
is the dotted path in the config with which a message starts. A `Checked` map has the *sound*
`values`, which passed the schema, and the `doubtful` keys, on which no further check may rest.
"""

import datetime
import functools
import itertools
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.core.source import file_digest
from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.spec.definitions import KEY_COLUMNS, Scenario, digest
from hstobit.study.spec.measures import RESERVED_NAMES
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.mistakes import Mistakes, at_item
from hstobit.study.spec.schema import (
    TEXT_KEYS,
    Checked,
    as_list,
    canonical_number,
    check_keys,
    defaults_of,
    parse_scientific,
    schema_of,
    validate,
)
from hstobit.study.spec.wording import show_value

Axes = dict[str, list[Any]]
Values = dict[str, Any]


class Condition(NamedTuple):
    """A value of one of a grid's keys."""

    key: str
    value: str


# The keys that have an effect only under a condition.
ONLY_WITH = {
    "block_size": Condition("covariance", "block"),
    "upper_limit": Condition("censoring", "both"),
    "limit_spread": Condition("censoring", "per_row"),
    "interval_width": Condition("censoring", "interval"),
}
# The pairs of keys that a grid may not have together, with the reason.
EXCLUSIVE = {
    ("limit", "censored_fraction"): "both set the limit",
    ("upper_limit", "censored_fraction"): "both set the limit",
    ("p", "p_over_n"): "both set p",
    ("design", "rho"): "both describe X",
    ("design", "group_size"): "both describe X",
    ("design", "covariance"): "both describe X",
}
WIDTH_KEYS = ("p", "p_over_n", "design")  # a grid needs one of these
NORMAL_DESIGN_KEYS = ("rho", "covariance", "block_size")
# The keys of `data` that still apply when a user's loader reads the file.
LOADER_KEYS = {"loader", "path", "url", "sha256", "n_test", "folds", "standardize", "censor_at"}
# The keys of `data` that say how the file's response is already censored.
CENSORING_KEYS = {"left", "right", "lower", "censored_column", "event_column"}
DIGEST_LENGTH = 10  # of a file's identity, within a scenario's name


def identify_source(scenario: Scenario) -> tuple[str, str | None]:
    """Return what makes a scenario's data: its generator, and the identity of any file.

    When a source changes, the stored fits of all of its scenarios are outdated together.
    """
    if scenario.file:
        return scenario.generator, _identify_file(scenario.file)
    return scenario.generator, None


def count_grid_points(grid: Any) -> int:
    """Count a grid's points without listing them. The grid need not have been checked."""
    if not isinstance(grid, dict):
        return 1
    return math.prod(len(as_list(values)) for key, values in grid.items() if key != "methods")


def _list_points(axes: Axes) -> Iterator[Values]:
    """Yield every combination of the axes' values."""
    for combination in itertools.product(*axes.values()):
        yield dict(zip(axes, combination, strict=True))


def _parse_axis(
    written: Any, parse: Callable[[Any, str], Any], where: str, mistakes: Mistakes
) -> list[Any]:
    """Return those of an axis's values that `parse(value, where)` accepts, and note the others."""
    if written == []:
        mistakes.add(f"{where}: the list is empty; give it a value.")
    values = []
    for index, value in enumerate(as_list(written)):
        with mistakes.noting(at_item(where, index)):
            values.append(parse(value, where))
    return values


def _parse_grid_value(key: str, value: Any, where: str) -> Any:
    """Return one value of one of our own keys of a grid, validated."""
    value = validate(value, schema_of("grid")["properties"][key], where)
    return _parse_design(value, where) if key == "design" else value


# A grid of our own simulation


def expand_grid(grid: Any, where: str, max_cells: int) -> list[Scenario]:
    """Return a scenario for each point of a grid, refusing one of over `max_cells` numbers."""
    mistakes = Mistakes()
    checked = _parse_axes(grid, where, mistakes)
    _check_axes(checked, where, mistakes)
    _check_points(checked, where, max_cells, mistakes)
    mistakes.raise_any()
    return [_build_scenario(point) for point in _list_points(checked.values)]


def _parse_axes(grid: Any, where: str, mistakes: Mistakes) -> Checked:
    """Return the grid's axes in the schema's order, each with its valid values."""
    rule = schema_of("grid")
    key_rules = rule["properties"]
    if isinstance(grid, dict):
        options = [key for key in grid if key not in key_rules and _is_option_of_a_method(key)]
        for key in options:
            mistakes.add(
                f"{where}.{key}: that is an option of a method, and a grid describes the data. "
                f"To sweep it, give the method `vary: {show_value({key: as_list(grid[key])})}`."
            )
        grid = {key: values for key, values in grid.items() if key not in options}

    # A key's rule is for one value and not for a list, so the keys are checked first, alone.
    any_values: dict[str, Any] = {key: {} for key in key_rules}
    checked = check_keys(grid, rule | {"properties": any_values}, where, mistakes)
    axes = {}
    for key in key_rules:
        if key in checked.values:
            written = checked.values[key]
            parse = functools.partial(_parse_grid_value, key)
            axes[key] = _parse_axis(written, parse, f"{where}.{key}", mistakes)
            if not axes[key] or len(axes[key]) < len(as_list(written)):
                checked.doubtful.add(key)
    return checked._replace(values=axes)


def _is_option_of_a_method(key: str) -> bool:
    return any(key in model.options for model in MODELS.values())


def _check_axes(checked: Checked, where: str, mistakes: Mistakes) -> None:
    """Note a grid that does not give p, has keys that conflict, or has one with no effect."""
    axes = checked.values
    if not checked.has_unknown_key and axes.keys().isdisjoint(WIDTH_KEYS):
        mistakes.add(f"{where}: the key 'p' is missing; add it, or p_over_n, or design.")
    for (first, second), reason in EXCLUSIVE.items():
        if first in axes and second in axes:
            mistakes.add(f"{where}: {first} and {second} {reason}; keep one.")
            checked.doubtful.update((first, second))
    for key, needed in ONLY_WITH.items():
        is_idle = key in axes and needed.value not in axes.get(needed.key, ())
        if is_idle and needed.key not in checked.doubtful:
            mistakes.add(
                f"{where}.{key}: it has no effect without `{needed.key}: {needed.value}`; add that."
            )
    if "group_sd" in axes and "group_size" not in {*axes, *checked.doubtful}:
        mistakes.add(f"{where}.group_sd: it has no effect without group_size; add that.")


def _check_points(checked: Checked, where: str, max_cells: int, mistakes: Mistakes) -> None:
    """Note values that contradict each other at some point, and a design that is too large.

    Each check is made only if the keys that it reads are sound, and stops at its first bad point.
    """
    axes = checked.values
    size_keys = ("n", "p", "p_over_n") if "p_over_n" in axes else ("p",)
    checks: dict[tuple[str, ...], Callable[[Values, str], None]] = {
        ("s", *size_keys): _check_sparsity,
        ("rho", "covariance"): _check_correlation,
        ("limit", "upper_limit"): _check_limits,
        ("n", "n_test", *size_keys): functools.partial(_check_cells, max_cells=max_cells),
    }
    for keys, check in checks.items():
        if checked.doubtful.isdisjoint(keys):
            with mistakes.noting():
                for point in _list_points({key: axes[key] for key in keys if key in axes}):
                    check(_complete_point(point), where)


def _check_sparsity(values: Values, where: str) -> None:
    s = values["s"]
    p = values.get("p", math.inf)  # a real design's width is not known until its file is read
    if s > p:
        raise InputError(
            f"{where}.s: s = {s} exceeds p = {p}; lower s, or list the grids separately."
        )


def _check_correlation(values: Values, where: str) -> None:
    if values["rho"] < 0 and values["covariance"] != "ar1":
        raise InputError(f"{where}.rho: a negative rho needs `covariance: ar1`.")


def _check_limits(values: Values, where: str) -> None:
    if values.get("upper_limit", math.inf) <= values["limit"]:
        raise InputError(f"{where}.upper_limit: it must be above the limit, {values['limit']}.")


def _check_cells(values: Values, where: str, max_cells: int) -> None:
    n = values["n"]
    p = values.get("p", 0)
    if (n + values["n_test"]) * p > max_cells:
        raise InputError(
            f"{where}: n × p = {n:,} × {p:,}, with the test rows, is over the limit of "
            f"{max_cells:,} cells. Raise max_cells if the machine has 32 bytes for each."
        )


def _complete_point(point: Values) -> Values:
    """Return a point with the defaults, and with p in place of any p_over_n."""
    values = defaults_of("grid") | point
    p_over_n = values.pop("p_over_n", None)
    if p_over_n is not None:  # this is the same scenario as if p had been written out
        values["p"] = max(1, round(p_over_n * values["n"]))
    return values


def _build_scenario(point: Values) -> Scenario:
    """Return the scenario at one point of a grid."""
    values = _normalise(_complete_point(point))
    return Scenario(_name_point(values), values, _describe_point(values, point.get("p_over_n")))


def _normalise(values: Values) -> Values:
    """Return a point in the one form that all points with equal data share.

    Values that cannot matter take their defaults, and `t3.0` becomes `t3`.
    """
    usual = defaults_of("grid")
    values = dict(values)
    if "group_size" in values:
        values.setdefault("group_sd", 1)
    if values["rho"] == 0:
        values["covariance"] = usual["covariance"]
    for key, needed in ONLY_WITH.items():
        if values[needed.key] != needed.value:
            values.pop(key, None)
    if values["noise"].startswith("t"):
        df = canonical_number(values["noise"].removeprefix("t"))
        values["noise"] = f"t{df}"
    return usual | values


def _name_point(values: Values) -> str:
    """Return a name such as `n80_p100_s10_rho0_t3,signal=2`.

    The paper's settings come first. The others follow in alphabetical order, unless they have
    their defaults.
    """
    named = dict(values)
    if "design" in named:
        named["design"] = _identify_file(named["design"])[:DIGEST_LENGTH]
        del named["rho"]

    numbers = [f"{key}{named[key]}" for key in KEY_COLUMNS if key in named and key != "noise"]
    name = "_".join([*numbers, named["noise"]])
    usual = defaults_of("grid")
    for key in sorted(named):
        if key not in KEY_COLUMNS and named[key] != usual.get(key):
            name += f",{key}={named[key]}"
    return name


def _describe_point(values: Values, p_over_n: float | None) -> Values:
    """Return the settings by which tables and figures describe a point."""
    settings = dict(values)
    if p_over_n is not None:
        settings["p_over_n"] = p_over_n
    if "censored_fraction" in values and values["censoring"] != "interval":
        del settings["limit"]  # it is worked out when the data are made
    if "design" in values:
        for key in NORMAL_DESIGN_KEYS:
            settings.pop(key, None)
        settings["design"] = Path(values["design"]["path"]).name
    return settings


# A grid of a user's generator


def expand_generator_grid(generator: str, grid: Any, where: str) -> list[Scenario]:
    """Return a scenario for each point of the grid of a user's function.

    Only the keys n and n_test are ours. The others are the function's arguments.
    """
    if isinstance(grid, dict):
        grid = {key: values for key, values in grid.items() if values is not None}
    mistakes = Mistakes()
    rule = {"type": "object", "required": ["n"]} | TEXT_KEYS
    axes = {}
    for key, values in check_keys(grid, rule, where, mistakes).values.items():
        if key in RESERVED_NAMES or key in ("generator", "rng"):
            mistakes.add(
                f"{where}.{key}: that name is taken in the outputs; rename the function's argument."
            )
        parse = functools.partial(_parse_generator_value, key)
        axes[key] = _parse_axis(values, parse, f"{where}.{key}", mistakes)
    mistakes.raise_any()

    usual = {"n_test": defaults_of("grid")["n_test"]}
    scenarios = []
    for point in _list_points(axes):
        settings = usual | point
        name = _name_generator_point(generator, point, usual)
        scenarios.append(Scenario(name, {"generator": generator} | settings, settings))
    return scenarios


def _parse_generator_value(key: str, value: Any, where: str) -> Any:
    """Return one value of a generator's grid, validated if its key is ours."""
    if key in ("n", "n_test"):
        return _parse_grid_value(key, value, where)
    return parse_scientific(value)


def _name_generator_point(generator: str, point: Values, usual: Values) -> str:
    """Return a name such as `mine.generate_n80,rate=0.5`, without the values that are `usual`."""
    stem = re.sub(r"\W+", ".", generator.replace(".py:", ":")).strip(".")
    name = f"{stem}_n{point['n']}"
    unusual = [key for key, value in point.items() if (key, value) not in usual.items()]
    for key in sorted(set(unusual) - {"n"}):
        value = point[key]
        if isinstance(value, float):
            value = canonical_number(value)
        name += f",{key}={format_setting(value)}"
    return name


# Files


def build_file_scenario(section: Any, where: str, is_one_of_many: bool = False) -> Scenario:
    """Return the scenario whose replicates are splits of a data file.

    Its name rests on the file's content and on how it is read, and not on where it lies or what
    the tables call it. They call it by its key `name`, or if it is one of many by the file's stem.
    """
    mistakes = Mistakes()
    checked = check_keys(section, schema_of("data"), where, mistakes)
    _check_file_keys(checked, where, mistakes)
    mistakes.raise_any()

    written = checked.values
    label = written.pop("name", None)
    if label is None and is_one_of_many:
        label = Path(written["path"]).stem
    values = _add_digest(defaults_of("data") | written, where)
    name = f"data_{_identify_file(values)[:DIGEST_LENGTH]}"
    settings = {"data": label} if label else {}
    return Scenario(name, values, settings)


def _check_file_keys(checked: Checked, where: str, mistakes: Mistakes) -> None:
    """Note keys of a `data` section that conflict, or that would have no effect."""
    written = checked.values
    if "loader" in written:
        for key in sorted(written.keys() - LOADER_KEYS - {"name"}):
            mend = "have it return `groups`" if key == "group" else "drop it"
            mistakes.add(
                f"{where}.{key}: the loader reads the file, so this has no effect; {mend}."
            )
    if "folds" in written and "n_test" in written:
        mistakes.add(f"{where}: folds and n_test both set the test rows; keep one.")
    censoring = written.keys() & CENSORING_KEYS
    if "censor_at" in written and censoring and "loader" not in written:
        mistakes.add(
            f"{where}: censor_at and {min(censoring)} both define the censoring; keep one."
        )
    if written.get("url") and "sha256" not in {*written, *checked.doubtful}:
        mistakes.add(f"{where}.url: a download needs sha256; add the file's digest.")


def _parse_design(entry: Any, where: str) -> Values:
    """Return a grid's real design, given as a path or as a map, with its file's digest."""
    if isinstance(entry, str):
        entry = {"path": entry}
    data_rule = schema_of("data")
    key_rules = {key: data_rule["properties"][key] for key in schema_of("design")["shared"]}
    values = validate(entry, data_rule | {"properties": key_rules}, where)
    return _add_digest(values, where)


def _add_digest(values: Values, where: str) -> Values:
    """Return a file's keys with its SHA-256, refusing a file that differs from a stated one.

    The file may be absent, to be downloaded or made by a rule. `preflight` checks that it can be.
    """
    values = _make_storable(values)
    path = Path(values["path"])
    stated = values.get("sha256")
    if not path.is_file():
        return values
    found = file_digest(path)
    if stated and found != stated:
        raise InputError(
            f"{where}.sha256: {path} has SHA-256 {found}, not {stated}. "
            "Replace or remove the file, or correct sha256."
        )
    return values | {"sha256": found}


def _make_storable(value: Any) -> Any:
    """Return a file's keys in a form that can be sorted and written as JSON.

    Dates become text, and so do the keys of a map such as `{1: left, U: none}`. Keys that are all
    numbers are kept, since their order enters the scenario's name.
    """
    if isinstance(value, list):
        return [_make_storable(item) for item in value]
    if isinstance(value, dict):
        if not all(isinstance(key, int | float) for key in value):
            value = {format_setting(key): item for key, item in value.items()}
        return {key: _make_storable(item) for key, item in value.items()}
    return str(value) if isinstance(value, datetime.date) else value


def _identify_file(file: Values) -> str:
    """Return a digest of a file's content and of how it is read, but not of where it lies.

    Keys that have their defaults are left out, so that adding a key to hstobit changes no digest.
    A file that is still to be made has no content, so until then its path tells it from others.
    """
    if "sha256" not in file:
        return digest(file)
    usual = defaults_of("data")
    identity = {
        key: value
        for key, value in file.items()
        if key not in ("path", "url") and value != usual.get(key)
    }
    return digest(identity)
