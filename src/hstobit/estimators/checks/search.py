"""Run the four checks of the likelihood together, so that one fault does not raise four doubts.

A bend also looks like unequal spread and like skew, and one wild row looks like all three. So each
check proposes its *suspect*: the working model with one fault allowed for. The strongest becomes
the working model, and the checks look again at what it leaves.
"""

from types import ModuleType

import numpy as np

from hstobit.estimators.checks import curvature, influence, shape, spread
from hstobit.estimators.checks.case import Case
from hstobit.estimators.checks.comparison import Suspect
from hstobit.estimators.checks.findings import LEVEL, Finding, doubt, not_checked, ok
from hstobit.estimators.checks.transforms import advise_transform
from hstobit.estimators.checks.working import WorkingFit

CHECKS: dict[str, ModuleType] = {
    "spread": spread,
    "curvature": curvature,
    "shape": shape,
    "influence": influence,
}
"""Each module has `find_suspect`, `advise`, `ALL_CLEAR` and `WHY_IT_MATTERS`."""

MOST_FAULTS = 4

NEARLY_ALL = 0.85
"""A few rows are blamed if they give this share of the gain of the strongest suspect."""

MOST_SIGMA_RATIO = 1.25
"""A working model whose σ exceeds the fit's by more than this has left out too many effects."""

ALLOWANCE_PER_FAULT = 2.0
"""A transformation is advised if its log-likelihood is within this of allowing for each fault."""

TOO_FEW_ROWS = "Too few rows are uncensored, for the number of effects, to judge the noise."
NO_COLUMN = "No column has an effect that could be judged."


def check_likelihood(case: Case) -> dict[str, Finding]:
    """Return the findings of `spread`, `curvature`, `shape` and `influence`."""
    first_fit = _fit_columns(case)
    if first_fit is None:
        return dict.fromkeys(CHECKS, not_checked(TOO_FEW_ROWS))

    faults, last_fit = _find_faults(case, first_fit)
    transform = None
    if faults.keys() - {"influence"}:
        n_faults = sum(map(len, faults.values()))
        to_beat = last_fit.log_likelihood - ALLOWANCE_PER_FAULT * n_faults
        transform = advise_transform(case, first_fit, to_beat)

    findings = {}
    for name, check in CHECKS.items():
        if name in faults:
            findings[name] = _explain(case, check, faults[name], transform)
        elif check in (spread, curvature) and not len(case.working_columns):
            findings[name] = not_checked(NO_COLUMN)
        else:
            findings[name] = ok(check.ALL_CLEAR + _qualify(case, check, bool(faults)))
    return findings


def _fit_columns(case: Case) -> WorkingFit | None:
    """Return the working model of the checked columns, or None if its residuals would mislead."""
    if not case.is_wide:
        return case.unshrunk_fit
    fit = case.fit_working_model(case.working_columns)
    if fit is None or np.exp(fit.log_sigma[0]) > MOST_SIGMA_RATIO * case.total_sigma:
        return None
    return fit


def _find_faults(case: Case, fit: WorkingFit) -> tuple[dict[str, list[Suspect]], WorkingFit]:
    """Return the faults that each check found, and the working model that allows for them all."""
    faults: dict[str, list[Suspect]] = {}
    for _ in range(MOST_FAULTS):
        suspects = {}
        for name, check in CHECKS.items():
            suspect = check.find_suspect(case, fit)
            if suspect is not None and suspect.p_value < LEVEL:
                suspects[name] = suspect
        if not suspects:
            break
        name = _choose_culprit(suspects)
        faults.setdefault(name, []).append(suspects[name])
        fit = suspects[name].fit
    return faults, fit


def _choose_culprit(suspects: dict[str, Suspect]) -> str:
    """Return the check whose suspect gains most, or `influence` if a few rows do nearly as well."""
    strongest = max(suspects, key=lambda name: suspects[name].gain)
    rows = suspects.get("influence")
    if rows is not None and rows.gain > NEARLY_ALL * suspects[strongest].gain:
        return "influence"
    return strongest


def _explain(
    case: Case, check: ModuleType, suspects: list[Suspect], transform: str | None
) -> Finding:
    """Return one check's doubt. Its mend is the transformation, if one mends every fault."""
    terms = [term for suspect in suspects for term in suspect.terms]
    seen = [suspect.seen for suspect in suspects]
    mends = check.advise(case, suspects) if transform is None else [transform]
    return doubt(terms, *seen, check.WHY_IT_MATTERS, *mends)


def _qualify(case: Case, check: ModuleType, has_faults: bool) -> str:
    """Return the sentences that limit a check's clean bill, each after a space."""
    sentences = ""
    if check is not shape and case.is_wide:
        n_tried = len(case.working_columns)
        sentences += f" Only the fit's clearest columns were tried, {n_tried} in all."
    if has_faults:
        sentences += " That is after allowing for the other doubts."
    return sentences
