"""Load and check the config at the start of a run, and explain any data file that is missing.

A config arrives in *layers*: config.yaml, then each --configfile, then the values of --config.

A method's *entry*, under `methods`, names its `model` and gives that model's options. Its `vary`
lists options with several values to try, and the methods that result share the entry's name as
their `family`. A method that is listed under `optional` is left out where its code cannot be
loaded. `Mistakes` gathers the errors of each `noting()` block, so that all are reported at once.
"""

import copy
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.preflight import (
    can_be_loaded,
    check_files,
    find_accepted_options,
    list_absent_files,
    preflight,
)
from hstobit.study.spec.config import Config, examine_config, parse_config
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.mistakes import Mistakes
from hstobit.study.spec.reading import locate_error, merge_configs
from hstobit.study.spec.schema import as_list, schema_of


def load_config(
    layers: Sequence[Mapping[str, Any]],
    files: Sequence[str | Path],
    run_code: bool = True,
    read_data: bool = True,
) -> Config:
    """Merge each layer over those before it, and return the checked config.

    `files` are those that the layers came from, so that an InputError can name the line of each
    mistake. Without `run_code`, the user's code and data are not tried, except to see which
    optional methods load.

    Without `read_data`, the caller must call `check_study_files` once the studies' files are made.
    A config that is refused anyway has its files tried at once, to spare the user a run.
    """
    raw: dict[str, Any] = {}
    for layer in layers:
        inherited = _drop_options_of_replaced_models(raw, layer, run_code)
        raw = merge_configs(inherited, layer)

    mistakes = Mistakes()
    config = examine_config(raw, mistakes)
    if not mistakes:
        with mistakes.noting():
            config = _drop_unavailable_methods(config)
    if run_code:
        with mistakes.noting():
            preflight(config)
        if read_data or mistakes:
            for study in config.studies.values():
                with mistakes.noting():
                    check_files(config.seed, study, may_yet_be_made=not read_data)
    _refuse_any(mistakes, files)
    return config


def check_study_files(
    config: Config, studies: Iterable[Study], config_files: Sequence[str | Path]
) -> None:
    """Refuse any of the studies whose files are absent or unusable, naming the config's line."""
    mistakes = Mistakes()
    for study in studies:
        with mistakes.noting():
            check_files(config.seed, study)
    _refuse_any(mistakes, config_files)


def _refuse_any(mistakes: Mistakes, config_files: Sequence[str | Path]) -> None:
    """Raise an InputError that gives the line of each mistake, if there are any."""
    try:
        mistakes.raise_any()
    except InputError as error:
        raise locate_error(error, config_files) from None


def _drop_options_of_replaced_models(
    base: dict[str, Any], layer: Mapping[str, Any], run_code: bool
) -> dict[str, Any]:
    """Return `base` without the options that the layer would hand to a model that lacks them.

    A method whose model the layer changes inherits only the options that its new model takes.
    Neither argument has been checked yet, so whatever is malformed is left for that check.
    """
    if not isinstance(base.get("methods"), dict) or not isinstance(layer.get("methods"), Mapping):
        return base
    methods = dict(base["methods"])
    for name, new_entry in layer["methods"].items():
        old_entry = methods.get(name)
        if not isinstance(new_entry, Mapping) or not isinstance(old_entry, dict):
            continue
        model = new_entry.get("model")
        if not isinstance(model, str) or model == old_entry.get("model"):
            continue
        if model not in MODELS and not run_code:  # only its code could say what it takes
            continue
        accepted = find_accepted_options(model)
        if accepted is not None:
            methods[name] = _keep_options(old_entry, accepted)
    return base | {"methods": methods}


def _keep_options(entry: dict[str, Any], accepted: set[str]) -> dict[str, Any]:
    """Return a method's entry with only the accepted options and general keys such as `label`."""
    common_keys = schema_of("method")["properties"]
    kept = {key: value for key, value in entry.items() if key in accepted or key in common_keys}
    if isinstance(entry.get("vary"), dict):
        kept["vary"] = {key: values for key, values in entry["vary"].items() if key in accepted}
    return kept


def _drop_unavailable_methods(config: Config) -> Config:
    """Return the config with no study or grid listing an optional method that cannot be loaded."""
    optional = config.settings.get("optional", ())
    unavailable = set()
    for method in config.methods.values():
        if method.family in optional and not can_be_loaded(method):
            unavailable |= {method.name, method.family}
    if not unavailable:
        return config

    settings = copy.deepcopy(config.settings)
    for section in settings["studies"].values():
        if not section:
            continue
        grids = as_list(section.get("grid", []))
        for part in (section, *grids):
            if isinstance(part, dict) and isinstance(part.get("methods"), list):
                part["methods"] = [name for name in part["methods"] if name not in unavailable]
    return parse_config(settings)


def describe_missing_data(study: Study, reasons: str) -> str:
    """Return a message that says which of a study's files are absent, and how to supply them.

    `reasons` has a line for each of them, which says why it was not downloaded.
    """
    pairs = zip(list_absent_files(study), reasons.splitlines(), strict=False)
    return "\n".join(_describe_missing_file(study, file, reason) for file, reason in pairs)


def _describe_missing_file(study: Study, file: dict[str, Any], reason: str) -> str:
    """Return the lines about one absent file, given its keys under `data`."""
    if study.published_table:
        subject = f"Table {study.published_table} ({study.name})"
    else:
        subject = f"Study {study.name}"
    source = f" from {file['url']}" if file["url"] else ""
    return (
        f"{subject} was not regenerated: {file['path']} is absent, and {reason}.\n"
        f"  To supply it, copy the file (SHA-256 {file['sha256']}){source}\n"
        f"  to {file['path']}, or set studies.{study.name}.data.path; then run again."
    )
