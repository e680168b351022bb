"""Compose the warnings that the user sees before any fit. None of them stops the run.

A config is config.yaml with any further files merged over it, and its `run` lists the studies to
run. A method that it lists under `optional` is left out where its code cannot be loaded. A *family*
is the methods that come from one entry of `methods`. A results folder's *provenance* records the
config of the last run that finished there.
"""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from hstobit.study.idle_settings import describe_idle_labels, describe_idle_values
from hstobit.study.intercepts import intercept_notice_before_run
from hstobit.study.preflight import can_be_loaded
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.reading import read_file
from hstobit.study.store.layout import Layout


def list_warnings_before_run(config: Config, config_files: Sequence[str | Path] = ()) -> list[str]:
    """Return warnings of comparisons that mislead, and of settings that do not do as they seem.

    `config_files` are those that were merged, in order, beginning with config.yaml.
    """
    notices = [_describe_missing_run(config, config_files)]
    for name in config.settings.get("optional", ()):
        if _is_left_out(name, config):
            notices.append(
                f"{name} is left out, because it cannot be loaded here. "
                "To see why, take it out of `optional`."
            )
    for study in config.studies.values():
        notices.append(intercept_notice_before_run(config.seed, study))
        notices += _describe_untested_rows(study)
        notices += describe_idle_values(config, study)
    notices += describe_idle_labels(config)
    return list(dict.fromkeys(notice for notice in notices if notice))


def _describe_missing_run(config: Config, config_files: Sequence[str | Path]) -> str | None:
    """Return a warning if a later file adds a study but no `run`, so inherited studies run."""
    if len(config_files) < 2:
        return None
    base, *overrides = [read_file(file).config for file in config_files]
    if any("run" in layer for layer in overrides) or config.settings.get("run") != base.get("run"):
        return None

    inherited = base.get("studies") or {}
    written = {name for layer in overrides for name in layer.get("studies") or {}}
    defined = [name for name, section in config.settings["studies"].items() if section]
    added = [name for name in defined if name in written and name not in inherited]
    others = [name for name in config.studies if name in inherited]
    if not added or not others:
        return None

    names = ", ".join(added)
    base_name = Path(config_files[0]).name
    if any(name in config.studies for name in added):
        outcome = f"{base_name}'s studies are planned too: {', '.join(others)}"
    else:
        outcome = f"that of {base_name} holds, and only {', '.join(others)} will run"
    return (
        f"Your config adds {names} but has no `run`, so {outcome}. "
        f"To run just what it adds, write `run: [{names}]`."
    )


def _describe_untested_rows(study: Study) -> Iterator[str]:
    """Yield a line for each data file with more cross-validation folds than replicates."""
    if study.is_simulated:
        return
    for scenario in study.scenarios:
        n_folds = scenario.values.get("folds", 0)
        n_replicates = study.counts[scenario.name]
        if n_replicates < n_folds:
            key = "replicates.least" if study.precision else "replicates"
            yield (
                f"{study.name}: each replicate is one fold, so with `{key}: {n_replicates}` and "
                f"`folds: {n_folds}` some rows of {scenario.values['path']} go untested. "
                f"Make `{key}` a multiple of {n_folds}."
            )


def _is_left_out(family: str, config: Config) -> bool:
    """Tell whether an entry of `methods` is run by no study, and cannot be loaded."""
    for study in config.studies.values():
        if any(method.family == family for method in study.methods):
            return False
    members = [method for method in config.methods.values() if method.family == family]
    return not all(can_be_loaded(method) for method in members)


def replacement_notice(config: Config, is_overridden: bool) -> str | None:
    """Return a warning if this run would replace the outputs of another config.

    `is_overridden` says that this config is not config.yaml alone.
    """
    if not _holds_other_outputs(config, is_overridden):
        return None
    return (
        f"{config.results} holds the outputs of another config. This run replaces its report.html "
        f"and replicates.csv, and the tables and figures of {', '.join(config.studies)}. "
        "It removes those of any study that this config does not define. "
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
