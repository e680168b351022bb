"""From what Snakemake or the command was given to a checked config, and what the user must hear before a run."""

import copy
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.intercepts import has_intercept, intercept_notice
from hstobit.study.preflight import (
    absent_files,
    can_be_loaded,
    is_at_hand,
    options_taken,
    preflight,
)
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.reading import located, merged
from hstobit.study.spec.schema import as_list, definition
from hstobit.study.store.layout import Layout


def checked_config(
    layers: Sequence[Mapping[str, Any]], files: Sequence[str | Path], run_code: bool = True
) -> Config:
    """Each layer is merged over the last. `files` are those that they came from, so that an error can name its line."""
    raw: dict[str, Any] = {}
    try:
        for layer in layers:
            raw = merged(_less_what_is_not_taken(raw, layer, run_code), layer)
        config = _less_what_is_absent(parse_config(raw))
        if run_code:
            preflight(config)
    except InputError as error:
        raise located(error, files) from None
    return config


def _less_what_is_absent(config: Config) -> Config:
    """Without the optional methods that cannot be loaded."""
    optional = (
        own for own in config.methods.values() if own.family in config.settings.get("optional", ())
    )
    if not (
        absent := {
            name for own in optional if not can_be_loaded(own) for name in (own.name, own.family)
        }
    ):
        return config
    settings = copy.deepcopy(config.settings)
    for section in filter(None, settings["studies"].values()):
        for part in (section, *as_list(section.get("grid", []))):
            if isinstance(part.get("methods"), list):
                part["methods"] = [name for name in part["methods"] if name not in absent]
    return parse_config(settings)


def _less_what_is_not_taken(
    base: dict[str, Any], layer: Mapping[str, Any], run_code: bool
) -> dict[str, Any]:
    """A method whose model the layer changes inherits only the options that its new model takes."""
    if not isinstance(methods := base.get("methods"), dict) or not isinstance(
        layer.get("methods"), Mapping
    ):
        return base
    methods = dict(methods)
    for name, entry in layer["methods"].items():
        model, old = entry.get("model") if isinstance(entry, Mapping) else None, methods.get(name)
        if not isinstance(model, str) or not isinstance(old, dict) or model == old.get("model"):
            continue
        if (model in MODELS or run_code) and (taken := options_taken(model)) is not None:
            methods[name] = {
                key: old[key]
                for key in old
                if key in taken or key in definition("method")["properties"]
            }
            if isinstance(old.get("vary"), dict):
                methods[name]["vary"] = {
                    key: values for key, values in old["vary"].items() if key in taken
                }
    return base | {"methods": methods}


def warnings_before(config: Config) -> list[str]:
    """Of optional methods that are not run, and comparisons that would mislead."""
    listed = {method.family for study in config.studies.values() for method in study.methods}
    notices: list[str | None] = [
        f"{name} is left out, because it cannot be loaded here. To see why, take it out of `optional`."
        for name in config.settings.get("optional", ())
        if name not in listed
        and not all(can_be_loaded(own) for own in config.methods.values() if own.family == name)
    ]
    for study in filter(is_at_hand, config.studies.values()):
        if lacking := [
            method
            for method in study.methods
            if method.built_in and not method.options.get("intercept", 1)
        ]:
            notices.append(intercept_notice(study, lacking, has_intercept(config.seed, study)))
    return list(filter(None, notices))


def replacement_notice(config: Config, is_overridden: bool) -> str | None:
    """If the folder holds the outputs of another config. `is_overridden`: this one is not config.yaml alone."""
    try:
        earlier = json.loads(Layout(config.results).provenance.read_text(encoding="utf-8"))[
            "config"
        ]
    except (OSError, ValueError, KeyError):
        differs = is_overridden and (config.results / "tables").is_dir()
    else:
        ignored = {"batch_seconds": None}
        differs = (
            earlier | ignored != json.loads(json.dumps(config.settings, default=str)) | ignored
        )
    if not differs:
        return None
    return (
        f"{config.results} holds the outputs of another config. This run replaces its report.html and "
        f"replicates.csv, and the tables and figures of {', '.join(config.studies)}. Stored fits are kept. "
        "To keep both, stop now and set results_dir."
    )


def missing_data(study: Study, reasons: str) -> str:
    """`reasons` has a line for each file that is still absent."""
    pairs = zip(absent_files(study), reasons.splitlines(), strict=False)
    return "\n".join(_missing_file(study, values, reason) for values, reason in pairs)


def _missing_file(study: Study, values: dict[str, Any], reason: str) -> str:
    name = (
        f"Table {study.published_table} ({study.name})"
        if study.published_table
        else f"Study {study.name}"
    )
    source = f" from {values['url']}" if values["url"] else ""
    return (
        f"{name} was not regenerated: {values['path']} is absent, and {reason}.\n"
        f"  To supply it, copy the file (SHA-256 {values['sha256']}){source}\n"
        f"  to {values['path']}, or set studies.{study.name}.data.path; then run again."
    )
