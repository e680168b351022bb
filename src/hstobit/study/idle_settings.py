"""Warn of values and labels in a config that make no difference.

Such a setting is *idle*. It is probably an oversight, so the user is told before the run starts.

A study's *grid* gives each setting of the data (a *key*) one or more values. Each combination of
them is a *point*, and points that give the same data merge into one *scenario*. The config's
`labels` map a name or a value to the text that tables and figures show for it.
"""

from collections.abc import Iterator
from typing import Any

from hstobit.errors import InputError, suggest_choices
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Scenario, Study
from hstobit.study.spec.measures import split_term
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.scenarios import count_grid_points
from hstobit.study.spec.schema import as_list, defaults_of

# Each key on the left changes nothing while the key on its right is 0.
IDLE_AT_ZERO = {"covariance": "rho", "block_size": "rho", "signal": "s", "pattern": "s"}
FIRST_TERM = "x0"  # the coefficient whose intervals a zip plot shows, unless it names another


def describe_idle_values(config: Config, study: Study) -> Iterator[str]:
    """Yield a line for each key of a grid that has a value which makes no difference in that grid.

    A value that matters at only some points, as `covariance` under `rho: [0, 0.5]`, gets none.
    """
    grids = as_list(config.settings["studies"][study.name].get("grid") or [])
    by_name = {scenario.name: scenario for scenario in study.scenarios}
    for grid, names in zip(grids, study.grids, strict=False):  # a study of files has no grid
        scenarios = [by_name[name] for name in names]
        for key, written in grid.items():
            if key == "methods" or written is None:
                continue
            problem = _explain_idle_key(grid, key, scenarios)
            if problem:
                values = ", ".join(map(format_setting, as_list(written)))
                shown = f"[{values}]" if isinstance(written, list) else values
                yield f"{study.name}: `{key}: {shown}` {problem}"


def _explain_idle_key(grid: dict[str, Any], key: str, scenarios: list[Scenario]) -> str | None:
    """Return the end of a sentence on why a key's values make no difference, if they make none."""
    values = as_list(grid[key])
    needed = IDLE_AT_ZERO.get(key)
    if needed and scenarios[0].kind != "generator":
        is_idle = all(scenario.values[needed] == 0 for scenario in scenarios)
        # If the 0 is written out and the key has one value, the user means it as a baseline.
        is_overlooked = grid.get(needed) is None and values != [defaults_of("grid").get(key)]
        if is_idle and (len(values) > 1 or is_overlooked):
            return f"makes no difference while {needed} is 0. Set `{needed}`, or drop `{key}`."

    kept = {format_setting(scenario.settings.get(key)) for scenario in scenarios}
    if len(scenarios) < count_grid_points(grid) and len(kept) < len(values):
        return "has values that give the same data, so their scenarios merge. Drop or change one."
    return None


def describe_idle_labels(config: Config) -> Iterator[str]:
    """Yield a line for each key of `labels` that names nothing in any study, run or not."""
    keys = [format_setting(key) for key in config.settings.get("labels", {})]
    words = {word for study in config.studies.values() for word in _list_words(study)}
    if not words.issuperset(keys):
        words.update(word for study in _build_other_studies(config) for word in _list_words(study))
    for key in keys:
        if key not in words:
            yield (
                f"labels: {key!r} is no measure, method, setting or value of any study, so its "
                f"label is not used. {suggest_choices(key, sorted(words))}"
            )


def _build_other_studies(config: Config) -> Iterator[Study]:
    """Yield the studies that the config defines but does not run, less any that are not valid."""
    for name, section in config.settings["studies"].items():
        if section is None or name in config.studies:
            continue
        try:
            yield parse_config(config.settings | {"run": [name]}).studies[name]
        except InputError:  # a run of that study will say what is wrong
            continue


def _list_words(study: Study) -> Iterator[str]:
    """Yield each name and value of the study that may have a label. Some come more than once."""
    yield "method"
    if study.plot_x:
        yield study.plot_x
    for name in study.measures:
        yield name
        yield from filter(None, split_term(name))
    for figure in study.figures.values():
        if figure.kind == "zip":
            yield figure.term or FIRST_TERM
    for method in study.methods:
        yield method.family
        yield method.twin_of or method.name

    points = [scenario.settings for scenario in study.scenarios]
    points += [method.varied for method in study.methods]
    for point in points:
        yield from point
        yield from map(format_setting, point.values())
