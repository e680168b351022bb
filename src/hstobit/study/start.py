"""From what Snakemake or the command was given to a checked config, and what the user must hear before a run."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError
from hstobit.study.spec.config import Config, parse_config
from hstobit.study.spec.definitions import Study
from hstobit.study.spec.preflight import preflight
from hstobit.study.spec.reading import located
from hstobit.study.store.layout import Layout


def checked_config(raw: Mapping[str, Any], files: Sequence[str | Path], run_code: bool = True) -> Config:
    """`files` are those that `raw` was merged from, so that an error can name its line."""
    try:
        config = parse_config(dict(raw))
        if run_code:
            preflight(config)
    except InputError as error:
        raise located(error, files) from None
    return config


def replacement_notice(config: Config, is_overridden: bool) -> str | None:
    """If the folder holds the outputs of another config. `is_overridden`: this one is not config.yaml alone."""
    try:
        earlier = json.loads(Layout(config.results).provenance.read_text(encoding="utf-8"))["config"]
    except (OSError, ValueError, KeyError):
        differs = is_overridden and (config.results / "tables").is_dir()
    else:
        ignored = {"batch_seconds": None}
        differs = earlier | ignored != json.loads(json.dumps(config.settings, default=str)) | ignored
    if not differs:
        return None
    return (
        f"hstobit: {config.results} holds the outputs of another config. This run replaces its report.html and "
        f"replicates.csv, and the tables and figures of {', '.join(config.studies)}. Stored fits are kept. "
        "To keep both, stop now and set results_dir."
    )


def missing_data(study: Study, reason: str) -> str:
    values = study.scenarios[0].values
    name = f"Table {study.published_table} ({study.name})" if study.published_table else f"Study {study.name}"
    source = f" from {values['url']}" if values["url"] else ""
    return (
        f"{name} was not regenerated: {values['path']} is absent, and {reason}.\n"
        f"  To supply it, copy the file (SHA-256 {values['sha256']}){source}\n"
        f"  to {values['path']}, or set studies.{study.name}.data.path; then run again."
    )
