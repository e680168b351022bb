"""Make one fit: seed it, time it, catch its warnings, and reduce its result to what is stored.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way. A
*method* is a model with its options, and its *fitter* is the function `fitter(data, rng)` that fits
it.
"""

import warnings
from typing import Any, NamedTuple

from hstobit.study.contracts import Fit, Replicate
from hstobit.study.data.streams import Stream
from hstobit.study.fit.adapters import Fitter
from hstobit.study.fit.condensing import condense
from hstobit.study.fit.contract import check_result
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.spec.definitions import Method, Scenario

# Python hides these by default too.
IGNORED_WARNINGS = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)
MOST_WARNINGS = 10  # that are stored with one fit
LONGEST_MESSAGE = 400  # characters


class Outcome(NamedTuple):
    """The result of a fit that succeeded."""

    fit: Fit  # what is stored
    returned: dict[str, Any]  # what the method returned, checked, and still with all its draws
    seconds: float  # CPU time
    warnings: list[str]  # the distinct warnings, first the data's and then the method's


def attempt_fit(
    fitter: Fitter, data: Replicate, seed: int, scenario: Scenario, replicate: int, method: Method
) -> Outcome:
    """Fit a method to one replicate's data. Any error of the method's is passed on.

    The random numbers depend on the method's *family*, which is the name of its entry in the
    config. An entry that lists several values of an option under `vary` gives several methods, and
    those share their random numbers. `np.random` and `random` are seeded too.
    """
    stream = Stream(seed, scenario.name, replicate, "fit", method.family)
    stream.seed_globals()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for category in IGNORED_WARNINGS:
            warnings.simplefilter("ignore", category)
        STOPWATCH.start()
        result = fitter(data, stream.plain())
        seconds = STOPWATCH.read()
        returned = check_result(result, data)

    messages = [*data.warnings, *(str(warning.message) for warning in caught)]
    distinct_messages = list(dict.fromkeys(map(shorten_to_line, messages)))
    return Outcome(
        fit=condense(returned, data, method.keep_draws),
        returned=returned,
        seconds=seconds,
        warnings=distinct_messages[:MOST_WARNINGS],
    )


def shorten_to_line(text: str) -> str:
    """Return a message on one line, cut to a length that suits a cell of a table."""
    return " ".join(text.split())[:LONGEST_MESSAGE]
