"""The reference page of the config."""

import re

from hstobit.study.spec.measures import BUILT_IN, PER_COEFFICIENT
from hstobit.study.spec.schema import allowed_values, definition


def reference_page() -> str:
    """The text of docs/config.md."""
    lines = [
        "# Config reference",
        "",
        "Generated from the schema and `models.py` by `python -m hstobit.study.spec.reference > docs/config.md`.",
        "A `--configfile` is merged over `config.yaml`: maps merge, lists replace, and `null` removes a key.",
    ]
    for section in [definition(), *definition()["$defs"].values()]:
        lines += ["", f"## {section['title']}", ""]
        lines += [section["description"], ""] if "description" in section else []
        lines += ["| Key | Takes | Default | Meaning |", "|---|---|---|---|"] if section["properties"] else []
        lines += [", ".join(f"`{key}`" for key in section["shared"])] if "shared" in section else []
        for key, rule in section["properties"].items():
            default = f"`{str(rule['default']).lower()}`" if "default" in rule else ""
            default = "required" if key in section.get("required", ()) else default
            lines.append(f"| `{key}` | {allowed_values(rule)} | {default} | {rule['description']} |")
    lines += ["", "## Measures", "", "| Name | Better | Definition |", "|---|---|---|"]
    for name, (_, text, _, better, _) in (BUILT_IN | PER_COEFFICIENT).items():
        lines.append(f"| `{name}` | {f'near {better:g}' if isinstance(better, float) else better or ''} | {text} |")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


if __name__ == "__main__":
    print(reference_page())
