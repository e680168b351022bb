"""Warn when a study's treatment of the intercept makes its results mislead.

By the paper's conventions, a sampler or a maximum of the likelihood is told that the intercept is
0, and the Lasso and SCAD are scored without the one that they fit. That misleads in three cases:

- the data have an intercept;
- other methods of the study estimate one, and are scored with it;
- a fitted intercept is left out where the columns may not be centred.

Only a study of `kind: errors`, which compares the methods' accuracy, gets the notice. Its
*scenarios* are its ways to make data, and a *generator* is a user's function that simulates them. A
method's `family` is the name of its entry in the config, and one entry may give several methods.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from hstobit.errors import list_names
from hstobit.options import SCORED_INTERCEPT
from hstobit.study.preflight import has_its_files, make_first_replicate, select_scenarios_to_try
from hstobit.study.spec.definitions import Method, Study

if TYPE_CHECKING:  # Snakemake's own process loads this module, and has no other use for pandas
    import pandas as pd


class Treatments(NamedTuple):
    """A study's methods, by what becomes of their intercept. An unknown method is in no list."""

    told: list[Method]  # they fit none, and so are told that it is 0
    unscored: list[Method]  # they fit one, which their scores leave out
    estimating: list[Method]  # they fit one, and are scored with it

    @property
    def lacking(self) -> list[Method]:
        """The methods that are scored without an intercept."""
        return [*self.told, *self.unscored]


def intercept_notice_before_run(seed: int, study: Study) -> str | None:
    """Return any notice about the built-in methods. A user's can be judged only by its fits."""
    treatments = _sort_methods([method for method in study.methods if method.built_in], ())
    if study.kind != "errors" or not treatments.lacking or not has_its_files(study):
        return None
    return _compose_notice(study, treatments, _has_intercept(seed, study))


def intercept_notice_after_run(study: Study, fits: "pd.DataFrame") -> str | None:
    """Return the notice for a study whose `fits`, a row for each, come from `score.collecting`.

    A user's method is judged by whether its fits returned an intercept, and ignored if all failed.
    """
    succeeded = set(fits.loc[fits["status"] == "ok", "method"])
    known = [method for method in study.methods if method.built_in or method.name in succeeded]
    treatments = _sort_methods(known, fits.attrs["without_intercept"])
    if study.kind != "errors" or not treatments.lacking:
        return None
    return _compose_notice(study, treatments, fits.attrs["has_intercept"])


def _sort_methods(methods: Sequence[Method], returned_none: Sequence[str]) -> Treatments:
    """Sort the methods by what becomes of their intercept.

    A built-in's options tell. `returned_none` names the methods of which no fit returned one.
    """
    treatments = Treatments(told=[], unscored=[], estimating=[])
    for method in methods:
        if method.built_in:
            is_scored_with_one = method.options.get("intercept", True)  # as `ols` always is
        else:
            is_scored_with_one = method.name not in returned_none

        if is_scored_with_one:
            treatments.estimating.append(method)
        elif method.built_in and SCORED_INTERCEPT in method.built_in.declared_options:
            treatments.unscored.append(method)
        else:
            treatments.told.append(method)
    return treatments


def _has_intercept(seed: int, study: Study) -> bool | None:
    """Tell whether the true model of the study's data has an intercept, or None if that is unknown.

    Our own simulation has none, and the truth behind a data file is unknown. A user's generator is
    run to see, once with each value of each of its keys.
    """
    if not study.is_simulated:
        return None
    if study.scenarios[0].kind != "generator":
        return False

    is_truth_known = False
    for scenario in select_scenarios_to_try(study.scenarios):
        try:
            data = make_first_replicate(seed, scenario)
        except Exception:  # its fits will say what is wrong
            continue
        if data.intercept:
            return True
        if data.beta is not None:
            is_truth_known = True
    return False if is_truth_known else None


def _compose_notice(study: Study, treatments: Treatments, data_have_one: bool | None) -> str | None:
    """Return the notice for a study in which some method lacks an intercept, if that misleads.

    `data_have_one` is None where the truth is unknown. Such data are taken to have an intercept,
    unless they are prepared as in the paper and no method is scored with one.
    """
    if data_have_one is False:
        # Our own designs are centred. Whether a user's is cannot be told for sure from a sample.
        may_be_uncentred = study.scenarios[0].kind == "generator"
        if not treatments.estimating and not (treatments.unscored and may_be_uncentred):
            return None
        fault = _describe_unequal_terms(study, treatments)
    elif not treatments.estimating and _is_prepared_as_in_paper(study):
        return None
    else:
        have = "have" if data_have_one else "probably have"
        subject = _name_with_verb(study, treatments.lacking, "is", "are")
        fault = (
            f"the data {have} an intercept, and {subject} scored without one, so the errors and "
            "any ranking mislead."
        )
    return f"{study.name}: {fault} {_describe_mend(study, treatments.lacking)}"


def _is_prepared_as_in_paper(study: Study) -> bool:
    """Tell whether all of the study's data are files with centred columns and response."""
    if study.is_simulated:
        return False
    return all(
        "censor_at" in scenario.values and scenario.values["standardize"]
        for scenario in study.scenarios
    )


def _describe_unequal_terms(study: Study, treatments: Treatments) -> str:
    """Say what each method does about an intercept that is truly 0, and what comes of that."""
    sentences = ["the treatment of the intercept can decide these results."]
    if treatments.told:
        subject = _name_with_verb(study, treatments.told, "is", "are")
        sentences.append(
            f"{subject} told that it is 0, which flatters bias, error and coverage, most of all "
            "under heavy censoring."
        )
    if treatments.unscored:
        subject = _name_with_verb(study, treatments.unscored, "fits", "fit")
        sentences.append(
            f"{subject} one that the scores leave out. That hides its error, and inflates the "
            "errors of prediction unless every column has mean 0."
        )
    if treatments.estimating:
        subject = _name_with_verb(study, treatments.estimating, "estimates", "estimate")
        sentences.append(f"{subject} one, and the scores count it.")
    return " ".join(sentences)


def _describe_mend(study: Study, lacking: Sequence[Method]) -> str:
    """Say how to have those methods scored with an intercept."""
    steps = []
    if any(method.built_in for method in lacking):
        steps.append("give the study `intercept: true` (and no method `intercept: false`)")
    users_methods = [method for method in lacking if not method.built_in]
    if users_methods:
        names = list_names(_name_methods(study, users_methods))
        steps.append(f"have {names} fit and return an `intercept`")
    return f"To mend that, {', and '.join(steps)}."


def _name_with_verb(study: Study, methods: Sequence[Method], singular: str, plural: str) -> str:
    """Return the methods' names and the form of a verb that agrees, as in "'lasso' is"."""
    names = _name_methods(study, methods)
    return f"{list_names(names)} {plural if len(names) > 1 else singular}"


def _name_methods(study: Study, methods: Sequence[Method]) -> list[str]:
    """Name each method by its entry, unless the entry has others that are not among `methods`."""
    divided = {method.family for method in study.methods if method not in methods}
    in_order = [method for method in study.methods if method in methods]
    names = [method.name if method.family in divided else method.family for method in in_order]
    return list(dict.fromkeys(names))
