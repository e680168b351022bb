"""Check part of a config against the schema, in messages that give the key and a remedy.

A *rule* is any piece of the JSON schema, from that of one key to the whole.

`where` is the dotted path in the config with which a message starts, such as `studies.mine.grid`.
To *note* a mistake is to add it to `mistakes` and go on, so that all are reported at once. What
passes its checks is *sound*.
"""

import difflib
import functools
import math
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import yaml
from jsonschema import Draft202012Validator, ValidationError

from hstobit.bundle import bundled_path
from hstobit.errors import InputError, suggest_choices
from hstobit.models import MODELS
from hstobit.options import Schema
from hstobit.study.spec.mistakes import Mistakes
from hstobit.study.spec.wording import explain_bad_value, list_types, show_value

LONGEST_NAME = 64  # of an entry whose name becomes part of a file's
TEXT_KEYS: Schema = {"propertyNames": {"type": "string"}}  # for a map of a function's arguments


class Checked(NamedTuple):
    """What is sound in a map whose mistakes have been noted."""

    values: dict[str, Any]  # without the keys that are unknown, or whose values are wrong
    # The keys on which no further check may rest: those that are wrong or missing, and those of
    # which an unknown key may be a misspelling.
    doubtful: set[str]
    has_unknown_key: bool  # if so, whatever seems to be missing may be there under that name


@functools.cache
def schema_of(name: str | None = None) -> Schema:
    """Return the rule of one section, such as "grid" or "horseshoe", or else the whole schema.

    The sections are those under `$defs` in config.schema.yaml, and one for each built-in model.
    The result is shared, and must not be changed.
    """
    if name is not None:
        return schema_of()["$defs"][name]
    text = bundled_path("workflow", "schemas", "config.schema.yaml").read_text(encoding="utf-8")
    fastest_loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # every job reads the schema
    schema = yaml.load(text, fastest_loader)
    for model_name, model in MODELS.items():
        schema["$defs"][model_name] = {
            "title": f"`model: {model_name}`",
            "description": model.description,
            "type": "object",
            "additionalProperties": False,
            "properties": model.options,
        }
    return schema


def defaults_of(name: str | None = None) -> dict[str, Any]:
    """Return the defaults of the keys that have one, in the named section or at the top level."""
    rules = schema_of(name)["properties"]
    return {key: rule["default"] for key, rule in rules.items() if "default" in rule}


def validate(value: Any, rule: Schema, where: str) -> Any:
    """Return the value in the types that the rule asks for, or raise an InputError.

    Numbers come back in canonical form, and known keys whose value is null are dropped. Each of the
    error's mistakes starts with the path of the offending key, of which `where` is the first part.
    """
    value = _coerce(value, rule)
    mistakes = Mistakes()
    _note_breaches(value, rule, where, mistakes)
    mistakes.raise_any()
    return value


def check_keys(section: Any, rule: Schema, where: str, mistakes: Mistakes) -> Checked:
    """Validate a map as `validate` does, but note its mistakes and return the rest of it."""
    section = _coerce(section, rule)
    errors = _note_breaches(section, rule, where, mistakes)
    known = rule.get("properties", {})
    if not isinstance(section, dict):
        return Checked({}, {*known, *rule.get("required", ())}, has_unknown_key=True)

    unknown = _list_unknown_keys(section, rule)
    wrong = {error.path[0] for error in errors if error.path}
    not_text = [key for key in section if not isinstance(key, str)]
    refused = {*wrong, *unknown, *not_text}
    values = {key: value for key, value in section.items() if key not in refused}
    doubtful = {str(key) for key in wrong}
    doubtful.update(key for key in rule.get("required", ()) if key not in section)
    for key in unknown:
        doubtful.update(difflib.get_close_matches(str(key).lower(), known, n=1, cutoff=0.5))
    return Checked(values, doubtful, bool(unknown))


def check_choice(value: str, choices: Collection[str], where: str) -> None:
    """Refuse a name that is not among the choices, and suggest the nearest."""
    if value not in choices:
        raise InputError(f"{where}: {value!r} is not defined. {suggest_choices(value, choices)}")


def suits_a_file_name(name: str) -> bool:
    """Tell whether a name is short, and made of letters, digits and inner _ and - only."""
    is_plain = re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]*", name) is not None
    return is_plain and len(name) <= LONGEST_NAME


