"""A small valid config, and ways to change one part of it."""

import copy

from hstobit.study.spec.config import parse_config

BASE = {
    "methods": {"hs": {"model": "horseshoe"}, "lasso": {"model": "lasso"}},
    "studies": {"mine": {"grid": {"n": 80, "p": 100, "s": 10}, "methods": ["hs", "lasso"]}},
}


def config_with(path, value):
    """Return BASE with the value at a dotted path, in which `grid.` means the study's grid."""
    config = copy.deepcopy(BASE)
    *parents, last = path.replace("grid.", "studies.mine.grid.").split(".")
    section = config
    for key in parents:
        section = section[key]
    section[last] = value
    return config


def scenario(**grid):
    """Return the one scenario of BASE's grid, with these keys changed."""
    grid = BASE["studies"]["mine"]["grid"] | grid
    (only,) = parse_config(config_with("studies.mine.grid", grid)).studies["mine"].scenarios
    return only
