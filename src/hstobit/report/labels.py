"""Name scenarios by their settings: those that set one apart, and those that are held fixed.

A *scenario* is one way to make a study's data. Its *settings* are values such as n and p, and a
*key* is a setting's name. A *factor* is a setting that differs between scenarios. A scenario's data
come from our own simulation, from a file, or from a user's function (a *generator*).

`apply_labels` also renames methods and measures in the user's words. A method has a `parent` if it
is one of several that an entry of the config makes by varying an option. `twin_of` names the method
of which it is a copy with an intercept.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hstobit.report.wording import distinct
from hstobit.study.spec.definitions import KEY_COLUMNS, Method, Scenario, Study
from hstobit.study.spec.measures import split_term
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import defaults_of

SYMBOLS = {"s": "s*", "rho": "ρ", "p_over_n": "p/n"}
OFTEN_DERIVED = ("p", "s")  # the sizes that most often follow from another setting
SOMETIMES_IDLE = ("covariance", "block_size")  # every scenario has them, though some use neither

Point = dict[str, Any]  # a point of a grid: one scenario's settings, by their keys
Labels = Mapping[str, str]  # the config's `labels`: the user's words for names and values


def symbol(key: str, labels: Labels) -> str:
    """Return a setting's name as tables and figures print it."""
    return labels.get(key) or SYMBOLS.get(key, key.replace("_", " "))


def describe_value(value: Any, labels: Labels) -> str:
    """Return a setting's value as tables and figures print it."""
    text = format_setting(value)
    return labels.get(text, text)


def describe_settings(point: Point, keys: Iterable[str], labels: Labels) -> str:
    """Return those of the settings that the point has, as in "n = 100, ρ = 0.5".

    The name of a data set stands alone, with no "data =".
    """
    parts = []
    for key in keys:
        if key not in point:
            continue
        value = describe_value(point[key], labels)
        parts.append(value if key == "data" else f"{symbol(key, labels)} = {value}")
    return ", ".join(parts)


def apply_labels(study: Study) -> Study:
    """Return the study with the config's `labels` in place of its measures' and methods' own.

    A label for `bias` also serves `bias[x0]`, as in "Error [x0]".
    """
    measures = {}
    for name, measure in study.measures.items():
        general_name, term = split_term(name)
        if name in study.labels:
            measure = measure._replace(label=study.labels[name])
        elif general_name in study.labels:
            label = f"{study.labels[general_name]} [{study.labels.get(str(term), term)}]"
            measure = measure._replace(label=label)
        measures[name] = measure
    methods = [_label_method(method, study.labels) for method in study.methods]
    return study._replace(measures=measures, methods=methods)


def _label_method(method: Method, labels: Labels) -> Method:
    """Return a method with the user's words for it, and for any options that are varied."""
    if not method.parent:
        return method._replace(label=labels.get(method.family, method.label))
    family_label = labels.get(method.family, method.parent[1])
    label = f"{family_label} ({describe_settings(method.varied, method.varied, labels)})"
    return method._replace(
        label=labels.get(method.twin_of or method.name, label), parent=(method.family, family_label)
    )


def count_combinations(points: Sequence[Point], keys: Sequence[str]) -> int:
    """Count the different combinations of those settings among the points.

    Values are compared as they are printed, and lacking a setting counts as one value of it.
    """
    return len({tuple(format_setting(point.get(key)) for key in keys) for point in points})


def varying_keys(points: Sequence[Point]) -> list[str]:
    """Return the keys of the settings that differ between the points."""
    return [key for key in _ordered_keys(points) if count_combinations(points, [key]) > 1]


def factors_of(points: Sequence[Point], given: Sequence[str] = ()) -> list[str]:
    """Return the keys of the fewest settings that, with those given, tell the points apart.

    A setting that only moves with another, as p does with n when p/n is fixed, is left out.
    """
    factors = [key for key in varying_keys(points) if key not in given]
    n_combinations = count_combinations(points, [*given, *factors])
    # Try to do without each: first those that are often derived, and then the rest from the last.
    from_most_wanted = sorted(factors, key=lambda key: key in OFTEN_DERIVED)
    for key in reversed(from_most_wanted):
        others = [other for other in factors if other != key]
        if count_combinations(points, [*given, *others]) == n_combinations:
            factors = others
    return factors


def settings_in_effect(scenario: Scenario) -> Point:
    """Return a scenario's settings, less those of our simulation that do not touch its data."""
    point = dict(scenario.settings)
    if scenario.kind == "simulated":
        if point["covariance"] != "block":
            del point["block_size"]
        if point["rho"] == 0:
            del point["covariance"]
    return point


def factor_keys(study: Study) -> list[str]:
    """Return the keys of the settings that set the study's scenarios apart."""
    points = [settings_in_effect(scenario) for scenario in study.scenarios]
    is_ours = study.scenarios[0].kind != "generator"
    keys = []
    for key in varying_keys(points):
        where_in_effect = [point for point in points if key in point]
        is_one_value = count_combinations(where_in_effect, [key]) == 1
        if not (is_ours and key in SOMETIMES_IDLE and is_one_value):
            keys.append(key)
    return keys


def scenario_labels(study: Study) -> dict[str, str]:
    """Return each scenario's label, by its name: the settings that set it apart in the study.

    If no setting varies, the label gives the sizes, or the data set.
    """
    keys = factor_keys(study) or ["n", "p", "s", "data"]
    return {
        scenario.name: describe_settings(settings_in_effect(scenario), keys, study.labels)
        for scenario in study.scenarios
    }


def list_fixed_settings(study: Study) -> list[str]:
    """Return each setting that is the same throughout the study and worth stating, as "n = 100".

    They are the paper's five (n, p, s, rho and the noise), the censoring, the size of any blocks,
    and any other that is not at its default.
    """
    settings: Point = {}
    for scenario in study.scenarios:
        settings |= settings_in_effect(scenario)
    factors = factor_keys(study)
    default_values = defaults_of("grid")
    if study.scenarios[0].kind == "generator":  # only this default applies to a user's function
        default_values = {"n_test": default_values["n_test"]}

    parts = []
    for key in _ordered_keys([settings]):
        if key not in settings or key in factors:
            continue
        is_always_stated = key in (*KEY_COLUMNS, "censoring", "block_size")
        if is_always_stated or settings[key] != default_values.get(key):
            parts.append(describe_settings(settings, [key], study.labels))
    return parts


def describe_fixed_settings(study: Study) -> str:
    """Return the settings that are the same throughout the study, as in "n = 100, ρ = 0.5"."""
    return ", ".join(list_fixed_settings(study))


def _ordered_keys(points: Sequence[Point]) -> list[str]:
    """Return the keys of the paper's five settings, and then every other key of the points."""
    keys = [key for point in points for key in point]
    return distinct([*KEY_COLUMNS, *keys])
