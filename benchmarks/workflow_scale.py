"""The workflow's overhead at multiples of the paper's grid. The fits are stand-ins: only their number matters.

python -m benchmarks.workflow_scale
"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import yaml
from hstobit.study.batches import write_batch
from hstobit.study.config import parse_config
from hstobit.study.definitions import METRICS
from hstobit.study.plan import Plan
from hstobit.study.summaries import collect, paired_differences, summarise

from hstobit.cli import main as hstobit


def measure(folder: Path, multiple: int) -> str:
    hstobit(["init", str(folder)])
    raw = yaml.safe_load((folder / "config.yaml").read_bytes())
    raw |= {"run": [f"table{k}" for k in range(1, 6)], "results_dir": str(folder / "results")}
    for name in raw["run"]:
        raw["studies"][name]["grid"]["signal"] = list(range(1, multiple + 1))
    (folder / "config.yaml").write_text(yaml.safe_dump(raw))
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "snakemake", "--dry-run"], cwd=folder, check=True, capture_output=True)
    dry_run = time.perf_counter() - start

    config = parse_config(raw)
    plan, studies = Plan(config), list(config.studies.values())
    filler = dict.fromkeys([*METRICS, "n", "p", "censored"], 0.5) | {"status": "ok"}
    for key, batch in plan.batches.items():
        rows = (filler | {"scenario": scenario.name, "replicate": k} for scenario, part in batch.parts for k in part)
        write_batch(plan.output(key), batch, rows)

    def aggregate() -> int:
        for study in studies:
            fits = collect(plan.files_of([study]), [study])
            summarise(fits, study), paired_differences(fits, study)
        return len(collect(plan.files_of(studies), studies))

    start = time.process_time()
    count, seconds = aggregate(), time.process_time() - start
    tracemalloc.start()
    aggregate()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return f"| {multiple} | {count:,} | {len(plan.batches)} | {dry_run:.1f} | {seconds:.1f} | {megabytes:.0f} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = [measure(Path(scratch, str(multiple)), multiple) for multiple in (1, 10, 20)]
    print("| Multiple | Fits | Jobs | Dry run, s | Aggregation, s | Its peak, MB |", "|---" * 6 + "|", *lines, sep="\n")
