"""Our speed against the peers', in one run on one thread. docs/performance.md gives the method."""

import argparse
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

# These must be set before NumPy, JAX or R starts.
os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
os.environ |= {"XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false", "JAX_PLATFORMS": "cpu"}
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import pandas as pd

from benchmarks import adaptive, measure, present
from benchmarks.cells import CELLS
from benchmarks.measure import Row
from hstobit.study.environment import hardware

PARTS = ("samplers", "student", "lasso", "scale", "adaptive", "genotypes")


class Part(NamedTuple):
    """One benchmark."""

    measurements: Iterator[Row]  # a generator, so nothing runs until it is read
    tabulate: Callable[[pd.DataFrame], str]  # turns the measurements into Markdown


def parse_arguments() -> argparse.Namespace:
    """Return the command line's choice of benchmarks, data sets and output folder."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cells", nargs="+", choices=CELLS, default=CELLS)
    parser.add_argument("--data-sets", type=int, default=5, help="per cell")
    parser.add_argument(
        "--slow-data-sets", type=int, default=3, help="per cell, for NUTS and the R programs"
    )
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    return parser.parse_args()


def define_parts(cells: list[str], count: int, slow_count: int) -> dict[str, Part]:
    """Return every benchmark by name, with `count` data sets a cell, or `slow_count` if slow."""
    return {
        "samplers": Part(
            measure.compare_samplers(cells, count, slow_count), present.tabulate_samplers
        ),
        "student": Part(measure.compare_noises(count), present.tabulate_noises),
        "lasso": Part(measure.compare_lassos(cells, slow_count), present.tabulate_lassos),
        "scale": Part(measure.time_sweeps(), present.tabulate_sweeps),
        "adaptive": Part(adaptive.compare_default_fits(), present.tabulate_default_fits),
        "genotypes": Part(adaptive.measure_genotype_fits(), present.tabulate_genotype_fits),
    }


def collect(measurements: Iterator[Row], path: Path) -> pd.DataFrame:
    """Return the measurements as a table. It is saved after each one, because a run is long."""
    rows = []
    for row in measurements:
        rows.append(row)
        pd.DataFrame(rows).to_csv(path, index=False)
    return pd.DataFrame(rows)


def main() -> None:
    """Run the chosen benchmarks, print their tables, and write a CSV file for each."""
    arguments = parse_arguments()
    arguments.out.mkdir(parents=True, exist_ok=True)
    parts = define_parts(arguments.cells, arguments.data_sets, arguments.slow_data_sets)
    print(hardware())
    for name in arguments.parts:
        table = collect(parts[name].measurements, arguments.out / f"{name}.csv")
        if table.empty:
            continue
        print(parts[name].tabulate(table), flush=True)
        if name == "samplers":
            present.plot_speed(table, arguments.out / "speed.png")


if __name__ == "__main__":
    main()
