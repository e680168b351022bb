"""What a check concludes, and how much evidence it needs to raise a doubt."""

import csv
import io
import shlex
from collections.abc import Iterable
from typing import NamedTuple

from hstobit.errors import list_names

OK = "ok"
DOUBT = "doubt"
NOT_CHECKED = "not checked"

LEVEL = 0.01
"""The chance that one check doubts a right model. It covers all the columns that the check tries.

There are eight checks, and together they must doubt under a tenth of right models.
"""

MOST_NAMED = 6  # of the columns or rows in one sentence

FITTED_MEAN = "the fitted mean"
FEW_COLUMNS = ", on the few columns that matter"  # ends advice to use Tobit, where X is wide


class Finding(NamedTuple):
    """One row of the table that `check` returns."""

    verdict: str
    terms: tuple[str, ...]  # the columns concerned
    finding: str  # what was seen, why it matters, and what to do


def ok(sentence: str) -> Finding:
    """Return the finding of a check that saw nothing wrong."""
    return Finding(OK, (), sentence)


def not_checked(reason: str) -> Finding:
    """Return the finding of a check that could not be made, or does not apply."""
    return Finding(NOT_CHECKED, (), reason)


def doubt(terms: Iterable[str], *sentences: str) -> Finding:
    """Return a doubt about those columns. A column or sentence that is repeated is kept once."""
    return Finding(DOUBT, tuple(dict.fromkeys(terms)), " ".join(dict.fromkeys(sentences)))


def name_some(names: Iterable[object]) -> str:
    """Return the first few of some columns or rows, for a sentence."""
    return list_names(names, MOST_NAMED)


def spell_for_flag(terms: Iterable[str]) -> str:
    """Return some columns as a flag takes them: as a line of CSV, quoted for the shell."""
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(terms)
    return shlex.quote(line.getvalue())
