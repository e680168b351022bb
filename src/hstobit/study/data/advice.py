"""Reword the data-file reader's messages for someone who is editing a study's config.

The reader advises in the command-line flags of `hstobit fit`, such as `--left 0.5`. In a config,
the file's `data` or `design` section has a key for each flag, so the advice becomes YAML to paste
there: `left: 0.5`.
"""

import csv
import dataclasses
import math
import re
import shlex
from typing import Any

import yaml

from hstobit.files.options import ReadOptions

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
ROWS = r"(?:\d+(?:-\d+)?|auto\b|doubtful\b)"
QUOTED_WORD = r"""'[^']*'(?:(?:"'"|\\')'[^']*')*"""  # for a shell, with any ' inside it
PLAIN_WORD = r"[\w@%+=:,./-]+"
PAIRS = rf"(?:{QUOTED_WORD}|(?=[^\s=]*=){PLAIN_WORD})"
# A column's name looks like any word of a sentence, so it is a value only where a flag is advised.
NAME = rf"{QUOTED_WORD}|{PLAIN_WORD}"
WORDS_OF_ADVICE = ("give ", "as in ")

VALUE_PATTERNS = {
    "left": rf"none\b|{NUMBER}",
    "right": rf"none\b|{NUMBER}",
    "censored_side": r"(?:left|right)\b",
    "date_order": r"(?:dmy|mdy|ymd)\b",
    "decimal": r"[.,]|'[.,]'",
    "skip_rows": rf"none\b|{ROWS}(?:,{ROWS})*",
    "exclude": QUOTED_WORD,
    "categorical": QUOTED_WORD,
    "missing": rf"{QUOTED_WORD}|NA\b|{NUMBER}(?:,{NUMBER})*",
    "not_missing": r"NA\b",
    "censored_codes": PAIRS,
    "limits": r"[^=,'\n]+=…(?:,[^=,'\n]+=…)*",
    "where": rf"{PAIRS}(?: --where {PAIRS})*",
    "censored_column": NAME,
    "event_column": NAME,
    "sheet": NAME,
}
"""What may follow each flag as its value. A flag with anything else after it is only mentioned."""

FLAGS = "|".join(field.name.replace("_", "-") for field in dataclasses.fields(ReadOptions))
FLAG = rf"(?<![^\s(])--(?P<flag>{FLAGS})(?![\w-])"
# The reader puts the names and the cells of the user's file in quotation marks, as `repr` does.
USERS_TEXT = r"""(?<!\w)(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")"""


def reword_flags(message: str, section: dict[str, Any]) -> str:
    """Return a message of the reader's about the section's file, with keys in place of flags."""
    path = re.escape(str(section["path"]).removeprefix("./"))
    landmark = re.compile(rf"(?<!\w){path}|{USERS_TEXT}|{FLAG}")
    parts = []
    position = 0
    found = landmark.search(message)
    while found:
        parts.append(message[position : found.start()])
        if found["flag"]:
            text, position = _reword_flag(found, section)
        else:
            text = found[0]
            position = found.end()
        parts.append(text)
        found = landmark.search(message, position)
    return "".join([*parts, message[position:]])


def _reword_flag(found: re.Match[str], section: dict[str, Any]) -> tuple[str, int]:
    """Return the YAML for a flag and any value, and the place in the message at which they end."""
    key = found["flag"].replace("-", "_")
    message = found.string
    is_advised = message.endswith(WORDS_OF_ADVICE, 0, found.start())
    if key == "blank_censored" and is_advised:
        return f"`{key}: true`", found.end()

    pattern = VALUE_PATTERNS.get(key)
    if pattern and (is_advised or pattern != NAME):
        written = re.compile(f" ({pattern})").match(message, found.end())
        if written:
            value = _parse_value(key, written[1], section.get(key))
            return f"`{key}: {_format_yaml(value)}`", written.end()
    return f"`{key}`", found.end()


def _parse_value(key: str, text: str, present: Any) -> Any:
    """Return the key's value for that value of its flag.

    A flag can be given again, but a key cannot. So a list or a map also keeps what the config
    already has under the key, which is `present`.
    """
    if key == "limits":
        return (present or {}) | _split_pairs(text.split(","))
    words = shlex.split(text)
    if key == "where":
        return (present or {}) | _group_filters(words[::2])  # between them stands the flag again

    word = words[0]
    if key in ("left", "right", "skip_rows") and word == "none":
        return word
    if key in ("left", "right"):
        return _parse_number(word)
    if key == "skip_rows":
        return [int(part) if part.isdigit() else part for part in word.split(",")]
    if key == "censored_codes":
        stated = {str(code).upper(): side for code, side in (present or {}).items()}
        return stated | _split_pairs(_split_list(word))
    if key in ("exclude", "categorical", "missing", "not_missing"):
        items: list[Any] = _split_list(word)
        if re.match(NUMBER, text):
            items = [_parse_number(item) for item in items]
        return list(dict.fromkeys([*(present or []), *items]))
    return word


def _parse_number(text: str) -> int | float:
    return int(text) if text.lstrip("-").isdigit() else float(text)


def _split_list(word: str) -> list[str]:
    """Return the items of a flag's list, which is a line of CSV."""
    return next(csv.reader([word])) or [word]


def _split_pairs(pairs: list[str]) -> dict[str, str]:
    """Return the map that pairs such as `U=left` spell. A code may itself hold an equals sign."""
    parts = [pair.rpartition("=") for pair in pairs]
    return {code: meaning for code, _, meaning in parts}


def _group_filters(filters: list[str]) -> dict[str, Any]:
    """Return the value, or the several values, that filters such as `a=b` give to each column."""
    values: dict[str, list[str]] = {}
    for pair in filters:
        column, _, value = pair.partition("=")
        values.setdefault(column, []).append(value)
    return {column: texts if len(texts) > 1 else texts[0] for column, texts in values.items()}


def _format_yaml(value: Any) -> str:
    """Return a value as YAML that can stand both on a line of its own and within { }."""
    in_a_list = yaml.safe_dump(
        [value], default_flow_style=True, width=math.inf, allow_unicode=True, sort_keys=False
    )
    return in_a_list.strip()[1:-1]
