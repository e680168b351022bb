"""Describe in words each method of a run: its model, its intercept and its options.

A *method* is a model with one value for each of its options. A *family* is the methods that come
from one entry of the config: a single method, or several if the entry lists values of an option
under `vary`.
"""

import inspect
from collections import defaultdict
from collections.abc import Sequence

from hstobit.options import SCORED_INTERCEPT
from hstobit.report.labels import Labels, describe_value
from hstobit.report.wording import Paragraph, describe_function, distinct, join_words
from hstobit.study.spec.definitions import Method, Study
from hstobit.study.spec.plugins import is_r, is_regressor, load

WITH_INTERCEPT = "fits an intercept, and is scored with it"
WITH_UNCOUNTED_INTERCEPT = "fits an intercept, but is scored without it"
WITHOUT_INTERCEPT = "fits no intercept, and so takes it to be 0"
WITH_ANY_INTERCEPT = "is scored with any intercept that it returns"
WITH_OWN_PREDICTIONS = "is scored on its own predictions, with any intercept that they hold"

# The words for the built-in models' options, where the key does not speak for itself.
OPTION_NAMES = {
    "power": "power of the likelihood",
    "n_warmup": "warm-up draws",
    "n_draws": "draws kept",
    "n_chains": "chains",
    "thin": "sweeps per draw",
    "target_ess": "target effective sample size",
    "sigma": "fixed σ",
    "sigma2_prior": "inverse-gamma prior on σ²",
    "slab_prior": "inverse-gamma prior on the slab's variance",
    "slab_scale": "slab scale",
    "inclusion_prior": "beta prior on the inclusion probability",
    "df": "degrees of freedom of Student's t noise",
    "scale_columns": "columns in which log σ is linear",
    "groups": "allowance for groups",
    "a": "concavity",
    "steps": "steps of the local linear approximation",
}
UNREMARKABLE_OPTIONS = {"power": 1, "sampler": "auto"}  # of a built-in model, these go unsaid

SELECTION_WITH_EXACT_ZEROS = (
    "With a prior on inclusion, it instead selects those whose inclusion probability exceeds one "
    "half."
)


def family_label(method: Method) -> str:
    """Return the label of the config's entry that made the method."""
    if method.parent is None:
        return method.label
    _, label = method.parent
    return label


def describe_methods(studies: Sequence[Study]) -> list[Paragraph]:
    """Return a paragraph for each family, which names its studies unless it is in all of them.

    A family that differs between studies, as by an intercept, has a paragraph for each form.
    """
    studies_by_form = defaultdict(list)
    families = {}
    for study in studies:
        for name in distinct(method.family for method in study.methods):
            family = [method for method in study.methods if method.family == name]
            form = tuple(method.name for method in family)
            families[form] = family
            studies_by_form[form].append(study)

    paragraphs = []
    leads_by_model: dict[str, str] = {}
    for form, family in families.items():
        first = family[0]
        users = studies_by_form[form]
        lead = family_label(first)
        if len(users) < len(studies):
            lead += f", in {join_words([study.name for study in users])}"
        if first.model in leads_by_model:
            model = f"The same model as {leads_by_model[first.model]} above."
        else:
            model = _describe_model(first)
            leads_by_model[first.model] = family_label(first)
        if first.model == "horseshoe" and any("inclusion_prior" in m.options for m in family):
            model += f" {SELECTION_WITH_EXACT_ZEROS}"
        paragraphs.append(Paragraph(lead, " ".join([model, *_describe_use(family, users)])))
    return paragraphs


def _describe_model(method: Method) -> str:
    """Say what a method fits: a built-in model, an R function, a regressor or a Python function."""
    if method.built_in:
        return method.built_in.description
    if is_r(method.model):
        return f"The R function {method.model}."
    model = load(method.model)
    if not is_regressor(model):
        return f"It is {describe_function(method.model)}"
    if model.__module__.startswith("hstobit."):
        response = "the bounds of each row"
    else:
        response = "the recorded response alone"
    return (
        f"The regressor {method.model}, which is given {response}. "
        "Parameters not named are at their defaults."
    )


def _describe_use(family: Sequence[Method], studies: Sequence[Study]) -> list[str]:
    """Return sentences on a family's intercept, groups, options and time limit in those studies."""
    first = family[0]
    intercepts = distinct(_describe_intercept(method) for method in family)
    if len(intercepts) == 1:
        sentences = [f"It {intercepts[0]}."]
    else:
        sentences = [f"{method.label} {_describe_intercept(method)}." for method in family]

    if first.built_in and any(map(_has_groups, studies)):
        if "groups" not in first.built_in.options:
            sentences.append("It ignores any groups in the data.")
        elif "groups" not in first.options:
            sentences.append("It allows for any groups in the data.")
    options = _describe_options(family, studies[0].labels)
    if options:
        sentences.append(f"Options: {options}.")
    if first.timeout_seconds:
        sentences.append(f"A fit fails after {first.timeout_seconds:g} seconds.")
    return sentences


def _has_groups(study: Study) -> bool:
    """Tell whether the config puts any of the study's rows in groups."""
    scenarios = [scenario for scenario in study.scenarios if scenario.kind != "generator"]
    return any(scenario.values.keys() & {"group", "group_size"} for scenario in scenarios)


def _describe_intercept(method: Method) -> str:
    """Say whether a method fits an intercept and is scored with it, in words that follow "It"."""
    if method.built_in:
        if method.options.get("intercept", True):  # a model with no such option always has one
            return WITH_INTERCEPT
        if SCORED_INTERCEPT in method.built_in.declared_options:
            return WITH_UNCOUNTED_INTERCEPT
        return WITHOUT_INTERCEPT

    if is_r(method.model) or not is_regressor(load(method.model)):
        return WITH_ANY_INTERCEPT
    parameter = inspect.signature(load(method.model)).parameters.get("fit_intercept")
    if parameter is None:
        return WITH_OWN_PREDICTIONS
    if method.options.get("fit_intercept", parameter.default):
        return WITH_INTERCEPT
    return WITHOUT_INTERCEPT


def _describe_options(family: Sequence[Method], labels: Labels) -> str:
    """List the values that each option takes in a family, as in "folds = 3 or 5; steps = 2"."""
    names = OPTION_NAMES if family[0].built_in else {}
    keys = [key for method in family for key in [*_options_that_matter(method), *method.varied]]
    clauses = []
    for key in distinct(keys):
        values = distinct(describe_value(method.options.get(key), labels) for method in family)
        clauses.append(f"{labels.get(key, names.get(key, key))} = {join_words(values, 'or')}")
    return "; ".join(clauses)


def _options_that_matter(method: Method) -> list[str]:
    """Return the names of the options to list. A built-in model omits those that add nothing."""
    if not method.built_in:
        return list(method.options)
    unsaid = {"intercept"}
    if "sigma" in method.options:
        unsaid.add("sigma2_prior")
    for key, value in UNREMARKABLE_OPTIONS.items():
        if method.options.get(key) == value:
            unsaid.add(key)
    return [key for key in method.options if key not in unsaid]
