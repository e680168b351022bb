"""Turn the entries of a config's `methods` into the methods that they stand for.

An entry stands for one method, unless it has `vary`. Then it stands for a *family*, with a method
for each combination of the values listed there.

A *method* is a model, built in or the user's, with one value for each option. The options under
`vary` are the entry's *axes*.

To *note* a mistake is to add it to `mistakes` and go on, so that all are reported at once. `where`
is the dotted path in the config with which a message starts. A key is *sound* if it passed its
checks, and *doubtful* if it is wrong, missing or perhaps misspelt. A *rule* is a piece of the JSON
schema, and a *conflict* is a combination of options that a model refuses.
"""

import itertools
import re
from collections.abc import Collection
from typing import Any

from hstobit.conflicts import Choices, Conflict, find_conflicts
from hstobit.errors import InputError, suggest_choices
from hstobit.models import MODELS
from hstobit.options import Schema
from hstobit.study.spec.definitions import Method, digest
from hstobit.study.spec.measures import RESERVED_NAMES
from hstobit.study.spec.mistakes import Mistakes
from hstobit.study.spec.schema import (
    TEXT_KEYS,
    as_list,
    check_keys,
    defaults_of,
    parse_scientific,
    schema_of,
    validate,
)
from hstobit.study.spec.wording import show_value

Families = dict[str, list[Method]]  # the methods behind each name that a study may list

LONGEST_SUFFIX = 100  # of a varied method's name, so that it can still name a file
DIGEST_LENGTH = 6  # of the ending that tells two varied methods of one name apart


def expand_families(
    entries: dict[str, Any], listed: Collection[str], mistakes: Mistakes
) -> Families:
    """Return the methods behind each name that a study may list.

    Those names are the entries of `methods`, each single method that a `vary` makes, and the
    built-in models among the names that the studies have `listed`, which need no entry.
    An entry that cannot be expanded is left out, and its mistakes are noted.
    """
    entries = dict(entries)
    for name, model in MODELS.items():
        if name in listed and name not in entries:
            entries[name] = {"model": name, "label": model.label}
    families = {}
    for name, entry in entries.items():
        checked = check_keys(entry, schema_of("method") | TEXT_KEYS, f"methods.{name}", mistakes)
        if "model" in checked.values:
            with mistakes.noting():
                families[name] = expand_method(name, checked.values)

    varied_methods = [method for family in families.values() for method in family if method.parent]
    for method in varied_methods:
        if method.name in families:
            mistakes.add(
                f"methods.{method.family}.vary: it makes a second {method.name!r}; rename one."
            )
        else:
            families[method.name] = [method]
    return families


def expand_method(name: str, entry: Any) -> list[Method]:
    """Return an entry's one method, or one for each combination of the options under `vary`."""
    where = f"methods.{name}"
    entry = validate(entry, schema_of("method"), where)
    model = entry["model"]
    if ":" not in model and model not in MODELS:
        hint = suggest_choices(model, [*MODELS, "file.py:function"])
        raise InputError(f"{where}.model: {model!r} is not defined. {hint}")
    fixed_options, axes = _split_options(entry)
    mistakes = Mistakes()
    axes = _select_sound_axes(axes, where, mistakes)
    written_at = {f"{where}.{key}": f"{where}.vary.{key}" for key in axes}

    methods: dict[str, Method] = {}
    for values in itertools.product(*axes.values()):  # with no axes, this runs once
        written = fixed_options | dict(zip(axes, values, strict=True))
        options = None
        with mistakes.noting(written_at):
            options = _complete_options(model, written, where)
        if options is None:
            continue
        method = Method(
            name=name,
            model=model,
            options=options,
            label=entry.get("label", name),
            expected_seconds=entry.get("expected_seconds"),
            timeout_seconds=entry.get("timeout_seconds"),
            keep_draws=entry.get("keep_draws"),
            depends_on=entry.get("depends_on", []),
        )
        if axes:
            method = _name_by_varied_options(method, axes, methods)
        methods[method.name] = method
    mistakes.raise_any()
    return list(methods.values())


def format_setting(value: Any) -> str:
    """Return a setting as people write it, such as `none`, `true` or `(1, 0.1)`.

    The names of methods and scenarios are made from this, so its results must never change.
    """
    if isinstance(value, list):
        return f"({', '.join(map(format_setting, value))})"
    if value is None:
        return "none"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def find_conflict_with_groups(method: Method) -> Conflict | None:
    """Return the conflict, if any, between a built-in method's options and data with groups."""
    if method.built_in is None or "groups" not in method.built_in.options:
        return None
    if not method.options.get("groups", True):  # its fits are not told of the groups
        return None
    choices = _read_choices(method.options)._replace(has_groups=True)
    return next(iter(find_conflicts(choices)), None)


