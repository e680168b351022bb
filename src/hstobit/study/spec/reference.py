"""The reference page of the config: python -m hstobit.study.spec.reference > docs/config.md"""

import re
from collections import defaultdict

from hstobit.study.spec.measures import BUILT_IN, PER_COEFFICIENT
from hstobit.study.spec.schema import allowed_values, definition


def reference_page() -> str:
    """The text of docs/config.md."""
    lines = [
        "# Config reference",
        "",
        "Look up any key of a study's config here. [Running a study](study.md) has worked examples.",
        "A `--configfile` is merged over `config.yaml`: maps merge, lists replace, and `null` removes a key.",
    ]
    first_seen: dict[
        str, str
    ] = {}  # the models share most of their options, and each row is shown once
    for section in [definition(), *definition()["$defs"].values()]:
        rows, repeated = [], defaultdict[str, list[str]](list)
        for key, rule in section["properties"].items():
            default = f"`{str(rule['default']).lower()}`" if "default" in rule else ""
            default = "required" if key in section.get("required", ()) else default
            row = f"| `{key}` | {allowed_values(rule)} | {default} | {rule['description']} |"
            if (title := first_seen.setdefault(row, section["title"])) == section["title"]:
                rows.append(row)
            else:
                repeated[title].append(f"`{key}`")
        lines += ["", f"## {section['title']}", "", section.get("description", ""), ""]
        lines += (
            ["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows, ""] if rows else []
        )
        lines += [", ".join(f"`{key}`" for key in section.get("shared", ()))]
        lines += [f"As under “{title}”: {', '.join(keys)}." for title, keys in repeated.items()]
    lines += ["", "## Measures", "", "| Name | Better | Definition |", "|---|---|---|"]
    for name, (_, text, _, better, _) in (BUILT_IN | PER_COEFFICIENT).items():
        lines.append(
            f"| `{name}` | {f'near {better:g}' if isinstance(better, float) else better or ''} | {text} |"
        )
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


if __name__ == "__main__":
    print(reference_page())
