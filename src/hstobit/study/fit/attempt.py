"""One fit, from its seeds to what is stored."""

import warnings
from typing import Any, NamedTuple

from hstobit.study.contracts import Fit, Replicate
from hstobit.study.data.streams import Stream
from hstobit.study.fit.adapters import Fitter
from hstobit.study.fit.contract import checked_result, condense
from hstobit.study.fit.stopwatch import STOPWATCH
from hstobit.study.spec.definitions import Method, Scenario


class Outcome(NamedTuple):
    fit: Fit
    returned: dict[str, Any]  # with any draws
    seconds: float
    warnings: list[str]


def attempt(
    fitter: Fitter, data: Replicate, seed: int, scenario: Scenario, replicate: int, method: Method
) -> Outcome:
    stream = Stream(seed, scenario.name, replicate, "fit", method.family)
    stream.seed_globals()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for noise in (
            DeprecationWarning,
            PendingDeprecationWarning,
            ImportWarning,
            ResourceWarning,
        ):
            warnings.simplefilter("ignore", noise)  # as Python does by default
        STOPWATCH.start()
        result = fitter(data, stream.plain())
        seconds = STOPWATCH.read()
        returned = checked_result(result, data)
    messages = dict.fromkeys(
        map(one_line, [*data.warnings, *(str(warning.message) for warning in caught)])
    )
    return Outcome(
        condense(returned, data, method.keep_draws), returned, seconds, list(messages)[:10]
    )


def one_line(text: str) -> str:
    return " ".join(text.split())[:400]
