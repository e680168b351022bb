"""The settings that each table, figure and page is made from. The run and the job that makes it both ask here."""

from typing import Any

from hstobit.study.spec.config import Config
from hstobit.study.spec.plugins import is_ours, is_r, load


def settings_of(job: str, config: Config, study: str | None = None) -> Any:
    """With the job's inputs, this is all that its outputs depend on. Maps keep their order, which tables follow."""
    if job == "summarise":  # the order of all the methods fixes their colours
        return repr([config.studies[str(study)], list(config.methods)])
    scenarios = [
        list(own.counts) for own in config.studies.values()
    ]  # a data file's digest is in its scenario's name
    return [repr(config.settings), scenarios, job == "page" and _docstrings(config)]


def _docstrings(config: Config) -> list[str | None]:
    """The page quotes them."""
    studies = config.studies.values()
    references = [
        method.reference for study in studies for method in study.methods if not method.built_in
    ]
    references += [
        *config.metrics.values(),
        *(own for study in studies for s in study.scenarios for own in s.references),
    ]
    return [
        load(reference).__doc__
        for reference in dict.fromkeys(references)
        if not is_ours(reference) and not is_r(reference)
    ]
