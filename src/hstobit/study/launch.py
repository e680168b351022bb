"""The start of a run: its checked config, and what the user must hear before any fit.

A config arrives in *layers*: config.yaml, then each --configfile, then the values of --config.
"""

import copy
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.intercepts import describe_missing_intercept, has_intercept
from hstobit.study.preflight import (
    can_be_loaded,
    find_accepted_options,
    has_its_files,
    list_absent_files,
    preflight,
)
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Method, Study
from hstobit.study.spec.reading import locate_error, merge_configs
from hstobit.study.spec.schema import as_list, schema_of
from hstobit.study.store.layout import Layout


def load_config(
    layers: Sequence[Mapping[str, Any]], files: Sequence[str | Path], run_code: bool = True
) -> Config:
    """Merge each layer over those before it, and return the checked config.

    `files` are those that the layers came from, so that an InputError can name its line. Without
    `run_code`, the user's code and data are not tried, except to see which optional methods load.
    """
    raw: dict[str, Any] = {}
    try:
        for layer in layers:
            inherited = _drop_options_of_replaced_models(raw, layer, run_code)
            raw = merge_configs(inherited, layer)
        config = _drop_unavailable_methods(parse_config(raw))
        if run_code:
            preflight(config)
    except InputError as error:
        raise locate_error(error, files) from None
    return config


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
    """Return a method's entry with only the accepted options, and the keys of any method."""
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
            if isinstance(part.get("methods"), list):
                part["methods"] = [name for name in part["methods"] if name not in unavailable]
    return parse_config(settings)


def list_warnings_before_run(config: Config) -> list[str]:
    """Return warnings of optional methods that are left out, and of comparisons that mislead."""
    notices = [
        f"{name} is left out, because it cannot be loaded here. "
        "To see why, take it out of `optional`."
        for name in config.settings.get("optional", ())
        if _is_left_out(name, config)
    ]
    for study in config.studies.values():
        lacking = [method for method in study.methods if _lacks_intercept(method)]
        if lacking and has_its_files(study):
            notice = describe_missing_intercept(study, lacking, has_intercept(config.seed, study))
            if notice:
                notices.append(notice)
    return notices


def _is_left_out(family: str, config: Config) -> bool:
    """Tell whether an entry of `methods` is run by no study, and cannot be loaded."""
    for study in config.studies.values():
        if any(method.family == family for method in study.methods):
            return False
    members = [method for method in config.methods.values() if method.family == family]
    return not all(can_be_loaded(method) for method in members)


def _lacks_intercept(method: Method) -> bool:
    """Tell whether a built-in method has no intercept. A model without that option has one."""
    return method.built_in is not None and not method.options.get("intercept", True)


def replacement_notice(config: Config, is_overridden: bool) -> str | None:
    """Return a warning if this run would replace the outputs of another config.

    `is_overridden` says that this config is not config.yaml alone.
    """
    if not _holds_other_outputs(config, is_overridden):
        return None
    return (
        f"{config.results} holds the outputs of another config. This run replaces its report.html "
        f"and replicates.csv, and the tables and figures of {', '.join(config.studies)}. "
        "Stored fits are kept. To keep both, stop now and set results_dir."
    )


def _holds_other_outputs(config: Config, is_overridden: bool) -> bool:
    """Tell whether the results folder was made from other settings.

    If its provenance cannot be read, any tables there are taken to be those of config.yaml alone.
    """
    try:
        provenance = Layout(config.results).provenance.read_text(encoding="utf-8")
        earlier = json.loads(provenance)["config"]
    except (OSError, ValueError, KeyError):
        return is_overridden and (config.results / "tables").is_dir()
    current = json.loads(json.dumps(config.settings, default=str))  # as provenance would hold it
    ignored = {"batch_seconds": None}  # it changes no result
    return (earlier | ignored) != (current | ignored)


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