def canonical_number(value: Any) -> Any:
    """Return a number in its one form: 100.0, "1e2" and 100 all become 100.

    Infinity and NaN become text, which no rule for a number accepts. Any other value that is not a
    number is returned as it is.
    """
    if not isinstance(value, str | float):
        return value
    try:
        number = float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return str(value)
    return int(number) if number.is_integer() else number


def parse_scientific(value: Any) -> Any:
    """Return the value with text such as "1e-3" turned into its number, within lists too.

    PyYAML reads such a number as text, and the arguments of a user's function have no rule that
    would say otherwise.
    """
    if isinstance(value, list):
        return [parse_scientific(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"[-+]?[0-9.]+[eE][-+]?[0-9]+", value):
        return canonical_number(value)
    return value


def as_list(values: Any) -> list[Any]:
    """Return a list as it is, and any other value as a list of one."""
    return values if isinstance(values, list) else [values]


def is_number(value: Any) -> bool:
    """Tell whether a value is an integer or a float. True and False are neither."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def _coerce(value: Any, rule: Schema) -> Any:
    """Convert the value, and all that it holds, to the types of the rule where that is possible.

    Snakemake's `--config` gives every nested value as text, so the schema must say what was meant.
    """
    types = list_types(rule)
    wants_number = "integer" in types or "number" in types
    if isinstance(value, str | float) and wants_number:
        return canonical_number(value)
    if isinstance(value, str) and "boolean" in types:
        return {"true": True, "false": False}.get(value.lower(), value)
    if isinstance(value, list) and "items" in rule:
        return [_coerce(item, rule["items"]) for item in value]
    if isinstance(value, dict) and "properties" in rule:
        return _coerce_map(value, rule["properties"])
    return value


def _coerce_map(given: dict[str, Any], rules: dict[str, Schema]) -> dict[str, Any]:
    """Convert the value of each key that has a rule, and drop the key if its value is null.

    A null is how a --configfile takes back a key that config.yaml sets.
    """
    coerced = {}
    for key, value in given.items():
        if key not in rules:
            coerced[key] = value
        elif value is not None:
            coerced[key] = _coerce(value, rules[key])
    return coerced


def _note_breaches(
    value: Any, rule: Schema, where: str, mistakes: Mistakes
) -> list[ValidationError]:
    """Note what is wrong with a value, once for each part of it, and return every breach."""
    errors = list(Draft202012Validator(rule).iter_errors(value))
    explained = set()
    for error in errors:
        broken_rule: Any = error.schema
        key = _join_path(where, *error.path)
        place = _join_path(where, *_drop_list_indices(value, error))
        if error.validator in ("additionalProperties", "required"):
            _note_wrong_keys(error.instance, broken_rule, key, mistakes)
        elif "propertyNames" in error.schema_path:
            mistakes.add(
                f"{place}: YAML reads a key here as {show_value(error.instance)}, and not as text; "
                "put it in quotation marks."
            )
        elif key not in explained:
            explained.add(key)
            complaint = explain_bad_value(error.instance, broken_rule, error.validator)
            mistakes.add(f"{place}: {complaint}", key)
    return errors


def _note_wrong_keys(section: Any, rule: Schema, where: str, mistakes: Mistakes) -> None:
    """Note a map's unknown keys, or else its missing ones, which may only be misspelt."""
    unknown = _list_unknown_keys(section, rule)
    for key in unknown:
        hint = suggest_choices(str(key).lower(), rule["properties"])
        mistakes.add(f"{where}: unknown key {show_value(key)}. {hint}", _join_path(where, key))
    if not unknown:
        for key in rule.get("required", ()):
            if key not in section:
                mistakes.add(f"{where}: the key {key!r} is missing; add it.")


def _list_unknown_keys(section: dict[Any, Any], rule: Schema) -> list[Any]:
    if rule.get("additionalProperties") is not False:
        return []
    return [key for key in section if key not in rule["properties"]]


def _drop_list_indices(value: Any, error: ValidationError) -> list[Any]:
    """Return the keys that lead from the value to the error. A config does not number its lists."""
    keys = []
    for step in error.path:
        if isinstance(value, dict):
            keys.append(step)
        value = value[step]
    return keys


def _join_path(where: str, *keys: Any) -> str:
    """Return the dotted path of the keys beneath `where`. The top level is called "config"."""
    start = [] if where in ("", "config") else [where]
    return ".".join([*start, *map(str, keys)]) or "config"
