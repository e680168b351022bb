"""Put methods on equal terms: a study's `intercept: true` has every built-in fit an intercept.

A method's name stands for one set of options throughout a run, because studies share their fits.
So if one study of the run gives a method an intercept and another does not, the first runs a
*twin*: a copy with an intercept, named like `horseshoe_intercept`. A twin has the method's label
and its random numbers.

`Families` maps each name that a study may list to the methods that it stands for. There are several
if the name's entry under `methods` varies an option.
"""

from collections.abc import Collection
from typing import Any

from hstobit.errors import InputError
from hstobit.study.spec.definitions import Method
from hstobit.study.spec.methods import Families

TWIN_SUFFIX = "_intercept"


def families_by_study(
    sections: dict[str, dict[str, Any]], families: Families, entries: dict[str, Any]
) -> dict[str, Families]:
    """Return, for each study that is run, the methods behind each name that it may list.

    `sections` are those studies' entries, and `entries` are those of `methods`, as written.
    """
    run_as_they_are = set()
    for section in sections.values():
        if not section.get("intercept"):
            run_as_they_are |= _name_listed_methods(section, families)

    def on_equal_terms(method: Method, listed: set[str]) -> Method:
        entry = entries.get(method.family, {})
        if method.name not in listed or not _can_gain_intercept(method, entry):
            return method
        return _with_intercept(method, method.name in run_as_they_are, families)

    by_study = {}
    for study, section in sections.items():
        by_study[study] = families
        if section.get("intercept"):
            listed = _name_listed_methods(section, families)
            by_study[study] = {
                name: [on_equal_terms(method, listed) for method in family]
                for name, family in families.items()
            }
    return by_study


def _name_listed_methods(section: dict[str, Any], families: Families) -> set[str]:
    """Return the names of the methods that a study's list stands for."""
    return {method.name for name in section["methods"] for method in families.get(name, ())}


def _can_gain_intercept(method: Method, entry: dict[str, Any]) -> bool:
    """Tell whether a method is a built-in that lacks an intercept only by default."""
    if method.built_in is None or method.options.get("intercept", True):
        return False
    return entry.get("intercept") is None and "intercept" not in method.varied


def _with_intercept(method: Method, is_twin: bool, names_in_use: Collection[str]) -> Method:
    """Return the method with an intercept, and under a name of its own if it is a twin."""
    changed = method._replace(options=method.options | {"intercept": True})
    if not is_twin:
        return changed
    name = method.name + TWIN_SUFFIX
    if name in names_in_use:
        raise InputError(
            f"methods.{name}: a study's `intercept: true` gives that name to {method.name} with an "
            "intercept, since another study runs it without. Rename this entry."
        )
    return changed._replace(name=name, twin_of=method.name)
