"""Pieces of prose that the tables and the written design share."""

import inspect
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from hstobit.study.spec.definitions import Study
from hstobit.study.spec.plugins import is_r, load

Item = TypeVar("Item", bound=Hashable)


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
