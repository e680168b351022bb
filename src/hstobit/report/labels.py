"""Name scenarios by their settings: those that set one apart, and those that are held fixed."""

from collections.abc import Iterable, Sequence
from typing import Any

from hstobit.report.wording import distinct
from hstobit.study.spec.definitions import KEY_COLUMNS, Study
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.schema import defaults_of

SYMBOLS = {"s": "s*", "rho": "ρ", "p_over_n": "p/n"}
OFTEN_DERIVED = ("p", "s")  # the sizes that most often follow from another setting

Point = dict[str, Any]  # a point of a grid: one scenario's settings, by their keys


def symbol(key: str) -> str:
    """Return a setting's name as tables and figures print it."""
    return SYMBOLS.get(key, key.replace("_", " "))


def describe_settings(point: Point, keys: Iterable[str]) -> str:
    """Return those of the settings that the point has, as in "n = 100, ρ = 0.5".

    The name of a data set stands alone, with no "data =".
    """
    parts = []
    for key in keys:
        if key not in point:
            continue
        if key == "data":
            parts.append(format_setting(point[key]))
        else:
            parts.append(f"{symbol(key)} = {format_setting(point[key])}")
    return ", ".join(parts)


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


def scenario_labels(study: Study) -> dict[str, str]:
    """Return each scenario's label, by its name: the settings that set it apart in the study.

    If no setting varies, the label gives the sizes, or the data set.
    """
    keys = varying_keys(_points_of(study)) or ["n", "p", "s", "data"]
    return {
        scenario.name: describe_settings(scenario.settings, keys) for scenario in study.scenarios
    }


def describe_fixed_settings(study: Study) -> str:
    """Return the settings that are the same throughout the study, and worth stating.

    They are the paper's five (n, p, s, rho and the noise), the censoring, and any other that is
    not at its default.
    """
    points = _points_of(study)
    first = points[0]
    varying = varying_keys(points)
    default_values = defaults_of("grid")
    if study.scenarios[0].kind == "generator":  # only this default applies to a user's function
        default_values = {"n_test": default_values["n_test"]}

    keys = []
    for key in _ordered_keys(points):
        if key not in first or key in varying:
            continue
        is_always_stated = key in KEY_COLUMNS or key == "censoring"
        if is_always_stated or first[key] != default_values.get(key):
            keys.append(key)
    return describe_settings(first, keys)


def _points_of(study: Study) -> list[Point]:
    return [scenario.settings for scenario in study.scenarios]


def _ordered_keys(points: Sequence[Point]) -> list[str]:
    """Return the keys of the paper's five settings, and then every other key of the points."""
    keys = [key for point in points for key in point]
    return distinct([*KEY_COLUMNS, *keys])
