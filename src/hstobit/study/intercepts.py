"""The notice that some methods are scored without an intercept that the data have."""

from collections.abc import Sequence

from hstobit.errors import list_names
from hstobit.study.preflight import make_first_replicate, select_scenarios_to_try
from hstobit.study.spec.definitions import Method, Study


def has_intercept(seed: int, study: Study) -> bool | None:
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


def describe_missing_intercept(
    study: Study, lacking: Sequence[Method], data_have_one: bool | None
) -> str | None:
    """Return a warning that the methods `lacking` an intercept are misjudged, if they are.

    `data_have_one` is None where the truth is unknown. Such data are taken to have an intercept,
    unless the study follows the paper: it centres and censors them, and no method fits one.
    """
    if not lacking or study.kind != "errors" or data_have_one is False:
        return None
    are_centred = all("censor_at" in scenario.values for scenario in study.scenarios)
    if are_centred and len(lacking) == len(study.methods):
        return None

    names = list(dict.fromkeys(method.family for method in lacking))
    have = "have" if data_have_one else "probably have"
    are = "are" if len(names) > 1 else "is"
    if all(method.built_in for method in lacking):
        mend = "Give `intercept: true`"
    else:
        mend = "Have each fit and return an `intercept`"
    return (
        f"{study.name}: the data {have} an intercept, and {list_names(names)} {are} scored without "
        f"one, so the errors and any ranking mislead. {mend}."
    )
