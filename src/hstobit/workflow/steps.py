"""The settings that each table, figure and page is made from.

With a job's input files and hstobit's own source, these are all that its outputs depend on. The job
saves a digest of them in a *receipt*, and a later run redoes the job if that digest has changed.
The settings are given as text, which keeps the order of a map: the tables follow that order.
"""

from typing import Any

from hstobit.study.spec.config import Config
from hstobit.study.spec.plugins import is_ours, is_r, load


def study_settings(config: Config, study: str) -> Any:
    """Return the settings of one study's tables and figures."""
    all_methods = list(config.methods)  # their order fixes their colours
    return repr([config.studies[study], all_methods])


def run_settings(config: Config) -> Any:
    """Return the settings of an output that covers every study."""
    # A scenario's name holds the digest of any data file that it reads. `counts` is by that name.
    scenarios = [list(study.counts) for study in config.studies.values()]
    return [repr(config.settings), scenarios]


def page_settings(config: Config) -> Any:
    """Return the settings of the report, which also quotes the docstrings of the user's code."""
    # A reference names a function. Only the user's Python functions are loaded: not ours, nor R's.
    references = list(config.metrics.values())
    for study in config.studies.values():
        references += [method.reference for method in study.methods if not method.built_in]
        for scenario in study.scenarios:
            references += scenario.references
    docstrings = [
        load(reference).__doc__
        for reference in dict.fromkeys(references)
        if not is_ours(reference) and not is_r(reference)
    ]
    return [run_settings(config), docstrings]
