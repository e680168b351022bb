"""The benchmark's data sets, drawn by the study's own code."""

from collections.abc import Iterator
from pathlib import Path

import yaml

from hstobit.bundle import bundled
from hstobit.core.arrays import Floats
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.scenarios import expand_grid, file_scenario

SEED = 1
TARGET_CELLS = {
    f"{n}x{p}": {"n": n, "p": p, "s": 10}
    for n, p in ((80, 100), (200, 300), (500, 1000), (5000, 100))
}
GRIDS = TARGET_CELLS | {
    "200x300 s50 rho0.5": {"n": 200, "p": 300, "s": 50, "rho": 0.5},
    "200x300 rho0.95": {"n": 200, "p": 300, "s": 10, "rho": 0.95},
    "1000x100 rho0.95": {"n": 1000, "p": 100, "s": 10, "rho": 0.95},
}
CELLS = (*GRIDS, "TRIM32")
GRIDS |= {f"{n}x{p}": {"n": n, "p": p, "s": 10} for n, p in ((100, 2000), (200, 20_000))}


def data_sets(cell: str, count: int) -> Iterator[tuple[Floats, Floats]]:
    """X, and y left-censored at 0. TRIM32 yields nothing if its file is absent."""
    if cell in GRIDS:
        scenario = expand_grid(GRIDS[cell], cell, 10**9)[0]
    else:
        section = yaml.safe_load(bundled("config.yaml").read_bytes())["studies"]["trim32"]["data"]
        if not Path(section["path"]).exists():
            print(f"TRIM32 is skipped: {section['path']} is absent.")
            return
        scenario = file_scenario(section, cell)
    for replicate in range(count):
        data = make_replicate(SEED, scenario, replicate)
        yield data.X, data.bounds.recorded()
