"""Say in plain words what a config's key takes, and what is wrong with a value that it refuses.

A *rule* is the piece of the JSON schema that describes one key. The phrases made from it go into
error messages and docs/config.md.
"""

from typing import Any

from hstobit.errors import suggest_choices
from hstobit.options import Schema

TYPE_NOUNS = {
    "integer": "an integer",
    "number": "a number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list",
    "object": "a map",
}
PLURAL_NOUNS = {"integer": "integers", "number": "numbers", "string": "texts"}
LIMIT_SIGNS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def list_types(rule: Schema) -> list[str]:
    """Return the names of the types that a rule states, if any."""
    types = rule.get("type", [])
    return [types] if isinstance(types, str) else types


def show_value(value: Any) -> str:
    """Return a value as YAML writes it on one line, with any text in quotation marks."""
    if isinstance(value, list):
        return "[" + ", ".join(map(show_value, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {show_value(item)}" for key, item in value.items()) + "}"
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value) if isinstance(value, str) else str(value)


def describe_allowed_values(rule: Schema) -> str:
    """Return a phrase for what the rule accepts, such as "a number > 0 and ≤ 1"."""
    if "anyOf" in rule:
        return " or ".join(map(describe_allowed_values, rule["anyOf"]))
    if "enum" in rule:
        return " or ".join(f"`{choice}`" for choice in rule["enum"])
    return " or ".join(_describe_type(name, rule) for name in list_types(rule) or ["object"])


def _describe_type(name: str, rule: Schema) -> str:
    """Return a phrase for the values of one type that the rule accepts."""
    if name in ("integer", "number"):
        return TYPE_NOUNS[name] + _describe_limits(rule)
    if name == "array" and "maxItems" in rule:  # such a list has a fixed length
        items = rule["items"]
        nouns = PLURAL_NOUNS[items["type"]]
        return f"a list of {rule['maxItems']} {nouns}{_describe_limits(items)}"
    return TYPE_NOUNS[name]


def _describe_limits(rule: Schema) -> str:
    limits = [f" {sign} {rule[key]}" for key, sign in LIMIT_SIGNS.items() if key in rule]
    return " and".join(limits)


def explain_bad_value(value: Any, rule: Schema, keyword: object) -> str:
    """Return what is wrong with a value that breaks that keyword of its rule, and the mend."""
    shown = show_value(value)
    types = list_types(rule)
    if isinstance(value, bool) and "string" in types and "anyOf" not in rule:
        return f"YAML reads words such as no and on as {shown}; put the word in quotation marks."
    if "errorMessage" in rule:
        return f"{shown} is not valid; {rule['errorMessage']}."
    choices = rule.get("enum") or rule.get("examples")
    if choices:
        return f"{shown} is not valid. {suggest_choices(value, choices)}"
    if keyword == "uniqueItems":
        repeated = next(item for item in value if value.count(item) > 1)
        return f"{show_value(repeated)} is listed twice; keep one."
    if keyword == "minItems" and not value:
        return "the list is empty; give it a value."
    if keyword == "minLength":
        return "the text is empty; give it a value."

    complaint = f"{shown} is not valid; it takes {describe_allowed_values(rule)}"
    if value is None or isinstance(value, list | dict):
        return f"{complaint}."
    if types == ["string"]:
        return f"{complaint}, so put it in quotation marks."
    if types == ["array"] and "maxItems" not in rule:
        items = ", ".join(item.strip() for item in str(value).split(","))
        return f"{complaint}, as in [{items}]."
    if isinstance(value, str) and "," in value and "object" not in types:
        return f"{complaint}. A decimal takes a point, and a list takes [ ]."
    return f"{complaint}."
