"""Checking a piece of config against the schema, with messages that name the key and the mend.

A *rule* is any piece of the JSON schema, from that of one key to the whole.
"""

import functools
import math
import re
from collections.abc import Collection
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from hstobit.bundle import bundled_path
from hstobit.errors import InputError, suggest_choices
from hstobit.models import MODELS
from hstobit.options import Schema

LONGEST_NAME = 64  # of an entry whose name becomes part of a file's
TYPE_NOUNS = {
    "integer": "an integer",
    "number": "a number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list",
    "object": "a map",
}
LIMIT_SIGNS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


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

    Numbers come back in canonical form, and known keys whose value is null are dropped. The error
    starts with the path of the offending key, of which `where` is the first part.
    """
    value = _coerce(value, rule)
    errors = list(Draft202012Validator(rule).iter_errors(value))
    if not errors:
        return value
    # A missing key is reported last, since it may only be misspelt.
    error = next((error for error in errors if error.validator != "required"), errors[0])
    path = [where, *map(str, error.path)]
    place = ".".join(part for part in path if part) or "config"
    raise InputError(f"{place}: {_explain(error)}")


def validate_section(section: Any, name: str, where: str) -> dict[str, Any]:
    """Return a section of the config, validated by the rule `name`, with its defaults added."""
    return defaults_of(name) | validate(section, schema_of(name), where)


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


def is_number(value: Any) -> bool:
    """Tell whether a value is an integer or a float. True and False are neither."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_list(values: Any) -> list[Any]:
    """Return a list as it is, and any other value as a list of one."""
    return values if isinstance(values, list) else [values]


def describe_allowed_values(rule: Schema) -> str:
    """Return a phrase for what the rule accepts, such as "a number > 0 and ≤ 1"."""
    if "enum" in rule:
        return " or ".join(f"`{choice}`" for choice in rule["enum"])
    types = as_list(rule.get("type", "object"))
    phrase = " or ".join(TYPE_NOUNS[name] for name in types)
    limits = [f"{sign} {rule[key]}" for key, sign in LIMIT_SIGNS.items() if key in rule]
    if limits:
        phrase += " " + " and ".join(limits)
    return phrase


def _coerce(value: Any, rule: Schema) -> Any:
    """Convert the value, and all that it holds, to the types of the rule where that is possible.

    Snakemake's `--config` gives every nested value as text, so the schema must say what was meant.
    """
    types = as_list(rule.get("type"))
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


def _explain(error: ValidationError) -> str:
    """Return what is wrong with a value, and how to mend it."""
    rule: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        unknown = next(key for key in value if key not in rule["properties"])
        return f"unknown key {unknown!r}. {suggest_choices(unknown, rule['properties'])}"
    if isinstance(value, bool) and "string" in as_list(rule.get("type")):
        return (
            f"YAML reads words such as no and on as {str(value).lower()}; "
            "put the word in quotation marks."
        )
    if "errorMessage" in rule:
        return f"{value!r} is not valid; {rule['errorMessage']}."
    choices = rule.get("enum") or rule.get("examples")
    if choices:
        return f"{value!r} is not valid. {suggest_choices(value, choices)}"
    if error.validator == "required":
        return f"{error.message}; add it."
    return f"{error.message}; it takes {describe_allowed_values(rule)}."
