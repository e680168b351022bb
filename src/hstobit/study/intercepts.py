"""The notice that some methods are scored without an intercept that the data have."""

import contextlib
from collections.abc import Sequence

from hstobit.errors import listing
from hstobit.study.preflight import first_replicate
from hstobit.study.spec.definitions import Method, Study
from hstobit.study.spec.methods import shown


def has_intercept(seed: int, study: Study) -> bool | None:
    """None where the truth is unknown. A generator is tried once with each value of each of its keys."""
    if study.scenarios[0].kind != "generator":
        return False if study.is_simulated else None
    tried, answer = set[tuple[str, str]](), None
    for scenario in study.scenarios:
        if not (values := {(key, shown(value)) for key, value in scenario.values.items()}) <= tried:
            tried |= values
            with contextlib.suppress(Exception):  # its fits will say what is wrong
                if (data := first_replicate(seed, scenario)).intercept:
                    return True
                answer = answer if data.beta is None else False
    return answer


def intercept_notice(
    study: Study, lacking: Sequence[Method], data_have_one: bool | None
) -> str | None:
    """Real data are taken to have one, unless they are centred and censored as in the paper, and no method fits one."""
    is_as_published = all("censor_at" in own.values for own in study.scenarios) and len(
        lacking
    ) == len(study.methods)
    if not lacking or study.kind != "errors" or data_have_one is False or is_as_published:
        return None
    names = list(dict.fromkeys(method.family for method in lacking))
    mend = (
        "Give `intercept: true`"
        if all(m.built_in for m in lacking)
        else "Have each fit and return an `intercept`"
    )
    return (
        f"{study.name}: the data {'have' if data_have_one else 'probably have'} an intercept, and {listing(names)} "
        f"{'are' if len(names) > 1 else 'is'} scored without one, so the errors and any ranking mislead. {mend}."
    )
