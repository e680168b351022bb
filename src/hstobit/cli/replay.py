"""hstobit replay."""

import argparse
import json
import traceback
from pathlib import Path

from threadpoolctl import threadpool_limits

from hstobit.cli.init import INSTALL_WORKFLOW
from hstobit.errors import InputError, suggestion
from hstobit.study.fitting import fit_and_score, load_code, replicate_source


def run(arguments: argparse.Namespace) -> int:
    """Uses the run's own config and today's code. The status is 1 if the fit fails."""
    try:
        from hstobit.study.config import parse_config
    except ImportError:
        raise InputError(INSTALL_WORKFLOW) from None
    record = Path(arguments.results, "provenance.json")
    if not record.is_file():
        raise InputError(f"There is no {record}. Run this in the study's folder, and give its --results.")
    config = parse_config(json.loads(record.read_text(encoding="utf-8"))["config"])
    scenarios = {scenario.name: scenario for study in config.studies.values() for scenario in study.scenarios}
    for name, known in ((arguments.scenario, scenarios), (arguments.method, config.methods)):
        if name not in known:
            raise InputError(f"{name!r} is not in that run. {suggestion(name, known)}")
    if arguments.replicate < 0:
        raise InputError("Replicates are numbered from 0.")

    scenario, method = scenarios[arguments.scenario], config.methods[arguments.method]
    load_code(method)
    with threadpool_limits(1):
        data = replicate_source(config.seed, scenario)(arguments.replicate)
        try:
            scores = fit_and_score(config.seed, scenario, arguments.replicate, method, data)
        except Exception:
            traceback.print_exc()
            return 1
    print("\n".join(f"{name}: {value:.10g}" for name, value in scores.items()))
    return 0
