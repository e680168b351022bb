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

ENOUGH_ROWS = 4000
"""So many uncensored rows show any bend, spread or shape that is large enough to matter.

With far more, those checks look at a sample. `influence` looks at all the rows.
"""

NEARLY_ALL = 0.85
"""A few rows are blamed if they give this share of the gain of the strongest suspect."""

MOST_SIGMA_RATIO = 1.25
"""A working model whose σ exceeds the fit's by more than this has left out too many effects."""

ALLOWANCE_PER_FAULT = 2.0
"""A transformation is advised if its log-likelihood is within this of allowing for each fault."""

TOO_FEW_ROWS = (
    "The noise cannot be judged: too few rows are uncensored for the number of effects, or the "
    "columns fit them exactly."
)
NO_COLUMN = "No column has an effect that could be judged."


def check_likelihood(case: Case) -> dict[str, Finding]:
    """Return the findings of `spread`, `curvature`, `shape` and `influence`."""
    first_fit = _fit_columns(case)
    if first_fit is None:
        return dict.fromkeys(CHECKS, not_checked(TOO_FEW_ROWS))

    checks = list(CHECKS)
    n_two_sided = (~case.rows.bounds.one_sided).sum()
    if n_two_sided > 2 * ENOUGH_ROWS and _look(influence, case, first_fit) is None:
        sample = case.take_sample(ENOUGH_ROWS / n_two_sided)
        fit_to_sample = _fit_columns(sample)
        if fit_to_sample is not None:
            checks.remove("influence")
            case = sample
            first_fit = fit_to_sample

    faults, last_fit = _find_faults(case, first_fit, checks)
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


def _find_faults(
    case: Case, fit: WorkingFit, checks: list[str]
) -> tuple[dict[str, list[Suspect]], WorkingFit]:
    """Return the faults that those checks find, and the working model that allows for them all."""
    faults: dict[str, list[Suspect]] = {}
    open_checks = checks
    for _ in range(MOST_FAULTS):
        seen = {name: _look(CHECKS[name], case, fit) for name in open_checks}
        suspects = {name: suspect for name, suspect in seen.items() if suspect is not None}
        if not suspects:
            break
        name = _choose_culprit(suspects)
        faults.setdefault(name, []).append(suspects[name])
        fit = suspects[name].fit
        # Wild rows can hide any other fault. Otherwise a check that saw nothing is finished.
        open_checks = checks if name == "influence" else list(suspects)
    return faults, fit


def _look(check: ModuleType, case: Case, fit: WorkingFit) -> Suspect | None:
    """Return a check's suspect, if chance would seldom give one so strong."""
    suspect = check.find_suspect(case, fit)
    return suspect if suspect is not None and suspect.p_value < LEVEL else None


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
    mends = check.advise(case, suspects)
    if transform is not None:
        mends = [transform, *mends] if check is influence else [transform]
    return doubt(terms, *seen, check.WHY_IT_MATTERS, *mends)


def _qualify(case: Case, check: ModuleType, has_faults: bool) -> str:
    """Return the sentences that limit a check's clean bill, each after a space."""
    sentences = ""
    if check is not shape and case.is_wide:
        n_tried = len(case.working_columns)
        sentences += f" Only the columns with the largest effects were tried, {n_tried} in all."
    if has_faults:
        sentences += " That is after allowing for the other doubts."
    return sentences
