"""Pieces of prose that the tables and the written design share.

The *written design* is the part of the report that describes the studies in words. A *reference*
names a user's function, as "own.py:fit" does. A *section* is the part of the config that describes
a data file. A *scenario* is one combination of a study's settings, such as n and p. `study.counts`
has each scenario's number of replicates.
"""

import inspect
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from hstobit.study.spec.definitions import Study
from hstobit.study.spec.methods import format_setting
from hstobit.study.spec.plugins import is_r, load

Item = TypeVar("Item", bound=Hashable)

DIGEST_CHARACTERS = 12  # of a file's SHA-256 that are printed
# The keys of a data file that say where it is or what is done with it, and not how it is read.
NOT_OF_READING = {
    *("path", "url", "sha256", "loader"),
    *("log", "standardize", "censor_at"),
    *("folds", "n_test", "group"),
}


class Paragraph(NamedTuple):
    """A paragraph of the written design."""

    lead: str  # the words in bold that open it, without their full stop; perhaps empty
    text: str


def distinct(items: Iterable[Item]) -> list[Item]:
    """Return each item once, in the order in which they first appear."""
    return list(dict.fromkeys(items))


def join_words(words: Sequence[str], conjunction: str = "and") -> str:
    """Return the words as a list in prose, such as "a, b and c"."""
    if len(words) <= 1:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def as_sentence(text: str) -> str:
    """Return the text with a full stop, unless it ends as a sentence does already."""
    return text if text.endswith((".", "?", "!")) else f"{text}."


def describe_function(reference: str) -> str:
    """Return the end of a sentence that names a user's function, and then its docstring's start."""
    summary = docstring_summary(reference)
    if not summary:
        return f"the function {reference}."
    return f"the function {reference}. {as_sentence(summary)}"


def describe_file(section: dict[str, Any]) -> str:
    """Name the file of a `data` or `design` section, with the start of its digest."""
    name = Path(section["path"]).name
    if "sha256" not in section:
        return name
    return f"{name} (SHA-256 {section['sha256'][:DIGEST_CHARACTERS]}…)"


def describe_reading(section: dict[str, Any]) -> str:
    """List the keys by which a section's file is read, as in "response = TCE and left = 0.5"."""
    keys = [key for key in section if key not in NOT_OF_READING]
    return join_words([f"{key.replace('_', ' ')} = {_format_nested(section[key])}" for key in keys])


def _format_nested(value: Any) -> str:
    """Return a setting as people write it, even if it is a map."""
    if not isinstance(value, dict):
        return format_setting(value)
    return format_setting([f"{key}: {format_setting(item)}" for key, item in value.items()])


def docstring_summary(reference: str) -> str:
    """Return the first paragraph of the docstring of a user's function, on one line.

    `reference` names the function as the config does, such as "own.py:fit", and its module is
    loaded. The summary is empty for an R function, and for one with no docstring.
    """
    if is_r(reference):
        return ""
    docstring = inspect.cleandoc(load(reference).__doc__ or "")
    first_paragraph = docstring.partition("\n\n")[0]
    return " ".join(first_paragraph.split())


def describe_replicates(study: Study) -> str:
    """Return "100 replicates", or "100 to 400 replicates" if the study's scenarios differ."""
    least = min(study.counts.values())
    most = max(study.counts.values())
    if least == most:
        return f"{least:,} replicates"
    return f"{least:,} to {most:,} replicates"


def describe_precision(study: Study) -> str:
    """Return a sentence on the rule by which a study with a target precision adds replicates."""
    precision = study.precision
    assert precision is not None
    if precision.relative_mcse:
        target = f"{100 * precision.relative_mcse:g}% of its size"
    else:
        target = f"{precision.mcse}"
    return (
        f"After a pilot of {precision.least}, each scenario gets replicates until every method's "
        f"mean {study.measures[precision.metric].label} has a Monte Carlo SE of at most {target}, "
        f"up to a cap of {precision.most:,}."
    )
