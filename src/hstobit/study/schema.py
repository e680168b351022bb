"""Checking a piece of config against the schema, with messages that name the key and the mend."""

import contextlib
import functools
import math
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from hstobit.bundle import bundled
from hstobit.errors import InputError, suggestion


@functools.cache
def definition(name: str | None = None) -> dict[str, Any]:
    """An entry of the schema's $defs, or the whole schema."""
    if name is not None:
        return definition()["$defs"][name]
    return yaml.safe_load(bundled("workflow", "schemas", "config.schema.yaml").read_text(encoding="utf-8"))


def defaults(name: str | None = None) -> dict[str, Any]:
    return {key: rule["default"] for key, rule in definition(name)["properties"].items() if "default" in rule}


def checked(value: Any, rule: dict[str, Any], where: str) -> Any:
    """`value` with its numbers in canonical form, or an InputError about the key at `where`."""
    value = _coerce(value, rule)
    errors = sorted(Draft202012Validator(rule).iter_errors(value), key=lambda e: e.validator == "required")
    if errors:
        place = ".".join(filter(None, [where, *map(str, errors[0].path)])) or "config"
        raise InputError(f"{place}: {_explain(errors[0])}")
    return value


def canonical_number(value: Any) -> Any:
    """100.0, "1e2" and 100 all become 100. What is not a finite number becomes or stays text."""
    if isinstance(value, str | float):
        with contextlib.suppress(ValueError):
            number = float(value)
            return (int(number) if number.is_integer() else number) if math.isfinite(number) else str(value)
    return value


def _coerce(value: Any, rule: dict[str, Any]) -> Any:
    if rule.get("type") in ("integer", "number"):
        return canonical_number(value)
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
    kinds = [rule["type"]] if isinstance(rule["type"], str) else rule["type"]
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    limits = " and ".join(f"{sign} {rule[key]}" for key, sign in signs.items() if key in rule)
    return " or ".join(nouns[kind] for kind in kinds) + (f" {limits}" if limits else "")


def refuse_duplicate_keys(path: str | Path) -> None:
    """YAML readers keep the last of two equal keys and say nothing."""

    def visit(node: yaml.Node | None) -> None:
        if isinstance(node, yaml.MappingNode):
            lines: dict[str, int] = {}
            for key, value in node.value:
                line = key.start_mark.line + 1
                if str(key.value) in lines:
                    raise InputError(
                        f"{path}: duplicate key {key.value!r}, on lines {lines[str(key.value)]} and {line}. "
                        "Remove or rename one."
                    )
                lines[str(key.value)] = line
                visit(value)
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                visit(item)

    visit(yaml.compose(Path(path).read_bytes(), Loader=yaml.SafeLoader))


def reference_page() -> str:
    """The text of docs/config.md."""
    lines = [
        "# Config reference",
        "",
        "Generated from `workflow/schemas/config.schema.yaml` by `python -m hstobit.study.schema > docs/config.md`.",
        "A `--configfile` is merged over `config.yaml`: maps merge, lists replace, and `null` removes a key.",
    ]
    for section in [definition(), *definition()["$defs"].values()]:
        lines += ["", f"## {section['title']}", ""]
        lines += [section["description"], ""] if "description" in section else []
        lines += ["| Key | Takes | Default | Meaning |", "|---|---|---|---|"]
        for key, rule in section["properties"].items():
            default = f"`{str(rule['default']).lower()}`" if "default" in rule else ""
            default = "required" if key in section.get("required", ()) else default
            lines.append(f"| `{key}` | {allowed_values(rule)} | {default} | {rule['description']} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference_page())
