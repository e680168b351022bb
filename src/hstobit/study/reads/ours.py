"""Say which parts of hstobit a stored fit depends on, so that only an edit to those redoes it.

A file *counts* if an edit to it makes the fit out of date. Every module that a fit's process has
loaded counts, unless it is listed here as *bookkeeping*. So a new module counts until someone shows
that it need not. The few things that the bookkeeping does decide about a fit count by their values,
as *decisions*.

A *batch* is some fits of one method that are stored together. Its *fingerprint* is a digest of its
seed, its method and the source of its data, and a change in that redoes the fits too.
"""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from hstobit import models, options
from hstobit.core.source import PACKAGE
from hstobit.study.spec import definitions

# The files and folders of the package whose code cannot change a fit's numbers.
BOOKKEEPING = (
    # These turn a config into a batch, whose fingerprint covers what they make of it.
    "models.py",
    "options.py",
    "study/launch.py",
    "study/preflight.py",
    "study/spec/",
    # These start the jobs, time them, and store their results.
    "__init__.py",
    "__main__.py",
    "bundle.py",
    "cli/",
    "core/atomic.py",
    "core/source.py",
    "earlier_folders.py",
    "study/__init__.py",
    "study/data/download.py",
    "study/environment.py",
    "study/fit/running.py",
    "study/fit/stopwatch.py",
    "study/logs.py",
    "study/reads/",
    "study/start.py",
    "study/store/",
    "workflow/",
    # These hold refusals, messages and help.
    "conflicts.py",
    "errors.py",
    "estimators/docstrings.py",
    "study/idle_settings.py",
    "study/intercepts.py",
    "study/notices.py",
    "study/opening_notices.py",
    # These work on finished fits, and all that they write is made again after any edit.
    "plots.py",
    "report/",
    "study/score/",
    "style.py",
)
# This counts although its folder does not, since it loads a user's code and reads its signature.
PLUGINS = "study/spec/plugins.py"


class Decision(NamedTuple):
    """A value that the bookkeeping supplies to code that counts."""

    name: str  # as `hstobit plan` shows it
    value: Any
    users: tuple[str, ...]  # the files and folders whose fits depend on it


def counts(name: str) -> bool:
    """Tell whether a file of the package, named by its path within it, can change a fit."""
    return name == PLUGINS or not name.startswith(BOOKKEEPING)


def exists(name: str) -> bool:
    """Tell whether the package has a file at that path."""
    return (PACKAGE / name).is_file()


def decisions_for(files: Collection[str]) -> list[str]:
    """Return the names of the decisions that those files of the package are subject to."""
    names = []
    for decision in _list_decisions():
        if any(file.startswith(decision.users) for file in files):
            names.append(decision.name)
    return sorted(names)


def decision_state(name: str) -> str | None:
    """Return today's value of a decision as text, or None if there is no such decision."""
    for decision in _list_decisions():
        if decision.name == name:
            return str(decision.value)
    return None


def _list_decisions() -> Iterator[Decision]:
    """Yield each thing that the bookkeeping decides about a fit, and no fingerprint covers."""
    for name, model in models.MODELS.items():
        how_it_is_called = (model.function, model.needs_truth, "groups" in model.options)
        yield Decision(f"hstobit's model {name}", how_it_is_called, _file_of(model.function))
    for name, reference in models.ESTIMATORS.items():
        yield Decision(f"hstobit's {name}", reference, _file_of(reference))
    for kind, reference in definitions.GENERATORS.items():
        yield Decision(f"hstobit's {kind} data", reference, _file_of(reference))

    for name in ("LARGEST_R_HAT", "LEAST_ESS", "LONGEST", "SAMPLERS", "WEIGHT_KINDS"):
        yield Decision(f"hstobit's {name}", getattr(options, name), ("samplers/", "estimators/"))

    # Every stream of random numbers is seeded by the digest of a list like this one.
    example_seed = definitions.digest([1, "scenario", 0, "fit", "méthode"])
    yield Decision("hstobit's seeds", example_seed[:16], ("study/data/streams.py",))


def _file_of(reference: str) -> tuple[str]:
    """Return the path within the package of the module in `hstobit.module:name`."""
    module = reference.partition(":")[0].removeprefix("hstobit.")
    return (module.replace(".", "/") + ".py",)
