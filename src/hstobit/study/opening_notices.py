"""What the user must hear before any fit. None of it stops the run."""

import json

from hstobit.study.intercepts import describe_missing_intercept, has_intercept
from hstobit.study.preflight import can_be_loaded, has_its_files
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Method
from hstobit.study.store.layout import Layout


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
