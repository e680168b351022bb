"""Write docs/config.md, the reference page of a study's config, from its JSON schema.

To rewrite it, run: python -m hstobit.study.spec.reference > docs/config.md

The schema is config.schema.yaml. A *section* of it describes one map of the config, such as a study
or a model's options, and a *rule* describes one key. The page ends with the *measures*, the
quantities by which methods are compared.
"""

import re

from hstobit.options import Schema
from hstobit.study.spec.definitions import Measure
from hstobit.study.spec.measures import BUILT_IN_MEASURES, PER_COEFFICIENT
from hstobit.study.spec.schema import schema_of
from hstobit.study.spec.wording import describe_allowed_values

INTRODUCTION = """\
# Config reference

Look up any key of a study's config here. [Running a study](study.md) has worked examples.
A `--configfile` is merged over `config.yaml`: maps merge, lists replace, and `null` removes a key.
"""


def reference_page() -> str:
    """Return the text of docs/config.md."""
    schema = schema_of()
    lines = [INTRODUCTION]
    first_titles: dict[str, str] = {}
    for section in [schema, *schema["$defs"].values()]:
        lines += _format_section(section, first_titles)

    lines += ["", "## Measures", "", "| Name | Better | Definition |", "|---|---|---|"]
    for name, measure in (BUILT_IN_MEASURES | PER_COEFFICIENT).items():
        lines.append(f"| `{name}` | {_describe_better(measure)} | {measure.definition} |")

    # The parts that a section lacks leave runs of blank lines.
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


def _format_section(section: Schema, first_titles: dict[str, str]) -> list[str]:
    """Return the lines about one section of the schema.

    The models share most of their options, so a row is shown once and later sections refer to it.
    `first_titles` has the title of the section that shows each row, and gains this one's new rows.
    """
    title = section["title"]
    rows = []
    keys_shown_under: dict[str, list[str]] = {}
    for key in section["properties"]:
        row = _format_row(key, section)
        first_title = first_titles.setdefault(row, title)
        if first_title == title:
            rows.append(row)
        else:
            keys_shown_under.setdefault(first_title, []).append(key)

    lines = ["", f"## {title}", "", section.get("description", ""), ""]
    if rows:
        lines += ["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows, ""]
    lines.append(_format_keys(section.get("shared", [])))  # those taken from another section
    for first_title, keys in keys_shown_under.items():
        lines.append(f"As under “{first_title}”: {_format_keys(keys)}.")
    return lines


def _format_row(key: str, section: Schema) -> str:
    """Return the table's row for one key of a section."""
    rule = section["properties"][key]
    if key in section.get("required", ()):
        default = "required"
    elif "default" in rule:
        default = f"`{str(rule['default']).lower()}`"
    else:
        default = ""
    return f"| `{key}` | {describe_allowed_values(rule)} | {default} | {rule['description']} |"


def _format_keys(keys: list[str]) -> str:
    return ", ".join(f"`{key}`" for key in keys)


def _describe_better(measure: Measure) -> str:
    """Return which values of a measure are better: "lower", "higher", "near 0.95" or nothing."""
    if isinstance(measure.better, float):
        return f"near {measure.better:g}"
    return measure.better or ""


if __name__ == "__main__":
    print(reference_page())
