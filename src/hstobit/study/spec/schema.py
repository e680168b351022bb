"""Checking a piece of config against the schema, with messages that name the key and the mend."""

import contextlib
import functools
import math
import re
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from hstobit.bundle import bundled
from hstobit.errors import InputError, suggestion
from hstobit.models import MODELS


@functools.cache
def definition(name: str | None = None) -> dict[str, Any]:
    """An entry of the schema's $defs, or the whole schema."""
    if name is not None:
        return definition()["$defs"][name]
    text = bundled("workflow", "schemas", "config.schema.yaml").read_text(encoding="utf-8")
    schema = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))  # every job reads it
    for name, model in MODELS.items():
        rule = {"type": "object", "additionalProperties": False, "properties": model.options}
        schema["$defs"][name] = {
            "title": f"`model: {name}`",
            "description": model.description,
        } | rule
    return schema


def defaults(name: str | None = None) -> dict[str, Any]:
    return {
        key: rule["default"]
        for key, rule in definition(name)["properties"].items()
        if "default" in rule
    }


def checked(value: Any, rule: dict[str, Any], where: str) -> Any:
    """`value` with its numbers in canonical form, or an InputError about the key at `where`."""
    value = _coerce(value, rule)
    errors = sorted(
        Draft202012Validator(rule).iter_errors(value), key=lambda e: e.validator == "required"
    )
    if errors:
        place = ".".join(filter(None, [where, *map(str, errors[0].path)])) or "config"
        raise InputError(f"{place}: {_explain(errors[0])}")
    return value


def canonical_number(value: Any) -> Any:
    """100.0, "1e2" and 100 all become 100. What is not a finite number becomes or stays text."""
    if isinstance(value, str | float):
        with contextlib.suppress(ValueError):
            number = float(value)
            return (
                (int(number) if number.is_integer() else number)
                if math.isfinite(number)
                else str(value)
            )
    return value


def scientific(value: Any) -> Any:
    """PyYAML reads 1e-3 as text; a user's function means the number."""
    if isinstance(value, list):
        return [scientific(item) for item in value]
    is_scientific = isinstance(value, str) and re.fullmatch(r"[-+]?[0-9.]+[eE][-+]?[0-9]+", value)
    return canonical_number(value) if is_scientific else value


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_list(values: Any) -> list[Any]:
    return values if isinstance(values, list) else [values]


def _coerce(value: Any, rule: dict[str, Any]) -> Any:
    """`--config` gives every nested value as text, so the schema says what was meant."""
    kinds = as_list(rule.get("type"))
    if isinstance(value, str | float) and ("integer" in kinds or "number" in kinds):
        return canonical_number(value)
    if isinstance(value, str) and "boolean" in kinds:
        return {"true": True, "false": False}.get(value.lower(), value)
    if isinstance(value, list) and "items" in rule:
        return [_coerce(item, rule["items"]) for item in value]
    if isinstance(value, dict) and "properties" in rule:
        # null takes a key back, which is how a --configfile removes one that config.yaml sets.
        known = rule["properties"]
        kept = {key: item for key, item in value.items() if item is not None or key not in known}
        return {key: _coerce(item, known.get(key, {})) for key, item in kept.items()}
    return value


def _explain(error: ValidationError) -> str:
    rule: Any = error.schema
    value: Any = error.instance
    if error.validator == "additionalProperties":
        unknown = next(key for key in value if key not in rule["properties"])
        return f"unknown key {unknown!r}. {suggestion(unknown, rule['properties'])}"
    if isinstance(value, bool) and "string" in as_list(rule.get("type")):
        return f"YAML reads words such as no and on as {str(value).lower()}; put the word in quotation marks."
    if "errorMessage" in rule:
        return f"{value!r} is not valid; {rule['errorMessage']}."
    if choices := rule.get("enum") or rule.get("examples"):
        return f"{value!r} is not valid. {suggestion(value, choices)}"
    if error.validator == "required":
        return f"{error.message}; add it."
    return f"{error.message}; it takes {allowed_values(rule)}."


def allowed_values(rule: dict[str, Any]) -> str:
    if "enum" in rule:
        return " or ".join(f"`{choice}`" for choice in rule["enum"])
    nouns = {
        "integer": "an integer",
        "number": "a number",
        "string": "text",
        "boolean": "true or false",
        "array": "a list",
        "object": "a map",
    }
    kinds = as_list(rule.get("type", "object"))
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    limits = " and ".join(f"{sign} {rule[key]}" for key, sign in signs.items() if key in rule)
    return " or ".join(nouns[kind] for kind in kinds) + (f" {limits}" if limits else "")
