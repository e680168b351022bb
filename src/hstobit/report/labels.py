"""Scenarios in words: the settings that set one apart, and those that are held fixed."""

from collections.abc import Iterable, Sequence
from typing import Any

from hstobit.study.spec.definitions import KEY_COLUMNS, Study
from hstobit.study.spec.methods import shown
from hstobit.study.spec.schema import defaults

SYMBOLS = {"s": "s*", "rho": "ρ", "p_over_n": "p/n"}
Point = dict[str, Any]


def symbol(key: str) -> str:
    return SYMBOLS.get(key, key.replace("_", " "))


def points_of(study: Study) -> list[Point]:
    return [scenario.settings for scenario in study.scenarios]


def _keys(points: Sequence[Point]) -> list[str]:
    return list(dict.fromkeys([*KEY_COLUMNS, *(key for point in points for key in point)]))


def varying_keys(points: Sequence[Point]) -> list[str]:
    return [key for key in _keys(points) if len({shown(point.get(key)) for point in points}) > 1]


def describe(values: Point, keys: Iterable[str]) -> str:
    return ", ".join(
        f"{symbol(key)} = " * (key != "data") + shown(values[key]) for key in keys if key in values
    )


def scenario_labels(study: Study) -> dict[str, str]:
    """Each scenario by the settings that set it apart."""
    keys = varying_keys(points_of(study)) or ["n", "p", "s", "data"]
    return {scenario.name: describe(scenario.settings, keys) for scenario in study.scenarios}


def held_fixed(study: Study) -> str:
    """The paper's five settings, and any other that is not at its default."""
    points, varying = points_of(study), varying_keys(points_of(study))
    usual = (
        defaults("grid")
        if study.scenarios[0].kind != "generator"
        else {"n_test": defaults("grid")["n_test"]}
    )
    named = [
        key
        for key in points[0]
        if key in KEY_COLUMNS or key == "censoring" or points[0][key] != usual.get(key)
    ]
    return describe(
        points[0], [key for key in _keys(points) if key in named and key not in varying]
    )


def factors_of(points: Sequence[Point], given: Sequence[str] = ()) -> list[str]:
    """The fewest settings that, with those given, tell the scenarios apart. One that moves with another is left out."""

    def distinct(keys: Sequence[str]) -> int:
        return len({tuple(shown(point.get(key)) for key in (*given, *keys)) for point in points})

    factors = [key for key in varying_keys(points) if key not in given]
    for key in reversed(sorted(factors, key=lambda key: key in ("p", "s"))):  # noqa: C413  sizes most often follow
        if distinct(rest := [other for other in factors if other != key]) == distinct(factors):
            factors = rest
    return factors
