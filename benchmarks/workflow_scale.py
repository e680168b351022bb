"""The workflow's overhead at multiples of the paper's grid. The estimates are stand-ins of the right size.

python -m benchmarks.workflow_scale [MULTIPLE ...]
"""

import contextlib
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import yaml

from hstobit.cli import main as hstobit
from hstobit.core.source import PACKAGE
from hstobit.study.contracts import Fit
from hstobit.study.data.replicate import checksum, make_replicate
from hstobit.study.reads.states import Reads
from hstobit.study.spec.config import parse_config
from hstobit.study.store.batches import encode_fit
from hstobit.study.store.journal import Journal
from hstobit.study.store.plan import Plan


def timed(folder: Path, *command: str) -> tuple[float, float]:
    """Seconds by the clock, and the megabytes of the largest process. Forked jobs must be watched as they run."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", *command], cwd=folder, stdout=-3, stderr=-3)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(
                peak,
                *(own.memory_info().rss for own in (process, *process.children(recursive=True))),
            )
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"{command} failed in {folder}")
    return time.perf_counter() - start, peak / 2**20


def fill(plan: Plan) -> None:
    rng, modules = (
        np.random.default_rng(0),
        [str(file.relative_to(PACKAGE)) for file in PACKAGE.rglob("*.py")],
    )
    reads = Reads(
        {
            "ours": {
                name: plan.present.state("ours", name) for name in modules if "report" not in name
            }
        }
    )
    for key, batch in plan.batches.items():
        with Journal(batch, plan.layout.batch(key)) as journal:
            for scenario, replicate in (
                (scenario, k) for scenario, part in batch.parts for k in part
            ):
                data = make_replicate(batch.seed, scenario, replicate)
                (n, p), coef = data.X.shape, rng.standard_normal(data.X.shape[1])
                record = {
                    "n": n,
                    "p": p,
                    "censored": 0.5,
                    "checksum": checksum(data),
                    "status": "ok",
                    "seconds": 1.0,
                }
                fit = encode_fit(Fit(coef, 0.0, 1.0, coef - 1, coef + 1, coef > 1), data.beta, None)
                record |= {
                    "scenario": scenario.name,
                    "replicate": replicate,
                    "warnings": [],
                    "environment": {},
                }
                journal.add(record | fit, reads)
            journal.finish()


def measure(folder: Path, multiple: int) -> str:
    hstobit(["init", str(folder)])
    raw = yaml.safe_load((folder / "config.yaml").read_bytes())
    raw |= {"run": [f"table{k}" for k in range(1, 6)], "results_dir": str(folder / "results")}
    for name in raw["run"]:
        raw["studies"][name]["grid"]["signal"] = list(range(1, multiple + 1))
    (folder / "config.yaml").write_text(yaml.safe_dump(raw))
    planning = [
        timed(folder, *command)[0] for command in (("hstobit", "plan"), ("snakemake", "--dry-run"))
    ]

    plan = Plan(config := parse_config(raw))
    plan.add(config.studies.values())
    fill(plan)
    scoring, first = timed(
        folder, "snakemake", "--cores", "1", *plan.scores_of(config.studies.values())
    )
    reporting, second = timed(folder, "snakemake", "--cores", "1")
    planning.append(timed(folder, "snakemake", "--dry-run")[0])
    cells = [
        multiple,
        f"{sum(plan.wanted.values()):,}",
        *(f"{seconds:.1f}" for seconds in planning),
    ]
    return f"| {' | '.join(map(str, cells))} | {scoring:.0f} | {reporting:.0f} | {max(first, second):.0f} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [
            measure(Path(scratch, multiple), int(multiple))
            for multiple in sys.argv[1:] or ("1", "10")
        ]
    header = "| Multiple | Fits | `plan`, s | Dry run, s | Once stored, s | Scoring, s | The rest, s | Peak, MB |"
    print(header, "|--:" * 8 + "|", *lines, sep="\n")
