"""Our speed against the peers', in one run on one thread. docs/performance.md gives the method."""

import argparse
import os
from pathlib import Path

# These must be set before NumPy, JAX or R starts.
os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
os.environ |= {"XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false", "JAX_PLATFORMS": "cpu"}
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import pandas as pd

from benchmarks import adaptive, measure, present
from benchmarks.cells import CELLS
from hstobit.study.environment import hardware

PARTS = ("samplers", "student", "lasso", "scale", "adaptive", "genotypes")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cells", nargs="+", choices=CELLS, default=CELLS)
    parser.add_argument("--data-sets", type=int, default=5, help="per cell")
    parser.add_argument(
        "--slow-data-sets", type=int, default=3, help="per cell, for NUTS and the R programs"
    )
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    parts = {
        "samplers": (
            measure.samplers(arguments.cells, arguments.data_sets, arguments.slow_data_sets),
            present.sampler_tables,
        ),
        "student": (measure.student(arguments.data_sets), present.student_table),
        "lasso": (measure.lasso(arguments.cells, arguments.slow_data_sets), present.lasso_table),
        "scale": (measure.scale(), present.scale_table),
        "adaptive": (adaptive.speed(), present.adaptive_table),
        "genotypes": (adaptive.size(), present.size_table),
    }
    print(hardware())
    for name in arguments.parts:
        measurements, tabulate = parts[name]
        rows = []
        for row in measurements:
            rows.append(row)
            pd.DataFrame(rows).to_csv(
                arguments.out / f"{name}.csv", index=False
            )  # as they come: the run is long
        if rows:
            print(tabulate(pd.DataFrame(rows)), flush=True)
        if rows and name == "samplers":
            present.plot(pd.DataFrame(rows), arguments.out / "speed.png")


if __name__ == "__main__":
    main()