def _split_options(entry: dict[str, Any]) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """Return the options to which an entry gives one value, and the values of each that it varies.

    The keys that any method may have, such as `label`, are in neither.
    """
    common_keys = schema_of("method")["properties"]
    fixed_options = {key: value for key, value in entry.items() if key not in common_keys}
    vary = entry.get("vary", {})
    if not isinstance(vary, dict):  # a user's function may have an option of that name
        return fixed_options | {"vary": vary}, {}
    axes = {key: as_list(values) for key, values in vary.items() if values is not None}
    return fixed_options, axes


def _select_sound_axes(
    axes: dict[str, list[Any]], where: str, mistakes: Mistakes
) -> dict[str, list[Any]]:
    """Return the varied options, noting any that has no values or cannot head a column."""
    sound = {}
    for key, values in check_keys(axes, TEXT_KEYS, f"{where}.vary", mistakes).values.items():
        if not values:
            mistakes.add(f"{where}.vary.{key}: the list is empty; give it a value.")
        elif key in RESERVED_NAMES or key in schema_of("method")["properties"]:
            mistakes.add(
                f"{where}.vary.{key}: that name is taken in the outputs. "
                "Write an entry for each value."
            )
        else:
            sound[key] = values
    return sound


def _name_by_varied_options(
    method: Method, varied_keys: Collection[str], siblings: dict[str, Method]
) -> Method:
    """Return the method with its varied values in its name and label, as in `hs_power_0.5`.

    `siblings` are the family's earlier methods. A name is shortened and stripped of signs, so two
    methods with different options may get the same one. The later then gains a digest.
    """
    varied = {key: method.options.get(key) for key in varied_keys}
    suffix = "".join(f"_{key}_{format_setting(value)}" for key, value in varied.items())
    suffix = re.sub(r"[^A-Za-z0-9.-]+", "_", suffix).rstrip("_")
    name = method.name + suffix[:LONGEST_SUFFIX]
    if name in siblings and siblings[name].options != method.options:
        name += f"_{digest(varied)[:DIGEST_LENGTH]}"

    detail = ", ".join(f"{key} = {format_setting(value)}" for key, value in varied.items())
    return method._replace(
        name=name,
        label=f"{method.label} ({detail})",
        parent=(method.name, method.label),
        varied=varied,
    )


def _complete_options(model: str, written: dict[str, Any], where: str) -> dict[str, Any]:
    """Return the options with which the model's function is called.

    Those of a built-in model are checked, one by one and together, and gain their defaults. Those
    of a user's code have no rules here.
    """
    if model not in MODELS:
        return {key: parse_scientific(value) for key, value in written.items()}

    mistakes = Mistakes()
    checked = check_keys(written, _make_options_rule(model, written), where, mistakes)
    written = checked.values

    options = defaults_of(model) | written
    if options.get("df") == "none":
        del options["df"]

    # A fixed sigma conflicts with a prior that the user wrote, but not with the default one.
    choices = _read_choices(options)._replace(sigma2_prior=written.get("sigma2_prior"))
    conflicts = find_conflicts(choices)
    if conflicts and checked.doubtful.isdisjoint([*Choices._fields, "inclusion_prior"]):
        mistakes.add(f"{where}: {conflicts[0].in_config}")
    mistakes.raise_any()
    return options


def _make_options_rule(model: str, written: dict[str, Any]) -> Schema:
    """Return the rule for a built-in model's options, with the advice that suits those written."""
    rule = schema_of(model)
    # The keys of any method join the model's, so that a misspelt `label` gets its suggestion.
    rules = rule["properties"] | schema_of("method")["properties"]
    rules["vary"] = {"type": "object", "errorMessage": "write `vary: {option: [values]}`"}
    for key, value in written.items():
        takes_one_value = key in rule["properties"] and rules[key].get("type") != "array"
        if takes_one_value and isinstance(value, list):
            advice = f"to try each of several values, write `vary: {show_value({key: value})}`"
            rules[key] = rules[key] | {"errorMessage": advice}
    return rule | {"properties": rules}


def _read_choices(options: dict[str, Any]) -> Choices:
    """Return those of a built-in model's options that `find_conflicts` judges, with defaults."""
    return Choices(
        sampler=options.get("sampler", "auto"),
        power=options.get("power", 1),
        df=options.get("df"),
        sigma=options.get("sigma"),
        is_plain_horseshoe="inclusion_prior" not in options,  # only the horseshoe has `sampler`
    )
