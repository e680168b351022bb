"""The benchmarks' data sets, drawn by the study's own code.

A *cell* is one design of data, and its name begins with its n × p. Its keys are those of a study's
grid: `s` is the number of non-zero coefficients, which come first, and `rho` correlates columns.
"""

from collections.abc import Iterator
from pathlib import Path

import yaml

from hstobit.bundle import bundled_path
from hstobit.core.arrays import Floats
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.scenarios import build_file_scenario, expand_grid

SEED = 1
# The main sizes, on which the slow peers run too.
TARGET_CELLS = {
    "80x100": {"n": 80, "p": 100, "s": 10},
    "200x300": {"n": 200, "p": 300, "s": 10},
    "500x1000": {"n": 500, "p": 1000, "s": 10},
    "5000x100": {"n": 5000, "p": 100, "s": 10},
}
CORRELATED_CELLS = {
    "200x300 s50 rho0.5": {"n": 200, "p": 300, "s": 50, "rho": 0.5},
    "200x300 rho0.95": {"n": 200, "p": 300, "s": 10, "rho": 0.95},
    "1000x100 rho0.95": {"n": 1000, "p": 100, "s": 10, "rho": 0.95},
}
# These are for stages.py, and are left out of the comparison with peers.
WIDE_CELLS = {
    "100x2000": {"n": 100, "p": 2000, "s": 10},
    "200x20000": {"n": 200, "p": 20_000, "s": 10},
}
GRIDS = TARGET_CELLS | CORRELATED_CELLS | WIDE_CELLS  # every simulated cell
CELLS = (*TARGET_CELLS, *CORRELATED_CELLS, "TRIM32")  # TRIM32 is the paper's real data


def draw_data_sets(cell: str, count: int) -> Iterator[tuple[Floats, Floats]]:
    """Yield `count` data sets of the cell, each as X and a y that is left-censored at 0.

    TRIM32 gives random splits of its file, or nothing if that has not been downloaded.
    """
    if cell in GRIDS:
        scenario = expand_grid(GRIDS[cell], cell, max_cells=10**9)[0]
    else:
        config = yaml.safe_load(bundled_path("config.yaml").read_bytes())
        section = config["studies"]["trim32"]["data"]
        if not Path(section["path"]).exists():
            print(f"TRIM32 is skipped: {section['path']} is absent.")
            return
        scenario = build_file_scenario(section, cell)
    for replicate in range(count):
        data = make_replicate(SEED, scenario, replicate)
        yield data.X, data.bounds.recorded()


def first_data_set(cell: str) -> tuple[Floats, Floats]:
    """Return X and y of the cell's first data set."""
    return next(draw_data_sets(cell, 1))
