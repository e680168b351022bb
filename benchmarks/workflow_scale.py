"""The workflow's overhead at multiples of the paper's grid.

Nothing is fitted: the store is filled with stand-in estimates of the right size.

python -m benchmarks.workflow_scale [MULTIPLE ...]
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil
import yaml

from hstobit.cli import main as run_hstobit
from hstobit.core.source import PACKAGE
from hstobit.study.contracts import Fit
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.reads.states import Reads
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.definitions import Scenario
from hstobit.study.store.batches import Record, encode_fit
from hstobit.study.store.journal import Journal
from hstobit.study.store.plan import Plan

DEFAULT_MULTIPLES = ("1", "10")
STUDIES = ["table1", "table2", "table3", "table4", "table5"]  # the paper's simulations
POLL_SECONDS = 0.05
HEADER = (
    "| Multiple | Fits | `plan`, s | Dry run, s | Once stored, s "
    "| Scoring, s | The rest, s | Peak, MB |\n"
    "|--:|--:|--:|--:|--:|--:|--:|--:|"
)


class Cost(NamedTuple):
    """The time and memory of one command."""

    seconds: float  # by the clock
    megabytes: float  # the peak of its largest process


def measure_command(folder: Path, *command: str) -> Cost:
    """Run `python -m` in the folder, and measure it. Forked jobs must be watched as they run."""
    start = time.perf_counter()
    process = psutil.Popen(
        [sys.executable, "-m", *command],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    peak_bytes = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):  # a process may end while it is looked at
            family = [process, *process.children(recursive=True)]
            peak_bytes = max(peak_bytes, *(member.memory_info().rss for member in family))
        time.sleep(POLL_SECONDS)
    if process.returncode:
        raise RuntimeError(f"{command} failed in {folder}")
    return Cost(time.perf_counter() - start, peak_bytes / 2**20)


def lay_out_study(folder: Path, multiple: int) -> dict[str, Any]:
    """Lay out the paper's simulations at `multiple` sizes of signal, and return their config."""
    run_hstobit(["init", str(folder)])
    path = folder / "config.yaml"
    settings = yaml.safe_load(path.read_bytes())
    settings["run"] = STUDIES
    settings["results_dir"] = str(folder / "results")
    for name in STUDIES:
        settings["studies"][name]["grid"]["signal"] = list(range(1, multiple + 1))
    path.write_text(yaml.safe_dump(settings))
    return settings


def fill_store(plan: Plan) -> None:
    """Write the file of each batch of fits in the plan, with a stand-in for each fit."""
    rng = np.random.default_rng(0)
    reads = make_reads(plan)
    for key, batch in plan.batches.items():
        with Journal(batch, plan.layout.batch(key)) as journal:
            for scenario, replicates in batch.parts:
                for replicate in replicates:
                    journal.add(make_stand_in(rng, batch.seed, scenario, replicate), reads)
            journal.finish()


def make_reads(plan: Plan) -> Reads:
    """Return a record that a job loaded all of hstobit but its report, for each run to check."""
    modules = [str(file.relative_to(PACKAGE)) for file in PACKAGE.rglob("*.py")]
    states = {name: plan.present.state("ours", name) for name in modules if "report" not in name}
    return Reads({"ours": states})


def make_stand_in(
    rng: np.random.Generator, seed: int, scenario: Scenario, replicate: int
) -> Record:
    """Return the record of a fit with random estimates. Its data are real, as scoring checks."""
    data = make_replicate(seed, scenario, replicate)
    n, p = data.X.shape
    coef = rng.standard_normal(p)
    fit = Fit(coef, intercept=0.0, sigma=1.0, lower=coef - 1, upper=coef + 1, selected=coef > 1)
    return {
        "n": n,
        "p": p,
        "censored": 0.5,
        "checksum": checksum(data),
        "status": "ok",
        "seconds": 1.0,
        "scenario": scenario.name,
        "replicate": replicate,
        "warnings": [],
        "environment": {},
        **encode_fit(fit, truth=data.beta, terms=None),
    }


def measure_multiple(folder: Path, multiple: int) -> str:
    """Return the table's line for one multiple of the grid, which is run in a new folder."""
    settings = lay_out_study(folder, multiple)
    planning = measure_command(folder, "hstobit", "plan")
    empty_dry_run = measure_command(folder, "snakemake", "--dry-run")

    config = parse_config(settings)
    plan = Plan(config)
    plan.add(config.studies.values())
    fill_store(plan)
    score_files = plan.scores_of(config.studies.values())
    scoring = measure_command(folder, "snakemake", "--cores", "1", *score_files)
    reporting = measure_command(folder, "snakemake", "--cores", "1")
    stored_dry_run = measure_command(folder, "snakemake", "--dry-run")

    entries = [
        f"{multiple}",
        f"{sum(plan.wanted.values()):,}",
        f"{planning.seconds:.1f}",
        f"{empty_dry_run.seconds:.1f}",
        f"{stored_dry_run.seconds:.1f}",
        f"{scoring.seconds:.0f}",
        f"{reporting.seconds:.0f}",
        f"{max(scoring.megabytes, reporting.megabytes):.0f}",
    ]
    return f"| {' | '.join(entries)} |"


def main() -> None:
    """Print a Markdown table with a line for each multiple."""
    multiples = sys.argv[1:] or DEFAULT_MULTIPLES
    with tempfile.TemporaryDirectory() as scratch:
        lines = [measure_multiple(Path(scratch, multiple), int(multiple)) for multiple in multiples]
    print(HEADER, *lines, sep="\n")


if __name__ == "__main__":
    main()
